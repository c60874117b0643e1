"""Frames as CSV, JSON and workbooks."""

import datetime
import io
import json
import math
import os
import re
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from endemica.common.language import _
from endemica.common.message import note

Cell = str | int | float | bool | datetime.date | None

SHEET_ROWS = 1_048_576
_CELL_LENGTH = 32_767
# Excel counts a 29 February 1900 that never was, and knows no earlier year.
_FIRST_SHEET_DATE = "1900-03-01"
_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?([eE][+-]?\d+)?")


def to_csv_text(frame: pd.DataFrame) -> str:
    """CSV in full precision. Text that a spreadsheet would run as a formula follows a `'`."""
    header = ",".join(_csv_field(str(name)) for name in frame.columns)
    rows = map(",".join, zip(*(_csv_fields(cells) for _name, cells in frame.items()), strict=True))
    # An empty line would be skipped on reading, where a row with one blank cell is meant.
    return "\n".join([header, *(row or '""' for row in rows), ""])


def to_json_text(frame: pd.DataFrame) -> str:
    """A strict JSON list of records, one a line. What is unknown or infinite is null."""
    names = [str(name) for name in frame.columns]
    encode = json.JSONEncoder(allow_nan=False, default=str).encode
    columns = (
        [None if isinstance(cell, float) and math.isinf(cell) else cell for cell in _cells(column)]
        for _name, column in frame.items()
    )
    records = (encode(dict(zip(names, row, strict=True))) for row in zip(*columns, strict=True))
    return "[\n" + ",\n".join(records) + "\n]\n" if len(frame) else "[]\n"


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write UTF-8, with the mark that Excel needs if there is any accent."""
    text = to_csv_text(frame)
    Path(path).write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def write_workbook(frames: Mapping[str, pd.DataFrame], path: str | os.PathLike[str]) -> None:
    """Write a sheet for each frame. One longer than a sheet goes on in further sheets."""
    with _workbook(Path(path)) as book:
        # A fixed date makes the same results the same bytes.
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        header = book.add_format({"bold": True, "bottom": 1})
        date = book.add_format({"num_format": "yyyy-mm-dd"})
        taken: set[str] = set()
        for name, frame in frames.items():
            starts = range(0, max(len(frame), 1), SHEET_ROWS - 1)
            if len(starts) > 1:
                note(
                    _(
                        'The table "{name}" has more rows than a sheet holds: '
                        "it takes {n} sheets of the workbook.",
                        name=name,
                        n=len(starts),
                    )
                )
            for start in starts:
                sheet = book.add_worksheet(_sheet_name(name, taken))
                _fill(sheet, frame.iloc[start : start + SHEET_ROWS - 1], header, date)


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    """A workbook that is saved at `path` if the block succeeds. A full disk is an OSError."""
    import xlsxwriter

    stream = io.BytesIO()
    # Rows wait in files, which must not outlive a failure in the system's temporary folder.
    with TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as drafts:
        book = xlsxwriter.Workbook(stream, {"constant_memory": True, "tmpdir": drafts})
        yield book
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            # Its unfinished archive must go while the stream is open, or it complains later.
            traceback.clear_frames(error.args[0].__traceback__)
            raise error.args[0] from None
    path.write_bytes(stream.getvalue())


def _fill(sheet: Any, frame: pd.DataFrame, header_style: Any, date_style: Any) -> None:
    columns = [_cells(column) for _name, column in frame.items()]
    for j, (name, cells) in enumerate(zip(frame.columns, columns, strict=True)):
        widths = (11 if isinstance(cell, float) else len(_csv_cell(cell)) for cell in cells[:2000])
        sheet.set_column(j, j, min(60, max(len(str(name)) + 2, *widths, 6) + 2))
        sheet.write_string(0, j, str(name), header_style)
    sheet.freeze_panes(1, 0)
    for i, row in enumerate(zip(*columns, strict=True), start=1):
        for j, cell in enumerate(row):
            if cell is None or cell == "":
                continue
            if isinstance(cell, bool):
                sheet.write_boolean(i, j, cell)
            elif isinstance(cell, int | float) and math.isfinite(cell):
                sheet.write_number(i, j, cell)
            elif type(cell) is datetime.date and str(cell) >= _FIRST_SHEET_DATE:
                sheet.write_datetime(i, j, cell, date_style)
            else:
                sheet.write_string(i, j, str(cell)[:_CELL_LENGTH])


def _sheet_name(name: str, taken: set[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\]", " ", name)[:31].strip("' ") or "table"
    title, n = base, 1
    while title.casefold() in taken:
        n += 1
        title = f"{base[:25]} ({n})"
    taken.add(title.casefold())
    return title


def _cells(column: "pd.Series[Any]") -> list[Cell]:
    """A column as plain Python values."""
    if column.dtype == object:
        return [_plain(value) for value in column]
    codes, values = pd.factorize(column)
    cells = [*map(_plain, values.tolist()), None]
    return [cells[code] for code in codes.tolist()]


def _plain(value: object) -> Cell:
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, float):
        if math.isnan(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if isinstance(value, datetime.datetime):
        return value.date() if value.time() == datetime.time() else value.isoformat()
    return value if isinstance(value, str | int | datetime.date) else str(value)


def _csv_fields(column: "pd.Series[Any]") -> list[str]:
    """A column as CSV fields. Each different value is written once, which long tables repay."""
    if column.dtype == object:
        return [_csv_field(_plain(value)) for value in column]
    codes, values = pd.factorize(column)
    if values.dtype == np.float64:
        fields = [
            str(int(x)) if x.is_integer() and abs(x) < 1e15 else repr(x) for x in values.tolist()
        ]
    else:
        fields = [_csv_field(_plain(value)) for value in values.tolist()]
    return list(np.array([*fields, ""], dtype=object)[codes].tolist())


def _csv_field(cell: Cell) -> str:
    text = _csv_cell(cell)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return "" if cell is None else str(cell)
