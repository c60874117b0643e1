"""The table in a grid: the rows under its heading, without the notes among and below them."""

import numpy as np

from endemica.common.arrays import Bools, Ints
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place, note, warn
from endemica.tables.files.grid import Grid
from endemica.tables.heading import (
    NOTHING,
    NUMBER,
    TEXT,
    column_names,
    find_heading,
    kind_of,
    kinds_of,
)
from endemica.tables.table import Table
from endemica.tables.time.stamps import parse_stamp
from endemica.tables.vocabulary.count_words import opens_note
from endemica.tables.vocabulary.label_words import is_total

# The heading is looked for among this many first rows, and the notes among this many last.
_SAMPLE = 300


def find_table(grid: Grid) -> Table:
    rows = np.flatnonzero(grid.cells.any(axis=1))
    if not len(rows):
        raise EndemicaError(
            _("The file is empty."), _("Export or save it again."), Place(grid.name)
        )
    sample = rows[:_SAMPLE]
    top, names, end, usual = find_heading(grid, sample)
    body = _without_notes(grid, rows[end:], sample[:end], usual)
    if not len(body):
        raise no_rows(grid.name)
    _check_one_table(grid, sample[names], body)
    if grid.separator:
        _check_widths(grid, sample[names], body)
    kept = grid.cells[sample[top:end]].any(axis=0) | grid.cells[body].any(axis=0)
    heading = tuple(tuple(grid.words[grid.cells[row, kept]]) for row in sample[top:end])
    first, last = grid.place(sample[top]), grid.place(sample[end - 1])
    if top:
        note(_("The table starts on line {line}.", line=first.line), source=first)
    if end > names + 1:
        note(_("The header runs to line {line}.", line=last.line), source=last)
    above = grid.cells[sample[:top]]
    return Table(
        name=grid.name,
        columns=column_names(heading, names - top),
        cells=grid.cells[np.ix_(body, kept)],
        words=grid.words,
        lines=grid.lines[body],
        heading=heading,
        title=" ".join(grid.words[above[above > 0]]),
        separator=grid.separator,
    )


def no_rows(name: str) -> EndemicaError:
    return EndemicaError(
        _("The table has no rows under its header."),
        _("It needs a row of column names, then the data."),
        Place(name),
    )


def _without_notes(grid: Grid, body: Ints, above: Ints, usual: Ints) -> Ints:
    """The rows of data, without repeats of the heading and without notes."""
    cells = grid.cells[body]
    dropped = np.zeros(len(body), dtype=bool)
    for row in grid.cells[above][-20:]:
        column = np.argmax(row > 0)
        alike = np.flatnonzero(cells[:, column] == row[column])
        dropped[alike[(cells[alike] == row).all(axis=1)]] = True
    if dropped.any():
        repeat = grid.place(body[dropped][0])
        note(_("The header is repeated on line {line}.", line=repeat.line), source=repeat)
    notes = _notes(grid, body, usual) & ~dropped
    if notes.any():
        note(
            plural(
                "Line {line} was left out as a note.",
                "{n} lines were left out as notes, from line {line} on.",
                int(notes.sum()),
                line=grid.lines[body[notes][0]],
            ),
            source=grid.place(body[notes][0]),
        )
    return body[~(dropped | notes)]


def _notes(grid: Grid, body: Ints, usual: Ints) -> Bools:
    cells, typed = grid.cells[body], usual >= NUMBER
    filled, leading = (cells > 0).sum(axis=1), np.argmax(cells > 0, axis=1)
    notes = np.zeros(len(body), dtype=bool)
    for i in np.flatnonzero((filled == 1) & (leading == np.argmax(usual > NOTHING))).tolist():
        text = grid.words[cells[i, leading[i]]]
        misplaced = typed[leading[i]] and (usual > NOTHING).sum() > 1
        notes[i] = kind_of(text) == TEXT and (misplaced or opens_note(text))
    if not typed.any():
        return notes
    # Under the last row of figures, a blank line or a note's first words end the table.
    start = max(len(body) - _SAMPLE, 0)
    kinds = kinds_of(grid, cells[start:])
    openers = [grid.words[row[j]] for row, j in zip(cells[start:], leading[start:], strict=True)]
    noted = np.array([opens_note(text) for text in openers], dtype=bool) & (filled[start:] <= 2)
    figures = np.flatnonzero(((kinds >= NUMBER) & typed).any(axis=1) & ~noted)
    for i in range(start + figures[-1] + 1, len(body)) if len(figures) else ():
        apart = body[i] - body[i - 1] > 1 and filled[i] <= 2
        long = filled[i] == 1 and len(openers[i - start].split()) > 6
        if (apart or long or noted[i - start]) and not is_total(openers[i - start]):
            notes[i:] = True
            break
    return notes


def _check_one_table(grid: Grid, header: int, body: Ints) -> None:
    """Under a second header with other periods, counts would be put in the first one's periods."""
    j = np.argmax(grid.cells[header] > 0)
    if kind_of(grid.words[grid.cells[header, j]]) != TEXT:
        return
    for row in body[grid.cells[body, j] == grid.cells[header, j]][:50]:
        changed = grid.words[grid.cells[row, grid.cells[row] != grid.cells[header]]]
        periods = [stamp for text in changed if (stamp := parse_stamp(text))]
        if periods and all(stamp.form != "number" for stamp in periods):
            raise EndemicaError(
                _("A second table starts here, with other columns."),
                _("Put each table in a sheet or a file of its own, or join them into one."),
                grid.place(row),
            )


def _check_widths(grid: Grid, header: int, body: Ints) -> None:
    """A separator left unquoted inside a cell would move every later value to the wrong column."""
    width = grid.widths[header]
    full = np.flatnonzero(grid.cells[header])[-1] + 1
    spilled = (grid.widths[body] > width) & grid.cells[body, full:].any(axis=1)
    if spilled.any():
        row = body[np.argmax(spilled)]
        raise EndemicaError(
            _(
                "This row has {n} cells, but the header has {width}.",
                n=grid.widths[row],
                width=width,
            ),
            _(
                'Put quotation marks around any name or number that holds a "{separator}".',
                separator=grid.separator,
            ),
            grid.place(row),
        )
    short = body[grid.widths[body] < full]
    if 0 < len(short) < len(body) / 2:
        warn(
            _(
                "Line {line} has fewer cells than the header: its last columns were read as blank.",
                line=grid.lines[short[0]],
            ),
            source=grid.place(short[0]),
        )
