"""One row for each area: its only one, or that of its latest period with a figure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.common.faults import raise_all
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Setting, note, warn
from endemica.options.tables import CountOptions
from endemica.study.core.definition import Study
from endemica.study.core.faults import isolated
from endemica.study.sections.areas.layout import Layout, Source
from endemica.tables.counts.window import today, window
from endemica.tables.names import name_key, quoted
from endemica.tables.table import Table, combine, first_rows
from endemica.tables.time.time_columns import time_roles
from endemica.tables.time.times import DAY, TOTAL, YEAR, Times, read_times, spaced_dates


@dataclass(frozen=True, eq=False)
class Places:
    """Each row's area, as a position in `names`. An area is named as it was first spelt."""

    naming: Sequence[str]
    names: Sequence[str]
    area: Ints


def latest_rows(
    study: Study, layout: Layout, source: Source, places: Places, values: Floats
) -> Ints:
    """Each area's row of `source`, or -1."""
    times = _times(layout, source, places, values)
    periods = [] if times is None else [times.kind, times.index]
    slot = combine([places.area, *periods], len(values))
    # Beside rows of indicators, a plain column says the same on each.
    alike = layout.is_reshaped and source.plain
    said = combine([slot, source.rows.codes(source.column)], len(values))
    distinct = first_rows(said) if alike else np.arange(len(slot))
    with isolated(study.document, "areas", "name"):
        raise_all(_repeats(source.rows, places, slot, distinct))
    rows = np.full(len(places.names), -1)
    if times is None:
        rows[places.area] = np.arange(len(values))
        return rows
    ends, usable = np.zeros(len(values), dtype=np.int64), times.kind != TOTAL
    ends[times.kind < DAY] = np.iinfo(np.int64).min
    asked = CountOptions("", since=layout.entry.since, as_of=layout.entry.as_of)
    for kind in np.unique(times.kind[times.kind >= DAY]).tolist():
        own, span = times.kind == kind, window(asked, times.calendar(kind), times.weeks)
        ends[own] = span.calendar.starts(times.index[own] + 1).astype(np.int64)
        usable &= ~own | (times.index >= (-np.inf if span.first is None else span.first))
        usable &= ~own | (times.index <= (np.inf if span.last is None else span.last))
    if not usable.any():
        raise source.rows.error(
            _('"{name}" has no row in the periods asked for.', name=source.typed),
            S_("Check {since} and {as_of}."),
        )
    # The best comes last. A year beats its own December.
    order = np.lexsort((times.kind, ends, ~np.isnan(values)))[::-1]
    order = order[usable[order]]
    areas, first = np.unique(places.area[order], return_index=True)
    rows[areas] = order[first]
    if len(known := order[first][~np.isnan(values[order[first]])]):
        _tell(layout, source, places, times.select(known), ends[known], known, study.period.year)
    return rows


def _times(layout: Layout, source: Source, places: Places, values: Floats) -> Times | None:
    """The rows' periods, if the table follows its areas over time or the study says so."""
    entry, rows = layout.entry, source.rows
    if layout.long is not None and source.plain:
        return None
    asked = bool(entry.time) or entry.since is not None or entry.as_of is not None
    # A few repeats are more likely namesakes, surveyed in different years.
    repeated = np.bincount(places.area)
    if not asked and np.mean(repeated[repeated > 0] > 1) < 0.5:
        return None
    taken = {*places.naming, source.column}
    roles = {name: role for name, role in time_roles(rows).items() if name not in taken}
    if not asked and not roles:
        return None
    return spaced_dates(read_times(rows, roles, entry.time, values, None, None), None)


def _repeats(table: Table, places: Places, slot: Ints, rows: Ints) -> Iterator[EndemicaError]:
    first = first_rows(slot)
    for row in rows:
        if row != (earlier := first[slot[row]]):
            yield repeated(table, places.naming, places.names[places.area[row]], earlier, row)


def repeated(table: Table, naming: Sequence[str], name: str, first: int, row: int) -> EndemicaError:
    """The error for an area that is on two rows."""
    problem = _(
        'The area "{name}" is already on line {line}.', name=name, line=table.place(first).line
    )
    differing = [
        each
        for each in table.columns
        if len({name_key(text) for text in table.texts(each)[[first, row]]}) > 1
    ]
    roles = time_roles(table)
    timely = [each for each in differing if each in roles]
    labels = [each for each in differing if each not in timely and not table.is_numeric(each)]
    apart = [x for x in labels if len(table.groups([*naming, x])) == len(table)] or labels
    cures = [
        _(
            "Give each area one row, or list all the columns that tell areas apart:"
            " name = [{columns}].",
            columns=quoted([*naming, *(apart[:1] or ["…"])]),
        )
    ]
    if apart:
        kept = Setting("where", (apart[0], table.texts(apart[0])[first]))
        cures.append(_("Or keep one kind of row, as with {where}.", where=kept))
    elif timely:
        cures.append(_("To take its latest row, add {time}.", time=Setting("time", timely[0])))
    return table.error(problem, " ".join(cures), row)


def _tell(
    layout: Layout,
    source: Source,
    places: Places,
    times: Times,
    ends: Ints,
    rows: Ints,
    year: float | None,
) -> None:
    """Which period was taken, and any doubt that it is the one to start from."""
    last = int(ends.argmax())
    if times.kind[last] < DAY:
        return
    calendar, index = times.calendar(times.kind[last]), times.index[last]
    period, start = calendar.labels(index)[0], calendar.starts(index)
    # With no column's name, what holds for several columns is said once.
    taken = _("The areas' figures were read for {period}.", period=period)
    if layout.entry.as_of is not None:
        note(taken)
    elif start > today() or (year is not None and calendar.years(index) > year):
        warn(f"{taken} {_('That is after the start of the study.')}", S_("Choose with {as_of}."))
    elif DAY < times.kind[last] < YEAR:
        doubt = _("That is the latest period alone, not a whole year.")
        warn(f"{taken} {doubt}", S_("Choose with {as_of}."))
    else:
        note(taken, S_("Choose another period with {as_of}."))
    # Surveys of one round are seldom made on the same day.
    older = rows[ends <= start.astype(np.int64) - 365 * (times.kind[last] == DAY)]
    if len(older):
        (warn if layout.entry.since is None else note)(
            plural(
                "{n} area lacks a figure for {period}, so an earlier one was taken: {areas}.",
                "{n} areas lack a figure for {period}, so earlier ones were taken: {areas}.",
                len(older),
                areas=quoted(places.names[area] for area in places.area[older]),
                period=period,
            ),
            S_("{since} sets the earliest period to use."),
            source=source.rows.place(older[0]),
        )
