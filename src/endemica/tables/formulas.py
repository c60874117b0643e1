"""A table with formulas that were never calculated, which is refused only where they are needed."""

from dataclasses import fields, replace

import numpy as np

from endemica.common.arrays import Bools, Dates, Floats
from endemica.tables.files.markup import UNCALCULATED, not_calculated
from endemica.tables.table import Table
from endemica.tables.vocabulary import label_words, time_words
from endemica.tables.vocabulary.matching import has

_LABELS = label_words.KINDS | label_words.STRATA | time_words.PERIOD_NAMES | {"date"}


class _WithFormulas(Table):
    def numbers(self, column: str) -> Floats:
        """The cells as numbers. A total that was not calculated is missing, and its parts serve."""
        rows = self._lacking(column)
        totals = np.zeros(len(self), dtype=bool)
        for name in self.columns if rows.any() else ():
            totals |= self.matching(name, label_words.is_total)
        if (needed := rows if totals.all() else rows & ~totals).any():
            raise not_calculated(self.place(needed))
        cells = self.cells.copy()
        cells[rows, self.columns.index(self.column(column))] = 0
        return Table.numbers(replace(self, cells=cells), column)

    def dates(self, column: str) -> Dates:
        self.require_results(column)
        return super().dates(column)

    def require_results(self, column: str) -> None:
        if (rows := self._lacking(column)).any():
            raise not_calculated(self.place(rows))

    def _lacking(self, column: str) -> Bools:
        return self.matching(column, lambda text: text == UNCALCULATED)


def guard_formulas(table: Table) -> Table:
    """The table, which refuses to give what a formula should hold. Labels are always needed."""
    if table.words[-1] != UNCALCULATED:
        return table
    if any(UNCALCULATED in row for row in table.heading):
        raise not_calculated(table.place())
    guarded = _WithFormulas(**{each.name: getattr(table, each.name) for each in fields(table)})
    for j, name in enumerate(table.columns):
        timely = time_words.is_time_heading(name)
        if not j or timely or has(name, _LABELS) or label_words.is_place_heading(name):
            guarded.require_results(name)
    return guarded
