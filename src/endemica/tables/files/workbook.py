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
from endemica.tables.files.markup import with_markup
from endemica.tables.names import fold, quoted


def read_sheet(data: bytes, name: str, sheet: str | None, labels: Sequence[str]) -> Grid:
    """The sheet named; or else the only one with a table, or the only one with these labels."""
    with _readable(name):
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        if archive:
            check_extent(archive, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        shown = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        if sheet is not None:
            title = _named([each.name for each in sheets], shown, sheet, name)
        else:
            title = shown[0] if len(shown) == 1 else _with_table(book, shown, name, labels)
        grid, first_column = _grid(book, title, name)
        if not archive:
            return grid
        return with_markup(grid, archive, book.sheet_names.index(title), first_column)


def _with_table(book: CalamineWorkbook, shown: list[str], name: str, labels: Sequence[str]) -> str:
    tables, labelled = [], []
    for title in shown:
        grid = _grid(book, title, name)[0]
        if _holds_table(grid):
            tables.append(title)
            if labels and {fold(label) for label in labels} <= set(map(fold, grid.words)):
                labelled.append(title)
    choices = labelled or tables or shown
    if len(choices) != 1:
        raise _choose(_("The workbook has several sheets that could be meant."), choices, name)
    note(S_('The sheet "{name}" was read; {sheet} chooses another.', name=choices[0]))
    return choices[0]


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


def _named(titles: list[str], shown: list[str], sheet: str, name: str) -> str:
    """The sheet with this name or position. Hidden sheets have no tab, so nobody counts them."""
    alike = [sheet] if sheet in titles else [each for each in titles if fold(each) == fold(sheet)]
    if len(alike) != 1:
        if not re.fullmatch("[0-9]{1,3}", sheet) or not 1 <= int(sheet) <= len(titles):
            raise _choose(_('There is no sheet "{sheet}".', sheet=sheet), shown or titles, name)
        alike = [(shown if int(sheet) <= len(shown) else titles)[int(sheet) - 1]]
        if len(shown) < len(titles):
            note(S_('The sheet "{name}" was read; {sheet} chooses another.', name=alike[0]))
    if alike[0] not in shown:
        note(_('The sheet "{name}" is hidden in the workbook.', name=alike[0]))
    return alike[0]


def _choose(problem: str, titles: list[str], name: str) -> EndemicaError:
    cure = S_("Choose one with {sheet}: {names}.", names=quoted(titles, 40))
    return EndemicaError(problem, cure, Place(name))


def _grid(book: CalamineWorkbook, title: str, name: str) -> tuple[Grid, int]:
    """A sheet's cells, and how many empty columns stand to their left."""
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
    return builder.finish(), sheet.start[1] if sheet.start else 0


def _holds_table(grid: Grid) -> bool:
    """Whether two rows have figures beside something else, which notes and contents lack."""
    figure = np.array([len(word) < 20 and word[:1].isdecimal() for word in grid.words])
    rows = figure[grid.cells].any(axis=1) & ((grid.cells > 0).sum(axis=1) > 1)
    return bool(rows.sum() >= 2)
