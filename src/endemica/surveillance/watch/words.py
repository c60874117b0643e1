"""What `watch` found, in sentences for the terminal and the report."""

from collections.abc import Iterable, Sequence

import numpy as np

from endemica.common.formats import listing, number, percent, plural
from endemica.common.language import N_, _
from endemica.common.message import Setting, note, warn
from endemica.surveillance.marks import Mark
from endemica.surveillance.watch.areas import Area, Watch
from endemica.surveillance.watch.detection import Reason, Status
from endemica.surveillance.watch.record import (
    false_alarm_rate,
    last_judged,
    left_in_alarm,
    low_season_alarms,
    with_status,
)

MOST_NAMED = 5
# Trials on simulated series support the stated rate from this mean count up.
SMALL_COUNT = 5

_REASONS = {
    Reason.TOO_LITTLE_HISTORY: N_("The history is too short: the method needs seven recent weeks."),
    Reason.NOT_REPORTED: N_("The latest period was not reported."),
    Reason.PARTLY_REPORTED: N_("Too many of the latest period's reports are missing."),
    Reason.ALL_ZERO: N_("Every figure is zero, so there is no level to set a threshold from."),
    Reason.NEVER_REPORTED: N_("No figure was ever reported."),
    Reason.WRONG_FREQUENCY: N_("The periods are too long for the method."),
    Reason.ONE_WEEK_ONLY: N_("One week is above the threshold, and an alarm takes two running."),
    Reason.TOO_FEW_CASES: N_("The last four weeks hold under five cases, too few for an alarm."),
}


def named(names: Sequence[str]) -> str:
    """A few names in full, and the number of the others."""
    if len(names) <= MOST_NAMED + 1:
        return listing(names)
    others = _("{n} others", n=number(len(names) - MOST_NAMED))
    return listing([*names[:MOST_NAMED], others])


def latest_periods(watch: Watch) -> str:
    one_of_each = {area.calendar: area for area in reversed(watch.areas)}.values()
    return listing(area.period(area.now) for area in one_of_each)


def answer(watch: Watch) -> list[str]:
    """Is there an epidemic now?"""
    period, total = latest_periods(watch), len(watch.areas)
    alarm, unconfirmed, unknown = (
        [area.name for area in with_status(watch, status)]
        for status in (Status.ALARM, Status.UNCONFIRMED, Status.UNKNOWN)
    )
    if total == 1:
        return _answer_for_one(watch.areas[0], period) + _left_in_alarm(watch)
    if alarm:
        first = plural(
            "In {period}, {n} area of {total} is in alarm: {names}.",
            "In {period}, {n} areas of {total} are in alarm: {names}.",
            len(alarm),
            period=period,
            total=number(total),
            names=named(alarm),
        )
    elif len(unknown) == total:
        return [_("In {period}, no area can be judged.", period=period), *_left_in_alarm(watch)]
    elif unknown:
        first = _("In {period}, none of the areas that can be judged is in alarm.", period=period)
    else:
        first = _("In {period}, no area is in alarm.", period=period)
    sentences = [first]
    if unconfirmed:
        sentences.append(
            _("Above the threshold, but not yet confirmed: {names}.", names=named(unconfirmed))
        )
    if unknown:
        sentences.append(
            plural(
                "{n} area cannot be judged now, so its state is unknown.",
                "{n} areas cannot be judged now, so their state is unknown.",
                len(unknown),
            )
        )
    return sentences + _left_in_alarm(watch)


def _left_in_alarm(watch: Watch) -> list[str]:
    """An area that falls silent during an epidemic must not drop out of sight."""
    names = [f"{area.name} ({area.period(last_judged(area))})" for area in left_in_alarm(watch)]
    return [_("In alarm when last judged: {names}.", names=named(names))] if names else []


def _answer_for_one(area: Area, period: str) -> list[str]:
    status = area.status
    if status == Status.UNKNOWN:
        sentences = [_("{period} cannot be judged.", period=period), explain(area)]
        if (last := last_judged(area)) >= 0 and area.verdict.status[last] == Status.QUIET:
            sentences.append(
                _("The last period judged, {last}, was quiet.", last=area.period(last))
            )
        return sentences
    figures = _(
        "The figure is {observed}, against {expected} expected and a threshold of {threshold}.",
        observed=number(area.observed[area.now]),
        expected=number(area.verdict.expected[area.now]),
        threshold=number(area.verdict.threshold[area.now]),
    )
    if status == Status.ALARM:
        start = area.period(area.verdict.episodes[-1].first)
        first = _(
            "{period} is in alarm, in an episode that began in {start}.", period=period, start=start
        )
    elif status == Status.UNCONFIRMED:
        first = _("{period} is above the threshold, but unconfirmed.", period=period)
    else:
        first = _("{period} is not in alarm.", period=period)
    return [first, figures, *filter(None, [explain(area)])]


