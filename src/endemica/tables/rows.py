"""Choosing rows: by `where`, and leaving out totals."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from endemica.common.arrays import Bools
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import S_, Setting, note, suggest
from endemica.options.tables import Where
from endemica.tables.files.grid import cell_text, clean
from endemica.tables.names import as_list
from endemica.tables.table import Table
from endemica.tables.vocabulary.label_words import (
    is_bare_total,
    is_code,
    is_place_heading,
    is_total,
)

# The values wanted in each column.
Wanted = dict[str, list[str]]

# The key of a value that may be in any column.
ANYWHERE = ""


def conditions(where: Where) -> Wanted:
    wanted: Wanted = {}
    if isinstance(where, Mapping):
        for column, given in where.items():
            values = (
                given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
            )
            wanted[str(column)] = [clean(cell_text(value)) for value in values]
        return wanted
    for condition in as_list(where):
        column, equals, value = condition.partition("=")
        if not equals:
            column, value = ANYWHERE, condition
        wanted.setdefault(column.strip(), []).append(clean(value))
    return wanted


def keep_where(table: Table, wanted: Wanted) -> Table:
    """The rows that hold one of the values wanted in each column."""
    if not wanted:
        return table
    kept = np.ones(len(table), dtype=bool)
    for name, values in wanted.items():
        kept &= np.any([_holding(table, name, value) for value in values], axis=0)
    if not kept.any():
        raise table.error(S_("No row meets all the conditions of {where}."), _("Leave one out."))
    return table.select(kept)


def labelled(table: Table, label: str) -> Bools:
    """The rows with this label in any column of text."""
    rows = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        if not table.is_numeric(column):
            rows |= table.holding(column, label)
    return rows


def _holding(table: Table, name: str, value: str) -> Bools:
    if name == ANYWHERE:
        if not (rows := labelled(table, value)).any():
            raise table.error(
                _('No row has the label "{value}".', value=value),
                _("Write {where}.", where=Setting("where", (_("COLUMN"), _("VALUE")))),
            )
        return rows
    column = table.column(name, "where")
    if not (rows := table.holding(column, value)).any():
        raise table.error(
            _('No row has "{value}" in the column "{column}".', value=value, column=column),
            suggest(value, filter(None, table.distinct(column)[1])),
        )
    return rows


def without_totals(table: Table) -> Table:
    """The table without the rows labelled as totals of its other rows."""
    totals = np.zeros(len(table), dtype=bool)
    leading = np.argmax(table.cells > 0, axis=1)
    for j, column in enumerate(table.columns):
        # Further right, "all" or "both" is more often an answer than a total.
        explicit = table.matching(column, lambda text: "total" in text.lower())
        rows = table.matching(column, is_total) & ((leading == j) | (explicit & (j < 4)))
        if rows.any() and (table.codes(column)[~rows] > 0).any():
            totals |= rows
    return _without(table, totals)


def without_last_total(table: Table) -> Table:
    """The table without a grand total on its last row, whose other cells may sum anything."""
    j = int(np.argmax(table.cells[-1] > 0))
    rows = table.cells[:, j] == table.cells[-1, j]
    if rows.sum() == 1 and is_bare_total(table.words[table.cells[-1, j]]):
        return _without(table, rows)
    return table


def without_subtotals(table: Table) -> Table:
    """The table without rows such as "Total Kayes" that name no district, where the others do."""
    places = [name for name in table.columns[:6] if is_place_heading(name)]
    totals = np.zeros(len(table), dtype=bool)
    for outer, inner in pairwise(places):
        labelled_total, blank = table.matching(outer, is_total), table.codes(inner) == 0
        if not is_code(inner) and not (blank & ~labelled_total).any():
            totals |= labelled_total & blank
    return _without(table, totals)


def _without(table: Table, totals: Bools) -> Table:
    if not totals.any() or totals.all():
        return table
    note(
        plural(
            "Line {line} was left out as a total of other rows.",
            "{n} lines were left out as totals of other rows, from line {line} on.",
            int(totals.sum()),
            line=table.lines[totals][0],
        ),
        source=table.place(totals),
    )
    return table.select(~totals)
