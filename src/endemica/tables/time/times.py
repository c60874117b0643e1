"""The period of each row, from the columns that tell the time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, note
from endemica.tables.names import quoted
from endemica.tables.table import Table, combine, first_rows
from endemica.tables.time.periods import FREQUENCIES, Calendar, Frequency, Weeks
from endemica.tables.time.spacing import periods_of_dates
from endemica.tables.time.spans import check_spans, periods_of_spans, read_spans
from endemica.tables.time.time_columns import Role, UnitError, date_pair, doubt_year, guess_time
from endemica.tables.time.unread import likely_cause, no_such_month
from endemica.tables.time.weeks import Beside, read_weeks
from endemica.tables.time.written import (
    DAY,
    MONTH,
    QUARTER,
    TOTAL,
    UNDATED,
    WEEK,
    YEAR,
    Written,
    read_written,
)
from endemica.tables.time.year_end import year_totals
from endemica.tables.vocabulary.time_words import time_unit

__all__ = [
    "DAY",
    "MONTH",
    "TOTAL",
    "UNDATED",
    "WEEK",
    "YEAR",
    "Times",
    "read_times",
    "spaced_dates",
]


@dataclass(frozen=True, eq=False)
class _Source:
    """What times were read from, which may also say what their dates stand for."""

    table: Table
    roles: dict[str, Role]
    per: Frequency | None
    pieces: bool
    # The rows of the table that are left.
    rows: Ints


@dataclass(frozen=True, eq=False)
class Times:
    """Each row's period. Its `kind` is a position in FREQUENCIES, or UNDATED or TOTAL.

    A row that holds only a piece of its week, such as its days in December, has a `share` below 1.
    """

    columns: tuple[str, ...]
    kind: Ints
    index: Ints
    weeks: Weeks
    shares: Floats | None = None
    source: _Source | None = None

    @property
    def share(self) -> Floats:
        return np.ones(len(self.kind)) if self.shares is None else self.shares

    def select(self, rows: Bools | Ints) -> "Times":
        kind, index, share = self.kind[rows], self.index[rows], self.share[rows]
        source = self.source and replace(self.source, rows=self.source.rows[rows])
        return replace(self, kind=kind, index=index, shares=share, source=source)

    def calendar(self, kind: int) -> Calendar:
        return Calendar(FREQUENCIES[kind], self.weeks)

    def key(self) -> Ints:
        """A number for each period. The pieces of a week differ, as neither repeats the other."""
        pieces = [self.share] if (self.share < 1).any() else []
        return combine([self.kind, self.index, *pieces], len(self.kind))


def read_times(
    table: Table,
    roles: dict[str, Role],
    given: Sequence[str],
    values: Floats,
    weeks: Weeks | None,
    per: Frequency | None,
    *,
    pieces: bool = False,
) -> Times:
    """The periods in the columns given, or else guessed. `values` are the rows' counts.

    A week in two pieces is refused, unless the caller says that it adds up `pieces`.
    """
    people = bool((values == 1).all())
    columns, written = _read(table, roles, given, weeks, per, people)
    kind, year, number = written.kind, written.year, written.number
    index, share = number.copy(), np.ones(len(table))
    if (weekly := kind == WEEK).any():
        dates = [name for name in roles if roles[name] == "date" and name not in columns]
        months = [name for name in roles if roles[name] == "part" and time_unit(name) == "month"]
        # Rows with the same week and dates are read as one, with the sum of their counts.
        keys = [
            year[weekly],
            number[weekly],
            *(table.codes(name)[weekly] for name in dates + months),
        ]
        alike = combine(keys, len(keys[0]))
        rows = np.flatnonzero(weekly)[first_rows(alike)]
        sums = pd.Series(values[weekly]).groupby(alike).sum(min_count=1).to_numpy()
        own = Written(kind[rows], year[rows], number[rows], written.weeks)
        beside = Beside(columns, dates, months[0] if months else None, people)
        distinct = table.select(rows)
        totals = year_totals(distinct, own.year, own.number, sums * (not people))
        read = read_weeks(distinct, own, np.where(totals, np.nan, sums), beside, weeks, per)
        weeks, index[weekly], share[weekly] = read.weeks, read.index[alike], read.share[alike]
        kind[weekly] = np.where(read.unused | totals, TOTAL, WEEK)[alike]
    for each in (MONTH, QUARTER, YEAR):
        calendar, those = Calendar(FREQUENCIES[each]), kind == each
        index[those] = calendar.index_of(year[those], number[those])
        wrong = np.flatnonzero(those)[calendar.years(index[those]) != year[those]]
        if (counted := wrong[~np.isnan(values[wrong])]).size:
            row = counted[0]
            text = f"{year[row]}-{number[row]:02}"
            raise table.error(no_such_month(text), S_("Correct it, or check {time}."), row)
        kind[wrong] = TOTAL
    source = _Source(table, roles, per, pieces, np.arange(len(table)))
    return _checked(Times(tuple(columns), kind, index, weeks or "iso", share, source), source)


def spaced_dates(times: Times, weeks: Weeks | None) -> Times:
    """Dates as the weeks, months, quarters or years that they stand for.

    That is shown by each row's first and last day, or else by how far apart the dates are.
    """
    if (source := times.source) is None:
        return times
    table, roles = source.table, source.roles
    table = table if len(table) == len(source.rows) else table.select(source.rows)
    pair = date_pair(roles)
    spans = read_spans(table, pair, times.kind >= DAY) if pair else None
    days = times.kind == DAY
    if days.any() and not (times.kind > DAY).any():
        found = None
        if spans and times.columns[-1] in spans.columns:
            found = periods_of_spans(table, spans, weeks, source.per)
        found = found or periods_of_dates(table, roles, times.columns[-1], times.index, days, weeks)
        times = replace(
            times,
            kind=np.where(days, found.kind, times.kind),
            index=np.where(days, found.index, times.index),
            weeks=found.weeks or times.weeks,
            shares=found.share,
        )
    if spans:
        check_spans(table, spans, times.kind, times.index, times.share, times.weeks)
    return _checked(times, source)


def _read(
    table: Table,
    roles: dict[str, Role],
    given: Sequence[str],
    weeks: Weeks | None,
    per: Frequency | None,
    people: bool,
) -> tuple[list[str], Written]:
    """The first set of columns whose unit of time is clear, and what it says."""
    years = [name for name in given if re.fullmatch("[0-9]{4}", name) and not table.named(name)]
    named = [table.column(name, "time") for name in given if name not in years]
    if tuple(named) == date_pair(roles):
        named = named[:1]
    year, errors = int(years[0]) if years else None, []
    try:
        for columns in [named] if named else guess_time(table, roles):
            try:
                written = read_written(table, columns, year, weeks, per, people)
                break
            except UnitError as error:
                errors.append(error)
        else:
            raise EndemicaError(errors[0].problem, errors[0].cure, errors[0].place)
    except EndemicaError as error:
        raise likely_cause(table, not (roles or named)) or error from None
    if not named:
        note(S_("The time was read from {columns}; {time} changes that.", columns=quoted(columns)))
    # A column that was named is doubted only if its figures do not look like years.
    if not named or roles.get(columns[0]) != "year":
        doubt_year(table, roles, columns)
    return columns, written


def _checked(times: Times, source: _Source) -> Times:
    split = (times.share < 1) & (times.kind == WEEK)
    if source.pieces or not split.any():
        return times
    period, pieces = combine([times.kind, times.index], len(split)), times.key()
    split &= np.bincount(period[first_rows(pieces)])[period] > 1
    if split.any():
        raise source.table.error(
            _(
                "This row holds only a part of the week {period}.",
                period=times.calendar(WEEK).labels(times.index[split][0])[0],
            ),
            _("Give the whole of that week in one row."),
            int(source.rows[split][0]),
        )
    return times
