"""`endemica.bulletin`: the weekly table of notifications."""

import os
from collections.abc import Iterable
from typing import Literal

import pandas as pd

from endemica.common.errors import speaking
from endemica.common.notes import collecting
from endemica.surveillance.bulletin.notifications import Columns
from endemica.surveillance.bulletin.options import Waits, read_bulletin
from endemica.surveillance.bulletin.words import summary
from endemica.tables.read import Source, Where, choice, read_table


def bulletin(
    file: Source,
    *,
    on: str | None = None,
    remove_after: Waits = None,
    table: Literal["areas", "notifications"] = "areas",
    disease: str | None = None,
    by: str | Iterable[str] | None = None,
    time: str | Iterable[str] | None = None,
    cases: str | None = None,
    count: str | None = None,
    deaths: str | None = None,
    mark: str | None = None,
    received: str | None = None,
    where: Where = None,
    sheet: str | None = None,
    calendar: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    out: str | os.PathLike[str] | None = None,
    title: str | None = None,
    lang: str | None = None,
) -> pd.DataFrame:
    """The week's cases, deaths and fatality by disease and area, and the list of infected areas.

    Args:
        file: A file or a frame with one row for each notification. `disease`, `by` (the area),
            `time`, `cases`, `deaths`, `mark` and `received` name its columns where they cannot be
            guessed. `where`, `sheet`, `calendar`, `decimal` and `dates` are as for `tidy`.
        count: The other commands' name for `cases`.
        on: The bulletin's week, month or last day. By default, the file's latest.
        remove_after: The time without a case after which an area leaves the list: 28, "6 weeks",
            or for each disease, `{"cholera": 10}` or `["cholera=10"]`. A bare number is in days.
        table: `areas`; or `notifications`, every figure in force and the one it replaced.
        out: A folder for the bulletin as a page, and the two tables.
        title: The report's title.
        lang: The language of the page and the notes, `en` or `fr`.

    Returns:
        For `areas`: `disease`, `area`, `period`, `cases`, `deaths`, `fatality` (a share), `marks`
        and `status`; the same four figures since the start of the file, as `total_cases` and so
        on; and `last_case`. Marks are `s` suspected, `i` imported, `p` preliminary, `r` revised and
        `...` not yet received.
    """
    with speaking(lang), collecting() as notes:
        wanted = choice("--table", table, ("areas", "notifications"))
        read = read_table(file, sheet=sheet, where=where, decimal=decimal, dates=dates)
        columns = Columns(disease, by, time, cases or count, deaths, mark, received)
        made = read_bulletin(read, columns, calendar, on, remove_after)
        if out is not None:
            from endemica.report.results_folder import write_folder
            from endemica.surveillance.bulletin.page import bulletin_page

            write_folder(bulletin_page(made, notes, title), made.tables, out)
        frame = made.tables[wanted or "areas"]
        frame.attrs.update(answer=summary(made), notes=list(notes))
    return frame
