"""Results on standard output: tables and sentences for people, CSV and JSON for programs."""

import datetime
import numbers
import os
import re
import shutil
import stat
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from endemica.cli.terminal import printable, write_utf8
from endemica.common.formats import UNKNOWN, number, ungrouped
from endemica.common.language import _

if TYPE_CHECKING:
    import pandas as pd

# Help must not wait for pandas.
Frame: TypeAlias = "pd.DataFrame"

MOST_ROWS = 400
END_ROWS = 20
DIGITS = 4
GAP = "  "
NARROWEST_TEXT = 24

# Columns whose numbers name something and measure nothing: 2020 is not "2,020".
_LABELS = re.compile(r"(.*_)?(year|time|period|week|run|id|code|seed|area|group|name|line)")


def show(
    frame: Frame, format: str = "table", below: Sequence[str] = (), most: int | None = MOST_ROWS
) -> None:
    """Print `frame`. Only a table has the lines `below`; one of over `most` rows shows its ends."""
    if format == "table":
        _show_table(frame, most)
        if below:
            say("\n".join(["", *below]))
        return
    from endemica.tables.files.write import to_csv_text, to_json_text

    text = to_csv_text(frame) if format == "csv" else to_json_text(frame)
    if format == "csv" and not text.isascii() and _starts_a_file():
        # Excel knows UTF-8 by this mark, which would trouble the next program of a pipe.
        text = "\ufeff" + text
    write_utf8(text if text.endswith("\n") else text + "\n")


def _starts_a_file() -> bool:
    """Whether standard output is a file with nothing in it yet."""
    try:
        sys.stdout.flush()
        status = os.fstat(sys.stdout.fileno())
    except (AttributeError, OSError, ValueError):
        return False
    return stat.S_ISREG(status.st_mode) and status.st_size == 0


def say(text: str = "", *, err: bool = False) -> None:
    """Print a sentence exactly as it is, on standard output or standard error."""
    (sys.stderr if err else sys.stdout).write(printable(text) + "\n")


def say_report(out: str | os.PathLike[str] | None, *, err: bool = True) -> None:
    """Say where the report is, if one was written."""
    from endemica.common.folder import REPORT

    if out is not None:
        say(_("The report is {path}.", path=Path(out, REPORT)), err=err)


def _show_table(frame: Frame, most: int | None) -> None:
    from rich.cells import cell_len

    total = len(frame)
    cut = most is not None and total > max(most, 2 * END_ROWS)
    if cut:
        frame = frame.iloc[[*range(END_ROWS), *range(total - END_ROWS, total)]]
    columns, right = [], []
    for name, series in frame.items():
        values = series.astype(object).where(series.notna(), None).tolist()
        label = _LABELS.fullmatch(str(name)) is not None
        cells = [_cell(value, label) for value in values]
        if cut:
            cells.insert(END_ROWS, "…")
        columns.append([_cell(str(name), label), *cells])
        right.append(any(map(_is_number, values)))
    widths = _fitted([max(map(cell_len, column)) for column in columns], right)
    lines = []
    for index, row in enumerate(zip(*columns, strict=True)):
        folded = [
            textwrap.wrap(cell, width) if cell_len(cell) > width else [cell]
            for cell, width in zip(row, widths, strict=True)
        ]
        for depth in range(max(map(len, folded))):
            parts = []
            for pieces, width, to_right in zip(folded, widths, right, strict=True):
                piece = pieces[depth] if depth < len(pieces) else ""
                space = " " * (width - cell_len(piece))
                parts.append(space + piece if to_right else piece + space)
            lines.append(GAP.join(parts).rstrip())
        if index == 0:
            lines.append(GAP.join("─" * width for width in widths))
    say("\n".join(lines))
    if cut:
        say(
            _(
                "These are the first and last {shown} of {total} rows. Add --format csv for all.",
                shown=END_ROWS,
                total=number(total),
            )
        )
    elif total == 0:
        say(_("The table has no rows."))


def _fitted(widths: list[int], numeric: list[bool]) -> list[int]:
    """Narrow the widest text column so that the table fits a terminal. Numbers never fold."""
    texts = [index for index, is_numeric in enumerate(numeric) if not is_numeric]
    if texts and sys.stdout.isatty():
        excess = sum(widths) + len(GAP) * len(widths) - shutil.get_terminal_size().columns
        widest = max(texts, key=widths.__getitem__)
        widths[widest] = min(widths[widest], max(NARROWEST_TEXT, widths[widest] - excess))
    return widths


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _cell(value: object, label: bool) -> str:
    if type(value).__module__ == "numpy" and hasattr(value, "item"):
        value = value.item()
    if value is None:
        return UNKNOWN
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, int) and label:
        return str(value)
    if isinstance(value, int | float):
        return ungrouped(value) if label else number(value, DIGITS)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return printable(re.sub(r"[\t\r\n]+", " ", str(value)))
