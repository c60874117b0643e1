"""A notification, and its figures with the marks of the 1973 Record."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.faults import raise_all
from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest
from endemica.tables.names import plain
from endemica.tables.table import Table

# The marks of the 1973 Record, and two more for what it prints as lists.
IMPORTED, PRELIMINARY, REVISED, SUSPECTED, AWAITED = "i", "p", "r", "s", "..."
NEW, REMOVED = "■", "x"

_MARK_WORDS = {
    IMPORTED: "i imported importe importes",
    PRELIMINARY: "p preliminary provisional preliminaire preliminaires provisoire provisoires",
    REVISED: "r revised revision revise revises corrected corrige",
    SUSPECTED: "s suspected suspect suspects",
    AWAITED: "... awaited pending attendu attendus",
    NEW: "■ new nouveau nouvelle",
    REMOVED: "removed supprime supprimee retire retiree",
    "": "confirmed confirme confirmes final definitif definitifs",
}
_MARKS = {word: mark for mark, words in _MARK_WORDS.items() for word in words.split()}
_AWAITED = re.compile(r"…|not (yet )?received|non (encore )?(recus?|disponibles?)")
_MARKED_FIGURE = re.compile(r"(.*\d)\s*\(?([iprs](?:[ ,]*[iprs])*)\)?", re.IGNORECASE)


@dataclass(frozen=True)
class Notification:
    """One row. Days count from 1970, and are None if not given. A missing figure is NaN.

    `part` names the smaller place, age or sex that the row is about, if any. `others` holds the
    cells of the columns that were not read, by name.
    """

    disease: str
    area: str
    first: int | None
    last: int | None
    period: str
    received: int | None
    cases: float
    deaths: float
    marks: frozenset[str]
    line: int = 0
    part: tuple[str, ...] = ()
    others: dict[str, str] = field(default_factory=dict)
    # A zero that may only stand for the reports that did not come.
    doubtful: bool = False
    # The earlier figure for the same period, where the reader has already set it aside.
    replaces: "Notification | None" = None

    @property
    def day(self) -> int:
        """The day that it counts from: when it was received, or else when its period ended."""
        return self.received if self.received is not None else self.last or 0

    @property
    def happened(self) -> int:
        return self.day if self.last is None else self.last

    def is_like(self, other: "Notification") -> bool:
        figures = [self.cases, self.deaths], [other.cases, other.deaths]
        return np.array_equal(*figures, equal_nan=True)


def _split(text: str) -> tuple[str, set[str]]:
    """A cell's figure, and the marks written beside it, as in `2s`, or in its place."""
    if marked := _MARKED_FIGURE.fullmatch(text):
        return marked[1], set(marked[2].lower()) - set(" ,")
    return ("", {AWAITED}) if _AWAITED.fullmatch(plain(text)) else (text, set())


def read_figures(table: Table, column: str | None) -> tuple[Floats, list[set[str]]]:
    """A column's counts, and each row's marks."""
    if column is None:
        return np.full(len(table), np.nan), [set() for _row in range(len(table))]
    values, (positions, texts) = read_people(table, column), table.distinct(column)
    marks = [_split(text)[1] for text in texts]
    return values, [
        marks[position] | ({AWAITED} if np.isnan(value) else set())
        for position, value in zip(positions.tolist(), values.tolist(), strict=True)
    ]


def read_people(table: Table, column: str) -> Floats:
    """A column's counts without their marks. Any that is negative or not whole is refused."""
    words = table.words.copy()
    for code in np.unique(table.codes(column)).tolist():
        words[code] = _split(words[code])[0]
    values = replace(table, words=words, whole=None).numbers(column)
    raise_all(
        table.error(
            _(
                '"{text}" in the column "{column}" is not a number of people.',
                text=table.texts(column)[row],
                column=column,
            ),
            _("To correct an earlier figure, give the whole new one and mark it r."),
            row,
        )
        for row in np.flatnonzero((values < 0) | (values % 1 > 0)).tolist()
    )
    return values


def read_marks(table: Table, column: str | None) -> list[set[str]]:
    if column is None:
        return [set() for _row in range(len(table))]
    positions, texts = table.distinct(column)
    found = []
    for i, text in enumerate(texts):
        words = _mark_words(text)
        if strange := [word for word in words if word not in _MARKS]:
            known = "suspected imported preliminary revised awaited new removed"
            raise EndemicaError(
                _('"{text}" in the column "{column}" is not a mark.', text=text, column=column),
                suggest(strange[0], known.split()),
                table.place(np.argmax(positions == i)),
            )
        found.append({_MARKS[word] for word in words} - {""})
    return [found[position] for position in positions.tolist()]


def _mark_words(text: str) -> list[str]:
    words = re.findall(r"\.\.\.|■|[^\W_]+", _AWAITED.sub("...", plain(text)))
    return [w for word in words for w in (word if re.fullmatch("[iprs]+", word) else [word])]


def known_marks(text: str) -> set[str]:
    return {_MARKS[word] for word in _mark_words(text) if _MARKS.get(word)}


def holds_marks(table: Table, column: str) -> bool:
    """Whether a column has marks, and little else."""
    texts = list(filter(None, table.distinct(column)[1]))
    known = sum(all(word in _MARKS for word in _mark_words(text)) for text in texts)
    return 2 * known >= len(texts) and any(map(known_marks, texts))


def marks_beside(table: Table, column: str) -> set[str]:
    """The marks that are written beside a column's figures, or in their place."""
    return {mark for text in table.distinct(column)[1] for mark in _split(text)[1]}
