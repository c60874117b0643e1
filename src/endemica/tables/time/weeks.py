"""Which calendar a file follows: ISO or MMWR weeks, and the period that its dates stand for."""

from collections.abc import Sequence

import numpy as np

from endemica.common.arrays import Bools, Dates, Floats, Ints
from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, Setting, muted, note
from endemica.tables.names import fold
from endemica.tables.table import Table
from endemica.tables.time.periods import WEEKS, Calendar, Weeks
from endemica.tables.vocabulary.matching import has
from endemica.tables.vocabulary.time_words import ENDS, STARTS

_SATURDAY, _SUNDAY = 5, 6


def calendar_of_weeks(
    table: Table,
    years: Ints,
    numbers: Ints,
    values: Floats,
    columns: Sequence[str],
    date_columns: Sequence[str],
    sunday: bool,
) -> Weeks:
    """The calendar of numbered weeks. Rows that are not weeks have the year 0."""
    names = fold(" ".join(columns))
    if sunday or "mmwr" in names or "iso" in names:
        named: Weeks = "mmwr" if sunday or "mmwr" in names else "iso"
        return _stated(named, N_("Weeks follow the {calendar} calendar, as the file says."))
    for column in date_columns:
        if len(fitting := _fitting_dates(table, column, years, numbers)) == 1:
            reason = N_('Weeks follow the {calendar} calendar, as the dates in "{column}" show.')
            return _stated(fitting[0], reason, column=column)
    return _calendar_from_week_53(years, numbers, values) or assume_iso()


def years_of_weeks(table: Table, date_columns: Sequence[str], years: Ints, numbers: Ints) -> Ints:
    """The weeks' own years, in a file that gives its dates' years: 30 December may be in week 1."""
    for column in date_columns:
        dates = _dates(table, column)
        monthly = Calendar("month")
        months = np.where(np.isnat(dates), -1, monthly.index(dates) - monthly.index_of(years, 1))
        moved: Ints = years + ((numbers == 1) & (months == 11)) - ((numbers > 51) & (months == 0))
        if (moved != years).any() and _fitting_dates(table, column, moved, numbers):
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
    return years


def _dates(table: Table, column: str) -> Dates:
    """The dates of a column that is only evidence: none, if it cannot be read."""
    try:
        with muted():
            return table.dates(column)
    except EndemicaError:
        return np.full(len(table), np.datetime64("NaT", "D"))


def assume_iso() -> Weeks:
    """The calendar of a file that shows none."""
    note(
        _(
            "Weeks were taken as ISO weeks, from Monday; {mmwr} starts them on Sunday.",
            mmwr=Setting("calendar", "mmwr"),
        )
    )
    return "iso"


def _calendar_from_week_53(years: Ints, numbers: Ints, values: Floats) -> Weeks | None:
    """The calendar that has the file's weeks 53, if only one has."""

    def long_in(year: int) -> list[Weeks]:
        return [weeks for weeks in WEEKS if Calendar("week", weeks).count_in(year) == 53]

    def having(rows: Bools) -> set[int]:
        return set(np.unique(years[rows & (years > 0)]).tolist())

    written = having((numbers == 53) & ~np.isnan(values))
    # A form with a zero for week 53 of any year says nothing by its zeros.
    if not all(map(long_in, written)):
        written = having((numbers == 53) & (np.nan_to_num(values) != 0))
    proofs = {
        weeks: sorted(year for year in written if long_in(year) == [weeks]) for weeks in WEEKS
    }
    best = max(WEEKS, key=lambda weeks: len(proofs[weeks]))
    reason = N_("Weeks follow the {calendar} calendar, since {year} has a week 53.")
    return _stated(best, reason, year=proofs[best][0]) if proofs[best] else None


def _stated(weeks: Weeks, reason: str, **fields: object) -> Weeks:
    note(_(reason, calendar=weeks.upper(), **fields))
    return weeks


def _fitting_dates(table: Table, column: str, years: Ints, numbers: Ints) -> list[Weeks]:
    """The calendars in which each row's date falls in its week."""
    dates = _dates(table, column)
    if not (rows := (years > 0) & ~np.isnat(dates)).any():
        return []
    dates, fitting = dates[rows], []
    for weeks in WEEKS:
        calendar = Calendar("week", weeks)
        if (calendar.index(dates) == calendar.index_of(years[rows], numbers[rows])).all():
            fitting.append(weeks)
    if len(fitting) == 2 and has(column, ENDS):
        return ["mmwr"] if (_weekdays(dates) == _SATURDAY).all() else fitting
    if len(fitting) == 2 and (_weekdays(dates) == 0).all():
        return ["iso"]
    return fitting


def calendar_of_dates(dates: Dates, column: str, weeks: Weeks | None) -> tuple[Calendar, int]:
    """The calendar whose periods these sorted dates stand for, and the days from date to period."""
    if len(dates) < 2:
        return Calendar("day"), 0
    monthly = Calendar("month")
    months = monthly.index(dates)
    into = (dates - monthly.starts(months)).astype(np.int64)
    steps = np.diff(months)
    if steps.min() > 0 and ((into == into[0]).all() or (into + 1 == monthly.days(months)).all()):
        step = int(np.gcd.reduce(steps))
        # Two dates three months apart may be two months with a gap.
        if step % 12 == 0 and months[0] % 12 in (0, 5, 6, 11):
            return Calendar("year"), 0
        return Calendar("quarter") if step % 3 == 0 and len(dates) > 2 else monthly, 0
    weekdays = np.bincount(_weekdays(dates))
    weekday, ends, starts = int(weekdays.argmax()), has(column, ENDS), has(column, STARTS)
    # Of a week that starts or ends on the date, the fourth day says best which it is.
    shift = 0 if starts == ends else 3 if starts else -3
    if weeks is None:
        from_sunday = (weekday == _SUNDAY and shift >= 0) or (weekday == _SATURDAY and shift <= 0)
        weeks = "mmwr" if from_sunday else "iso"
    weekly = Calendar("week", weeks)
    apart = np.diff(weekly.index(dates + np.timedelta64(shift, "D")))
    if weekdays.max() >= 0.8 * len(dates) and apart.min() == 1:
        return weekly, shift
    return Calendar("day"), 0


def _weekdays(dates: Dates) -> Ints:
    """From 0 for Monday."""
    return (dates.astype(np.int64) + 3) % 7
