"""How intense transmission is, and how far it is from a target."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from endemica.analysis.thresholds.campaign import persistence_remark
from endemica.analysis.thresholds.critical import Verdict
from endemica.analysis.thresholds.targets import R0, Target
from endemica.common.formats import listing, number, percent
from endemica.common.language import _
from endemica.model.definition import Model
from endemica.planning.programmes import BASELINE
from endemica.report.page import Block, Chapter, Grid, Heading, Headline, Numbers, Part, Text
from endemica.report.words import capital, quoted, signed
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.sample import TAIL, Interval
from endemica.study.core.words import cell, interval_words, quantity, with_interval
from endemica.study.sections.parameters.estimates import Estimates, Transmission
from endemica.study.sections.threshold.charts import nomogram_chart, ranking_chart, trade_off_chart
from endemica.study.sections.threshold.distance import Distance
from endemica.study.sections.threshold.thresholds import Goal, Lever

_LEVERS_IN_ANSWER = 2


def threshold_part(context: Context, found: Distance) -> Part:
    estimates = context.found(Estimates)
    assert estimates is not None
    model, transmission = context.study.plain, estimates.transmission
    answer, headlines, warnings, blocks = [], [], [], []
    if transmission is not None:
        warnings += [_("R0: {remark}", remark=each) for each in transmission.failures]
        warnings += [persistence_remark()] if transmission.persists else []
        if not math.isnan(transmission.r0.estimate):
            answer.append(" ".join(_intensity(transmission)))
            headlines.append(_figure(transmission.r0, R0, _writer(transmission.r0)))
    if found.thresholds is not None:
        goal = found.thresholds.goals[0]
        answer.append(_distance(model, goal, transmission))
        headlines += [_headline(each) for each in goal.ranked[:_LEVERS_IN_ANSWER]]
        blocks = _blocks(context, found)
    if answer and (aside := _measures_aside(context.study)):
        answer[-1] += f" {aside}"
        blocks = [Text(aside), *blocks] if blocks else []
    for other in found.alternatives[:1]:
        if other.transmission is not None and transmission is not None:
            r0 = with_interval(other.transmission.r0, _writer(transmission.r0))
            fields = {"data": other.survey.caption, "r0": r0}
            answer.append(_("With the estimates of “{data}” instead, R0 would be {r0}.", **fields))
    title = _("How far from the threshold") if blocks else _("How intense is transmission?")
    chapters = [Chapter(title, [*blocks, *_alternatives(estimates, found)])]
    if context.study.has("areas"):
        # These figures are for the study's own values, which describe no area in particular.
        return Part(warnings=warnings, chapters=chapters)
    return Part(answer, headlines, warnings, chapters)


def _measures_aside(study: Study) -> str:
    labels = listing(map(study.caption, study.programmes[BASELINE].measures))
    aside = _("These figures leave out every measure, even the baseline's: {names}.", names=labels)
    return aside if labels else ""


def _writer(r0: Interval) -> Callable[[float], str]:
    """R0 for a sentence: two figures, or three near the threshold or in a narrow interval."""
    narrow = 0 < r0.high - r0.low < 0.1 * r0.estimate
    return partial(number, digits=3 if narrow or 0.9 < r0.estimate < 1.5 else 2)


def _figure(found: Interval, label: str, write: Callable[[float], str]) -> Headline:
    span = interval_words(found, write)
    detail = _("95% interval: {span}", span=span) if span else ""
    return Headline(write(found.estimate), label, detail)


def _intensity(transmission: Transmission) -> Iterator[str]:
    write = _writer(transmission.r0)
    r0, span = write(transmission.r0.estimate), interval_words(transmission.r0, write)
    if span:
        yield _("Each case causes {r0} more (R0; 95% interval {span}).", r0=r0, span=span)
    else:
        yield _("Each case causes {r0} more (R0).", r0=r0)
    if transmission.imported:
        yield _("Infection also comes from a reservoir or from outside: it cannot be eliminated.")
    elif TAIL < transmission.below < 1 - TAIL:
        yield _("The chance that R0 is below 1 is {chance}.", chance=percent(transmission.below))
    elif transmission.r0.estimate < 1 and not transmission.persists:
        yield _("That is too few to keep transmission going.")
    if transmission.persists:
        yield _("Although R0 is below 1, an established infection persists.")
    elif transmission.persisting > TAIL:
        chance = percent(transmission.persisting)
        yield _("The chance that it persists with R0 below 1 is {chance}.", chance=chance)


def _distance(model: Model, goal: Goal, transmission: Transmission | None) -> str:
    target, best = _target_words(model, goal.target), goal.ranked[:_LEVERS_IN_ANSWER]
    if not best:
        return _("No lever reaches {target} by itself.", target=target)
    if math.isclose(goal.now.estimate, float(goal.target.value), rel_tol=1e-6):
        return _("The target is met exactly as things are: {target}.", target=target)
    first, *second = (_change_words(model, each) for each in best)
    changes = _("{one}, or if {other}", one=first, other=second[0]) if second else first
    if goal.target.name != R0:
        measured = quantity(model, goal.target.name)
        return _(
            "At equilibrium, “{name}” is {now}. It reaches {level} if {changes}.",
            name=measured.caption,
            now=measured.phrase(goal.now),
            level=measured.amount(float(goal.target.value)),
            changes=changes,
        )
    level = number(float(goal.target.value))
    reached = _("R0 reaches {level} if {changes}.", level=level, changes=changes)
    if goal.target.value != 1 or not transmission or transmission.imported or transmission.persists:
        return reached
    if goal.now.estimate < 1:
        return _("Transmission would take hold if {changes}.", changes=changes)
    if any(each.best.verdict[0] == Verdict.PERSISTS for each in best):
        return f"{reached} {_('That is not enough: an established infection persists there.')}"
    return _("Transmission stops if {changes}.", changes=changes)


def _change_words(model: Model, lever: Lever) -> str:
    name = lever.best.caption
    if math.isnan(lever.change.estimate):
        value = quantity(model, lever.name).phrase(lever.critical)
        return _("“{lever}” reaches {value}", lever=name, value=value)
    change = with_interval(_unsigned(lever.change), percent)
    if lever.change.estimate < 0:
        return _("“{lever}” falls by {change}", lever=name, change=change)
    return _("“{lever}” rises by {change}", lever=name, change=change)


def _unsigned(change: Interval) -> Interval:
    """A fall as a positive number. A draw that is already past the target needs no change."""
    best, low, high = change
    ends = (-high, -low) if best < 0 else (low, high)
    return Interval(abs(best), *(0.0 if each < 0 else each for each in ends))


def _headline(lever: Lever) -> Headline:
    name, change = lever.best.caption, _unsigned(lever.change)
    if math.isnan(change.estimate):
        return Headline(
            number(lever.critical.estimate), _("{lever}: critical value", lever=capital(name))
        )
    if lever.change.estimate < 0:
        return _figure(change, _("Critical fall in {lever}", lever=name), percent)
    return _figure(change, _("Critical rise in {lever}", lever=name), percent)


def _target_words(model: Model, target: Target) -> str:
    measured = quantity(model, target.name)
    return f"{measured.caption} = {measured.amount(float(target.value))}"


def _blocks(context: Context, found: Distance) -> list[Block]:
    assert found.thresholds is not None
    model, (main, *others) = context.study.plain, found.thresholds.goals
    target, trade_off_curve = _target_words(model, main.target), found.thresholds.trade_off_curve
    targets = [goal.target for goal in found.thresholds.goals]
    return [
        *ranking_chart(main.ranked, target),
        *_levers(model, main, _("Each lever alone, to reach {target}", target=target)),
        Text(_("Brackets hold 95% intervals.") if context.sample.count > 1 else "", small=True),
        *([trade_off_chart(trade_off_curve, target)] if trade_off_curve else []),
        Heading(_("Nomograms")),
        *(nomogram_chart(model, each, targets) for each in found.nomograms),
        Heading(_("Other targets")),
        *(block for goal in others for block in _other_goal(model, goal)),
    ]


def _levers(model: Model, goal: Goal, caption: str) -> list[Block]:
    rows = [
        (
            quantity(model, each.name).heading,
            number(each.best.value[0], 4),
            cell(each.critical),
            cell(each.change, signed),
        )
        for each in goal.ranked
    ]
    header = (_("Lever"), *map(Numbers, (_("Today"), _("Critical value"), _("Change"))))
    target = quantity(model, goal.target.name).caption
    called = target if target == R0 else quoted(target)
    notes = [
        _("{lever}: {note}", lever=capital(each.best.caption), note=each.note(called))
        for each in goal.parameters
        if each.name in goal.chosen and each.note()
    ]
    return [Grid(header, rows, caption), *(Text(each, small=True) for each in notes)]


def _other_goal(model: Model, goal: Goal) -> list[Block]:
    target = _target_words(model, goal.target)
    now = quantity(model, goal.target.name).phrase(goal.now)
    if not goal.ranked:
        return [Text(_("No lever reaches {target} by itself.", target=target))]
    return _levers(model, goal, _("To reach {target}, from {now}", target=target, now=now))


def _alternatives(estimates: Estimates, found: Distance) -> list[Block]:
    if not found.alternatives:
        return []
    model, others = estimates.study.plain, found.alternatives
    rows: list[Sequence[str]] = []
    for name in dict.fromkeys(name for each in others for name in each.survey.gives):
        level = model.parameters_named(name)[0].name
        now = estimates.parameters[level]
        values = [now, *(each.parameters[level] for each in others)]
        rows.append([quantity(model, name).heading, *map(cell, values)])
    transmissions = [estimates.transmission, *(each.transmission for each in others)]
    if all(transmissions):
        rows.append([R0, *(cell(each.r0) for each in transmissions if each)])
    goals = [*(found.thresholds.goals[:1] if found.thresholds else ()), *(x.goal for x in others)]
    for shown in others[0].goal.parameters if others[0].goal else ():
        levers = [x for goal in goals if goal for x in goal.parameters if x.name == shown.name]
        name = capital(shown.best.caption)
        rows.append([_("{lever}: critical value", lever=name), *(cell(x.critical) for x in levers)])
        changes = (cell(each.change, signed) for each in levers)
        rows.append([_("{lever}: change needed", lever=name), *changes])
    sources = [_("This study"), *(capital(each.survey.caption) for each in others)]
    header = [_("Quantity"), *map(Numbers, sources)]
    return [Heading(_("What other estimates would change")), Grid(header, rows)]
