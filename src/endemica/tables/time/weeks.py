"""Numbered weeks as periods: the calendar that they follow, shown by names, dates or a week 53."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from endemica.common.arrays import Bools, Dates, Floats, Ints
from endemica.common.language import N_, _, language
from endemica.common.message import Quoted, Setting, note, warn
from endemica.tables.table import Table, combine
from endemica.tables.time.bad_cells import leaving_out
from endemica.tables.time.periods import WEEKS, Calendar, Frequency, Weeks
from endemica.tables.time.spacing import named_calendar, state_move, weekdays
from endemica.tables.time.stamps import WEEK_STARTS
from endemica.tables.time.time_columns import dates_beside
from endemica.tables.time.week_years import fitting_calendars, years_of_weeks
from endemica.tables.time.written import Written
from endemica.tables.time.year_end import SPLIT, doubt_week_53, find_numbering, shares
from endemica.tables.vocabulary.time_words import edge_of

_BY_DATES = N_('Weeks follow the {calendar} calendar, as the dates in "{column}" show.')


@dataclass(frozen=True, eq=False)
class ReadWeeks:
    """Each row's week and its share of it. An `unused` row is a form's empty line for week 53."""

    weeks: Weeks
    index: Ints
    share: Floats
    unused: Bools


@dataclass(frozen=True)
class Beside:
    """The columns that give the weeks, and those of dates and of months that may explain them."""

    columns: Sequence[str]
    dates: Sequence[str]
    month: str | None
    # Whether each row is a person.
    people: bool


def read_weeks(
    table: Table,
    written: Written,
    values: Floats,
    beside: Beside,
    given: Weeks | None,
    per: Frequency | None,
) -> ReadWeeks:
    """The weeks of a table whose rows all have one."""
    columns, dates = beside.columns, beside.dates
    numbers = written.number
    # In a list of people, the start is that of an illness.
    for column in () if beside.people else dates:
        if (starts := _first_days(table, column, written)) is not None:
            return _by_dates(table, column, starts, written, values, given)
    years = years_of_weeks(table, dates, beside.month, written.year, numbers)
    shown = given or _shown_calendar(table, written, years, columns, dates)
    proof = None if shown else _calendar_from_week_53(years, numbers, values)
    calendar = Calendar("week", shown or (proof[0] if proof else "iso"))
    index = calendar.index_of(years, numbers)
    if written.weeks and written.weeks != calendar.weeks:
        own = Calendar("week", written.weeks)
        fourth = own.anchors(own.index_of(years, numbers))
        index = calendar.index(fourth)
        state_move(calendar, int(index[0]), fourth[0] - 3)
        return ReadWeeks(calendar.weeks, index, np.ones(len(index)), np.zeros(len(index), bool))
    lacking = calendar.years(index) != years
    if (odd := lacking & (np.nan_to_num(values) != 0)).any():
        renumbered = _renumbered(table, years, numbers, values, odd, calendar, bool(shown), per)
        return renumbered or _refuse(table, columns, dates, calendar, years, numbers, odd)
    if proof:
        reason = N_("Weeks follow the {calendar} calendar, since {year} has a week 53.")
        _state(calendar.weeks, reason, year=proof[1])
    elif not shown:
        assume_iso()
    doubt_week_53(table, calendar, index, (numbers == 53) & ~lacking, values)
    # Printed forms have a week 53 whatever the year.
    if (zeros := lacking & (values == 0)).any():
        note(
            _(
                "{year} has no week {week}: the zero written for it was left out.",
                year=years[zeros][0],
                week=numbers[zeros][0],
            ),
            source=table.place(zeros),
        )
    share, turn = np.ones(len(index)), ~lacking & ((numbers == 1) | (numbers > 51))
    if (years != written.year).any():
        share[turn] = shares(calendar, index[turn], written.year[turn], numbers[turn])
    return ReadWeeks(calendar.weeks, index, share, lacking)


def _first_days(table: Table, column: str, written: Written) -> Dates | None:
    """The first day of each row's week, if a column gives that or the last for every row."""
    edge = edge_of(column)
    if not edge or np.isnat(dates := dates_beside(table, column)).any():
        return None
    starts = dates if edge == "start" else dates - 6
    # A week may be cut at the turn of the year.
    turn = dates if edge == "start" else dates + 1
    whole = turn.astype("datetime64[Y]") != turn
    days = np.unique(weekdays(starts[whole] if whole.any() else starts))
    if len(days) > 1:
        return None
    own = Calendar("week", WEEK_STARTS[days[0]])
    index, week = own.index(dates), combine([written.year, written.number], len(table))
    # One week for each number, and but for the turn of the year one number for each week.
    distinct = combine([week, index], len(table)).max()
    alike = distinct == week.max() == combine([written.year, index], len(table)).max()
    return own.starts(index) if alike else None


def _by_dates(
    table: Table, column: str, starts: Dates, written: Written, values: Floats, given: Weeks | None
) -> ReadWeeks:
    """Weeks that keep the file's days and numbers; or else its numbers; or else its days."""
    years, numbers = written.year, written.number
    own = Calendar("week", given or WEEK_STARTS[weekdays(starts)[0]])
    usual = own if own.weeks in WEEKS else Calendar("week")
    calendar, index, numbered = own, own.index(starts + 3), usual.index_of(years, numbers)
    if (differ := own.numbers(index) != numbers).any():
        moves = (usual.starts(numbered) - starts).astype(np.int64)
        if np.ptp(moves) == 0 and (usual.years(numbered) == years).all():
            calendar, index = usual, numbered
        elif (differ := differ & (numbers > 0) & (np.nan_to_num(values) != 0)).any():
            row = int(differ.argmax())
            warn(
                _(
                    'The weeks were numbered by their dates in "{column}": the file\'s week {week} '
                    "of {year} is {period}.",
                    column=column,
                    week=numbers[row],
                    year=years[row],
                    period=own.labels(index[row])[0],
                ),
                source=table.place(row),
            )
    if calendar.starts(index[0]) != starts[0]:
        state_move(calendar, int(index[0]), starts[0])
    elif not given:
        _state(calendar.weeks, _BY_DATES, column=column)
    share = shares(calendar, index, years, numbers)
    return ReadWeeks(calendar.weeks, index, share, np.zeros(len(index), dtype=bool))


