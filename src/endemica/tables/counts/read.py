"""A file of counts, in any layout, to a regular series for each area."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Not, muted, note
from endemica.options.declaration import choice
from endemica.options.tables import CountOptions
from endemica.tables.areas.find import Areas, columns_in_by, find_areas, state_areas
from endemica.tables.count_column.find import CountColumn, count_in_long, count_in_wide
from endemica.tables.counts.absent import ABSENT, blanks_as_zeros, dashes_as_zeros
from endemica.tables.counts.assemble import Source, Use, assemble
from endemica.tables.counts.cumulative import names_running
from endemica.tables.counts.repeats import REPEATS
from endemica.tables.counts.series import Counts
from endemica.tables.counts.values import read_values, to_reports, warn_of_undated
from endemica.tables.counts.window import usual_span
from endemica.tables.names import as_list, fold, name_key, quoted
from endemica.tables.read import open_table
from endemica.tables.rows import (
    ANYWHERE,
    Wanted,
    keep_where,
    picked,
    without_last_total,
    without_subtotals,
)
from endemica.tables.table import Table
from endemica.tables.time.periods import FREQUENCIES, WEEKS
from endemica.tables.time.time_columns import Role, time_roles, unit_column
from endemica.tables.time.times import DAY, TOTAL, UNDATED, Times, read_times, spaced_dates
from endemica.tables.vocabulary.label_words import is_place_heading, is_total
from endemica.tables.wide import fill_down, periods_across

# What `where` may call the labels of a wide table, which often have no heading.
_ANY_LABEL = ("row", "label", "area", "series", "name", "ligne", "libelle")


def read_counts(options: CountOptions) -> Counts:
    """Read counts by area and period, stating each guess."""
    table, wanted = open_table(options, as_list(options.count))
    wanted = with_their_totals(table, wanted, options)
    return counts_of(find_counts(table, wanted, options), wanted, options)


def with_their_totals(table: Table, wanted: Wanted, options: CountOptions) -> Wanted:
    """`wanted`, also dropping the unlabelled totals that could not be found without their parts."""
    dropping = {x: v for x, v in wanted.items() if x not in picked(wanted) and is_place_heading(x)}
    for name, values in dropping.items():
        others = {key: each for key, each in wanted.items() if key != name}
        found = []
        with muted(), suppress(EndemicaError):
            apart = replace(options, by=[name], per=None)
            every = counts_of(find_counts(table, others, apart), others, apart).series
            found = [each.area for each in every if each.is_total and not is_total(each.area)]
            found = [x for x in found if table.holding(table.column(name), x).any()]
        if found := [x for x in found if name_key(x) not in map(name_key, values)]:
            note(_("These totals of other areas were dropped too: {names}.", names=quoted(found)))
            wanted = {**wanted, name: [*values, *map(Not, found)]}
    return wanted


def find_counts(table: Table, wanted: Wanted, options: CountOptions) -> CountColumn:
    """The table with one count a row, and only the rows wanted."""
    time, by = as_list(options.time), as_list(options.by)
    count = None if options.count is None else str(options.count)
    return _to_long(without_subtotals(fill_down(table)), time, count, by, wanted)


def counts_of(
    measure: CountColumn, wanted: Wanted, options: CountOptions, use: Use | None = None
) -> Counts:
    """The series of what `find_counts` found."""
    weeks = choice("calendar", options.calendar, WEEKS)
    frequency = choice("per", options.per, FREQUENCIES)
    rule = choice("repeats", options.repeats, REPEATS)
    table, line_list, use = measure.table, measure.line_list, use or Use()
    if line_list and options.cumulative:
        raise table.error(
            _("Each row was read as one case, so there are no running totals."),
            S_("Name their column with {count}, or leave out {cumulative}."),
        )
    zeros = choice("absent", options.absent, ABSENT) == "zero" and not (
        line_list or options.cumulative
    )
    if zeros:
        table = dashes_as_zeros(table, str(measure.column))
        measure = replace(measure, table=table)
    values = read_values(measure)
    roles = time_roles(table)
    roles.pop(measure.column or "", None)
    time, adds = as_list(options.time), measure.adds_up and not options.cumulative
    written = times = read_times(table, roles, time, values, weeks, frequency, pieces=adds)
    if not line_list:
        times = spaced_dates(times, weeks)
    spaced = (written.kind == DAY) & (times.kind > DAY)
    dates = dict(zip(times.index[spaced].tolist(), written.index[spaced].tolist(), strict=True))
    # A row with neither a period nor a count is a sub-heading.
    rows = (times.kind != TOTAL) & ((times.kind != UNDATED) | ~np.isnan(values))
    if np.isnan(values[times.kind >= 0]).all():
        raise table.error(_("No row has both a period and a count."), S_("Check {time}."))
    if totals := int(((times.kind == TOTAL) & (np.nan_to_num(values) != 0)).sum()):
        note(
            plural(
                "{n} total of periods was left out.", "{n} totals of periods were left out.", totals
            )
        )
    if not rows.all():
        table, times, values = table.select(rows), times.select(rows), values[rows]
    period = times.key()
    used = {*roles, *times.columns, measure.column, unit_column(table)}
    free = [name for name in table.columns if name not in used]
    chosen = [name for key in picked(wanted) for name in table.named(key)]
    cut = [
        x
        for key, v in wanted.items()
        if v[1:] or key not in picked(wanted)
        for x in table.named(key)
    ]
    guide = values if measure.adds_up else None
    if use.beside and (cases := use.beside.column) in table.columns and cases != measure.column:
        guide = table.numbers(str(cases))
    sort_rows = partial(find_areas, table, period, chosen=chosen, line_list=line_list)
    with muted() if use.beside else nullcontext():
        by = _areas_columns(table, as_list(options.by), use, free, sort_rows)
        areas = sort_rows(free, by, counts=guide, cut=cut)
    over_time = bool(frequency and (times.kind != FREQUENCIES.index(frequency)).all())
    if not line_list and (areas.summed or over_time):
        measure.check_adds_up(areas.summed)
    measure = replace(measure, table=table)
    if zeros:
        values = blanks_as_zeros(table, str(measure.column), values, period, areas.part, free)
    reports = to_reports(measure, times, values, areas, rule, use)
    warn_of_undated(reports, table.name)
    spans: Mapping[int, tuple[int, int]] = {}
    timed = any(name in roles for key in wanted for name in table.named(key))
    if wanted and not timed and (line_list or options.absent):
        spans = _span_before_where(table, roles, times, line_list)
    source = Source(measure, _title(measure, free), areas, times.weeks, use, spans)
    every = assemble(reports.select(reports.kind >= 0), source, options)
    keys = dict(zip(areas.labels, areas.keys, strict=True))
    repeats = not line_list and len(reports.line) < (~areas.left_out).sum()
    return Counts(table.name, measure.name, tuple(every), keys, dates, bool(repeats))


def _span_before_where(
    table: Table, roles: dict[str, Role], times: Times, line_list: bool
) -> Mapping[int, tuple[int, int]]:
    """For each kind of period, the first and last that the whole file covers."""
    whole = table if table.whole is None else table.whole
    with muted(), suppress(EndemicaError):
        found = read_times(whole, roles, times.columns, np.ones(len(whole)), times.weeks, None)
        found = found if line_list else spaced_dates(found, times.weeks)
        kinds = np.unique(found.kind[found.kind >= 0]).tolist()
        return {k: usual_span(found.calendar(k), found.index[found.kind == k]) for k in kinds}
    return {}


def _areas_columns(
    table: Table, by: list[str], use: Use, free: list[str], sort_rows: Callable[..., Areas]
) -> list[str]:
    """The user's columns of areas or else the usual ones, then those that stay apart."""
    if not (use.places or use.apart):
        return by
    if not by:
        with muted():
            found = sort_rows([name for name in free if name not in use.apart], by).keys[0]
        by = [*use.places, *(x for x in found if not (use.places and is_place_heading(x)))]
        if by:
            state_areas(by)
    return list(dict.fromkeys([*columns_in_by(table, by), *use.apart])) or by


