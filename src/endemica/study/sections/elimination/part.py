"""Whether each programme ends transmission, and when."""

import math
from collections.abc import Iterator

from endemica.analysis.elimination.extinction import Elimination
from endemica.analysis.thresholds.campaign import persistence_remark
from endemica.analysis.thresholds.targets import R0
from endemica.common.formats import UNKNOWN, listing, percent
from endemica.common.language import _
from endemica.report.page import Block, Bullets, Chapter, Grid, Numbers, Part
from endemica.report.words import capital, quoted, signed
from endemica.study.core.context import Context
from endemica.study.core.sample import TAIL, Interval
from endemica.study.core.trajectories import Trajectories
from endemica.study.core.words import cell, end_words, quantity, time_words, with_interval
from endemica.study.sections.elimination.charts import chance_chart, paths_chart
from endemica.study.sections.elimination.outlook import Outlook, Outlooks

# R0 this close to 1 is on the threshold: the difference is rounding.
_ON_THRESHOLD = 1e-6


def elimination_part(context: Context, outlooks: Outlooks) -> Part:
    asked = context.study.has("elimination")
    blocks: list[Block] = [
        _long_run(outlooks),
        Bullets(list(_keys(outlooks))),
        _timetable(outlooks),
        *chance_chart(outlooks),
        *paths_chart(outlooks, context.found(Trajectories)),
    ]
    title = _("Towards elimination") if asked else _("In the long run")
    answer = list(_answer(outlooks)) if asked else []
    return Part(answer, (), list(_warnings(outlooks)), [Chapter(title, blocks)])


def _warnings(outlooks: Outlooks) -> Iterator[str]:
    for each in outlooks.each:
        if each.transmission is not None and each.programme.measures:
            persisting = [persistence_remark()] if each.transmission.persists else []
            for remark in (*each.transmission.failures, *persisting):
                yield _("“{programme}”: {remark}", programme=each.programme.caption, remark=remark)
    if outlooks.refusal:
        yield _("The chance of elimination is not known. {reason}", reason=outlooks.refusal)


def _ends_it(outlook: Outlook) -> bool:
    found = outlook.transmission
    if found is None or found.imported or found.persists:
        return False
    return found.r0.estimate <= 1 + _ON_THRESHOLD


def _unsure_share(outlook: Outlook) -> str:
    """The share of the draws in which transmission ends, unless that is nearly all or none."""
    assert outlook.transmission is not None
    share = outlook.transmission.below - outlook.transmission.persisting
    return percent(share) if TAIL < share < 1 - TAIL else ""


def _sureness(outlook: Outlook) -> str:
    name, share = quoted(outlook.programme.caption), _unsure_share(outlook)
    return _("{name} (in {share} of the draws)", name=name, share=share) if share else name


def _answer(outlooks: Outlooks) -> Iterator[str]:
    ending = [_sureness(each) for each in outlooks.each if _ends_it(each)]
    if outlooks.spent:
        yield _("Nothing renews the susceptible, so the epidemic ends by itself in the long run.")
    elif ending:
        yield _("Transmission dies out in the long run under {names}.", names=listing(ending))
    elif all(each.transmission for each in outlooks.each):
        yield _("No programme's lasting measures are enough to end transmission.")
    if outlooks.levels:
        yield _soonest(outlooks)
    if chances := [(_last_chance(each.chance), each) for each in outlooks.each if each.chance]:
        chance, best = max(chances, key=lambda pair: pair[0].estimate)
        fields = {
            "when": end_words(outlooks.study.period),
            "chance": with_interval(chance, _chance),
        }
        if chance.estimate == 0:
            yield _("In every run with chance, someone is still infected {when}.", **fields)
        else:
            yield _(
                "The best chance that no one is infected {when} is {chance}, under {name}.",
                name=quoted(best.programme.caption),
                **fields,
            )


def _soonest(outlooks: Outlooks) -> str:
    level, measured = outlooks.levels[-1], quantity(outlooks.study.plain, outlooks.levels[-1].name)
    fields = {"name": measured.caption, "level": measured.amount(float(level.value))}
    timed = [each for each in outlooks.each if math.isfinite(each.times[-1].estimate)]
    if not timed:
        return _("No programme brings “{name}” down to {level} within the period.", **fields)
    best = min(timed, key=lambda each: float(f"{each.times[-1].estimate:.6g}"))
    time = with_interval(best.times[-1], lambda x: _time(outlooks, x))
    return _(
        "The soonest that “{name}” falls to {level} is {time}, under {programme}.",
        time=time,
        programme=quoted(best.programme.caption),
        **fields,
    )


