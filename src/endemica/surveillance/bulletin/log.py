"""A log of notifications, which is no regular series: it has marks, days of receipt or spans."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.faults import read_each
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, Setting, note, warn
from endemica.options.declaration import choice
from endemica.options.surveillance import BulletinOptions
from endemica.surveillance.bulletin.columns import (
    find_column,
    find_parts,
    find_places,
    usual_column,
)
from endemica.surveillance.bulletin.figures import (
    AWAITED,
    NEW,
    PRELIMINARY,
    REMOVED,
    Notification,
    holds_marks,
    marks_beside,
    read_figures,
    read_marks,
)
from endemica.tables.areas.find import ALL, columns_in_by, state_areas
from endemica.tables.count_column.find import CountColumn
from endemica.tables.counts.cumulative import doubt_running
from endemica.tables.counts.series import Series
from endemica.tables.counts.window import doubt_dates, leaves_no_row, window
from endemica.tables.names import as_list, fold, name_key, quoted
from endemica.tables.rows import without_totals
from endemica.tables.table import Table, taken_for
from endemica.tables.time.periods import WEEKS, Calendar, Weeks
from endemica.tables.time.time_columns import time_roles
from endemica.tables.time.times import TOTAL, read_times

_Period = tuple[int | None, int | None, str]
_UNDATED: _Period = (None, None, "")


@dataclass(frozen=True)
class LogColumns:
    """`span` holds the columns of the first and the last day, if there are such."""

    mark: str | None
    received: str | None
    span: list[str]
    # Whether it is a regular series, but for some figures that are marked as preliminary.
    only_preliminary: bool


def log_columns(
    measure: CountColumn, deaths: str | None, options: BulletinOptions
) -> LogColumns | None:
    """The columns that make a file a log. None for a file of counts, as `tidy` reads."""
    table = measure.table
    if measure.line_list:
        return None
    roles = time_roles(table)
    mark, received = usual_column(table, "mark"), usual_column(table, "received")
    if options.mark:
        mark = table.column(options.mark, "mark")
    elif mark and not (holds_marks(table, mark) or _is_only_marks(table, mark)):
        mark = None
    if options.received:
        received = table.column(options.received, "received")
    elif received not in roles:
        received = None
    span = [name for given in as_list(options.time) for name in table.named(given)]
    span = span or [x for what in ("start", "end") if (x := usual_column(table, what))]
    dated = [roles.get(name) in ("date", "period") or table.missing(name).all() for name in span]
    span = span if dated == [True, True] else []
    figures = [name for name in (measure.column, deaths) if name in table.columns]
    marks = set().union(*(marks_beside(table, str(name)) for name in figures))
    marked = bool(mark or marks)
    if options.cumulative or options.per or options.repeats:
        if marked or (received and len(roles) > 1):
            warn(
                S_("With {cumulative}, {per} or {repeats}, marks and days of receipt are not used.")
            )
        return None
    undated = not (roles or options.time or usual_column(table, "start"))
    if not (marked or received or span or undated):
        return None
    regular = not (received or span or undated)
    regular = regular and marks.union(*read_marks(table, mark)) <= {PRELIMINARY}
    return LogColumns(mark, received, span, regular)


def _is_only_marks(table: Table, column: str) -> bool:
    """Whether the column can be nothing else, so that a strange word in it is a slip."""
    return fold(column).startswith("mar") and bool(table.codes(column).any())


def read_log(
    measure: CountColumn, deaths: str | None, columns: LogColumns, options: BulletinOptions
) -> list[Notification]:
    """A notification for each row. Only the cases are needed."""
    table, mark, received = without_totals(measure.table), columns.mark, columns.received
    weeks = choice("calendar", options.calendar, WEEKS)
    for option, name in (("mark", mark), ("received", received)):
        if name and not getattr(options, option) and fold(name) != option:
            note(taken_for(name, option))
    disease = find_column(table, "disease", options.disease)
    deaths = deaths and table.column(deaths, "deaths")
    by = columns_in_by(table, as_list(options.by)) if options.by else find_places(table)
    if by and not options.by:
        state_areas(by)
    figures = read_each(partial(read_figures, table), (measure.column, deaths))
    (case_figures, case_marks), (death_figures, death_marks) = figures
    marks = read_marks(table, mark)
    time, periods = _periods(table, columns, options, case_figures, weeks)
    days = _read(table, [received], case_figures, weeks)[1] if received else [_UNDATED] * len(table)
    diseases = _one_spelling(table, disease) if disease else [""] * len(table)
    places = zip(*(_one_spelling(table, name) for name in by), strict=True)
    areas = [" / ".join(filter(None, names)) for names in places] or [ALL] * len(table)
    read = {disease, measure.column, deaths, mark, received, *by, *time}
    unread = [name for name in table.columns if name not in read]
    parts = {name: _one_spelling(table, name) for name in find_parts(table, unread, by)}
    others = {name: table.texts(name) for name in unread if name not in parts}
    rows = []
    for i, (period, day) in enumerate(zip(periods, days, strict=True)):
        if period is None or day is None:
            continue
        lacking = by[-1] if not areas[i] else disease if disease and not diseases[i] else None
        if (time or received) and period[1] is None and day[1] is None:
            lacking = time[-1] if time else received
        if lacking:
            raise EndemicaError(
                _('The column "{column}" is blank in this notification.', column=lacking),
                _("Fill it in on every row."),
                table.place(i),
            )
        beside = case_marks[i] | death_marks[i]
        # A row that only adds an area to the list, or takes it off, awaits no figure.
        if marks[i] & {NEW, REMOVED} and np.isnan(case_figures[i]):
            beside -= {AWAITED}
        rows.append(
            Notification(
                diseases[i],
                areas[i],
                *period,
                received=day[1],
                cases=float(case_figures[i]),
                deaths=float(death_figures[i]),
                marks=frozenset(beside | marks[i]),
                line=int(table.lines[i]),
                part=tuple(cells[i] for cells in parts.values()),
                others={name: cells[i] for name, cells in others.items()},
            )
        )
    return _believable(rows, measure, options, weeks or "iso") if time or received else rows


def _one_spelling(table: Table, column: str) -> list[str]:
    """Each row's name, spelt as it was first met."""
    positions, texts = table.distinct(column)
    spelt: dict[str, str] = {}
    names = [spelt.setdefault(name_key(text), text) for text in texts]
    return [names[position] for position in positions.tolist()]


