"""Each row's count, with its flag and its completeness, and one row for each part and period."""

from dataclasses import replace

import numpy as np

from endemica.common.arrays import Floats, Texts
from endemica.common.formats import number, plural
from endemica.common.language import N_, _
from endemica.common.message import S_, Place, note, warn
from endemica.tables.areas.find import Areas
from endemica.tables.count_column.find import CountColumn
from endemica.tables.counts.assemble import Use
from endemica.tables.counts.lengths import join_pieces
from endemica.tables.counts.repeats import Repeats, occurrences, settle_repeats
from endemica.tables.counts.sums import Reports
from endemica.tables.names import fold
from endemica.tables.table import combine
from endemica.tables.time.times import UNDATED, Times
from endemica.tables.vocabulary import count_words

_NINES = (999, 9_999, 99_999, 999_999)


def to_reports(
    measure: CountColumn, times: Times, values: Floats, areas: Areas, rule: Repeats | None, use: Use
) -> Reports:
    """One row for each part and period, without what would be counted twice."""
    table, part = measure.table, areas.part
    period = times.key()
    if areas.unnamed.any():
        # Two rows without a name are two places, not one row repeated.
        part = combine([part, occurrences(part, period) * areas.unnamed], len(table))
    reports = Reports(
        areas.area,
        part,
        times.kind,
        times.index,
        values,
        _complete(measure) * times.share,
        np.where(np.isnan(values) & bool(use.awaited), use.awaited, _flags(measure, use.flags)),
        areas.unnamed,
        table.lines,
        areas.whole,
    )
    if measure.line_list:
        return reports
    if (twice := areas.left_out).any():
        table, reports, period = table.select(~twice), reports.select(~twice), period[~twice]
    own_row = np.where(reports.kind == UNDATED, np.arange(len(table)), -1)
    key = combine([reports.part, period, own_row], len(table))
    kept, settled = settle_repeats(table, key, reports.value, rule, use.revision)
    reports = replace(reports, value=settled).select(kept)
    return join_pieces(reports) if (times.share < 1).any() else reports


def read_values(measure: CountColumn) -> Floats:
    """The count of each row, with a word on any that may not be one."""
    table, column = measure.table, measure.column
    if column is None:
        return np.ones(len(table))
    values = measure.numbers(column)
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
    if table.has_percent(column):
        note(_("Percentages were read as shares: 12% is 0.12."))
    return values


def _flags(measure: CountColumn, named: str | None) -> Texts:
    table = measure.table
    if measure.column is None:
        return np.full(len(table), "", dtype=object)
    flags = table.flags(measure.column)
    for name in table.columns:
        if name == named or fold(name) in count_words.FLAG_NAMES:
            flags = np.where(flags == "", table.texts(name), flags)
    return flags


def _complete(measure: CountColumn) -> Floats:
    """What Endemica's own output says of each value, and 1 for any other file."""
    table = measure.table
    ours = measure.column == "observed" and "complete" in table.columns
    if ours and table.is_numeric("complete"):
        return np.nan_to_num(table.numbers("complete"), nan=1.0).clip(0, 1)
    return np.ones(len(table))


def warn_of_undated(reports: Reports, name: str) -> None:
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
