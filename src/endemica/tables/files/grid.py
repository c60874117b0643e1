"""The cells of a sheet or text file, before anything is known about them.

Each distinct text is kept once, as a word, and cells hold the words' numbers. Whatever is later
worked out about a text is then worked out once, however many rows repeat it.
"""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from endemica.common.arrays import Codes, Ints, Texts
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.limits import TABLE_CELLS, TABLE_WORDS
from endemica.common.message import EndemicaError, Place

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\ufeff]")
_KEPT_AS_TEXT = re.compile(r"""'('*\s*[=+\-@].*)|="([^"]*)\"""")
_MOST_MET = 100_000
_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of cells. Word 0 is the blank."""

    name: str
    cells: Codes
    words: Texts
    lines: Ints
    # How many cells each row was written with.
    widths: Ints
    # Empty for a workbook.
    separator: str

    def place(self, row: int | np.integer) -> Place:
        return Place(self.name, int(self.lines[row]))


class _Met(dict[str, int]):
    """The word of each text as it is written, so that a text is cleaned only when first met."""

    def __init__(self, words: dict[str, int]) -> None:
        self._words = words

    def __missing__(self, text: str) -> int:
        code = self[text] = self._words.setdefault(clean(text), len(self._words))
        return code


class GridBuilder:
    """Gathers rows a batch at a time, so that a file's texts are never all in memory."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._codes = {"": 0}
        self._met = _Met(self._codes)
        self._batches: list[tuple[Codes, Ints, Ints]] = []
        self._rows = self._width = 0

    def encode(self, texts: Iterable[str]) -> Codes:
        """The number of each text's word."""
        codes = np.fromiter(map(self._met.__getitem__, texts), np.int32)
        if len(self._met) > _MOST_MET:
            self._met.clear()
        if len(self._codes) > TABLE_WORDS:
            raise EndemicaError(
                _(
                    "The table is too large: the limit is {n} different values.",
                    n=number(TABLE_WORDS),
                ),
                _("Keep only the part that you need, or split the file."),
                Place(self._name),
            )
        return codes

    @property
    def words(self) -> Texts:
        return np.array(list(self._codes), dtype=object)

    def add(self, rows: Sequence[Sequence[str]], lines: Ints) -> None:
        """Append rows, which began on these lines of the file."""
        widths = np.fromiter(map(len, rows), np.int64, len(rows))
        self._rows += len(rows)
        self._width = max(self._width, int(widths.max(initial=1)))
        check_size(self._rows, self._width, TABLE_CELLS, self._name)
        self._batches.append((self.encode(chain.from_iterable(rows)), widths, lines))

    def finish(self, separator: str = "") -> Grid:
        cells = np.zeros((self._rows, self._width), np.int32)
        lines, widths = np.zeros((2, self._rows), np.int64)
        start = 0
        for codes, batch_widths, batch_lines in self._batches:
            rows = slice(start, start + len(batch_widths))
            cells[rows][np.arange(self._width) < batch_widths[:, None]] = codes
            lines[rows], widths[rows], start = batch_lines, batch_widths, rows.stop
        return Grid(self._name, cells, self.words, lines, widths, separator)


def check_size(rows: int, columns: int, limit: int, name: str) -> None:
    # A row costs about as much memory as four cells, however narrow it is.
    if rows * max(columns, 4) > limit:
        raise EndemicaError(
            _(
                "The table is too large: it reaches {rows} rows by {columns} columns, "
                "and the limit is {limit} cells.",
                rows=number(rows),
                columns=number(columns),
                limit=number(limit),
            ),
            _("Delete any stray cell far from the table, or split the file."),
            Place(name),
        )


def clean(text: str) -> str:
    """A cell's text on one line, without padding, invisible characters or a spreadsheet's guard."""
    if text.isalnum() and text.isascii():
        return text
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    if text.startswith(("'", '="')) and (match := _KEPT_AS_TEXT.fullmatch(text)):
        return match[1] or match[2]
    return text


def cell_text(value: object) -> str:
    """A workbook's or frame's value as text that can be read only one way."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating):
        if value != value:
            return ""
        if value.is_integer() and abs(float(value)) < 1e15:
            return str(int(value))
        text = str(value)
        return f"{text}0" if _THREE_DECIMALS.fullmatch(text) else text
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, pd.Period) and value.freqstr not in ("D", "M", "Q-DEC", "Y-DEC", "A-DEC"):
        # pandas names other periods after a year that is not the calendar's.
        first, last = value.start_time.date(), value.end_time.date()
        return str(value) if first == last else f"{first} - {last}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
