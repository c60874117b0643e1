"""Calendars: days, weeks, months, quarters and years as consecutive whole numbers.

Users type spans of them as `2020..2021`, `2020-W10..2020-W30`, or `W49..W13` each year.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from endemica.common.arrays import Bools, Dates, Ints
from endemica.common.language import _
from endemica.common.message import EndemicaError, Setting
from endemica.tables.time.stamps import WEEK_STARTS, Weeks, parse_stamp

__all__ = ["FREQUENCIES", "WEEKS", "Calendar", "Frequency", "Weeks", "dated_span", "listed"]

Frequency = Literal["day", "week", "month", "quarter", "year"]

FREQUENCIES: tuple[Frequency, ...] = ("day", "week", "month", "quarter", "year")
# The weeks that a user may ask for. A file may show others.
WEEKS: tuple[Weeks, ...] = ("iso", "mmwr")

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
# 1 January 1970 was a Thursday: three days after a Monday, four after a Sunday.
_INTO_WEEK = {weeks: (3 - day) % 7 for day, weeks in enumerate(WEEK_STARTS)}
_LABELS = {"week": "{}-W{:02}", "month": "{}-{:02}", "quarter": "{}-Q{}", "year": "{}"}
_YEARLY = re.compile(r"([wsm])(\d\d?)", re.IGNORECASE)
_TWO_YEARS = re.compile(r"(\d{4}) ?[-–:] ?(\d{4})")


@dataclass(frozen=True)
class Calendar:
    """A way to cut time into periods. A period's index counts from the one with 1 January 1970.

    ISO weeks start on Monday, MMWR weeks on Sunday, and others on the day that names them. Under
    all, a week belongs to the year of its fourth day, as in DHIS2.
    """

    frequency: Frequency
    weeks: Weeks = "iso"

    def __post_init__(self) -> None:
        if self.frequency != "week":
            object.__setattr__(self, "weeks", "iso")

    @property
    def per_year(self) -> float:
        """The mean number of periods in a year."""
        if self.frequency in _MONTHS:
            return 12 / _MONTHS[self.frequency]
        return 365.2425 / (7 if self.frequency == "week" else 1)

    def index(self, dates: ArrayLike) -> Ints:
        """The period of each date."""
        days = np.asarray(dates, dtype="datetime64[D]")
        if self.frequency == "day":
            return days.astype(np.int64)
        if self.frequency == "week":
            return (days.astype(np.int64) + _INTO_WEEK[self.weeks]) // 7
        return days.astype("datetime64[M]").astype(np.int64) // _MONTHS[self.frequency]

    def starts(self, index: ArrayLike) -> Dates:
        """The first day of each period."""
        i = np.asarray(index, dtype=np.int64)
        if self.frequency == "day":
            return i.astype("datetime64[D]")
        if self.frequency == "week":
            return (7 * i - _INTO_WEEK[self.weeks]).astype("datetime64[D]")
        return (i * _MONTHS[self.frequency]).astype("datetime64[M]").astype("datetime64[D]")

    def days(self, index: ArrayLike) -> Ints:
        """The length of each period."""
        i = np.asarray(index, dtype=np.int64)
        return (self.starts(i + 1) - self.starts(i)).astype(np.int64)

    def anchors(self, index: ArrayLike) -> Dates:
        """The day that decides which longer period each one belongs to: a week's fourth."""
        return self.starts(index) + np.timedelta64(3 if self.frequency == "week" else 0, "D")

    def years(self, index: ArrayLike) -> Ints:
        """The year that each period is numbered in."""
        return self.anchors(index).astype("datetime64[Y]").astype(np.int64) + 1970

    def numbers(self, index: ArrayLike) -> Ints:
        """The number of each period in its year, from 1."""
        return np.asarray(index, dtype=np.int64) - self.index_of(self.years(index), 1) + 1

    def index_of(self, years: ArrayLike, numbers: ArrayLike) -> Ints:
        new_year = (np.asarray(years, dtype=np.int64) - 1970).astype("datetime64[Y]")
        # Week 1 is the one with 4 January.
        day = new_year + np.timedelta64(3 if self.frequency == "week" else 0, "D")
        return self.index(day) + np.asarray(numbers, dtype=np.int64) - 1

    def count_in(self, year: int) -> int:
        """The number of periods in a year."""
        return int(self.index_of(year + 1, 1) - self.index_of(year, 1))

    def labels(self, index: ArrayLike) -> list[str]:
        """Periods as they print: 2020-03-02, 2020-W53, 2020-03, 2020-Q1 or 2020."""
        i = np.atleast_1d(np.asarray(index, dtype=np.int64))
        if self.frequency == "day":
            return [str(day) for day in np.datetime_as_string(self.starts(i))]
        label = _LABELS[self.frequency].format
        return list(map(label, self.years(i).tolist(), self.numbers(i).tolist()))

    def span(self, text: str, option: str = "") -> tuple[int, int]:
        """The first and last of these periods that a typed period or date covers."""
        stamp, place = parse_stamp(str(text).strip()), Setting(option).place if option else None
        if stamp and stamp.form == "date":
            day = self.index(f"{stamp.year:04}-{stamp.number:02}-{stamp.day:02}")
            return int(day), int(day)
        form = stamp.form if stamp and stamp.year else ""
        if stamp and form in ("week or month", "month or week"):
            weekly = stamp.number > 12 or (form == "week or month" and self.frequency == "week")
            form = "week" if weekly else "month"
        if not stamp or form not in FREQUENCIES:
            raise EndemicaError(
                _('"{text}" is not a period.', text=text),
                _("Write a week as 2020-W10, a month as 2020-03, a year, or a date as 2020-03-02."),
                place,
            )
        typed = Calendar(form, stamp.weeks or self.weeks)
        if not 1 <= stamp.number <= typed.count_in(stamp.year):
            raise EndemicaError(
                _('There is no period "{text}".', text=text),
                _(
                    "The last one of that year is {period}.",
                    period=typed.labels(typed.index_of(stamp.year + 1, 0))[0],
                ),
                place,
            )
        i = int(typed.index_of(stamp.year, stamp.number))
        if FREQUENCIES.index(typed.frequency) <= FREQUENCIES.index(self.frequency):
            inside = int(self.index(typed.anchors(i)))
            return inside, inside
        first, after = typed.starts([i, i + 1])
        around = np.arange(int(self.index(first)), int(self.index(after)) + 1)
        covered = around[(self.anchors(around) >= first) & (self.anchors(around) < after)]
        return int(covered[0]), int(covered[-1])


