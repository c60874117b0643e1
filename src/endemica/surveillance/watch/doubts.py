"""What `watch` says beside its answer: its false alarms, and what could make a verdict mislead."""

from collections.abc import Iterable, Iterator

import numpy as np

from endemica.common.formats import number, percent
from endemica.common.language import _
from endemica.common.message import S_, Setting, note, warn
from endemica.surveillance.epidemic_years import naming, widespread
from endemica.surveillance.marks import Mark
from endemica.surveillance.watch.areas import Area, Watch
from endemica.surveillance.watch.detection import Reason, Status
from endemica.surveillance.watch.record import false_alarm_rate, low_season_alarms, with_status
from endemica.surveillance.watch.words import named, reason_for, rises

# Trials on simulated series support the stated rate from this mean count up.
SMALL_COUNT = 5
_IN_THE_ANSWER = (Reason.NOT_REPORTED, Reason.NEVER_REPORTED, Reason.DOUBTFUL_ZERO)


def remarks(watch: Watch) -> list[str]:
    """What the report has in its own places."""
    return [*false_alarms(watch), *by_chance(watch), *unjudged(watch), *rises(watch)]


def state_remarks(watch: Watch) -> None:
    for sentence in [*false_alarms(watch), *by_chance(watch), *_asides(watch)]:
        note(sentence)
    for sentence, reason in unjudged(watch).items():
        (note if reason in _IN_THE_ANSWER else warn)(sentence)
    for sentence in [*rises(watch), *cautions(watch)]:
        warn(sentence)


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


def unjudged(watch: Watch) -> dict[str, Reason]:
    """One sentence for each cause that leaves areas unknown now, with its reason."""
    groups: dict[tuple[str, Reason], list[str]] = {}
    for area in with_status(watch, Status.UNKNOWN):
        cause = reason_for(area), Reason(area.verdict.reason[area.now])
        groups.setdefault(cause, []).append(area.name)
    return {
        _("Not judged now: {names}. {why}", names=named(names), why=why): reason
        for (why, reason), names in groups.items()
    }


def cautions(watch: Watch) -> list[str]:
    """What could make the latest verdicts, or the stated false-alarm rate, mislead."""
    found = [*_lifted_by_outbreak(_marked(watch, Mark.LIFTED, lately=True))]
    found += _lifted_by_past(watch)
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
        area.name
        for area in judged
        if np.nanmean(area.verdict.expected[area.recent]) < SMALL_COUNT and not area.plain_rise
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


def _asides(watch: Watch) -> Iterator[str]:
    """The like of `cautions`, where the latest verdicts do not hang on it."""
    if held := _marked(watch, Mark.HELD, lately=False):
        yield _(
            "An outbreak would have raised its own threshold, which was held down to what earlier "
            'periods support: {names}. Those periods are marked "held".',
            names=named([area.name for area in held]),
        )
    if any(not area.years for area in held):
        yield _("In the first two years of a series, a strong season is taken for an outbreak.")
    if not _marked(watch, Mark.LIFTED, lately=True):
        yield from _lifted_by_outbreak(_marked(watch, Mark.LIFTED, lately=False))


def _marked(watch: Watch, mark: Mark, lately: bool) -> list[Area]:
    """The areas with this mark in the periods shown; or `lately`, in the last half year of them."""

    def part(area: Area) -> slice:
        start = area.now + 1 - round(area.calendar.per_year / 2) if lately else 0
        return slice(max(start, area.shown.start), area.shown.stop)

    # NumPy is slow to take an enumeration's member for a number.
    bit = mark.value
    return [area for area in watch.areas if (area.verdict.marks[part(area)] & bit).any()]


def _lifted_by_outbreak(areas: list[Area]) -> Iterator[str]:
    if areas:
        yield _(
            "An outbreak has raised its own threshold, so figures far above the earlier level are "
            'not in alarm: {names}. They are marked "lifted". Leave out {option} to hold the '
            "threshold down.",
            names=named([area.name for area in areas]),
            option=Setting("method"),
        )


def _lifted_by_past(watch: Watch) -> Iterator[str]:
    judged = [area for area in watch.areas if area.status != Status.UNKNOWN]
    areas = [area for area in judged if area.verdict.epidemics]
    if not widespread(len(areas), len(judged)):
        areas = [area for area in areas if area.plain_rise and area.status == Status.QUIET]
    if areas:
        yield S_(
            "Figures far above those of other years, in {years}, lift the thresholds and may hide "
            "an outbreak: {names}. If that was an epidemic, leave it out with {exclude}.",
            names=named([area.name for area in areas]),
            **naming([area.verdict.epidemics for area in areas]),
        )
