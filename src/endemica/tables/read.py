"""The one way in for tables: a file, standard input or a frame."""

import gzip
import io
import os
import sys
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.limits import TABLE_BYTES, TABLE_CELLS, UNPACKED_BYTES
from endemica.common.message import S_, EndemicaError, Place, note
from endemica.options.declaration import choice
from endemica.options.tables import TableOptions, Where
from endemica.tables.body import find_table, no_rows
from endemica.tables.files.delimited import read_delimited
from endemica.tables.files.extent import check_unpacked
from endemica.tables.files.grid import Grid, GridBuilder, cell_text, check_size, clean
from endemica.tables.files.text import decode, read_bytes, too_large
from endemica.tables.formulas import guard_formulas
from endemica.tables.heading import column_names
from endemica.tables.names import fold
from endemica.tables.rows import Wanted, conditions, keep_where, picked, without_totals
from endemica.tables.table import Table
from endemica.tables.time.dates import ORDERS
from endemica.tables.vocabulary.person_words import answer

_XLS = b"\xd0\xcf\x11\xe0"
_DELETED = ("deleted", "is_deleted", "supprimé", "supprime")
_DECIMALS = {"point": ".", "dot": ".", "comma": ",", "virgule": ","}


def read_table(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    sheet: str | None = None,
    where: Where = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> Table:
    """The rows of a file, of standard input ("-") or of a frame, without any rows of totals."""
    options = TableOptions(source, sheet=sheet, where=where, decimal=decimal, dates=dates)
    table, wanted = open_table(options)
    return without_totals(keep_where(table, wanted))


def open_table(options: TableOptions, labels: Sequence[str] = ()) -> tuple[Table, Wanted]:
    """Every row of a file, and what `where` wants. That and `labels` tell the sheet to read."""
    source, sheet, wanted = options.file, options.sheet, conditions(options.where)
    decimal = choice("decimal", _DECIMALS.get(options.decimal or "", options.decimal), (".", ","))
    dates = choice("dates", options.dates, ORDERS)
    if isinstance(source, pd.Series):
        source = source.to_frame()
    if isinstance(source, pd.DataFrame):
        table = _from_frame(source)
    else:
        labels = list(chain(labels, *picked(wanted).values()))
        table = find_table(_grid(source, None if sheet is None else str(sheet), labels))
    table = _without_deleted(guard_formulas(table), wanted)
    return replace(_split_keys(table), decimal=decimal, date_order=dates), wanted


def _grid(source: str | os.PathLike[str], sheet: str | None, labels: Sequence[str]) -> Grid:
    if not isinstance(source, str | os.PathLike):
        raise EndemicaError(
            _("A table cannot be read from a {kind}.", kind=type(source).__name__),
            _("Give the path of a file, or a pandas DataFrame."),
        )
    if os.fspath(source) == "-":
        name, data = _("standard input"), sys.stdin.buffer.read(TABLE_BYTES + 1)
        if len(data) > TABLE_BYTES:
            raise too_large(TABLE_BYTES, Place(name))
    else:
        name, data = Path(source).name, read_bytes(source, TABLE_BYTES)
    data = _unpacked(data, name)
    if data.startswith((b"PK\x03\x04", _XLS)):
        from endemica.tables.files.workbook import read_sheet

        return read_sheet(data, name, sheet, labels)
    if sheet is not None:
        raise EndemicaError(
            _("The file is not a workbook, so it has no sheets."),
            S_("Leave out {sheet}."),
            Place(name),
        )
    text = decode(data, name)
    del data
    return read_delimited(text, name)


def _unpacked(data: bytes, name: str) -> bytes:
    """The content of a gzip file, or of a zip file with one table in it, as DHIS2 exports."""
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(UNPACKED_BYTES + 1)
            check_unpacked(len(data), name)
        if data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            check_unpacked(sum(member.file_size for member in archive.infolist()), name)
            files = [each for each in archive.namelist() if not each.startswith("__MACOSX")]
            if len(files) == 1 and files[0].lower().endswith((".csv", ".tsv", ".txt")):
                with archive.open(files[0]) as member:
                    if not (inner := member.read(UNPACKED_BYTES)).startswith(b"PK\x03\x04"):
                        return inner
            if not any(each.endswith(".xml") for each in files):
                raise EndemicaError(
                    _("The archive does not hold just one CSV file."),
                    _("Unpack it, and name the file to read."),
                    Place(name),
                )
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile):
        raise EndemicaError(
            _("The file is damaged or cut short."), _("Download or save it again."), Place(name)
        ) from None
    return data


def _from_frame(frame: pd.DataFrame) -> Table:
    """A frame as a table. Its rows are numbered as they would be in a file, from 2."""
    name, index = _("the data frame"), frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index.dtype):
        frame = frame.reset_index(allow_duplicates=True)
    if frame.empty:
        raise no_rows(name)
    check_size(*frame.shape, TABLE_CELLS, name)
    builder, cells = GridBuilder(name), np.zeros(frame.shape, dtype=np.int32)
    for j, (_label, column) in enumerate(frame.items()):
        positions, values = pd.factorize(
            column.map(cell_text) if column.dtype == object else column
        )
        cells[:, j] = builder.encode([*map(cell_text, values), ""])[positions]
    heading = tuple(
        tuple(clean(cell_text(label)) for label in frame.columns.get_level_values(level))
        for level in range(frame.columns.nlevels)
    )
    rows = np.flatnonzero(cells.any(axis=1))
    if not len(rows):
        raise no_rows(name)
    columns = column_names(heading, len(heading) - 1)
    return Table(name, columns, cells[rows], builder.words, rows + 2, heading)


def _without_deleted(table: Table, wanted: Wanted) -> Table:
    """DHIS2 can export the values that were deleted. They are kept only if `where` asks of them."""
    column = next((name for name in table.columns[:100] if name.lower() in _DELETED), None)
    if column is None or any(fold(name) == fold(column) for name in wanted):
        return table
    # Elsewhere a column of figures under this name could be a count.
    figures = not table.named("dataelement") and table.is_numeric(column)
    if figures or not (deleted := table.matching(column, lambda text: answer(text) == "1")).any():
        return table
    if deleted.all():
        raise table.error(
            _("Every row is marked as deleted."), _("Export the values that are not deleted.")
        )
    note(
        plural(
            "Line {line} is marked as deleted, and was left out.",
            "{n} rows are marked as deleted, from line {line} on, and were left out.",
            int(deleted.sum()),
            line=table.lines[deleted][0],
        ),
        source=table.place(deleted),
    )
    return table.select(~deleted)


def _split_keys(table: Table) -> Table:
    """Eurostat packs several columns into the first, headed `unit,sex,geo\\time`."""
    keys, backslash, _time = table.columns[0].partition("\\")
    names = keys.split(",")
    if not backslash or len(table.heading) != 1:
        return table
    positions, texts = table.distinct(table.columns[0])
    parts = [text.split(",") for text in texts]
    if any(len(each) != len(names) for each in parts):
        return table
    builder = GridBuilder(table.name)
    renumbered = builder.encode(table.words.tolist())
    codes = builder.encode([part for each in parts for part in each]).reshape(len(parts), -1)
    heading = ((*names, *table.heading[0][1:]),)
    return replace(
        table,
        columns=column_names(heading, 0),
        cells=np.hstack([codes[positions], renumbered[table.cells[:, 1:]]]),
        words=builder.words,
        heading=heading,
    )
