"""A file of counts, in any layout, to a regular series for each area."""

from dataclasses import replace

import numpy as np

from endemica.common.arrays import Floats, Texts
from endemica.common.formats import number, percent, plural
from endemica.common.language import N_, _
from endemica.common.message import S_, Place, note, warn
from endemica.options.declaration import choice
from endemica.options.tables import CountOptions
from endemica.tables.counts.areas import Areas, find_areas
from endemica.tables.counts.count_column import CountColumn, count_in_long, count_in_wide
from endemica.tables.counts.repeats import REPEATS, Repeats, occurrences, settle_repeats
from endemica.tables.counts.series import Counts, Series, add_up
from endemica.tables.counts.sums import Reports, mark_totals, to_series
from endemica.tables.counts.totals import counted_twice
from endemica.tables.counts.wide import fill_down, periods_across
from endemica.tables.names import as_list, fold
from endemica.tables.read import open_table
from endemica.tables.rows import (
    ANYWHERE,
    Wanted,
    keep_where,
    picked,
    without_last_total,
    without_subtotals,
)
from endemica.tables.table import BLANK, Table, combine
from endemica.tables.time.periods import FREQUENCIES, WEEKS, Calendar
from endemica.tables.time.time_columns import time_roles, unit_column
from endemica.tables.time.times import TOTAL, UNDATED, Times, read_times, spaced_dates
from endemica.tables.time.weeks import assume_iso
from endemica.tables.vocabulary import count_words

# What `where` may call the labels of a wide table, which often have no heading.
_ANY_LABEL = ("row", "label", "area", "series", "name", "ligne", "libelle")
_NINES = (999, 9_999, 99_999, 999_999)


def read_counts(options: CountOptions) -> Counts:
    """Read counts by area and period, stating each guess."""
    weeks = choice("calendar", options.calendar, WEEKS)
    frequency = choice("per", options.per, FREQUENCIES)
    rule = choice("repeats", options.repeats, REPEATS)
    time, by = as_list(options.time), as_list(options.by)
    table, wanted = open_table(options, as_list(options.count))
    count = None if options.count is None else str(options.count)
    measure = _to_long(without_subtotals(fill_down(table)), time, count, by, wanted)
    table, line_list = measure.table, measure.line_list
    values = _values(measure)
    roles = time_roles(table)
    roles.pop(measure.column or "", None)
    times = read_times(table, roles, time, values, weeks, frequency)
    if not line_list:
        times = spaced_dates(times, weeks)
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
    period = combine([times.kind, times.index], len(table))
    used = {*roles, *times.columns, measure.column, unit_column(table)}
    free = [name for name in table.columns if name not in used]
    chosen = [name for key in picked(wanted) for name in table.named(key)]
    areas = find_areas(table, period, free, by, chosen, line_list)
    over_time = bool(frequency and (times.kind != FREQUENCIES.index(frequency)).all())
    if not line_list and (areas.summed or over_time):
        measure.check_adds_up(areas.summed, over_time)
    reports = _reports(replace(measure, table=table), times, values, areas, rule)
    _warn_of_undated(reports, table.name)
    dated = reports.select(reports.kind >= 0)
    every = to_series(dated, areas.labels, times.weeks, table.name, line_list)
    if frequency:
        if frequency == "week" and not weeks and any(each.frequency == "day" for each in every):
            assume_iso()
        every = [add_up(each, Calendar(frequency, times.weeks)) for each in every]
    every = [each for each in every if each.area != BLANK or not np.isnan(each.observed).all()]
    every = mark_totals(every) if measure.adds_up else every
    _warn_of_gaps(every)
    return Counts(table.name, measure.name, tuple(every))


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


