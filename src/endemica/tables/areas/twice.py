"""The rows that would be counted twice, as they are found."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.tables.table import Table, combine
from endemica.tables.vocabulary import label_words


@dataclass(eq=False)
class Twice:
    """What would be counted twice, found one column at a time."""

    table: Table
    period: Ints
    counts: Floats
    area: Ints
    # The columns that tell rows apart, and those of them that are added up.
    keys: Mapping[str, Ints]
    summed: Sequence[str]
    # Whether `where` dropped some places, which the file's totals still include.
    thinned: bool
    # The rows to leave out of sums, those of areas that are totals, and those only named as totals.
    left_out: Bools = field(init=False)
    repeating: Bools = field(init=False)
    namesakes: Bools = field(init=False)
    # For each column, the rows that cover all its labels.
    covering: dict[str, Bools] = field(default_factory=dict)
    _texts: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.left_out, self.repeating, self.namesakes = np.zeros((3, len(self.table)), dtype=bool)

    @property
    def whole(self) -> Bools:
        """The rows that stand for all the parts of their area."""
        rows = np.zeros(len(self.table), dtype=bool)
        for name in self.summed:
            rows |= self.covering.get(name, False)
        for name in self.summed if rows.any() else ():
            blank = self.matching(name, label_words.is_nameless)
            rows &= self.covering.get(name, False) | blank
        return rows

    def texts(self, column: str) -> list[str]:
        """The text that each of a column's keys stands for."""
        if column not in self._texts:
            codes = np.zeros(self.keys[column].max() + 1, dtype=np.int64)
            codes[self.keys[column]] = self.table.codes(column)
            self._texts[column] = self.table.words[codes].tolist()
        return self._texts[column]

    def matching(self, column: str, test: Callable[[str], bool]) -> Bools:
        """`Table.matching`, at no cost in rows where no text passes."""
        passes = np.array([test(text) for text in self.texts(column)])
        return passes[self.keys[column]] if passes.any() else np.zeros(len(self.table), dtype=bool)

    def slots(self, same: Iterable[str]) -> Ints:
        return combine([self.period, *(self.keys[name] for name in same)], len(self.table))

    def counted(self) -> Bools:
        return ~self.left_out & ~self.repeating

    def sums(self, slot: Ints, first: Bools, second: Bools) -> tuple[Floats, Floats, Bools]:
        """What two sets of rows add up to in each slot, and the slots where both have a count."""
        known = ~np.isnan(self.counts)
        one, other = (
            np.bincount(slot, np.where(r & known, self.counts, 0)) for r in (first, second)
        )
        both = (np.bincount(slot, first & known) > 0) & (np.bincount(slot, second & known) > 0)
        return one.astype(float), other.astype(float), both

    def set_aside(self, column: str, totals: Bools) -> None:
        """Leave totals out of a sum over this column, or else mark their areas."""
        (self.left_out if column in self.summed else self.repeating)[totals] = True


def beside(rows: Bools, slot: Ints) -> Bools:
    """The other rows of the slots that have one of these."""
    return ~rows & (np.bincount(slot, rows)[slot] > 0)
