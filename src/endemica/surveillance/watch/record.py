"""What an area's judged periods add up to."""

import numpy as np

from endemica.surveillance.watch.areas import Area, Watch
from endemica.surveillance.watch.detection import Status

LEAST_YEARS = 3


def with_status(watch: Watch, status: Status) -> list[Area]:
    """The areas with this status now, those furthest above their threshold first."""
    found = [area for area in watch.areas if area.status == status]
    return found if status == Status.UNKNOWN else sorted(found, key=_height, reverse=True)


def by_urgency(watch: Watch) -> list[Area]:
    """Every area, from those in alarm to those that cannot be judged."""
    groups = [with_status(watch, status) for status in Status]
    groups.insert(Status.QUIET, left_in_alarm(watch))
    return list({area.name: area for group in groups for area in group}.values())


def left_in_alarm(watch: Watch) -> list[Area]:
    """The areas that fell silent during a recent episode, the latest first."""
    silences = [
        (area.now - last, area)
        for area in with_status(watch, Status.UNKNOWN)
        if (last := last_judged(area)) >= area.recent.start
        and area.verdict.status[last] == Status.ALARM
    ]
    return [area for _length, area in sorted(silences, key=lambda pair: pair[0])]


def last_judged(area: Area) -> int:
    """The position of the latest period whose state is known, or -1."""
    judged = np.flatnonzero(area.verdict.status != Status.UNKNOWN)
    return int(judged[-1]) if len(judged) else -1


def false_alarm_rate(area: Area) -> float:
    """The share of quiet periods to expect in alarm: the mean over the periods judged."""
    chances = area.verdict.false_alarms[area.shown]
    chances = chances[~np.isnan(chances)]
    return float(chances.mean()) if len(chances) else np.nan


def low_season_alarms(area: Area) -> float:
    """The share in alarm of the judged periods in the third of the year when least is expected.

    Few of these are epidemics, so it is a check on the stated false-alarm rate that needs no model.
    """
    judged = area.shown.start + np.flatnonzero(area.verdict.status[area.shown] != Status.UNKNOWN)
    if len(judged) < LEAST_YEARS * area.calendar.per_year:
        return np.nan
    numbers = area.calendar.numbers(area.first + judged)
    sums = np.bincount(numbers, area.verdict.expected[judged])
    seasonal = sums[numbers] / np.bincount(numbers)[numbers]
    low = judged[seasonal <= np.sort(seasonal)[len(judged) // 3]]
    return float((area.verdict.status[low] == Status.ALARM).mean())


def _height(area: Area) -> float:
    """The latest figure on the note's common scale: 0 as expected, 1 at the threshold.

    For counts the gap is at least Poisson's scatter, lest one case above none come first.
    """
    observed, expected = area.observed[area.now], area.verdict.expected[area.now]
    threshold = area.verdict.threshold[area.now]
    least = np.sqrt(max(expected, 1)) if observed % 1 == 0 or threshold <= expected else 0
    return float(1 + (observed - threshold) / max(threshold - expected, least))
