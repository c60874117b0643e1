"""How many rounds of a measure, and how far apart."""

from collections.abc import Iterator
from itertools import groupby

from endemica.common.formats import plural
from endemica.common.language import _
from endemica.model.measures import Measure
from endemica.planning.decision import chance_first
from endemica.report.page import Block, Bullets, Chapter, Grid, Numbers, Part, Text
from endemica.report.words import chance
from endemica.study.core.answer_words import for_each
from endemica.study.core.context import Context
from endemica.study.core.cost_words import Money, mean_cell
from endemica.study.core.definition import Study
from endemica.study.core.words import time_words
from endemica.study.sections.spacing.timetables import Spacing


def spacing_part(context: Context, found: Spacing) -> Part:
    study, money, decision = context.study, Money.of(found.timetables.cost_model), found.decision
    rows = [
        [
            _timetable(study, variant),
            mean_cell(decision.averted[index], money.effect.number),
            mean_cell(decision.cost[index]),
            money.ratio(decision.frontier.icer[index]),
            _(decision.frontier.status[index]),
        ]
        for index, variant in enumerate(found.timetables.variants, start=1)
    ]
    figures = money.effect.averted, money.heading(_("Extra cost")), money.heading(_("ICER"))
    header = [_("Timetable"), *map(Numbers, figures), _("Status")]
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
        Text(_best_timetable(study, found, money)),
        Bullets(list(_best_spacings(study, found))),
        Grid(header[:width], [row[:width] for row in rows], caption, marked),
        Text(limit, small=True),
    ]
    return Part(chapters=[Chapter(_("How many rounds, and how far apart?"), blocks)])


def _timetable(study: Study, variant: Measure) -> str:
    rounds = plural("{n} round", "{n} rounds", variant.rounds or 0)
    if variant.every is None:
        return rounds
    gap = time_words(variant.every, study.period.clock)
    return _("{rounds}, {time} apart", rounds=rounds, time=gap)


def _best_timetable(study: Study, found: Spacing, money: Money) -> str:
    decision, variants = found.decision, found.timetables.variants
    price, leader = decision.willingness, decision.leader
    best = variants[max(leader - 1, 0)]
    fields = {"measure": study.caption(best), "timetable": _timetable(study, best)}
    if not leader:
        said = _("None of these timetables makes “{measure}” worth doing.", **fields)
    elif price is None:
        said = _("The timetable of “{measure}” that averts most is {timetable}.", **fields)
    else:
        said = _(
            "At {price} {each}, the best timetable of “{measure}” for the money is {timetable}.",
            price=money.price(price),
            each=for_each(money),
            **fields,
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
