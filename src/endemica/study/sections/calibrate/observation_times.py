"""When each row of a file was observed: a year, a date, a period, or a time since the start."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.common.language import _
from endemica.common.message import EndemicaError, note
from endemica.model.declarations import time_name
from endemica.model.units import DAYS, duration, time_word
from endemica.study.core.period import Period, day_of, year_of
from endemica.study.sections.calibrate.observable import Observable
from endemica.study.sections.calibrate.schema import ObserveEntry
from endemica.tables.table import Table
from endemica.tables.time.periods import FREQUENCIES, Calendar, Weeks
from endemica.tables.time.stamps import FIRST_YEAR, LAST_YEAR
from endemica.tables.time.time_columns import guess_time, time_roles
from endemica.tables.time.times import DAY, MONTH, YEAR, read_times, spaced_dates
from endemica.tables.vocabulary import time_words

_TIME_COLUMNS = ("time", "temps", "date", "period", "période", "t", "year", "année", "day", "jour")
# Numbers from here on are codes, such as 202003 or 20200301.
_CODED = 100 * FIRST_YEAR


@dataclass(frozen=True, eq=False)
class ObservationTimes:
    """Each row's moment, NaN if it has none, and the end of its period if it names one.

    They are in the model's time, in calendar years, or in days since 1970.
    """

    starts: Floats
    ends: Floats | None
    scale: Literal["time", "year", "day"]
    labels: list[str]
    # Whether no period is longer than a day.
    daily: bool = False

    @property
    def first_year(self) -> float | None:
        """The earliest moment, if they are on the calendar."""
        first = float(np.nanmin(self.starts))
        return {"time": None, "year": first, "day": year_of(first)}[self.scale]

    def timed(self, moments: Floats, period: Period) -> Floats:
        """Some of these moments in the model's time. Calendar ones need a dated period."""
        if self.scale == "time" or period.year is None:
            return moments
        if self.scale == "year":
            return (moments - period.year) * period.clock.length("year")
        return (moments - day_of(period.year)) * period.clock.length("day")


def read_observation_times(
    table: Table, entry: ObserveEntry, values: Floats, period: Period, observable: Observable
) -> ObservationTimes:
    """The moments of the rows that hold `values`."""
    columns = entry.time or _usual_column(table)
    if len(columns) == 1 and _is_plain(table, column := table.column(columns[0], "time")):
        numbers, labels = table.numbers(column), table.texts(column).tolist()
        if entry.time_unit is None and _are_years(numbers, column, period):
            whole = not np.nan_to_num(numbers % 1).any()
            return ObservationTimes(numbers, numbers + 1 if whole else None, "year", labels)
        return ObservationTimes(numbers * _length(column, entry, period), None, "time", labels)
    unit = time_word(entry.time_unit or "")
    per: Literal["week", "month"] | None = "week" if unit == "week" else None
    per = "month" if unit == "month" else per
    times = read_times(table, time_roles(table), columns, values, entry.calendar, per)
    if dates_are_periods(entry, observable):
        times = spaced_dates(times, entry.calendar)
    labels = [" ".join(cells) for cells in zip(*map(table.texts, times.columns), strict=True)]
    return on_calendar(times.kind, times.index, times.weeks, period, labels)


def dates_are_periods(entry: ObserveEntry, observable: Observable) -> bool:
    """Whether dates a week or a month apart stand for those periods, as a survey's do not."""
    placed = entry.interval is not None or entry.time_marks is not None
    return (observable.summed or observable.rate) and not placed


def _usual_column(table: Table) -> list[str]:
    """The column with a usual name. With none, or only a part of the time, `read_times` guesses."""
    column = next((name for each in _TIME_COLUMNS for name in table.named(each)), None)
    roles = time_roles(table)
    if column is None and roles:
        return []
    if column in roles and roles[column] == "year":
        with suppress(EndemicaError):
            if guess_time(table, roles)[0] != [column]:
                return []
    return [table.require("time", None, _TIME_COLUMNS)]


def _is_plain(table: Table, column: str) -> bool:
    """Whether a column holds numbers that are not codes for dates."""
    if not table.is_numeric(column):
        return False
    smallest = np.nanmin(table.numbers(column))
    return bool(smallest < _CODED and time_roles(table).get(column) != "date")


def _are_years(numbers: Floats, column: str, period: Period) -> bool:
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    named = time_words.time_unit(column)
    if named == "year" or (named is None and period.clock.unit == "year"):
        # The median, so that one mistyped year is refused as such.
        return bool(FIRST_YEAR <= np.nanmedian(numbers) <= LAST_YEAR) or period.is_date(high)
    if named is None and period.year is not None:
        return period.is_date(low) and period.is_date(high)
    return named is None and bool(low >= 1900 and high <= 2100)


def _length(column: str, entry: ObserveEntry, period: Period) -> float:
    """The model's time for one unit of a column of times since the start."""
    clock = period.clock
    if entry.time_unit is not None:
        if not (unit := time_word(entry.time_unit)):
            raise EndemicaError(
                _('The unit in "{text}" is not known.', text=entry.time_unit),
                _('Write time_unit = "day", "week", "month", "year" or "step".'),
            )
        return clock.length(unit)
    unit = time_word(column) or time_words.time_unit(column) or clock.unit
    if unit == "quarter":
        return duration("3 months", clock)
    if unit != clock.unit or clock.step is not None:
        note(
            _(
                'The column "{column}" was read as the time since the start, in {units}; '
                "time_unit changes that.",
                column=column,
                units=_("steps") if unit == "step" else time_name(unit),
            )
        )
    return clock.length(unit)


def on_calendar(
    kind: Ints, index: Ints, weeks: Weeks, period: Period, labels: list[str]
) -> ObservationTimes:
    """Years, and months in a model that counts no days, are all of one length."""
    kinds = np.unique(kind[kind >= DAY]).tolist()
    even = min(kinds, default=DAY) >= (YEAR if DAYS[period.clock.unit] < 28 else MONTH)
    edges = np.full((2, len(kind)), np.nan)
    for each in kinds:
        calendar, rows = Calendar(FREQUENCIES[each], weeks), kind == each
        pairs = index[rows] + np.array([[0], [1]])
        edges[:, rows] = (
            1970 + pairs / calendar.per_year if even else calendar.starts(pairs).astype(np.int64)
        )
    # Days far apart are the dates of reports, not the days counted.
    apart = np.diff(np.unique(edges[0][np.isfinite(edges[0])]))
    scattered = kinds == [DAY] and len(apart) > 0 and np.mean(apart == 1) < 0.5
    return ObservationTimes(
        edges[0], None if scattered else edges[1], "year" if even else "day", labels, kinds == [DAY]
    )
