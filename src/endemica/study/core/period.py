"""A study's period: its length, the times of its tables, and its dates."""

import math
import re
from dataclasses import dataclass
from itertools import count

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import ungrouped
from endemica.common.language import _
from endemica.common.message import EndemicaError, note, warn
from endemica.engine.times import output_times
from endemica.model.declarations import time_name
from endemica.model.document import Document
from endemica.model.units import Clock, duration
from endemica.study.core.faults import faulty, isolated
from endemica.study.core.schema.file import PeriodEntry
from endemica.tables.time.periods import Calendar
from endemica.tables.time.stamps import parse_stamp

DEFAULT_LENGTH = "10 years"
# In a dated period, a bare number this close to its first year is read as a year.
_YEARS_AROUND = 200
_LIKELY_YEARS = range(1950, 2051)
_MOST_ROWS = 400
# A bare length up to this may have been meant in years.
_FEW_YEARS = 25
# A comma before three digits may mark thousands.
_BARE = re.compile(r"[-+]?[0-9]{1,15}(\.[0-9]*|,[0-9]{1,2})?")
_TWO_YEARS = re.compile(r"(?P<first>(19|20)[0-9]{2}) ?[-–/] ?(?P<second>([0-9]{2}){1,2})")


@dataclass(frozen=True, eq=False)
class Period:
    """`times` are in the model's unit, from 0. `year` is the date of time 0, if it has one."""

    clock: Clock
    times: Floats
    from_equilibrium: bool = False
    year: float | None = None

    @property
    def length(self) -> float:
        return float(self.times[-1])

    def axis(self, times: Floats) -> Floats:
        """Times as the tables give them: years if the period is dated, else the model's unit."""
        return times if self.year is None else self.year + times / self.clock.length("year")

    def is_date(self, typed: float | str) -> bool:
        """Whether this time is a calendar year or a date, not a time since the start."""
        if _is_written_date(typed):
            return True
        if (number := bare_number(typed)) is None or self.year is None:
            return False
        return abs(number - self.year) <= min(_YEARS_AROUND, self.year / 2)

    def moment(self, typed: float | str) -> float:
        """A time since the start, or in a dated period a year or a date, as the model's time."""
        if _is_two_years(typed):
            raise EndemicaError(
                _('"{text}" spans two years, and does not say from which day.', text=typed),
                _('Write a date, such as "{year}-07-01".', year=str(typed).strip()[:4]),
            )
        if _is_written_date(typed):
            return self._since_start(str(typed))
        if (number := bare_number(typed)) is None:
            return duration(typed, self.clock)
        if self.year is None and number in _LIKELY_YEARS and number < self.length:
            warn(
                _(
                    "The time {year} is counted from the start, not read as a calendar year."
                    " To write dates, give [period] a start.",
                    year=ungrouped(number),
                )
            )
        if self.year is None or not self.is_date(number):
            return duration(number, self.clock)
        if number <= self.length:
            note(
                _(
                    "The time {year} is read as a calendar year. For a time since the start,"
                    " write it with its unit.",
                    year=ungrouped(number),
                )
            )
        return (number - self.year) * self.clock.length("year")

    def _since_start(self, text: str) -> float:
        """A month, a quarter or a week stands for its first day, as a year does."""
        day = Calendar("day").span(text)[0]
        if self.year is None:
            raise EndemicaError(
                _('"{text}" is a date, but the period has none.', text=text),
                _('Give [period] a start, or write a time since the start, such as "18 months".'),
            )
        return (year_of(day) - self.year) * self.clock.length("year")


def _is_written_date(typed: float | str) -> bool:
    """Not a fraction such as "1/12" or "1825/5"."""
    stamp = parse_stamp(str(typed)) if bare_number(typed) is None else None
    return bool(stamp and (stamp.day or stamp.year >= _LIKELY_YEARS[0]))


def _is_two_years(typed: float | str) -> bool:
    found = _TWO_YEARS.fullmatch(str(typed).strip())
    return bool(found and str(int(found["first"]) + 1).endswith(found["second"]))


def day_of(year: float) -> float:
    """A year with decimals, as days since 1970."""
    first, last = np.array([0, 1], "timedelta64[Y]") + np.datetime64(math.floor(year) - 1970, "Y")
    start, end = (int(each.astype("datetime64[D]").astype(np.int64)) for each in (first, last))
    return round(start + year % 1 * (end - start), 6)


def year_of(day: float) -> float:
    """Days since 1970, as a year with decimals."""
    year = 1970 + int(np.datetime64(math.floor(day), "D").astype("datetime64[Y]").astype(np.int64))
    return year + (day - day_of(year)) / (day_of(year + 1) - day_of(year))


def bare_number(typed: object) -> float | None:
    """A number with no unit, in quotes or not."""
    if isinstance(typed, str) and (found := _BARE.fullmatch(typed.strip())):
        return float(found[0].replace(",", "."))
    return float(typed) if isinstance(typed, int | float) else None


def read_period(entry: PeriodEntry | None, clock: Clock, document: Document) -> Period:
    entry = entry or PeriodEntry()
    length = DEFAULT_LENGTH if entry.length is None else entry.length
    end, dated = clock.length("year"), entry.start is not None
    with isolated(document, "period", "length"):
        end = span(length, clock)
    if bare_number(length) is not None and _may_mean_years(end, clock, dated=dated):
        warn(
            _(
                "The period's length of {length} is read in the model's unit of time ({unit})."
                ' For years, write it like "8 years".',
                length=ungrouped(end),
                unit=time_name(clock.unit),
            ),
            source=document.place("period", "length"),
        )
    times = np.array([0, end])
    with isolated(document, "period", "every"):
        if entry.every is not None:
            span(entry.every, clock)
        every = entry.every or _usual_gap(end, clock, dated=dated)
        times = times if faulty("period") else output_times(clock, length, every)
    return Period(clock, times, entry.origin == "equilibrium", entry.start)


def _may_mean_years(length: float, clock: Clock, *, dated: bool) -> bool:
    years = length / clock.length("year")
    if dated:
        return years < (1 if length <= _FEW_YEARS and clock.unit != "year" else 1 / 4)
    return clock.unit == "day" and length <= _FEW_YEARS and length % 7 > 0


def _usual_gap(length: float, clock: Clock, *, dated: bool) -> float:
    """The least round number of steps, months, years or units that gives few enough rows."""
    month = clock.length("month")
    if dated and clock.step is None and clock.unit != "year" and 12 <= length / month <= _MOST_ROWS:
        return month
    unit = clock.step or (clock.length("year") if dated and length > 12 * month else 1.0)
    finest = 0 if clock.step or length >= 20 * unit else math.floor(math.log10(length / unit / 20))
    gaps = (unit * digit * 10.0**power for power in count(finest) for digit in (1, 2, 5))
    return next(gap for gap in gaps if length / gap <= _MOST_ROWS)


def span(typed: float | str, clock: Clock) -> float:
    """A length of time above 0, in the model's unit."""
    if _is_two_years(typed) or _is_written_date(typed):
        raise EndemicaError(
            _('"{text}" is a date, but a length of time is needed.', text=typed),
            _('Write how long it lasts, with its unit, such as "2 years".'),
        )
    length = duration(typed, clock)
    if length <= 0:
        raise EndemicaError(
            _("This length of time must be above 0."),
            _('Write a length of time, such as "3 weeks".'),
        )
    return length
