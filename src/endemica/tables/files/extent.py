"""How large a packed file would be in memory, found before it is loaded.

calamine allocates a sheet's whole rectangle and a copy of a text for each cell that shares it. When
memory runs out it ends the process, with no error to catch.
"""

import re
import zipfile
from itertools import chain, pairwise

from endemica.common.language import N_, _
from endemica.common.limits import SHEET_CELLS, UNPACKED_BYTES
from endemica.common.message import EndemicaError, Place
from endemica.tables.files.grid import check_size
from endemica.tables.files.text import too_large

_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d{1,18})["'][^>]*(?<!/)>""")
# A cell may leave out its address, and then follows the one before it.
_XLSX_NEXT_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^>]*\br=)")
_XLSX_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^>]*?\br=["'](\d{1,18}))?""")
_XLSX_TEXT = re.compile(rb"<(?:\w+:)?si[\s/>]")
_XLSX_TEXT_USE = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d{1,9})""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d{1,18})""")
_ODS_SPACES = re.compile(rb"""text:c=["'](\d{1,18})""")


def check_unpacked(size: int, name: str) -> None:
    if size > UNPACKED_BYTES:
        problem = N_("The file is too large once unpacked: the limit is {size} MB.")
        raise too_large(UNPACKED_BYTES, Place(name), problem)


def check_extent(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse an xlsx or ods workbook with a far-away cell, or a long text in very many cells."""
    members = archive.namelist()
    shared = b"".join(archive.read(each) for each in members if "sharedstrings" in each.lower())
    starts = chain((text.start() for text in _XLSX_TEXT.finditer(shared)), [len(shared)])
    lengths = [end - start for start, end in pairwise(starts)]
    for member in members:
        if member == "content.xml":
            _check_ods(archive.read(member), name)
        elif member.endswith("workbook.bin"):
            raise EndemicaError(
                _("Binary workbooks (xlsb) are not read."), _("Save it as xlsx."), Place(name)
            )
        elif member.endswith(".xml"):
            _check_xlsx(archive.read(member), lengths, name)


def _check_xlsx(sheet: bytes, lengths: list[int], name: str) -> None:
    rows, letters = 0, set()
    for cell in _XLSX_CELL.finditer(sheet):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1])
    check_size(rows, max(map(column_number, letters), default=0), SHEET_CELLS, name)
    if _XLSX_NEXT_CELL.search(sheet):
        _check_unaddressed(sheet, name)
    if max(lengths, default=0) * sheet.count(b"v>") > UNPACKED_BYTES:
        uses = (int(use[1]) for use in _XLSX_TEXT_USE.finditer(sheet))
        check_unpacked(sum(lengths[i] for i in uses if i < len(lengths)), name)


def _check_unaddressed(sheet: bytes, name: str) -> None:
    row = columns = 0
    for tag in _XLSX_ROW.finditer(sheet):
        following = _XLSX_ROW.search(sheet, tag.end())
        end, row = following.start() if following else len(sheet), int(tag[1] or row + 1)
        if cells := len(_XLSX_NEXT_CELL.findall(sheet, tag.end(), end)):
            columns = max(columns, cells)
            check_size(row, columns, SHEET_CELLS, name)


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(letters.upper()[:8][::-1]))


def _check_ods(content: bytes, name: str) -> None:
    # Every sheet of an ods file is loaded at once, so their rows are counted together.
    above = row = column = rows = columns = size = copies = start = 0
    height = 1
    # The tag added at the end closes the last cell.
    for tag in chain(_ODS_TAG.finditer(content), _ODS_TAG.finditer(b"<table:table>")):
        if copies:
            cell = content[start : tag.start() or None]
            size += copies * (len(cell) + sum(map(int, _ODS_SPACES.findall(cell))))
        times = int(repeat[1]) if (repeat := _ODS_REPEAT.search(tag[2])) else 1
        copies, start = 0, tag.start()
        if tag[1] == b"table":
            above, row = rows, 0
        elif tag[1] == b"table-row":
            row, column, height = row + times, 0, times
        else:
            column += times
            if b"value" in tag[2] or b"formula" in tag[2]:
                rows, columns, copies = above + row, max(columns, column), times * height
    check_size(rows, columns, SHEET_CELLS, name)
    check_unpacked(size, name)
