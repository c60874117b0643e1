"""Counts as regular series, one for each area."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from endemica.common.arrays import Floats, Ints, Texts
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Setting
from endemica.tables.time.periods import FREQUENCIES, Calendar, Frequency


@dataclass(frozen=True, eq=False)
class Series:
    """One area's counts in consecutive periods, oldest first, NaN where missing."""

    area: str
    calendar: Calendar
    index: Ints
    observed: Floats
    # The share of a value's days and parts that were reported; NaN where it is missing.
    complete: Floats
    flags: Texts
    # A total of other series of the same file, never to be added to them.
    is_total: bool = False

    def __len__(self) -> int:
        return len(self.index)

    @property
    def frequency(self) -> Frequency:
        return self.calendar.frequency

    @property
    def periods(self) -> list[str]:
        return self.calendar.labels(self.index)


@dataclass(frozen=True, eq=False)
class Counts:
    """What a file counts, by area."""

    name: str
    measure: str
    series: tuple[Series, ...]
    # For each area, its text in each column that names it.
    keys: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # Where dates stand for longer periods, the date of each period's index, as a day's index.
    dates: Mapping[int, int] = field(default_factory=dict)
    # Whether any row repeated another's area and period.
    repeats: bool = False

    def to_frame(self) -> pd.DataFrame:
        """A row for each area and period."""
        every = self.series
        lengths = [len(each) for each in every]
        index = np.concatenate([each.index for each in every])
        periods, starts = np.empty(len(index), object), np.empty(len(index), "datetime64[s]")
        for calendar in {each.calendar for each in every}:
            rows = np.repeat([each.calendar == calendar for each in every], lengths)
            positions, distinct = pd.factorize(index[rows])
            periods[rows] = np.array(calendar.labels(distinct), dtype=object)[positions]
            starts[rows] = calendar.starts(index[rows])
        return pd.DataFrame(
            {
                "area": np.repeat(np.array([each.area for each in every], dtype=object), lengths),
                "period": periods,
                "start": starts,
                "observed": np.concatenate([each.observed for each in every]),
                "complete": np.concatenate([each.complete for each in every]),
                "flag": np.concatenate([each.flags for each in every]),
                "total": np.repeat([each.is_total for each in every], lengths),
            }
        )


def add_up(series: Series, calendar: Calendar, running: bool = False) -> Series:
    """The series in longer periods, each with the share of it that was reported.

    Counts that come from `running` totals cover a period up to its last report.
    """
    short = series.calendar
    if short.frequency == calendar.frequency:
        return series
    longer = FREQUENCIES.index(calendar.frequency) > FREQUENCIES.index(short.frequency)
    if not longer or (short.frequency == "week" and calendar.frequency != "year"):
        raise EndemicaError(
            _(
                'The periods of "{area}", such as {period}, do not add up to those of {per}.',
                area=series.area,
                period=series.periods[0],
                per=Setting("per", calendar.frequency),
            ),
            S_("Leave out {per}, or keep only the areas that it suits with {where}."),
        )
    into = calendar.index(short.anchors(series.index))
    index, into = np.arange(into[0], into[-1] + 1), into - into[0]
    if short.frequency == "week":
        years = calendar.years(index)
        pieces = short.index_of(years + 1, 1) - short.index_of(years, 1)
    else:
        pieces = short.index(calendar.starts(index + 1)) - short.index(calendar.starts(index))
    reported = ~np.isnan(series.observed)
    known = np.bincount(into, reported) > 0
    covered = np.bincount(into, np.nan_to_num(series.complete))
    if running:
        after = np.searchsorted(into, into, side="right") - np.arange(len(into)) - 1
        ends = calendar.starts(index[-1] + 1)
        beyond = np.arange(series.index[-1] + 1, int(short.index(ends)) + 1)
        after[into == into[-1]] += (short.anchors(beyond) < ends).sum()
        covered[into[reported]] = ((pieces[into] - after) * series.complete)[reported]
    return replace(
        series,
        calendar=calendar,
        index=index,
        observed=np.where(known, np.bincount(into, np.nan_to_num(series.observed)), np.nan),
        complete=np.where(known, covered / pieces, np.nan),
        flags=gather_flags(series.flags, into, len(index)),
    )


def gather_flags(flags: Texts, into: Ints, length: int) -> Texts:
    """For each sum, the different flags of what went into it."""
    gathered = np.full(length, "", dtype=object)
    marked = flags != ""
    for i, flag in sorted(set(zip(into[marked].tolist(), flags[marked], strict=True))):
        gathered[i] = f"{gathered[i]} {flag}".strip()
    return gathered
