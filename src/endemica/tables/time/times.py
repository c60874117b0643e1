"""The period of each row, from the columns that tell the time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from endemica.common.arrays import Bools, Dates, Floats, Ints
from endemica.common.language import N_, _
from endemica.common.message import S_, EndemicaError, Quoted, Setting, note
from endemica.tables.names import fold, plain, quoted
from endemica.tables.table import Table
from endemica.tables.time.dates import is_day, is_serial
from endemica.tables.time.periods import FREQUENCIES, Calendar, Frequency, Weeks
from endemica.tables.time.stamps import Stamp, date_of, full_year, parse_stamp
from endemica.tables.time.time_columns import (
    UNITS,
    Role,
    UnitError,
    check_lookalikes,
    guess_time,
    is_undated,
    names_another_year,
    titled_year,
    unit_column,
)
from endemica.tables.time.weeks import calendar_of_dates, calendar_of_weeks, years_of_weeks
from endemica.tables.vocabulary import label_words, time_words

DAY, WEEK, MONTH, QUARTER, YEAR = range(5)
UNDATED, TOTAL = -1, -2
# A number whose unit its own cell does not give.
_OPEN = -3


@dataclass(frozen=True, eq=False)
class Times:
    """Each row's period. Its `kind` is a position in FREQUENCIES, or UNDATED or TOTAL."""

    columns: tuple[str, ...]
    kind: Ints
    index: Ints
    weeks: Weeks

    def select(self, rows: Bools | Ints) -> "Times":
        return replace(self, kind=self.kind[rows], index=self.index[rows])

    def calendar(self, kind: int) -> Calendar:
        return Calendar(FREQUENCIES[kind], self.weeks)


@dataclass(frozen=True, eq=False)
class _RawPeriods:
    """Periods as a table writes them. A day's `number` is its index."""

    kind: Ints
    year: Ints
    number: Ints
    sunday: bool = False


def read_times(
    table: Table,
    roles: dict[str, Role],
    given: Sequence[str],
    values: Floats,
    weeks: Weeks | None,
    per: Frequency | None,
) -> Times:
    """The periods in the columns given, or else guessed. `values` are the rows' counts."""
    years = [name for name in given if re.fullmatch("[0-9]{4}", name) and not table.named(name)]
    named = [table.column(name, "time") for name in given if name not in years]
    errors = []
    for columns in [named] if named else guess_time(table, roles):
        try:
            written = _read(table, columns, int(years[0]) if years else None, weeks, per)
            break
        except UnitError as error:
            errors.append(error)
    else:
        raise EndemicaError(errors[0].problem, errors[0].cure, errors[0].place)
    if not named:
        note(S_("The time was read from {columns}; {time} changes that.", columns=quoted(columns)))
    kind, year, number = written.kind, written.year, written.number
    if (weekly := kind == WEEK).any():
        dates = [name for name in roles if roles[name] == "date" and name not in columns]
        year = np.where(weekly, years_of_weeks(table, dates, year * weekly, number), year)
        weeks = weeks or calendar_of_weeks(
            table, np.where(weekly, year, 0), number, values, columns, dates, written.sunday
        )
    index = number.copy()
    for each in set(np.unique(kind).tolist()) & {WEEK, MONTH, QUARTER, YEAR}:
        calendar, rows = Calendar(FREQUENCIES[each], weeks or "iso"), kind == each
        index[rows] = calendar.index_of(year[rows], number[rows])
        wrong = np.flatnonzero(rows)[calendar.years(index[rows]) != year[rows]]
        # Printed forms have a week 53 whatever the year.
        unused = (values[wrong] == 0) & (number[wrong] == 53) & (each == WEEK)
        if (counted := wrong[~unused & ~np.isnan(values[wrong])]).size:
            row = counted[0]
            raise _no_such_period(table, row, calendar, int(year[row]), int(number[row]))
        if (zeros := wrong[values[wrong] == 0]).size:
            note(
                _(
                    "{year} has no week 53: the zero written for it was left out.",
                    year=year[zeros[0]],
                ),
                source=table.place(zeros[0]),
            )
        kind[wrong] = TOTAL
    return Times(tuple(columns), kind, index, weeks or "iso")


