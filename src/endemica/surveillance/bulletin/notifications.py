"""A file of notifications: cases and deaths by disease, area and period, with their marks."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.faults import raise_all, read_each
from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest
from endemica.options.surveillance import BulletinOptions
from endemica.tables.names import as_list, plain, words_of
from endemica.tables.notified import find_column, find_parts, find_places, notified_periods
from endemica.tables.table import Table
from endemica.tables.time.periods import Weeks
from endemica.tables.time.stamps import parse_stamp

# The marks of the 1973 Record, and two more for what it prints as lists.
IMPORTED, PRELIMINARY, REVISED, SUSPECTED, AWAITED = "i", "p", "r", "s", "..."
NEW, REMOVED = "■", "x"

_MARK_WORDS = {
    IMPORTED: "i imported importe importes",
    PRELIMINARY: "p preliminary provisional preliminaire preliminaires provisoire provisoires",
    REVISED: "r revised revision revise revises corrected corrige",
    SUSPECTED: "s suspected suspect suspects",
    AWAITED: "... awaited pending attendu attendus",
    NEW: "■ new nouveau nouvelle",
    REMOVED: "removed supprime supprimee retire retiree",
    "": "confirmed confirme confirmes final definitif definitifs",
}
_MARKS = {word: mark for mark, words in _MARK_WORDS.items() for word in words.split()}
_AWAITED = re.compile(r"…|not (yet )?received|non (encore )?(recus?|disponibles?)")
_MARKED_FIGURE = re.compile(r"(.*\d)\s*\(?([iprs](?:[ ,]*[iprs])*)\)?", re.IGNORECASE)


@dataclass(frozen=True)
class Notification:
    """One row. Days count from 1970, and are None if not given. A missing figure is NaN.

    `part` names the smaller place, age or sex that the row is about, if any. `others` holds the
    cells of the columns that were not read, by name.
    """

    disease: str
    area: str
    first: int | None
    last: int | None
    period: str
    received: int | None
    cases: float
    deaths: float
    marks: frozenset[str]
    line: int
    part: tuple[str, ...]
    others: dict[str, str]


def read_notifications(table: Table, named: BulletinOptions, weeks: Weeks) -> list[Notification]:
    """Every row of `table`. Only the cases and the area are needed."""
    disease = find_column(table, "disease", named.disease)
    mark = find_column(table, "mark", named.mark)
    cases = str(find_column(table, "cases", named.cases or named.count))
    deaths = find_column(table, "deaths", named.deaths, cases)
    received = find_column(table, "received", named.received)
    by = [table.column(name, "by") for name in as_list(named.by)] or find_places(table)
    time = [table.column(name, "time") for name in as_list(named.time)]
    if not time and (start := find_column(table, "time", None)):
        stamp = next((parse_stamp(text) for text in table.distinct(start)[1] if text), None)
        if stamp and not stamp.year and (year := find_column(table, "year", None)):
            time = [year, start]
        else:
            time = [start, *filter(None, [find_column(table, "end", None)])]
    if not len(table):
        raise EndemicaError(_("The file has no notification."), place=table.place())

    blank = [""] * len(table)
    figures = read_each(partial(_figures, table), (cases, deaths))
    (case_figures, case_marks), (death_figures, death_marks) = figures
    marks = _marks(table, mark)
    periods = notified_periods(table, time, weeks)
    days = notified_periods(table, [received] if received else [], weeks)
    diseases = _one_spelling(table.texts(disease).tolist()) if disease else blank
    places = zip(*(_one_spelling(table.texts(name).tolist()) for name in by), strict=True)
    areas = [" / ".join(filter(None, names)) for names in places]
    read = {disease, cases, deaths, mark, received, *by, *time}
    unread = [name for name in table.columns if name not in read]
    parts = {
        name: _one_spelling(table.texts(name).tolist()) for name in find_parts(table, unread, by)
    }
    others = {name: table.texts(name) for name in unread if name not in parts}
    rows = []
    for i in range(len(table)):
        lacking = by[-1] if not areas[i] else disease if disease and not diseases[i] else None
        if (time or received) and periods[i][1] is None and days[i][1] is None:
            lacking = time[-1] if time else received
        if lacking:
            raise EndemicaError(
                _('The column "{column}" is blank in this notification.', column=lacking),
                _("Fill it in on every row."),
                table.place(i),
            )
        beside = case_marks[i] | death_marks[i]
        # A row that only adds an area to the list, or takes it off, awaits no figure.
        if marks[i] & {NEW, REMOVED} and np.isnan(case_figures[i]):
            beside -= {AWAITED}
        rows.append(
            Notification(
                diseases[i],
                areas[i],
                *periods[i],
                received=days[i][1],
                cases=float(case_figures[i]),
                deaths=float(death_figures[i]),
                marks=frozenset(beside | marks[i]),
                line=int(table.lines[i]),
                part=tuple(cells[i] for cells in parts.values()),
                others={name: cells[i] for name, cells in others.items()},
            )
        )
    return rows


def _one_spelling(names: list[str]) -> list[str]:
    """Names that differ only by case, accents or punctuation are one name, spelt as first met."""
    spelt: dict[object, str] = {}
    return [spelt.setdefault(words_of(plain(name)) or name, name) for name in names]


def _figures(table: Table, column: str | None) -> tuple[Floats, list[set[str]]]:
    """A column's counts, and the marks written beside them, as in `2s`."""
    if column is None:
        return np.full(len(table), np.nan), [set() for _row in range(len(table))]
    words, marks = table.words.copy(), {}
    for code in np.unique(table.codes(column)).tolist():
        if marked := _MARKED_FIGURE.fullmatch(words[code]):
            words[code], marks[code] = marked[1], set(marked[2].lower()) - set(" ,")
        elif _AWAITED.fullmatch(plain(words[code])):
            words[code] = ""
    values = replace(table, words=words, whole=None).numbers(column)
    raise_all(
        table.error(
            _(
                '"{text}" in the column "{column}" is not a number of people.',
                text=table.texts(column)[row],
                column=column,
            ),
            _("To correct an earlier figure, give the whole new one and mark it r."),
            row,
        )
        for row in np.flatnonzero((values < 0) | (values % 1 > 0)).tolist()
    )
    return values, [
        marks.get(code, set()) | ({AWAITED} if np.isnan(value) else set())
        for code, value in zip(table.codes(column).tolist(), values.tolist(), strict=True)
    ]


def _marks(table: Table, column: str | None) -> list[set[str]]:
    if column is None:
        return [set() for _row in range(len(table))]
    positions, texts = table.distinct(column)
    found = []
    for i, text in enumerate(texts):
        words = re.findall(r"\.\.\.|■|[^\W_]+", _AWAITED.sub("...", plain(text)))
        words = [w for word in words for w in (word if re.fullmatch("[iprs]+", word) else [word])]
        if strange := [word for word in words if word not in _MARKS]:
            known = "suspected imported preliminary revised awaited new removed"
            raise EndemicaError(
                _('"{text}" in the column "{column}" is not a mark.', text=text, column=column),
                suggest(strange[0], known.split()),
                table.place(np.argmax(positions == i)),
            )
        found.append({_MARKS[word] for word in words} - {""})
    return [found[position] for position in positions.tolist()]