def _chance(chance: float) -> str:
    return percent(chance, 3 if chance > 0.01 else 2)


def _time(outlooks: Outlooks, time: float) -> str:
    clock = outlooks.study.plain.clock
    return _("beyond the period") if time == math.inf else time_words(time, clock)


def _last_chance(chance: Elimination) -> Interval:
    return Interval(float(chance.probability[-1]), float(chance.low[-1]), float(chance.high[-1]))


def _verdict(outlook: Outlook) -> str:
    found = outlook.transmission
    if found is None:
        return _("Its rounds never stop, so it has no steady R0")
    if math.isnan(found.r0.estimate):
        return UNKNOWN
    if found.imported:
        return _("Kept going by a reservoir or by importation")
    if found.persists:
        return _("Persists, although R0 is below 1")
    if abs(found.r0.estimate - 1) <= _ON_THRESHOLD:
        return _("On the threshold: dies out very slowly")
    if share := _unsure_share(outlook):
        return _("Dies out in {share} of the draws", share=share)
    return _("Dies out") if _ends_it(outlook) else _("Can still spread")


def _rounded(margin: float) -> str:
    return signed(0.0 if abs(margin) <= _ON_THRESHOLD else margin)


def _long_run(outlooks: Outlooks) -> Grid:
    gauge = quantity(outlooks.study.plain, outlooks.gauge or "")
    rows = [
        (
            capital(each.programme.caption),
            cell(each.transmission.r0) if each.transmission else UNKNOWN,
            cell(each.margin, _rounded) if each.margin else UNKNOWN,
            gauge.cell(each.plateau) if each.plateau else UNKNOWN,
            _verdict(each),
        )
        for each in outlooks.each
    ]
    plateau = _("{name}: plateau", name=gauge.heading)
    header = (_("Programme"), *map(Numbers, (R0, _("Safety margin"), plateau)), _("Infection"))
    return Grid(header, rows, _("Where each programme leads")).without_blanks(1)


def _keys(outlooks: Outlooks) -> Iterator[str]:
    yield _("Only lasting changes count here: not moves of people, nor measures that end or wane.")
    yield _(
        "The safety margin is the rise in transmission that would restart it. Below 0, it is the"
        " further cut that is needed."
    )
    if any(each.programme.measures and each.transmission for each in outlooks.each):
        yield _(
            "A campaign that stalls at its plateau has not stopped working: without it, infection"
            " would return to its former level."
        )


def _timetable(outlooks: Outlooks) -> Grid:
    model, period = outlooks.study.plain, outlooks.study.period
    rows = []
    for each in outlooks.each:
        restart = cell(each.restart[1], _chance) if each.restart else UNKNOWN
        times = (cell(time, lambda x: _time(outlooks, x)) for time in each.times)
        chance = cell(_last_chance(each.chance), _chance) if each.chance else UNKNOWN
        rows.append((capital(each.programme.caption), *times, chance, restart))
    cases = dict.fromkeys(quantity(model, x.restart[0]).caption for x in outlooks.each if x.restart)
    header = (
        _("Programme"),
        *(_time_heading(outlooks, index) for index in range(len(outlooks.levels))),
        Numbers(_("Chance that no one is infected {when}", when=end_words(period))),
        Numbers(_("Chance that one imported case ({name}) restarts it", name=listing(cases))),
    )
    return Grid(header, rows, _("How long it takes, and whether it holds")).without_blanks(1)


def _time_heading(outlooks: Outlooks, index: int) -> str:
    """If most programmes take longer than the period, the column is one of words."""
    gauge = quantity(outlooks.study.plain, outlooks.levels[index].name)
    level = gauge.amount(float(outlooks.levels[index].value))
    heading = _("Time for “{name}” to fall to {level}", name=gauge.caption, level=level)
    late = sum(each.times[index].estimate == math.inf for each in outlooks.each)
    return heading if 2 * late > len(outlooks.each) else Numbers(heading)