def _periods(
    table: Table, columns: LogColumns, options: BulletinOptions, cases: Floats, weeks: Weeks | None
) -> tuple[Sequence[str], Sequence[_Period | None]]:
    """The columns of time, and each row's first and last day and label. None is for a total."""
    if not columns.span:
        if options.time or set(time_roles(table)) - {columns.received}:
            return _read(table, as_list(options.time), cases, weeks, columns.received)
        return [], [_UNDATED] * len(table)
    if not options.time:
        names = quoted(columns.span)
        note(S_("The time was read from {columns}; {time} changes that.", columns=names))
    starts, ends = (_read(table, [name], cases, weeks)[1] for name in columns.span)
    periods: list[_Period | None] = []
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start is None or end is None:
            periods.append(None)
        elif start == end or start[0] is None or end[1] is None:
            periods.append(end if start[0] is None else start)
        elif end[1] < start[0]:
            raise EndemicaError(_("The span ends before it starts."), place=table.place(row))
        else:
            periods.append((start[0], end[1], f"{start[2]}..{end[2]}"))
    return columns.span, periods


def _read(
    table: Table, given: list[str], cases: Floats, weeks: Weeks | None, aside: str | None = None
) -> tuple[Sequence[str], Sequence[_Period | None]]:
    roles = time_roles(table)
    roles = {name: role for name, role in roles.items() if name != aside}
    times = read_times(table, roles, given, cases, weeks, None)
    keys = list(zip(times.kind.tolist(), times.index.tolist(), strict=True))
    found: dict[tuple[int, int], _Period | None] = {}
    for kind, index in set(keys):
        if kind < 0:
            found[kind, index] = None if kind == TOTAL else _UNDATED
            continue
        calendar = times.calendar(kind)
        first, after = calendar.starts([index, index + 1]).astype(np.int64).tolist()
        found[kind, index] = first, after - 1, calendar.labels(index)[0]
    return times.columns, [found[key] for key in keys]


def _believable(
    rows: list[Notification], measure: CountColumn, options: BulletinOptions, weeks: Weeks
) -> list[Notification]:
    """The rows from `since` to `as_of`, checked as a series would be."""
    name, within = measure.table.name, window(options, Calendar("day"), weeks)
    for option, limit, side in (("since", within.first, 1), ("as_of", within.last, -1)):
        if limit is not None:
            rows = [row for row in rows if (row.happened - limit) * side >= 0]
        if not rows:
            raise leaves_no_row(Setting(option), name)
    days = np.array([row.day if row.first is None else row.first for row in rows])
    counted, lines = np.array([row.cases > 0 for row in rows]), np.array([x.line for x in rows])
    dropped = doubt_dates(within, days, counted, lines, name)
    rows = [row for row, out in zip(rows, dropped, strict=True) if not out]
    doubt_running(list(_series(rows, name)), measure.name, measure.table, added=True)
    return rows


def _series(rows: list[Notification], name: str) -> Iterator[Series]:
    """Each area's figures in order of time, with a word on any whose periods overlap."""
    rows = sorted(rows, key=lambda row: (row.disease, row.area, row.part, row.happened))
    overlaps = []
    for _key, group in groupby(rows, lambda row: (row.disease, row.area, row.part)):
        own = list({(row.first, row.happened): row for row in group}.values())
        spans = [row for row in own if row.first is not None and row.cases > 0]
        overlaps += [(a, b) for a, b in pairwise(spans) if (b.first or 0) < a.happened]
        days, cases = np.array([(row.happened, row.cases) for row in own]).T
        known = np.where(np.isnan(cases), np.nan, 1)
        flags = np.full(len(own), "", dtype=object)
        yield Series(own[0].area, Calendar("day"), days.astype(np.int64), cases, known, flags)
    if overlaps:
        first, second = overlaps[0]
        warn(
            _(
                "The periods of lines {first} and {second} overlap, and their cases were added.",
                first=first.line,
                second=second.line,
            ),
            S_("If one includes the other, drop it with {where}."),
            source=Place(name, second.line),
        )
