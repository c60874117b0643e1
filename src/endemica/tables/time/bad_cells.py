"""Cells of a column of times that are no time: refused all at once, or a few left undated."""

import re
from collections.abc import Sequence

import numpy as np

from endemica.common.arrays import Bools
from endemica.common.faults import raise_all
from endemica.common.formats import abridged
from endemica.common.language import _
from endemica.common.message import EndemicaError, Quoted, Setting, note
from endemica.tables.names import quoted
from endemica.tables.table import Table
from endemica.tables.time.dates import not_a_date
from endemica.tables.time.stamps import parse_stamp
from endemica.tables.time.unread import unread_kind
from endemica.tables.vocabulary.time_words import time_unit

# The share of a line list's dates that may be slips. More are a format that was not understood.
_FEW = 0.1
_LISTED = 12


def leaving_out(column: str, texts: Sequence[str]) -> Setting:
    """The conditions that drop the rows with these cells."""
    bare = re.fullmatch(r"[\w./-]+", "".join([column, *texts]))
    name = f"{column}!" if bare else Quoted(f"{column}!")
    return Setting("where", *((name, text) for text in texts))


def settle_bad_cells(table: Table, column: str, bad: Bools, people: bool) -> None:
    """State a few slips in a list of people, or else refuse. `bad` marks the distinct texts."""
    positions, texts = table.distinct(column)
    rows = bad[positions]
    if not people or rows.sum() > _FEW * (table.codes(column) > 0).sum():
        refuse_cells(table, column, bad)
    note(
        _(
            'Cases whose "{column}" cannot be read are of unknown date: {texts} (lines: {lines}).',
            column=column,
            texts=quoted([texts[i] for i in np.flatnonzero(bad)], _LISTED),
            lines=_lines(table, rows),
        ),
        source=table.place(rows),
    )


def refuse_cells(table: Table, column: str, bad: Bools) -> None:
    """Raise an error for each of these distinct texts. The first says how to leave all out."""
    positions, texts = table.distinct(column)
    every = np.flatnonzero(bad).tolist()

    def error(i: int) -> EndemicaError:
        problem, cure = _fault(texts[i], column)
        own = every if i == every[0] else [i]
        if len(own) <= _LISTED:
            way_on = _(
                "Or leave out such rows (lines: {lines}) with {where}.",
                lines=_lines(table, np.isin(positions, own)),
                where=leaving_out(column, [texts[each] for each in own]),
            )
        else:
            way_on = _(
                "The column has {n} such texts (lines: {lines}); {where} leaves out the first.",
                n=len(own),
                lines=_lines(table, bad[positions]),
                where=leaving_out(column, [texts[i]]),
            )
        return table.error(problem, cure if bad.all() else f"{cure} {way_on}", positions == i)

    raise_all(map(error, every))


def _fault(text: str, column: str) -> tuple[str, str]:
    stamp = parse_stamp(text)
    if stamp and stamp.form == "day or month first":
        return not_a_date(text, column)
    if time_unit(column) == "day" and len(text) < 4:
        problem = _('"{text}" in the column "{column}" is not a day.', text=text, column=column)
        return problem, _("Write a number from 1 to 31.")
    return unread_kind(text) or (
        _('"{text}" in the column "{column}" is not a period.', text=text, column=column),
        _("Write a week as 2020-W10, a month as 2020-03, a year, or a date as 2020-03-02."),
    )


def _lines(table: Table, rows: Bools) -> str:
    return abridged(map(str, np.unique(table.lines[rows])), _LISTED)
