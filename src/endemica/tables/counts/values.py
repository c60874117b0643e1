"""The numbers in the column of counts, and whether sums of them mean anything."""

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import plural
from endemica.common.language import N_, _
from endemica.common.message import S_
from endemica.common.notes import note, warn
from endemica.tables import vocabulary as known
from endemica.tables.counts.count_column import CountColumn
from endemica.tables.names import fold, quoted

_NINES = (999, 9_999, 99_999, 999_999)


def read_values(measure: CountColumn) -> Floats:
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


def check_adds_up(measure: CountColumn, summed: list[str], over_time: bool) -> None:
    """Refuse sums of rates over the `summed` columns or over time, and of running totals."""
    table = measure.table
    kinds = [name for name in table.columns if fold(name) in known.KINDS]
    labels = [text for name in kinds for text in table.distinct(name)[1]]
    rates = list(filter(known.is_rate, labels)) if measure.adds_up else [measure.name]
    other_column = S_("Leave out {per}, or choose a column of counts with {count}.")
    if rates:
        raise table.error(
            _('"{name}" is a rate or a share, so its rows cannot be added up.', name=rates[0]),
            S_("Keep them apart with {by} or {where}: {columns}.", columns=quoted(summed))
            if summed
            else other_column,
        )
    if over_time and "cumul" in fold(measure.name):
        raise table.error(
            _('"{name}" is a running total, so its periods cannot be added up.', name=measure.name),
            other_column,
        )
