"""The results folder of `run`, `watch`, `excess` and `bulletin`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from endemica.common.folder import REPORT, writing
from endemica.common.formats import listing
from endemica.common.language import _, in_language
from endemica.report import html
from endemica.report.page import Page, pruned
from endemica.tables.files.write import write_csv, write_workbook

# Each file that a page becomes, and what writes a pruned page at that path.
RENDERERS = {REPORT: html.render}
# A longer sheet would take more time to write than all the rest.
MOST_SHEET_ROWS = 5_000


def write_folder(
    page: Page,
    tables: Mapping[str, pd.DataFrame],
    out: str | os.PathLike[str],
    others: Mapping[str, str] | None = None,
    most_rows: int = MOST_SHEET_ROWS,
) -> None:
    """Write the report, every table as CSV, and the shorter tables as a workbook.

    `others` holds the texts of further files, by name.
    """
    sheets = {name: frame for name, frame in tables.items() if len(frame) <= most_rows}
    if long := [f"tables/{name}.csv" for name in tables if name not in sheets]:
        remark = _("Long tables are left out of the workbook: see {files}.", files=listing(long))
        page = replace(page, notes=[*page.notes, remark])
    with writing(out) as folder:
        (folder / "tables").mkdir()
        for name, frame in tables.items():
            write_csv(frame, folder / "tables" / f"{name}.csv")
        if sheets:
            write_workbook(sheets, folder / "results.xlsx")
        for name, text in (others or {}).items():
            (folder / name).write_text(text, encoding="utf-8")
        write_page(page, folder)


def write_page(page: Page, folder: Path) -> Path:
    """Write the page in `folder` in every format, and return the path of the HTML report."""
    with in_language(page.lang):
        for name, render in RENDERERS.items():
            render(pruned(page), folder / name)
    return folder / REPORT
