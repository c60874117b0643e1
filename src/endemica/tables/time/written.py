"""Each row's period as its cells write it: a year and a number, or a day."""

import re
from dataclasses import dataclass, replace

import numpy as np

from endemica.common.arrays import Dates, Ints
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Quoted, Setting, note, warn
from endemica.tables.names import fold, plain, quoted
from endemica.tables.table import Table
from endemica.tables.time.bad_cells import leaving_out, refuse_cells, settle_bad_cells
from endemica.tables.time.dates import ORDERS, is_serial
from endemica.tables.time.periods import FREQUENCIES, Calendar, Frequency, Weeks
from endemica.tables.time.stamps import DAY_FORMS, Stamp, date_of, day_of, full_year, parse_stamp
from endemica.tables.time.time_columns import (
    UNITS,
    UnitError,
    is_undated,
    names_another_year,
    titled_year,
    unit_column,
)
from endemica.tables.time.unread import check_lookalikes, no_such_month
from endemica.tables.vocabulary import label_words, time_words

DAY, WEEK, MONTH, QUARTER, YEAR = range(5)
UNDATED, TOTAL = -1, -2
# A number whose unit its own cell does not give, and a cell that cannot be read.
_OPEN, _BAD = -3, -4


@dataclass(frozen=True, eq=False)
class Written:
    """Periods as a table writes them. A day's `number` is its index."""

    kind: Ints
    year: Ints
    number: Ints
    # The calendar that the cells show.
    weeks: Weeks | None = None


def read_written(
    table: Table,
    columns: list[str],
    year: int | None,
    weeks: Weeks | None,
    per: Frequency | None,
    people: bool,
) -> Written:
    """The periods in these columns. In a list of `people`, a few cells may be unreadable."""
    if len(columns) > 3:
        raise _not_a_time(table, columns)
    columns = sorted(columns, key=lambda name: time_words.time_unit(name) != "year")
    if len(columns) == 3:
        return _days_from_parts(table, columns)
    last = _read_column(table, columns[-1], weeks, per, people)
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
    # The order of a heading is that of time. In rows it may be that of whichever area is first.
    across = set(last.number[yearless & (table.lines == table.lines[yearless][0])].tolist())
    if wraps and numbers[-1] < numbers[0] and len(across) == len(numbers):
        if not year:
            raise table.error(
                _("The periods across the columns have no year, and run into a new one."),
                _("Give the year of the first period: {time}.", time=Setting("time", "2024")),
                yearless,
            )
        note(_("The periods were read as running from {year} into the next year.", year=year))
        return replace(last, year=np.where(yearless, year + (last.number < numbers[0]), last.year))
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
    table: Table, column: str, weeks: Weeks | None, per: Frequency | None, people: bool = False
) -> Written:
    positions, texts = table.distinct(column)
    stamps = [parse_stamp(text) for text in texts]
    kind, year, number = np.zeros((3, len(texts)), dtype=np.int64)
    orders = [table.date_order] if table.date_order else ORDERS
    for i, (text, stamp) in enumerate(zip(texts, stamps, strict=True)):
        if stamp and stamp.form in DAY_FORMS:
            real = stamp.form == "date" or any(day_of(stamp, order) for order in orders)
            kind[i] = DAY if real else _BAD
        elif is_serial(text):
            continue
        elif is_undated(text):
            kind[i] = UNDATED
        elif stamp:
            kind[i] = FREQUENCIES.index(stamp.form) if stamp.form in FREQUENCIES else _OPEN
            year[i], number[i] = stamp.year, stamp.number
        else:
            kind[i] = TOTAL if label_words.is_total(text) else _BAD
    if people and (kind[positions] == DAY).mean() > 0.5:
        # A month or a year is not the day on which a person fell ill.
        kind[(kind > DAY) | (kind == _OPEN)] = _BAD
    if (bad := kind == _BAD).any():
        settle_bad_cells(table, column, bad, people)
        kind[bad] = UNDATED
        stamps = [None if out else each for each, out in zip(stamps, bad, strict=True)]
    periods = {text: each for text, each in zip(texts, stamps, strict=True) if each}
    check_lookalikes(table, column, periods)
    if any(each.short_year and each.form not in DAY_FORMS for each in periods.values()):
        note(_("Years of two digits were read as 1950 to 2049."))
    opened = [stamp for stamp, each in zip(stamps, kind, strict=True) if each == _OPEN and stamp]
    kind, year, number = kind[positions], year[positions], number[positions]
    if opened:
        kind = np.where(kind == _OPEN, _unit(table, column, opened, weeks, per), kind)
    if (days := kind == DAY).any():
        number[days] = (table if days.all() else table.select(days)).dates(column).astype(np.int64)
    shown = {each.weeks: text for text, each in periods.items() if each.weeks}
    if len(shown) > 1:
        warn(
            _(
                "Weeks start on different days ({texts}): those of one number were put together.",
                texts=quoted(shown.values()),
            ),
            S_("If they are different reports, read them apart with {where}."),
        )
    return Written(kind, year, number, next(iter(shown), None))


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
        stamp = parse_stamp(re.sub(r"^'|(?<=^[12])[ ,.](?=[0-9]{3}$)", "", text))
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
                S_(
                    "Correct it, check that {time} names the year first, or leave it out with "
                    "{where}.",
                    where=leaving_out(column, [text]),
                ),
                positions == i,
            )
    return np.array(years, dtype=np.int64)[positions]


def _days_from_parts(table: Table, columns: list[str]) -> Written:
    first, second, third = columns
    if time_words.time_unit(second) == "day" or time_words.time_unit(third) == "month":
        second, third = third, second
    years, months = _years(table, first), _read_column(table, second, None, "month")
    days = _days(table, third)
    kind = np.minimum(np.minimum(years, months.kind), np.minimum(days, DAY))
    starts = Calendar("month").starts(Calendar("month").index_of(years, months.number))
    dates: Dates = starts + (days - 1).astype("timedelta64[D]")
    odd = (kind == DAY) & ((days < 1) | (days > 28) | (months.number > 12) | (months.number < 1))
    for row in np.flatnonzero(odd):
        if not date_of(years[row], months.number[row], days[row]):
            text = f"{years[row]}-{months.number[row]:02}-{days[row]:02}"
            raise table.error(
                no_such_month(text),
                S_("Correct it, or check that {time} names the year, the month and the day."),
                row,
            )
    return Written(kind, years, dates.astype(np.int64))


def _days(table: Table, column: str) -> Ints:
    """The days of the month, or UNDATED or TOTAL."""
    positions, texts = table.distinct(column)
    days = np.full(len(texts), _BAD)
    for i, text in enumerate(texts):
        if is_undated(text) or label_words.is_total(text):
            days[i] = UNDATED if is_undated(text) else TOTAL
        elif (stamp := parse_stamp(text)) and stamp.form == "number":
            days[i] = stamp.number
    if (days == _BAD).any():
        refuse_cells(table, column, days == _BAD)
    return days[positions]


def _not_a_time(table: Table, columns: list[str]) -> EndemicaError:
    return table.error(
        _("The columns {columns} do not make a time together.", columns=quoted(columns)),
        S_(
            "Give {time} once; or for the year, then the week or month; or for year, month and day."
        ),
    )