def _title(measure: CountColumn, free: list[str]) -> str:
    """The name of the counts, or a tag or a label on every row that calls them running totals."""
    table = measure.table
    labels = [table.words[codes[0]] for codes in map(table.codes, free) if not np.ptp(codes)]
    column = table.columns.index(measure.column or table.columns[0])
    above = [row[column] for row in table.heading if len(row) == len(table.columns)]
    return next(filter(names_running, [measure.name, *labels, *above]), measure.name)


def _to_long(
    table: Table, time: list[str], count: str | None, by: list[str], wanted: Wanted
) -> CountColumn:
    """The table with one count a row, and only the rows wanted."""
    # Some conditions are about columns that a wide table has only once it is long.
    early = {name: values for name, values in wanted.items() if table.named(name)}
    late = {name: values for name, values in wanted.items() if name not in early}
    roles = time_roles(table)
    table = keep_where(table, early)
    if not (count and table.named(count)) and (long := periods_across(table, roles, time)):
        long = keep_where(long, _on_labels(long, late))
        return count_in_wide(long, time_roles(long), count)
    table = without_last_total(table)
    taken = [column for name in (*time, *by, *early) for column in table.named(name)]
    measure = count_in_long(table, roles, count, taken)
    return replace(measure, table=keep_where(measure.table, _on_labels(measure.table, late)))


def _on_labels(table: Table, wanted: Wanted) -> Wanted:
    return {
        ANYWHERE if fold(name) in _ANY_LABEL and not table.named(name) else name: values
        for name, values in wanted.items()
    }
