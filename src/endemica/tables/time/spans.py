"""Rows that give their first and their last day, which say how long each one's period is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Dates, Floats, Ints
from endemica.common.language import N_, _
from endemica.common.message import S_, EndemicaError, Setting, note, warn
from endemica.tables.table import Table, combine, first_rows
from endemica.tables.time.bad_cells import leaving_out
from endemica.tables.time.periods import FREQUENCIES, Calendar, Frequency, Weeks
from endemica.tables.time.spacing import Periods, state_move, weekdays
from endemica.tables.time.stamps import WEEK_STARTS
from endemica.tables.time.time_columns import dates_beside
from endemica.tables.time.written import DAY, MONTH, QUARTER, WEEK, YEAR
from endemica.tables.time.year_end import share_of_week

_NONE = -1


@dataclass(frozen=True, eq=False)
class Spans:
    """Each row's first and last day, and the kind of period that has just those days, if any."""

    columns: tuple[str, str]
    first: Dates
    last: Dates
    kind: Ints
    # The rows that have a period, and those of them that have both days.
    dated: Bools
    known: Bools

    @cached_property
    def days(self) -> Ints:
        return (self.last - self.first).astype(np.int64) + 1


def read_spans(table: Table, columns: tuple[str, str], dated: Bools) -> Spans | None:
    """The spans of the `dated` rows. A last day may be written as the next period's first."""
    first, last = (dates_beside(table, name) for name in columns)
    known = dated & ~np.isnat(first) & ~np.isnat(last)
    if not known.any():
        return None
    first, last = np.where(np.isnat(first), first[known][0], first), np.where(known, last, first)
    span = combine([first.view(np.int64), last.view(np.int64)], len(first))
    rows = first_rows(span)
    kinds = [np.where(known, _kinds(first[rows], last[rows] - n)[span], _NONE) for n in (0, 1)]
    early = int((kinds[1] >= DAY).sum() > (kinds[0] >= DAY).sum())
    return Spans(columns, first, last - early, kinds[early], dated, known)


def _kinds(first: Dates, last: Dates) -> Ints:
    days = (last - first).astype(np.int64) + 1
    kind = np.select([days == 1, days == 7], [DAY, WEEK], _NONE)
    for each in (MONTH, QUARTER, YEAR):
        calendar = Calendar(FREQUENCIES[each])
        index = calendar.index(first)
        kind[(calendar.starts(index) == first) & (calendar.days(index) == days)] = each
    return kind


def periods_of_spans(
    table: Table, spans: Spans, given: Weeks | None, per: Frequency | None
) -> Periods | None:
    """The period that each row spans, if most rows span a week or a longer one."""
    kind, first = spans.kind.copy(), spans.first
    if (kind > DAY).sum() < spans.dated.sum() / 2:
        return None
    usual = int(np.bincount(kind[kind > DAY]).argmax())
    weekly, weeks, share = kind == WEEK, None, np.ones(len(kind))
    middle = np.where(kind == _NONE, first + (3 if usual == WEEK else 0), first + 3 * weekly)
    if weekly.any():
        starts = np.bincount(weekdays(first[weekly])).argmax()
        weeks = given or ("mmwr" if WEEK_STARTS[starts] == "mmwr" else "iso")
        own = Calendar("week", WEEK_STARTS[starts])
        # A week cut at the turn of a year or a month.
        cut = np.flatnonzero(spans.known & (kind <= DAY) & (spans.days > 0) & (usual == WEEK))
        cut = cut[own.index(first[cut]) == own.index(spans.last[cut])]
        cut = cut[_starts_month(first[cut]) | _starts_month(spans.last[cut] + 1)]
        middle[cut], share[cut] = own.anchors(own.index(first[cut])), share_of_week(spans.days[cut])
    kind[kind <= DAY] = usual
    _check_one_length(table, spans, kind, per)
    index = np.zeros(len(kind), dtype=np.int64)
    for each in np.unique(kind).tolist():
        index[kind == each] = Calendar(FREQUENCIES[each], weeks or "iso").index(
            middle[kind == each]
        )
    row, calendar = np.argmax(spans.kind == usual), Calendar(FREQUENCIES[usual], weeks or "iso")
    note(
        _(
            "Each row covers the period between its two dates: {first} to {last} is {period}.",
            first=first[row],
            last=spans.last[row],
            period=calendar.labels(index[row])[0],
        )
    )
    if usual == WEEK:
        state_move(calendar, int(index[row]), first[row])
    return Periods(kind, index, share, weeks)