def _shown_calendar(
    table: Table, written: Written, years: Ints, columns: Sequence[str], dates: Sequence[str]
) -> Weeks | None:
    """The calendar that the cells, the headings or a column of dates show."""
    if named := written.weeks or named_calendar(" ".join(columns)):
        return _state(named, N_("Weeks follow the {calendar} calendar, as the file says."))
    for column in dates:
        if len(fitting := fitting_calendars(table, column, years, written.number)) == 1:
            return _state(fitting[0], _BY_DATES, column=column)
    return None


def _renumbered(
    table: Table,
    years: Ints,
    numbers: Ints,
    values: Floats,
    odd: Bools,
    calendar: Calendar,
    fixed: bool,
    per: Frequency | None,
) -> ReadWeeks | None:
    """The weeks of a file whose `odd` rows have counts in a week that the calendar lacks."""
    if (numbers[odd] > 54).any():
        return None
    row = int(odd.argmax())
    lacks = _lacks(calendar, int(years[row]), int(numbers[row]))
    if per == "year":
        note(lacks, _("Its counts stay in that year."), source=table.place(row))
        index = calendar.index_of(years, numbers)
        kept = index.clip(calendar.index_of(years, 1), calendar.index_of(years + 1, 0))
        # The odd week adds counts to its neighbour, but no days.
        return ReadWeeks(calendar.weeks, kept, (kept == index) * 1.0, (kept != index) & ~odd)
    way = find_numbering(years, numbers, values, [calendar.weeks] if fixed else WEEKS)
    if way is None:
        return None
    rows, share = way.possible, np.ones(len(years))
    share[rows] = shares(way.calendar, way.index[rows], years[rows], numbers[rows])
    paired = len(set(years[rows & (way.index == way.index[row])])) > 1
    if fixed and not paired and _other_has(calendar, int(years[row]), int(numbers[row])):
        return None
    result = _(
        "The file's week {week} of {year} is {period}, from {first}.",
        week=numbers[row],
        year=years[row],
        period=way.calendar.labels(way.index[row])[0],
        first=way.calendar.starts(way.index[row]),
    )
    problem = f"{lacks} {_(way.reason)} {result}"
    if way.reason == SPLIT and not numbers[odd].any():
        note(problem, source=table.place(row))
    else:
        cure = _("If that is wrong, add a column with the first day of each week.")
        warn(problem, cure, source=table.place(row))
    return ReadWeeks(way.calendar.weeks, way.index, share, ~rows)


def _lacks(calendar: Calendar, year: int, number: int) -> str:
    return _(
        "{year} has no week {week} in the {calendar} calendar.",
        year=year,
        week=number,
        calendar=calendar.weeks.upper(),
    )


def _other_has(calendar: Calendar, year: int, number: int) -> Weeks | None:
    other: Weeks = "mmwr" if calendar.weeks == "iso" else "iso"
    return other if 1 <= number <= Calendar("week", other).count_in(year) else None


def _refuse(
    table: Table,
    columns: Sequence[str],
    dates: Sequence[str],
    calendar: Calendar,
    years: Ints,
    numbers: Ints,
    odd: Bools,
) -> NoReturn:
    year, number = int(years[odd][0]), int(numbers[odd][0])
    where = leaving_out(columns[-1], [table.texts(columns[-1])[odd][0]])
    if other := _other_has(calendar, year, number):
        cure = _("It has one under {calendar}.", calendar=Setting("calendar", other))
    elif dates:
        time = Setting("time", Quoted(dates[0]))
        cure = _("Correct the week, or read the dates instead with {time}.", time=time)
    elif number > 54:
        cure = _("Correct the week, or leave it out with {where}.", where=where)
    else:
        cure = _(
            "If the week is right, add a column with the first day of each week, or read whole "
            "years with {per}. Otherwise correct it, or leave it out with {where}.",
            per=Setting("per", "year"),
            where=where,
        )
    raise table.error(_lacks(calendar, year, number), cure, odd)


def assume_iso() -> Weeks:
    """The calendar of a file that shows none."""
    note(
        _(
            "Weeks were taken as ISO weeks, from Monday; {mmwr} starts them on Sunday.",
            mmwr=Setting("calendar", "mmwr"),
        )
    )
    return "iso"


def _calendar_from_week_53(years: Ints, numbers: Ints, values: Floats) -> tuple[Weeks, int] | None:
    """The calendar that has the file's weeks 53, if only one has, and a year that shows it."""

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
    return (best, proofs[best][0]) if proofs[best] else None


def _state(weeks: Weeks, reason: str, **fields: object) -> Weeks:
    if weeks in WEEKS:
        note(_(reason, calendar=weeks.upper(), **fields))
    else:
        from babel.dates import get_day_names

        day = get_day_names(locale=language())[WEEK_STARTS.index(weeks)]
        note(_("Weeks start on {day}, as in the file.", day=day))
    return weeks