def _reports(
    measure: CountColumn, times: Times, values: Floats, areas: Areas, rule: Repeats | None
) -> Reports:
    """One row for each part and period, without what would be counted twice."""
    table, part = measure.table, areas.part
    period = combine([times.kind, times.index], len(table))
    if areas.unnamed.any():
        # Two rows without a name are two places, not one row repeated.
        part = combine([part, occurrences(part, period) * areas.unnamed], len(table))
    reports = Reports(
        areas.area,
        part,
        times.kind,
        times.index,
        values,
        _complete(measure),
        _flags(measure),
        areas.unnamed,
        table.lines,
    )
    if measure.line_list:
        return reports
    if (twice := counted_twice(table, areas.area, period, areas.summed)).any():
        note(
            plural(
                "{n} row was left out, so that a total and its parts are not both counted.",
                "{n} rows were left out, so that totals and their parts are not both counted.",
                len(np.unique(table.lines[twice])),
            ),
            source=table.place(twice),
        )
        table, reports, period = table.select(~twice), reports.select(~twice), period[~twice]
    own_row = np.where(reports.kind == UNDATED, np.arange(len(table)), -1)
    key = combine([reports.part, period, own_row], len(table))
    kept, settled = settle_repeats(table, key, reports.value, rule)
    return replace(reports, value=settled).select(kept)


def _values(measure: CountColumn) -> Floats:
    """The count of each row, with a word on any that may not be one."""
    table, column = measure.table, measure.column
    if column is None:
        return np.ones(len(table))
    values = table.numbers(column)
    if np.isnan(values).all():
        raise table.error(_('"{name}" has no numbers.', name=measure.name), S_("Check {count}."))
    negative = values < 0
    cure = plural(
        "If that is a code for missing, blank it.",
        "If that is a code for missing, blank them.",
        int(negative.sum()),
    )
    table.warn(
        negative,
        N_("The count on line {line} is negative."),
        N_("{n} counts are negative, from line {line} on."),
        cure=cure,
    )
    top, row = np.nanmax(values), np.nanargmax(values)
    if top in _NINES and top > 5 * values[values < top].max(initial=0):
        warn(
            _("The count on line {line} is {n}.", line=table.lines[row], n=int(top)),
            _("If that is a code for missing, blank it."),
            source=table.place(row),
        )
    if "cumul" in fold(measure.name):
        warn(_('"{name}" may be a running total: it was read as it stands.', name=measure.name))
    if table.has_percent(column):
        note(_("Percentages were read as shares: 12% is 0.12."))
    return values


def _flags(measure: CountColumn) -> Texts:
    table = measure.table
    if measure.column is None:
        return np.full(len(table), "", dtype=object)
    flags = table.flags(measure.column)
    for name in table.columns:
        if fold(name) in count_words.FLAG_NAMES:
            flags = np.where(flags == "", table.texts(name), flags)
    return flags


def _complete(measure: CountColumn) -> Floats:
    """What Endemica's own output says of each value, and 1 for any other file."""
    table = measure.table
    ours = measure.column == "observed" and "complete" in table.columns
    if ours and table.is_numeric("complete"):
        return np.nan_to_num(table.numbers("complete"), nan=1.0).clip(0, 1)
    return np.ones(len(table))


def _warn_of_undated(reports: Reports, name: str) -> None:
    rows = (reports.kind == UNDATED) & (np.nan_to_num(reports.value) != 0)
    if rows.any():
        warn(
            _(
                "Counts whose period is unknown are in no series: {n} in all, from line {line} on.",
                n=number(reports.value[rows].sum()),
                line=reports.line[rows][0],
            ),
            source=Place(name, int(reports.line[rows][0])),
        )


def _warn_of_gaps(every: list[Series]) -> None:
    if gappy := [each for each in every if np.isnan(each.observed).any()]:
        first = gappy[0]
        warn(
            plural(
                'There is a gap: the count is missing for "{area}" in {period}.',
                'There are gaps: {n} counts are missing, the first for "{area}" in {period}.',
                sum(int(np.isnan(each.observed).sum()) for each in gappy),
                area=first.area,
                period=first.periods[np.argmax(np.isnan(first.observed))],
            )
        )
    if partial := [each for each in every if (each.complete < 1).any()]:
        worst = min(partial, key=lambda each: np.nanmin(each.complete))
        i = np.nanargmin(worst.complete)
        warn(
            plural(
                'The count for "{area}" in {period} is incomplete: {share} of it was reported.',
                "{n} counts are incomplete, for lack of some days or parts; "
                'the least complete is "{area}" in {period}, at {share}.',
                sum(int((each.complete < 1).sum()) for each in partial),
                area=worst.area,
                period=worst.periods[i],
                share=percent(worst.complete[i]),
            )
        )
