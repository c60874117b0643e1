"""Choosing rows: by `where`, and leaving out totals."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import S_, Not, Setting, note, suggest, warn
from endemica.options.tables import Where
from endemica.tables.files.grid import cell_text, clean
from endemica.tables.names import as_list, name_key, near_twins, quoted
from endemica.tables.table import Table
from endemica.tables.vocabulary.label_words import (
    is_bare_total,
    is_code,
    is_place_heading,
    is_total,
    totalled,
)

# The values wanted in each column, and as `Not` those that are not.
Wanted = dict[str, list[str]]

# The key of a value that may be in any column.
ANYWHERE = ""

# A column with more labels than this is not searched whole for near twins of a value.
_MOST_LABELS = 2_000

# The first sign ends the column's name, so that a value may hold any, as in "age=<5".
_CONDITION = re.compile(r"(.*?)(! *==?|<>|≠|==?)(.*)", re.DOTALL)
_SIGNED_KEY = re.compile(r"(.*?)(! *=?=?|<>|≠|=?=?) *\Z", re.DOTALL)
# What is left on a column's name by a comparison such as >= or ~=. Headings are matched without
# their punctuation, so it would be lost.
_OTHER_SIGN = re.compile(r"[!~^¬-].*|.*[<>≤≥~^*$/|&:¬\\-]")


def conditions(where: Where) -> Wanted:
    """What `COL=VALUE` and `COL!=VALUE` ask for. In a mapping, the key `COL!` does the second."""
    wanted: Wanted = {}

    def add(column: str, sign: str, values: Iterable[object]) -> None:
        kind = Not if sign.strip("=") else str
        wanted.setdefault(column.strip(), []).extend(kind(clean(cell_text(v))) for v in values)

    if isinstance(where, Mapping):
        for key, given in where.items():
            values = (
                given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
            )
            column, sign = _SIGNED_KEY.findall(str(key))[0]
            add(column, sign, values)
        return wanted
    for condition in as_list(where):
        found = _CONDITION.fullmatch(condition)
        column, sign, value = found.groups() if found else (ANYWHERE, "=", condition)
        add(column, sign, [value])
    return wanted


def picked(wanted: Wanted) -> Wanted:
    """The conditions that name the values to keep, without those that only drop some."""
    kept = {name: [v for v in values if not isinstance(v, Not)] for name, values in wanted.items()}
    return {name: values for name, values in kept.items() if values or not wanted[name]}


def keep_where(table: Table, wanted: Wanted) -> Table:
    """The rows that hold, in each column, one of the values wanted and none of the others."""
    if not wanted:
        return table
    for name in wanted:
        if name not in table.columns and _OTHER_SIGN.fullmatch(name):
            raise table.error(
                S_('"{name}" is not a column: {where} compares only with = and !=.', name=name),
                _(
                    "Write {keep} for each value to keep, or {drop} for each one to drop.",
                    keep=Setting("where", (_("COLUMN"), _("VALUE"))),
                    drop=Setting("where", (_("COLUMN"), Not(_("VALUE")))),
                ),
            )
    kept = np.ones(len(table), dtype=bool)
    for name, values in picked(wanted).items():
        kept &= np.any([_holding(table, name, value) for value in values], axis=0)
    for name, values in wanted.items():
        for value in values:
            if isinstance(value, Not):
                kept &= ~_holding(table, name, value)
    if not kept.any():
        raise table.error(S_("No row meets all the conditions of {where}."), _("Leave one out."))
    return table.select(kept)


def labelled(table: Table, label: str) -> Bools:
    """The rows with this label in any column of text."""
    rows = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        if not table.is_numeric(column):
            rows |= table.holding(column, label)
    return rows


def _holding(table: Table, name: str, value: str) -> Bools:
    if name == ANYWHERE:
        if (rows := labelled(table, value)).any():
            return rows
        problem = _('No row has the label "{value}".', value=value)
        cure = _("Write {where}.", where=Setting("where", (_("COLUMN"), _("VALUE"))))
    else:
        column = table.column(name, "where")
        if (rows := table.holding(column, value)).any():
            if len(spelt := pd.unique(table.codes(column)[rows])) > 1:
                names = quoted(table.words[spelt])
                note(S_("For {where}, these were read as one name: {names}.", names=names))
            _note_alike(table, column, value, rows)
            return rows
        problem = _('No row has "{value}" in the column "{column}".', value=value, column=column)
        cure = suggest(value, filter(None, table.distinct(column)[1]))
    if not isinstance(value, Not):
        raise table.error(problem, cure)
    # What is to be dropped may be in one week's file and not in the next.
    if value:
        warn(problem + " " + _("So none was dropped for it."), cure, source=table.place())
    return rows


def _note_alike(table: Table, column: str, value: str, rows: Bools) -> None:
    """Point out the other labels that may stand for the same thing as `value`."""
    others = table.words[pd.unique(table.codes(column)[~rows])[:_MOST_LABELS]].tolist()
    alike = [
        text for text in others if totalled(text) and name_key(totalled(text)) == name_key(value)
    ]
    alike += [second for first, second in near_twins([value, *others]) if first == value]
    if value and alike:
        note(S_('For {where}, "{value}" does not cover {names}.', value=value, names=quoted(alike)))


def without_totals(table: Table) -> Table:
    """The table without the rows labelled as totals of its other rows."""
    totals = np.zeros(len(table), dtype=bool)
    leading = np.argmax(table.cells > 0, axis=1)
    for j, column in enumerate(table.columns):
        # Further right, "all" or "both" is more often an answer than a total.
        explicit = table.matching(column, lambda text: "total" in text.lower())
        rows = table.matching(column, is_total) & ((leading == j) | (explicit & (j < 4)))
        if rows.any() and (table.codes(column)[~rows] > 0).any():
            totals |= rows
    return _without(table, totals)


def without_last_total(table: Table) -> Table:
    """The table without a grand total on its last row, whose other cells may sum anything."""
    j = int(np.argmax(table.cells[-1] > 0))
    rows = table.cells[:, j] == table.cells[-1, j]
    if rows.sum() == 1 and is_bare_total(table.words[table.cells[-1, j]]):
        return _without(table, rows)
    return table


def without_subtotals(table: Table) -> Table:
    """The table without rows such as "Total Kayes" that name no district, where the others do."""
    places = [name for name in table.columns[:6] if is_place_heading(name)]
    totals = np.zeros(len(table), dtype=bool)
    for outer, inner in pairwise(places):
        labelled_total, blank = table.matching(outer, is_total), table.codes(inner) == 0
        if not is_code(inner) and not (blank & ~labelled_total).any():
            totals |= labelled_total & blank
    return _without(table, totals)


def _without(table: Table, totals: Bools) -> Table:
    if not totals.any() or totals.all():
        return table
    note(
        plural(
            "Line {line} was left out as a total of other rows.",
            "{n} lines were left out as totals of other rows, from line {line} on.",
            int(totals.sum()),
            line=table.lines[totals][0],
        ),
        source=table.place(totals),
    )
    return table.select(~totals)
