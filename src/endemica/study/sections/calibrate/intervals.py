"""The interval of time over which each row was counted, or averaged."""

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import note, warn
from endemica.study.core.period import Period, span
from endemica.study.core.time_slips import note_interval
from endemica.study.sections.calibrate.observation_times import ObservationTimes
from endemica.study.sections.calibrate.schema import ObserveEntry

# Gaps that differ by less are even: months in days, or times rounded when typed.
_EVEN = 0.11


def averaged_over(
    when: ObservationTimes, entry: ObserveEntry, period: Period
) -> tuple[Floats | None, Floats]:
    """The start and end of the period whose mean each row is. A moment has only an end."""
    at = when.timed(when.starts, period)
    if when.ends is None or when.daily or entry.time_marks == "start":
        return None, at
    ends = when.timed(when.ends, period)
    if entry.time_marks == "end":
        return None, ends
    note(
        _(
            "Each row of {file} was compared with the model's mean over its period; "
            'time_marks = "start" takes the period\'s first day instead.',
            file=entry.file,
        )
    )
    return at, ends


def counted_over(
    when: ObservationTimes, values: Floats, entry: ObserveEntry, period: Period
) -> tuple[Floats, Floats]:
    """The start and end of each row's interval, in the model's time. NaN where it has none."""
    at = when.timed(when.starts, period)
    length = None if entry.interval is None else span(entry.interval, period.clock)
    gaps = np.diff(np.unique(at[np.isfinite(at)]))
    note_interval(entry.interval, gaps.min(initial=np.inf), period)
    if when.ends is not None and length is None and entry.time_marks != "end":
        return at, when.timed(when.ends, period)
    length = length or _gap_between_missing_rows(at, entry)
    if (entry.time_marks or _guess_marks(when, at, values, entry)) == "start":
        return at, at + length if length else _neighbours(at, 1)
    starts = at - length if length else _neighbours(at, -1)
    first = at == np.nanmin(at)
    if when.scale == "time" or entry.cumulative:
        starts[first & (at > 0) & ~(starts > 0)] = 0
    # A series that opens at time 0 has counted nothing yet.
    starts[first & (at == 0)] = np.nan
    return starts, at


def _guess_marks(when: ObservationTimes, at: Floats, values: Floats, entry: ObserveEntry) -> str:
    """A period is named by its start, and so are times that have a count at time 0."""
    if when.ends is not None:
        return "start"
    if entry.cumulative:
        return "end"
    from_zero = when.scale == "time" and np.nanmin(at) == 0 and (values[at == 0] > 0).any()
    note(
        _(
            "In {file}, each row counts what is new in the interval that starts at its time; "
            'time_marks = "end" changes that.',
            file=entry.file,
        )
        if from_zero
        else _(
            "In {file}, each row counts what is new in the interval that ends at its time; "
            'time_marks = "start" changes that.',
            file=entry.file,
        )
    )
    return "start" if from_zero else "end"


def _gap_between_missing_rows(at: Floats, entry: ObserveEntry) -> float | None:
    """The usual gap of regular times that skip a few; None if each row runs to its neighbour."""
    gaps = np.diff(np.unique(at[np.isfinite(at)]))
    if entry.cumulative or not len(gaps) or _are_even(gaps):
        return None
    multiples = gaps / gaps.min()
    if np.allclose(multiples, multiples.round()) and np.mean(multiples < 1.5) >= 2 / 3:
        warn(_("The gaps in the times of {file} were taken for missing rows.", file=entry.file))
        return float(gaps.min())
    warn(
        _(
            "The times in {file} are uneven, so each row was taken to count the whole time between "
            "two rows; interval changes that.",
            file=entry.file,
        )
    )
    return None


def _neighbours(at: Floats, side: int) -> Floats:
    """The next time after each, or before it. Past the ends, one gap further if gaps are even."""
    times = np.unique(at[np.isfinite(at)])
    gaps = np.diff(times)
    gap = gaps.mean() if len(gaps) and _are_even(gaps) else np.nan
    before = 0.0 if abs(times[0] - gap) < _EVEN * gap else times[0] - gap
    padded = np.concatenate([[before], times, [times[-1] + gap, np.nan]])
    return np.where(np.isfinite(at), padded[np.searchsorted(times, at) + 1 + side], np.nan)


def _are_even(gaps: Floats) -> bool:
    return bool(np.ptp(gaps) <= _EVEN * gaps.max())
