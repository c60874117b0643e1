"""The traces of late certificates: the holiday dip, its catch-up, and incomplete last periods.

Marks only describe. They change no threshold and no alarm, so they may look at later periods.
"""

from enum import IntFlag

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.surveillance.methods.baseline import MEAN_DIFFERENCE, History, unknown

# How far a figure must fall, in standard deviations of the series' own noise.
HOLIDAY_FALL, OTHER_FALL, INCOMPLETE_FALL = 1.0, 3.0, 3.0
MOST_INCOMPLETE = {"week": 8, "month": 2}


class Mark(IntFlag):
    HOLIDAY = 1
    DIP = 2
    CATCH_UP = 4
    INCOMPLETE = 8
    PARTIAL = 16
    EXCLUDED = 32
    HELD = 64
    LIFTED = 128


MARK_NAMES = np.array(
    [
        ", ".join(str(mark.name).lower().replace("_", "-") for mark in Mark(bits))
        for bits in range(2 ** len(Mark))
    ],
    dtype=object,
)


def late_certificates(history: History, expected: Floats) -> Ints:
    """Each period's marks, as the bits of `Mark`."""
    observed = history.observed
    marks = np.zeros(len(history), dtype=np.int64)
    if (settled := history.first_known + 8) >= len(history):
        return marks
    changes = np.abs(np.diff(observed, prepend=np.nan))
    noise = mean_before(changes, history.per_year) / MEAN_DIFFERENCE
    noise[:settled] = np.nan
    before = mean_before(observed, 3)
    if history.frequency == "week":
        after = np.append(observed[1:], np.nan)
        holiday = _at_new_year(history) & (observed < before - HOLIDAY_FALL * noise)
        dip = ~holiday & (observed < np.minimum(before, after) - OTHER_FALL * noise)
        marks[holiday], marks[dip] = Mark.HOLIDAY, Mark.DIP
        marks[1:][((holiday | dip) & (after > before))[:-1]] |= Mark.CATCH_UP
    known = np.flatnonzero(~np.isnan(observed))
    for count in range(min(MOST_INCOMPLETE[history.frequency], len(known)), 0, -1):
        tail = known[-count:]
        first = tail[0]
        # The end of an epidemic or of a season is a fall too, but not to below what is expected.
        fallen = observed[tail] < before[first] - INCOMPLETE_FALL * noise[first]
        if fallen.all() and not (observed[tail] >= expected[tail] - noise[first]).any():
            marks[tail] |= Mark.INCOMPLETE
            break
    return marks


def mean_before(values: Floats, periods: int) -> Floats:
    """The mean of the known values among the `periods` before each one."""
    known = ~np.isnan(values)
    sums = np.concatenate([[0], np.cumsum(np.where(known, values, 0))])
    counts = np.concatenate([[0], np.cumsum(known)])
    since = np.maximum(np.arange(len(values)) - periods, 0)
    number = counts[:-1] - counts[since]
    means = unknown(len(values))
    np.divide(sums[:-1] - sums[since], number, out=means, where=number > 0)
    return means


def _at_new_year(history: History) -> Bools:
    """The weeks that hold 25 December or 1 January."""
    later = history.starts + np.timedelta64(13, "D")
    new_year = later.astype("datetime64[Y]").astype("datetime64[D]")
    return np.asarray(new_year >= history.starts)
