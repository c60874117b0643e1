"""The year and the calendar of numbered weeks, as the dates or months beside them show."""

from collections.abc import Sequence

import numpy as np

from endemica.common.arrays import Ints
from endemica.common.language import _
from endemica.common.message import note
from endemica.tables.table import Table
from endemica.tables.time.periods import WEEKS, Calendar, Weeks
from endemica.tables.time.spacing import weekdays
from endemica.tables.time.stamps import parse_stamp
from endemica.tables.time.time_columns import dates_beside

_SATURDAY = 5


def years_of_weeks(
    table: Table, date_columns: Sequence[str], month: str | None, years: Ints, numbers: Ints
) -> Ints:
    """The weeks' own years, in a file that gives its dates' years: 30 December may be in week 1."""
    for column in date_columns:
        dates = dates_beside(table, column)
        monthly = Calendar("month")
        months = np.where(np.isnat(dates), -1, monthly.index(dates) - monthly.index_of(years, 1))
        moved: Ints = years + ((numbers == 1) & (months == 11)) - ((numbers > 51) & (months == 0))
        if (moved != years).any() and fitting_calendars(table, column, moved, numbers):
            return _stated(table, column, years, moved)
    return (
        _stated(table, month, years, _by_months(table, month, years, numbers)) if month else years
    )


def _by_months(table: Table, column: str, years: Ints, numbers: Ints) -> Ints:
    """Week 1 in December is the next year's, if its own year has no room for it."""
    stamps = map(parse_stamp, table.texts(column))
    months = np.array([each.number if each else 0 for each in stamps])
    step = 1 * ((numbers == 1) & (months == 12)) - ((numbers > 51) & (months == 1))
    usual = set(zip(years[step == 0].tolist(), numbers[step == 0].tolist(), strict=True))
    moved = years.copy()
    for row in np.flatnonzero(step):
        year, week = int(years[row]), int(numbers[row])
        inner, outer = (2, 52) if week == 1 else (51, 1)
        taken = (year, week) in usual and (year + step[row], week) not in usual
        if (year, outer) in usual and (taken or (year, inner) not in usual):
            moved[row] += step[row]
    return moved


def _stated(table: Table, column: str, years: Ints, moved: Ints) -> Ints:
    if (moved != years).any():
        note(
            _(
                'The week on line {line} was put in {year}, as its date in "{column}" shows.',
                line=table.lines[moved != years][0],
                year=moved[moved != years][0],
                column=column,
            ),
            source=table.place(moved != years),
        )
    return moved


def fitting_calendars(table: Table, column: str, years: Ints, numbers: Ints) -> list[Weeks]:
    """The calendars in which each row's date falls in its week."""
    dates = dates_beside(table, column)
    if not (rows := (years > 0) & ~np.isnat(dates)).any():
        return []
    dates, fitting = dates[rows], []
    for weeks in WEEKS:
        calendar = Calendar("week", weeks)
        if (calendar.index(dates) == calendar.index_of(years[rows], numbers[rows])).all():
            fitting.append(weeks)
    if len(fitting) == 2 and (weekdays(dates) == _SATURDAY).all():
        return ["mmwr"]
    if len(fitting) == 2 and (weekdays(dates) == 0).all():
        return ["iso"]
    return fitting