def explain(area: Area) -> str:
    """Why the area's latest period is unknown, or is above its threshold with no alarm."""
    if area.verdict.reason[area.now] == Reason.NOT_REPORTED:
        known = np.flatnonzero(~np.isnan(area.observed[: area.now]))
        if len(known):
            return _("Nothing has been reported since {period}.", period=area.period(known[-1]))
    return _reason(area)


def _reason(area: Area) -> str:
    reason = Reason(area.verdict.reason[area.now])
    if reason == Reason.TOO_LITTLE_HISTORY and area.years:
        return _(
            "The history is too short, or has too many gaps: "
            "the method {method} needs {years} earlier years.",
            method=area.method,
            years=area.years,
        )
    return _(_REASONS[reason]) if reason else ""


def remarks(watch: Watch) -> list[str]:
    """All that a user must be told beside the answer."""
    return [*false_alarms(watch), *by_chance(watch), *unjudged(watch), *cautions(watch)]


def state_remarks(watch: Watch) -> None:
    doubts = [*unjudged(watch), *cautions(watch)]
    for sentence in remarks(watch):
        (warn if sentence in doubts else note)(sentence)


def false_alarms(watch: Watch) -> list[str]:
    """The rate to expect, and the rate that the file's own low seasons show."""
    rate, record = (_mean(map(of, watch.areas)) for of in (false_alarm_rate, low_season_alarms))
    if np.isnan(rate):
        return []
    if wanted := float(watch.options.false_alarms or 0):
        first = _(
            "The thresholds are set to put {rate} of quiet periods in alarm.", rate=percent(wanted)
        )
    elif rate < 0.001:
        first = _("With no epidemic, expect under 0.1% of periods to be in alarm.")
    else:
        first = _(
            "With no epidemic, expect about {rate} of periods to be in alarm.",
            rate=percent(rate),
        )
    if np.isnan(record):
        return [first]
    second = _(
        "In this file's low seasons, {rate} of periods were in alarm, true alarms included.",
        rate=percent(record),
    )
    return [first, second]


def by_chance(watch: Watch) -> list[str]:
    """With many areas, some are always in alarm: how many?"""
    judged = [area for area in watch.areas if area.status != Status.UNKNOWN]
    chance = sum(area.verdict.false_alarms[area.now] for area in judged)
    if not chance >= 1:
        return []
    sentence = _(
        "With no epidemic anywhere, chance alone would put about {chance} of the {judged} areas "
        "judged in alarm.",
        chance=number(round(chance)),
        judged=number(len(judged)),
    )
    return [sentence]


def _mean(rates: Iterable[float]) -> float:
    known = [rate for rate in rates if not np.isnan(rate)]
    return sum(known) / len(known) if known else np.nan


def unjudged(watch: Watch) -> list[str]:
    """One sentence for each reason that leaves areas unknown now."""
    groups: dict[str, list[str]] = {}
    for area in with_status(watch, Status.UNKNOWN):
        groups.setdefault(_reason(area), []).append(area.name)
    return [
        _("Not judged now: {names}. {why}", names=named(names), why=why)
        for why, names in groups.items()
    ]


def cautions(watch: Watch) -> list[str]:
    """What could make the latest verdicts, or the stated false-alarm rate, mislead."""
    found = []
    judged = [area for area in watch.areas if area.status != Status.UNKNOWN]
    low = [area.name for area in judged if area.verdict.marks[area.now] & Mark.INCOMPLETE]
    if low and not watch.options.incomplete:
        found.append(
            _(
                "The latest figures look incomplete, and late reports may yet raise them: {names}. "
                "{option} treats the last N periods as unfinished.",
                option=Setting("incomplete", "N"),
                names=named(low),
            )
        )
    if judged and not watch.counts and not watch.options.incomplete:
        found.append(
            _(
                "A rate or a percentage can hide late reports. "
                "{option} treats the last N periods as unfinished.",
                option=Setting("incomplete", "N"),
            )
        )
    small = [
        area.name for area in judged if np.nanmean(area.verdict.expected[area.recent]) < SMALL_COUNT
    ]
    if small and watch.counts:
        found.append(
            _(
                "The counts are so small that false alarms may be twice as common as stated: "
                "{names}.",
                names=named(small),
            )
        )
    return found
