"""Text with separators to a grid."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from endemica.common.arrays import Ints
from endemica.common.language import _
from endemica.common.limits import TABLE_CELLS, TABLE_COLUMNS
from endemica.common.message import EndemicaError, Place
from endemica.tables.files.grid import Grid, GridBuilder, check_size

if TYPE_CHECKING:
    from _csv import Reader

# Commas come last, because decimals, names and Eurostat's keys hold them too.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_OTHER_FORMAT = re.compile(
    r'\s*(<(\?xml|!doctype|html|table|meta|style)|\{\s*"|\[\s*\{|%PDF)', re.I
)
_LINE_END = re.compile(r"\r\n?|\n")
_BATCH_CELLS = 40_000
_LONGEST_LINE = 5_000_000


def read_delimited(text: str, name: str) -> Grid:
    """Split text on the separator that it declares, or else on the one that fits its lines."""
    if _OTHER_FORMAT.match(text):
        raise EndemicaError(
            _("The file holds a web page, XML, JSON or PDF, not a table."),
            _("Export it as CSV, or open it in a spreadsheet and save it as xlsx."),
            Place(name),
        )
    declared = _DECLARED.match(text)
    separator, width = _sniff(text[:500_000], declared[1] if declared else _SEPARATORS)
    for start in range(0, len(text) - _LONGEST_LINE, _LONGEST_LINE):
        if not _LINE_END.search(text, start, start + _LONGEST_LINE):
            raise _long_line(Place(name, text.count("\n", 0, start) + 1))
    check_size(max(text.count("\n"), text.count("\r")), width, TABLE_CELLS, name)
    # StringIO would hold four bytes for each letter.
    stream = io.TextIOWrapper(io.BytesIO(text.encode("utf-8", "replace")), "utf-8", newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    builder, done = GridBuilder(name), 0
    try:
        if declared:
            next(reader)
            done = 1
        while rows := _batch(reader, name):
            lines = np.arange(done + 1, done + 1 + len(rows))
            if reader.line_num - done > len(rows) or _LINE_END.search("".join(rows[-1])):
                lines += _lines_inside_cells(rows, separator, width, Place(name, done + 1))
            builder.add(rows, lines)
            done = reader.line_num
    except csv.Error:
        raise _open_quote(Place(name, done + 1)) from None
    return builder.finish(separator)


def _batch(reader: "Reader", name: str) -> list[tuple[str, ...]]:
    rows, cells = [], 0
    for row in reader:
        # Lists would stay with the garbage collector, whose sweeps then take half the time.
        rows.append(tuple(row))
        cells += len(row) + 1
        if cells > _BATCH_CELLS:
            if len(row) > TABLE_COLUMNS:
                raise _long_line(Place(name, reader.line_num))
            break
    return rows


def _sniff(sample: str, separators: str) -> tuple[str, int]:
    """The separator that gives the most lines the same number of cells, and that number."""
    fits = {}
    for separator in separators:
        lines = io.StringIO(sample, newline="")
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        try:
            widths = [len(row) for row in islice(reader, 300) if row]
        except csv.Error:
            widths = []
        split = Counter(width for width in widths if width > 1)
        width, alike = max(split.items(), key=lambda item: item[::-1], default=(1, 0))
        # Lines may leave out their last blank cells, so every line that splits counts a little.
        fits[separator] = (alike + split.total(), width)
    best = max(fit for fit, _width in fits.values())
    chosen = next(mark for mark in separators if fits[mark][0] >= 0.7 * best)
    return (chosen if best else separators[-1]), fits[chosen][1]


def _lines_inside_cells(
    rows: list[tuple[str, ...]], separator: str, width: int, first: Place
) -> Ints:
    """How far quoted line breaks push each row down. Refuses a quote that swallowed rows."""
    shifts, shift = [], 0
    for i, row in enumerate(rows):
        shifts.append(shift)
        for cell in row:
            if "\n" in cell or "\r" in cell:
                pieces = _LINE_END.split(cell)
                cut_short = len(row) < width and separator in cell
                if cut_short or (width > 2 and pieces[1].count(separator) == width - 1):
                    raise _open_quote(Place(first.file, (first.line or 1) + i + shift))
                shift += len(pieces) - 1
    return np.array(shifts, dtype=np.int64)


def _open_quote(place: Place) -> EndemicaError:
    return EndemicaError(
        _("A quotation mark on this line or soon after is never closed."),
        _("Close it or remove it."),
        place,
    )


def _long_line(place: Place) -> EndemicaError:
    return EndemicaError(
        _("This line is too long to be a row of a table."),
        _("Check that this is the right file."),
        place,
    )