def spaced_dates(times: Times, weeks: Weeks | None) -> Times:
    """Dates a week, a month, a quarter or a year apart, as those periods."""
    days = times.kind == DAY
    if not days.any() or (times.kind > DAY).any():
        return times
    dates = times.index[days].astype("datetime64[D]")
    calendar, shift = calendar_of_dates(np.unique(dates), times.columns[-1], weeks)
    if calendar.frequency == "day":
        return times
    kind, index = times.kind.copy(), times.index.copy()
    kind[days] = FREQUENCIES.index(calendar.frequency)
    index[days] = calendar.index(dates + np.timedelta64(shift, "D"))
    weekly, period = calendar.frequency == "week", calendar.labels(index[days].min())[0]
    if weekly:
        template = N_("Each date stands for a week of the {calendar} calendar: {date} is {period}.")
    else:
        template = N_("Each date stands for a longer period: {date} is {period}.")
    note(_(template, calendar=calendar.weeks.upper(), date=dates.min(), period=period))
    return Times(times.columns, kind, index, calendar.weeks if weekly else times.weeks)


def _read(
    table: Table, columns: list[str], year: int | None, weeks: Weeks | None, per: Frequency | None
) -> _RawPeriods:
    if len(columns) > 3:
        raise _not_a_time(table, columns)
    columns = sorted(columns, key=lambda name: time_words.time_unit(name) != "year")
    if len(columns) == 3:
        return _days_from_parts(table, columns)
    last = _read_column(table, columns[-1], weeks, per)
    yearless = (last.kind > DAY) & (last.year == 0)
    if len(columns) == 2:
        years = _years(table, columns[0])
        if (last.kind == YEAR).any():
            raise _not_a_time(table, columns)
        kind = np.where(yearless & (years < 0), years, last.kind)
        return replace(last, kind=kind, year=np.where(yearless, years, last.year))
    if not yearless.any():
        return last
    # Weeks 40 to 52 and then 1 to 20 are not of one year.
    numbers = list(dict.fromkeys(last.number[yearless].tolist()))
    wraps = len(numbers) > 2 and (np.diff(numbers) > 0).sum() == len(numbers) - 2
    titled = titled_year(table)
    wraps = wraps or bool(titled and not year and names_another_year(table, titled))
    if wraps or not (year or titled):
        raise table.error(
            _('The periods in "{column}" have no year.', column=columns[0]),
            _("Add a column of years to the file.")
            if wraps
            else _(
                "Add a column of years, or give the year: {time}.",
                time=Setting("time", "2024", Quoted(columns[0])),
            ),
            yearless,
        )
    if not year:
        year = titled or 0
        note(_("The year {year} was taken from the title.", year=year))
    return replace(last, year=np.where(yearless, year, last.year))


def _read_column(
    table: Table, column: str, weeks: Weeks | None, per: Frequency | None
) -> _RawPeriods:
    positions, texts = table.distinct(column)
    stamps = [parse_stamp(text) for text in texts]
    kind, year, number = np.zeros((3, len(texts)), dtype=np.int64)
    for i, (text, stamp) in enumerate(zip(texts, stamps, strict=True)):
        if is_day(text) or is_serial(text):
            continue
        if is_undated(text):
            kind[i] = UNDATED
        elif stamp:
            kind[i] = FREQUENCIES.index(stamp.form) if stamp.form in FREQUENCIES else _OPEN
            year[i], number[i] = stamp.year, stamp.number
        elif label_words.is_total(text):
            kind[i] = TOTAL
        else:
            raise table.error(
                _('"{text}" in the column "{column}" is not a period.', text=text, column=column),
                _("Write a week as 2020-W10, a month as 2020-03, a year, or a date as 2020-03-02."),
                positions == i,
            )
    periods = {text: each for text, each in zip(texts, stamps, strict=True) if each}
    check_lookalikes(table, column, periods)
    if any(each.short_year and each.form == "month" for each in periods.values()):
        note(_("Years of two digits were read as 1950 to 2049."))
    opened = [stamp for stamp, each in zip(stamps, kind, strict=True) if each == _OPEN and stamp]
    kind, year, number = kind[positions], year[positions], number[positions]
    if opened:
        kind = np.where(kind == _OPEN, _unit(table, column, opened, weeks, per), kind)
    if (days := kind == DAY).any():
        number[days] = (table if days.all() else table.select(days)).dates(column).astype(np.int64)
    return _RawPeriods(kind, year, number, any(stamp and stamp.sunday for stamp in stamps))