def _ends_of(text: str) -> tuple[str, str]:
    """The two ends of a span. A single period is both."""
    text = str(text).strip()
    if years := _TWO_YEARS.fullmatch(text):
        return years[1], years[2]
    first, dots, last = text.partition("..")
    return first.strip(), last.strip() if dots else first.strip()


def dated_span(text: str, calendar: Calendar, option: str) -> tuple[int, int]:
    """The first and last of the calendar's periods in a typed span."""
    start, end = _ends_of(text)
    first, last = calendar.span(start, option)[0], calendar.span(end, option)[1]
    if first > last:
        raise EndemicaError(
            _('The span "{text}" ends before it starts.', text=text),
            _("Write the earlier period first, as in 2020-W10..2021-W20."),
            Setting(option).place,
        )
    return first, last


def listed(spans: Iterable[str], calendar: Calendar, index: Ints, option: str) -> Bools:
    """Which of the periods `index` lie in any of `spans`, dated or yearly."""
    inside = np.zeros(len(index), dtype=bool)
    for text in spans:
        start, end = (_YEARLY.fullmatch(part) for part in _ends_of(text))
        if not (start and end):
            first, last = dated_span(text, calendar, option)
            inside |= (index >= first) & (index <= last)
            continue
        monthly = start[1].lower() == "m"
        first, last = int(start[2]), int(end[2])
        mixed = monthly != (end[1].lower() == "m")
        if mixed or min(first, last) < 1 or max(first, last) > (12 if monthly else 53):
            raise EndemicaError(
                _('"{text}" is not a part of the year.', text=text),
                _("Write weeks as W49..W13, or months as M12..M03."),
                Setting(option).place,
            )
        typed = Calendar("month") if monthly else Calendar("week", calendar.weeks)
        middles = calendar.starts(index) + calendar.days(index) // 2
        numbers = typed.numbers(typed.index(middles))
        after, before = numbers >= first, numbers <= last
        inside |= after & before if first <= last else after | before
    return inside
