"""What calamine does not tell of an xlsx sheet: formulas with no result, and hidden rows."""

import re
import zipfile
from dataclasses import replace

import numpy as np

from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, note, warn
from endemica.tables.files.extent import column_number
from endemica.tables.files.grid import Grid

# It parses as a number with a mark, so that its column is still known as one of figures.
UNCALCULATED = "0 [formula not calculated]"

_SHEET = re.compile(rb"""<(?:\w+:)?sheet\s[^>]*?:id=["']([^"']*)""")
_LINK = re.compile(rb"<(?:\w+:)?Relationship\s[^>]*>")
_TARGET = re.compile(rb"""\bTarget=["']([^"']*)""")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\s([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^<]*<[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_ADDRESS = re.compile(rb"""\br=["']([A-Za-z]{1,3})(\d{1,9})""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s(?=[^>]*hidden=["'][1t])[^>]*?\br=["'](\d{1,9})""")


def not_calculated(place: Place) -> EndemicaError:
    return EndemicaError(
        _("The workbook's formulas were not calculated, so their results are not in the file."),
        _("Open it in a spreadsheet and save it. In LibreOffice, press Ctrl+Shift+F9 first."),
        place,
    )


def with_markup(grid: Grid, archive: zipfile.ZipFile, position: int, first_column: int) -> Grid:
    """The grid of the sheet at this position, with `UNCALCULATED` for each missing result."""
    try:
        book = archive.read("xl/workbook.xml")
        sheet = archive.read(_path(archive, _SHEET.findall(book)[position]))
    except LookupError:
        return grid
    if b"hidden=" in sheet:
        _state_hidden_rows(grid, sheet)
    if not any(tag in sheet for tag in (b"<f>", b"<f ", b":f>")):
        return grid
    cells = _without_result(sheet, _RECALCULATE.search(book) is not None, grid.name)
    if not cells:
        return grid
    rows, columns = (np.array(cells) - (1, 1 + first_column)).T
    inside = (rows < len(grid.cells)) & (columns >= 0) & (columns < grid.cells.shape[1])
    marked = grid.cells.copy()
    marked[rows[inside], columns[inside]] = 0
    beside_others = np.isin(rows, np.flatnonzero(marked.any(axis=1)))
    # One row of nothing but formulas is a row of sums. More are a table.
    if len(alone := np.unique(rows[~beside_others])) > 1:
        raise not_calculated(Place(grid.name, int(alone[0]) + 1))
    marked[rows[inside & beside_others], columns[inside & beside_others]] = len(grid.words)
    line = int(rows.min()) + 1
    note(
        _("Formulas were not calculated, from line {line} on, and were not read.", line=line),
        source=Place(grid.name, line),
    )
    return replace(grid, cells=marked, words=np.append(grid.words, UNCALCULATED))


def _path(archive: zipfile.ZipFile, key: bytes) -> str:
    for link in _LINK.findall(archive.read("xl/_rels/workbook.xml.rels")):
        if re.search(rb"""\bId=["']%s["']""" % re.escape(key), link):
            target = _TARGET.findall(link)[0].decode(errors="replace")
            return str(target[1:] if target.startswith("/") else f"xl/{target}")
    raise KeyError(key)


def _without_result(sheet: bytes, to_recalculate: bool, name: str) -> list[tuple[int, int]]:
    """The row and column, from 1, of each formula that no spreadsheet has calculated.

    openpyxl stores no result. XlsxWriter stores 0 unless it is given one, and both ask for the
    workbook to be calculated when it is opened, which Excel does not.
    """
    formulas = _FORMULA.findall(sheet)
    # An empty text is a result.
    lacking = [tag for tag, value in formulas if not value and b"str" not in tag]
    if to_recalculate:
        stored = [(at[1], value) for tag, value in formulas if (at := _ADDRESS.search(tag))]
        calculated = {letters for letters, value in stored if value not in (b"", b"0")}
        if not calculated:
            lacking = [tag for tag, _value in formulas]
        elif zeros := sorted({letters for letters, value in stored if value} - calculated):
            warn(
                _(
                    "Every formula in column {letter} gives 0, and may not have been calculated.",
                    letter=zeros[0].decode(),
                ),
                not_calculated(Place(name)).cure,
                source=Place(name),
            )
    return [(int(at[2]), column_number(at[1])) for at in map(_ADDRESS.search, lacking) if at]


def _state_hidden_rows(grid: Grid, sheet: bytes) -> None:
    hidden = np.isin(grid.lines, [int(row) for row in _HIDDEN_ROW.findall(sheet)])
    if len(rows := np.flatnonzero(hidden & grid.cells.any(axis=1))):
        # Whoever leaves a filter on may think that only the rows in sight are read.
        (warn if b"filterColumn" in sheet else note)(
            plural(
                "Line {line} is hidden or filtered out in the sheet, and was read all the same.",
                "{n} rows are hidden or filtered out in the sheet, from line {line} on, and were "
                "read all the same.",
                len(rows),
                line=grid.lines[rows[0]],
            ),
            S_("Choose rows with {where}."),
            source=grid.place(rows[0]),
        )