def _starts_month(dates: Dates) -> Bools:
    starts: Bools = dates.astype("datetime64[M]") == dates
    return starts


def _check_one_length(table: Table, spans: Spans, kind: Ints, per: Frequency | None) -> None:
    """Refuse a year among weeks, unless all are to be added up to years."""
    kinds, counts = np.unique(kind[spans.dated], return_counts=True)
    # Weeks add up only to years.
    common = FREQUENCIES[YEAR if WEEK in kinds else kinds.max()]
    if len(kinds) == 1 or per in (common, "year"):
        return
    usual = kinds[counts.argmax()]
    odd = spans.dated & (kind != usual)
    raise table.error(
        _covers(spans, int(odd.argmax()), int(np.median(spans.days[spans.kind == usual]))),
        _(
            "Leave out such rows with {where}, or add all up with {per}.",
            where=_without(table, spans, odd),
            per=Setting("per", common),
        ),
        odd,
    )


def check_spans(
    table: Table, spans: Spans, kind: Ints, index: Ints, share: Floats, weeks: Weeks
) -> None:
    """Refuse a few rows that cover much more than their period, and doubt any that differ."""
    days, starts = np.ones(len(kind), dtype=np.int64), spans.first.copy()
    for each in np.unique(kind[spans.known]).tolist():
        calendar, rows = Calendar(FREQUENCIES[each], weeks), kind == each
        at, periods = pd.factorize(index[rows])
        days[rows], starts[rows] = calendar.days(periods)[at], calendar.starts(periods)[at]
    longer = spans.known & (spans.days > 1.5 * days + 1)
    # A week may be moved or cut, and a month may run from the 26th to the 25th.
    elsewhere = (np.abs((spans.first - starts).astype(np.int64)) > days / 5) & (kind > WEEK)
    odd = longer | (spans.known & (elsewhere | (spans.days < 0.75 * days * share)))
    if longer.any() and odd.sum() < spans.known.sum() / 2 and (kind[longer] > DAY).all():
        row = int(longer.argmax())
        raise EndemicaError(
            _covers(spans, row, int(days[row])),
            S_(
                "Correct its dates, or leave it out with {where}.",
                where=_without(table, spans, longer),
            ),
            table.place(row),
        )
    if odd.any():
        row = int(odd.argmax())
        template = N_("Line {line} covers {first} to {last}, but its count was put in {period}.")
        warn(
            _(
                template,
                line=table.lines[row],
                first=spans.first[row],
                last=spans.last[row],
                period=Calendar(FREQUENCIES[kind[row]], weeks).labels(index[row])[0],
            ),
            _("Counts are not shared out among the days that they cover."),
            source=table.place(row),
        )


def _covers(spans: Spans, row: int, usual: int) -> str:
    return _(
        "This row covers {first} to {last}, where most rows cover {n} days.",
        first=spans.first[row],
        last=spans.last[row],
        n=usual,
    )


def _without(table: Table, spans: Spans, odd: Bools) -> Setting:
    """The shortest condition that drops the `odd` rows, and if possible no other."""
    found = []
    for column in (*spans.columns[::-1], *table.columns[:50]):
        codes = table.codes(column)
        own = np.unique(codes[odd])
        if column in spans.columns or (own.all() and not table.is_numeric(column)):
            lost = int((np.isin(codes, own) & ~odd).sum())
            found.append(((lost, len(own), column in spans.columns), column, own))
    _rank, column, own = min(found, key=lambda each: each[0])
    return leaving_out(column, table.words[own[:12]].tolist())