def _unit(
    table: Table, column: str, stamps: list[Stamp], weeks: Weeks | None, per: Frequency | None
) -> Ints | int:
    """Whether 3, 201903 or 2019-03 is a week or a month."""
    if units := unit_column(table):
        positions, texts = table.distinct(units)
        kinds = [FREQUENCIES.index(UNITS.get(plain(text), "year")) for text in texts]
        if YEAR not in kinds:
            return np.array(kinds, dtype=np.int64)[positions]
    if (named := time_words.time_unit(column)) in ("week", "month", "quarter"):
        return FREQUENCIES.index(named)
    written = {(stamp.year, stamp.number) for stamp in stamps}
    largest, dashed = max(number for _year, number in written), stamps[0].form == "month or week"
    # One 13 among months is a slip, not a sign of weeks.
    beyond = {number for _year, number in written if number > 12}
    new_year = any(number == 12 and (year + 1, 1) in written for year, number in written)
    if new_year and len(beyond) < 2:
        return MONTH
    if largest > 12 and (len(beyond) > 1 or not dashed) and named != "day":
        note(_('The numbers in "{column}" go above 12, so they were read as weeks.', column=column))
        return WEEK
    dhis2 = largest <= 12 and not time_words.DHIS2_NAMES.isdisjoint(map(fold, table.columns))
    if (dhis2 and stamps[0].year) or (dashed and not weeks):
        return MONTH
    if (weeks or per in ("week", "month", "quarter")) and named != "day":
        return WEEK if weeks or per is None else FREQUENCIES.index(per)
    raise UnitError(
        _('The numbers in "{column}" could be weeks or months.', column=column),
        _("Add {week} or {month}.", week=Setting("per", "week"), month=Setting("per", "month")),
        table.place(0),
    )


def _years(table: Table, column: str) -> Ints:
    positions, texts = table.distinct(column)
    years = []
    for i, text in enumerate(texts):
        stamp = parse_stamp(re.sub(r"(?<=^[12])[ ,.](?=[0-9]{3}$)", "", text))
        if stamp and stamp.form == "year":
            years.append(stamp.year)
        elif stamp and stamp.form == "number" and time_words.time_unit(column) == "year":
            years.append(full_year(stamp.number))
            note(_("Years of two digits were read as 1950 to 2049."))
        elif label_words.is_total(text) or is_undated(text):
            years.append(TOTAL if label_words.is_total(text) else UNDATED)
        else:
            raise table.error(
                _('"{text}" in the column "{column}" is not a year.', text=text, column=column),
                S_("Correct it, or check that {time} names the year first."),
                positions == i,
            )
    return np.array(years, dtype=np.int64)[positions]


def _days_from_parts(table: Table, columns: list[str]) -> _RawPeriods:
    first, second, third = columns
    if time_words.time_unit(second) == "day" or time_words.time_unit(third) == "month":
        second, third = third, second
    years, months = _years(table, first), _read_column(table, second, None, "month")
    days = np.nan_to_num(table.numbers(third), nan=UNDATED).clip(UNDATED, 99).astype(np.int64)
    kind = np.minimum(np.minimum(years, months.kind), np.minimum(days, DAY))
    starts = Calendar("month").starts(Calendar("month").index_of(years, months.number))
    dates: Dates = starts + (days - 1).astype("timedelta64[D]")
    odd = (kind == DAY) & ((days < 1) | (days > 28) | (months.number > 12) | (months.number < 1))
    for row in np.flatnonzero(odd):
        if not date_of(years[row], months.number[row], days[row]):
            text = f"{years[row]}-{months.number[row]:02}-{days[row]:02}"
            raise table.error(
                _('There is no period "{text}".', text=text),
                S_("Correct it, or check that {time} names the year, the month and the day."),
                row,
            )
    return _RawPeriods(kind, years, dates.astype(np.int64))


def _not_a_time(table: Table, columns: list[str]) -> EndemicaError:
    return table.error(
        _("The columns {columns} do not make a time together.", columns=quoted(columns)),
        S_(
            "Give {time} once; or for the year, then the week or month; or for year, month and day."
        ),
    )


def _no_such_period(
    table: Table, row: int, calendar: Calendar, year: int, number: int
) -> EndemicaError:
    if calendar.frequency != "week":
        return table.error(
            _('There is no period "{text}".', text=f"{year}-{number:02}"),
            S_("Correct it, or check {time}."),
            row,
        )
    other = Calendar("week", "mmwr" if calendar.weeks == "iso" else "iso")
    return table.error(
        _(
            "{year} has no week {week} in the {calendar} calendar.",
            year=year,
            week=number,
            calendar=calendar.weeks.upper(),
        ),
        _("It has one under {calendar}.", calendar=Setting("calendar", other.weeks))
        if 1 <= number <= other.count_in(year)
        else _("Correct the week or its year. Weeks run from 1 to {n}.", n=calendar.count_in(year)),
        row,
    )
