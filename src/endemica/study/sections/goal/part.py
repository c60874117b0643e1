"""How much of a measure is needed: its spacing and rounds, and the least that reaches a goal."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from endemica.common.formats import number, percent, plural
from endemica.common.language import _, file_text
from endemica.model.measures import Measure
from endemica.planning.ranking import chance_first
from endemica.report import charts
from endemica.report.page import Block, Bullets, Chapter, Chart, Grid, Text
from endemica.report.part import Part
from endemica.study.core.cost_words import Money, chance, mean_cell
from endemica.study.core.definition import Study
from endemica.study.core.words import end_words, quantity, time_words
from endemica.study.sections.goal.search import Goal, Reach
from endemica.study.sections.spacing.timetables import Spacing


def spacing_part(study: Study, found: Spacing) -> Part:
    money, decision = Money.of(found.cost_model), found.decision
    variants = found.timetables.variants
    answer = _best_timetable(study, found, money)
    rows = [
        [
            _timetable(study, variant),
            mean_cell(decision.averted[index], money.effect.number),
            mean_cell(decision.cost[index]),
            money.ratio(decision.frontier.icer[index]),
            _(decision.frontier.status[index]),
        ]
        for index, variant in enumerate(variants, start=1)
    ]
    header = [
        _("Timetable"),
        money.effect.averted,
        money.heading(_("Extra cost")),
        money.heading(_("ICER")),
        _("Status"),
    ]
    width = None if decision.cost.any() else 2
    marked = [decision.leader - 1] if decision.leader else []
    programme = found.timetables.programme
    caption = _("Against “{programme}” without this measure", programme=programme.caption)
    if len(found.timetables.with_others()[0]) == len(programme.measures):
        caption = _("Added to “{programme}”", programme=programme.caption)
    limit = _(
        "Only these timetables were tried, and only what happens within the period is counted."
        " Rounds that would fall after it are left out."
    )
    blocks: list[Block] = [
        Text(answer),
        Bullets(list(_best_spacings(study, found))),
        Grid(header[:width], [row[:width] for row in rows], caption, marked),
        Text(limit, small=True),
    ]
    return Part(sections=[Chapter(_("How many rounds, and how far apart?"), blocks)])


def goal_part(study: Study, found: Reach) -> Part:
    answer = _least(study, found)
    blocks: list[Block] = [Text(answer), _meaning(study, found.goal), _goal_chart(study, found)]
    return Part([answer], sections=[Chapter(_("The least effort that reaches the goal"), blocks)])


def _caption(study: Study, measure: Measure) -> str:
    return file_text(study.file.measures[measure.name].label) or measure.name


def _timetable(study: Study, variant: Measure) -> str:
    rounds = plural("{n} round", "{n} rounds", variant.rounds or 0)
    if variant.every is None:
        return rounds
    gap = time_words(variant.every, study.period.clock)
    return _("{rounds}, {time} apart", rounds=rounds, time=gap)


def _best_timetable(study: Study, found: Spacing, money: Money) -> str:
    decision, variants = found.decision, found.timetables.variants
    measure, price, leader = _caption(study, variants[0]), decision.willingness, decision.leader
    if not leader:
        said = _("None of these timetables makes “{measure}” worth doing.", measure=measure)
    elif price is None:
        said = _(
            "The timetable of “{measure}” that averts most is {timetable}.",
            measure=measure,
            timetable=_timetable(study, variants[leader - 1]),
        )
    else:
        said = _(
            "At {price} {each}, the best timetable of “{measure}” for the money is {timetable}.",
            price=money.price(price),
            each=money.each,
            measure=measure,
            timetable=_timetable(study, variants[leader - 1]),
        )
    if decision.cost.shape[1] == 1:
        return said
    sure = chance_first(-decision.averted) if price is None else decision.chance_best(price)
    return f"{said} {_('The chance of that is {chance}.', chance=chance(sure[leader]))}"


def _best_spacings(study: Study, found: Spacing) -> Iterator[str]:
    averted = dict(zip(found.timetables.variants, found.decision.averted[1:], strict=True))
    for rounds, alike in groupby(averted, key=lambda each: each.rounds):
        if 1 < len(rivals := list(alike)) < len(averted):
            best = max(rivals, key=lambda each: averted[each].mean())
            yield _(
                "With {count} rounds, the spacing that averts most is {time}.",
                count=rounds,
                time=time_words(best.every or 0, study.period.clock),
            )


def _aim(study: Study, goal: Goal) -> str:
    measured = quantity(study.plain, goal.output)
    fields = {
        "name": measured.caption,
        "value": measured.amount(goal.value),
        "when": end_words(replace(study.period, times=np.array([goal.by]))),
    }
    if goal.above:
        return _("“{name}” at {value} or more {when}", **fields)
    return _("“{name}” at {value} or less {when}", **fields)


def _level(study: Study, found: Reach, level: float) -> str:
    """A level in words, rounded towards more effort so that the figure as printed is enough."""
    goal, tried = found.goal, list(found.effort.tried)
    toward = math.ceil if tried[-1] > tried[0] else math.floor

    def safely(value: float) -> float:
        unit = 10.0 ** (math.floor(math.log10(abs(value) or 1)) - 2)
        return toward(round(value / unit, 6)) * unit

    if goal.lever == "parameter" or goal.measure is None:
        measured = quantity(study.plain, goal.vary)
        return _("“{name}” at {value}", name=measured.caption, value=measured.amount(safely(level)))
    measure = _caption(study, goal.measure)
    if goal.lever == "coverage":
        share = percent(safely(level), 3)
        return _("“{measure}” at a coverage of {share}", measure=measure, share=share)
    days = number(safely(level / study.period.clock.length("day")))
    return _("a round of “{measure}” every {days} days", measure=measure, days=days)


def _least(study: Study, found: Reach) -> str:
    goal, effort = found.goal, found.effort
    least, most = next(iter(effort.tried)), next(reversed(effort.tried))
    best = effort.tried[most]
    aim = _("The goal is to have {aim}.", aim=_aim(study, goal))
    if study.priors:
        wanted = percent(goal.probability, 3)
        aim = _(
            "The goal is to have {aim}, with a chance of {chance}.",
            aim=_aim(study, goal),
            chance=wanted,
        )
    if effort.level is None:
        fields = {"level": _level(study, found, most), "chance": chance(best)}
        verdict = (
            _("It is out of reach: even with {level}, the chance is only {chance}.", **fields)
            if best
            else _("It is out of reach, even with {level}.", **fields)
        )
    elif effort.level == least:
        verdict = _(
            "The least that was tried is enough: {level}.", level=_level(study, found, least)
        )
    else:
        verdict = _(
            "The least that reaches it is {level}.", level=_level(study, found, effort.level)
        )
    others = [_caption(study, x) for x in goal.programme.measures if x is not goal.measure]
    beside = _("Also in force: {names}.", names=", ".join(others)) if others else ""
    return f"{aim} {verdict} {beside}".strip()


def _meaning(study: Study, goal: Goal) -> Text:
    said = []
    if goal.lever == "frequency":
        said.append(_("Rounds go on until that date."))
    elif goal.lever == "coverage" and goal.measure is not None:
        if goal.measure.moves:
            said.append(_("Coverage is the share of people that each round moves."))
        if goal.measure.multiply or goal.measure.set or goal.measure.schedule:
            said.append(_("Coverage scales the measure's effect: 100% is the measure as written."))
    return Text(" ".join(said), small=True)


def _goal_chart(study: Study, found: Reach) -> Chart:
    goal, effort = found.goal, found.effort
    figure, axes = charts.new_figure(2.8)
    scale = study.period.clock.length("day") if goal.lever == "frequency" else 1.0
    axes.plot(np.array(list(effort.tried)) / scale, list(effort.tried.values()), color=charts.BLUE)
    axes.axhline(goal.probability, color=charts.GREY, linestyle=":", label=_("chance wanted"))
    if effort.level is not None:
        point = effort.level / scale, effort.tried[effort.level]
        axes.plot(*point, "o", color=charts.RED, label=_("least effort"))
    if goal.lever == "frequency":
        axes.set(xscale="log", xlabel=_("Days between rounds"))
    elif goal.lever == "coverage":
        axes.set_xlabel(_("Coverage"))
        charts.percent_axis(axes.xaxis)
    else:
        axes.set_xlabel(quantity(study.plain, goal.vary).heading)
    axes.set(ylim=(-0.03, 1.03), ylabel=_("Chance of reaching the goal"))
    charts.percent_axis(axes.yaxis)
    charts.legend(figure)
    alt = _("The chance of reaching the goal at each level of effort.")
    return Chart("goal", figure, alt, alt)
