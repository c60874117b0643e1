"""Sheets of xlsx, xls and ods workbooks to grids."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from endemica.common.language import _
from endemica.common.limits import SHEET_CELLS
from endemica.common.message import S_, EndemicaError, Place, note
from endemica.tables.files.extent import check_extent
from endemica.tables.files.grid import Grid, GridBuilder, cell_text, check_size
from endemica.tables.names import fold, quoted


def read_sheet(data: bytes, name: str, sheet: str | None, labels: Sequence[str]) -> Grid:
    """The sheet named; or else the only one with a table, or the only one with these labels."""
    with _readable(name):
        if data.startswith(b"PK"):
            check_extent(zipfile.ZipFile(io.BytesIO(data)), name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        if sheet is not None:
            return _grid(book, _named([each.name for each in sheets], sheet, name), name)
        shown = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        if len(shown) == 1:
            return _grid(book, shown[0], name)
        tables, labelled = [], []
        for title in shown:
            grid = _grid(book, title, name)
            if _holds_table(grid):
                tables.append(title)
                if labels and {fold(label) for label in labels} <= set(map(fold, grid.words)):
                    labelled.append(title)
        choices = labelled or tables or shown
        if len(choices) != 1:
            raise _choose(_("The workbook has several sheets that could be meant."), choices, name)
        note(S_('The sheet "{name}" was read; {sheet} chooses another.', name=choices[0]))
        return _grid(book, choices[0], name)


@contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except (EndemicaError, MemoryError):
        raise
    except BaseException as error:
        # A panic in calamine's Rust arrives as a BaseException that cannot be imported.
        if not isinstance(error, Exception) and "Panic" not in type(error).__name__:
            raise
        raise EndemicaError(
            _("The workbook cannot be read: it is damaged, or locked by a password."),
            _("Open it in a spreadsheet and save it again as xlsx, with no password."),
            Place(name),
        ) from None


def _named(titles: list[str], sheet: str, name: str) -> str:
    if sheet in titles:
        return sheet
    if len(alike := [title for title in titles if fold(title) == fold(sheet)]) == 1:
        return alike[0]
    if re.fullmatch("[0-9]{1,3}", sheet) and 1 <= int(sheet) <= len(titles):
        return titles[int(sheet) - 1]
    raise _choose(_('There is no sheet "{sheet}".', sheet=sheet), titles, name)


def _choose(problem: str, titles: list[str], name: str) -> EndemicaError:
    cure = S_("Choose one with {sheet}: {names}.", names=quoted(titles, 40))
    return EndemicaError(problem, cure, Place(name))


def _grid(book: CalamineWorkbook, title: str, name: str) -> Grid:
    if len(book.sheet_names) > 1:
        name = f"{name} [{title.strip()}]"
    sheet, builder = book.get_sheet_by_name(title), GridBuilder(name)
    if sheet.end is not None:
        check_size(sheet.end[0] + 1, sheet.width, SHEET_CELLS, name)
        # calamine yields the empty rows above the first cell, so rows keep their numbers.
        rows, done = sheet.iter_rows(), 0
        while batch := [[cell_text(value) for value in row] for row in islice(rows, 500)]:
            builder.add(batch, np.arange(done + 1, done + 1 + len(batch)))
            done += len(batch)
    return builder.finish()


def _holds_table(grid: Grid) -> bool:
    """Whether two rows have figures beside something else, which notes and contents lack."""
    figure = np.array([len(word) < 20 and word[:1].isdecimal() for word in grid.words])
    rows = figure[grid.cells].any(axis=1) & ((grid.cells > 0).sum(axis=1) > 1)
    return bool(rows.sum() >= 2)
