"""The rows at the top of a grid: titles, export details, column names, groups and units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from endemica.common.arrays import Bools, Codes, Ints
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.tables.files.grid import Grid
from endemica.tables.files.markup import UNCALCULATED, not_calculated
from endemica.tables.numbers import numeric_vote
from endemica.tables.time.dates import is_serial
from endemica.tables.time.stamps import parse_stamp
from endemica.tables.time.unread import other_years
from endemica.tables.vocabulary import count_words, scale_words, time_words

NOTHING, TEXT, NUMBER, TIME = range(4)

_UNIT = re.compile(
    r"[(\[#].*|\D*%\D*|(per|pour) .*|n|no\.?|units?|unités?|text|number|nombre|count|persons?"
    r"|(yyyy|aaaa|dd|jj|mm)\b.*|days?|years?|jours|ans|[mk]?g|[mck]m|-",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class _FirstRows:
    """The first rows of a grid that hold anything."""

    grid: Grid
    rows: Ints
    kinds: Ints
    usual: Ints

    def filled(self, i: int) -> Bools:
        return self.grid.cells[self.rows[i]] > 0  # type: ignore[no-any-return]

    def texts(self, i: int) -> list[str]:
        return [text for text in self.grid.words[self.grid.cells[self.rows[i]]] if text]

    def follows_blank(self, i: int) -> bool:
        return bool(self.rows[i] - self.rows[i - 1] > 1)

    def has_figures(self, i: int) -> bool:
        """Whether a row has a number or a date in a column of them."""
        return bool(((self.kinds[i] == self.usual) & (self.usual >= NUMBER)).any())

    def misfits(self, i: int) -> Bools:
        """Where a row has something else in a column of numbers or dates."""
        kinds = self.kinds[i]
        return (self.usual >= NUMBER) & (kinds != self.usual) & (kinds != NOTHING)  # type: ignore[no-any-return]


def find_heading(grid: Grid, rows: Ints) -> tuple[int, int, int, Ints]:
    """Where among `rows` the heading starts, has its names and ends; then each column's kind."""
    kinds = kinds_of(grid, grid.cells[rows])
    filled = (grid.cells[rows] > 0).sum(axis=1)
    # Titles are narrower than the table.
    width = filled[:40].max()
    first = int(np.argmax(filled >= min(width, max(2, 0.55 * width))))
    top = _FirstRows(grid, rows, kinds, _usual_kinds(kinds[first + 1 :]))
    first = _past_details(top, first)
    if _is_data(top, first):
        if UNCALCULATED in top.texts(first) and not first:
            raise not_calculated(grid.place(rows[first]))
        if not first or filled[first - 1] < 2 <= filled[first] - 1:
            problem, cure = other_years(top.texts(first)) or (
                _("The table has no row of column names."),
                _("Add one above this line."),
            )
            raise EndemicaError(problem, cure, grid.place(rows[first]))
        first -= 1
    start, end = first, first + 1
    while end < min(first + 5, len(rows) - 1) and _continues_heading(top, end):
        end += 1
    while start > max(0, first - 2) and _names_groups(top, start - 1, first):
        start -= 1
    worded = [i for i in range(first, end) if not top.has_figures(i)]
    names = first if top.has_figures(first) else worded[0]
    if len(worded) > 1 and not top.has_figures(first):
        names = max(worded, key=lambda i: _header_score(top, i, first))
    return start, names, end, _usual_kinds(kinds[end:])


def _past_details(top: _FirstRows, first: int) -> int:
    """The header's row, when export details or a title with commas are as wide as the table."""
    rows = [top.texts(i) for i in range(first, min(first + 15, len(top.rows) - 1))]
    for i, names in enumerate(rows[1:], first + 1):
        above = rows[: i - first]
        if names in above or len(names) < len(above[0]) or kind_of(above[-1][0]) != TEXT:
            continue
        short = all(len(row) <= 2 for row in above)
        marked = any(row[0].endswith(":") or count_words.opens_note(row[0]) for row in above)
        if all(kind_of(name) == TEXT for name in names) and top.misfits(i).any():
            familiar = sum(map(count_words.is_column_name, names))
            if familiar > sum(map(count_words.is_column_name, above[0])) and top.filled(i)[0]:
                return i
            if short and (marked or (top.follows_blank(i) and _continues_heading(top, i))):
                return i
        elif short and len(names) > 2 and (marked or top.follows_blank(i)):
            return i
    return first


def _is_data(top: _FirstRows, i: int) -> bool:
    """Whether a row fits its columns, and is not a run of periods."""
    if not top.has_figures(i) or top.misfits(i).any():
        return False
    texts = top.texts(i)
    figures = [text for text in texts if kind_of(text) >= NUMBER]
    if len(figures) > 1 and all(map(is_serial, figures)):
        steps = np.abs(np.diff([int(text[:5]) for text in figures]))
        return not (steps.min() > 0 and steps.max() <= min(steps.min() + 3, 366))
    stamps = [parse_stamp(text) for text in figures]
    if len({stamp.form if stamp else None for stamp in stamps}) > 1:
        return kind_of(texts[0]) != TEXT or len(figures) < 4 or stamps.count(None) > 1
    return stamps[0] is None or len(texts) == 1


def _continues_heading(top: _FirstRows, i: int) -> bool:
    """Whether a row under the column names still belongs to the heading."""
    (label, *rest), misfits = top.texts(i), top.misfits(i)
    if top.has_figures(i):
        periods = (
            len(rest) > 1 and all(map(parse_stamp, rest)) and time_words.is_time_heading(label)
        )
        return periods or bool(misfits.sum() > max(1, 0.7 * (top.usual >= NUMBER).sum()))
    if not rest:
        return label.endswith("(Labels)") or bool(misfits.any() and _UNIT.fullmatch(label))
    # One bad cell in the first row of data is an error to report, not a unit.
    odd = top.grid.words[top.grid.cells[top.rows[i], misfits]]
    return len(odd) > 1 or any(
        _UNIT.fullmatch(text) or count_words.is_column_name(text) for text in odd
    )


def _names_groups(top: _FirstRows, i: int, header: int) -> bool:
    """Whether a row just above the heading names groups of its columns."""
    over_figures = (top.filled(i) & (top.usual >= NUMBER))[1:].any()
    label = top.texts(i)[0]
    whole = top.grid.widths[top.rows[i]] >= top.grid.widths[top.rows[header]]
    title = top.filled(i)[0] and (not whole or label.endswith(":") or count_words.opens_note(label))
    return bool(over_figures and not title and not top.follows_blank(i + 1))


def _header_score(top: _FirstRows, i: int, first: int) -> tuple[float, int]:
    """How well a row of the heading names the columns. It may be blank under a merged cell."""
    names = top.texts(i)
    units = sum(bool(_UNIT.fullmatch(name)) for name in names) if i > first else 0
    over_figures = int((top.filled(i) & (top.usual >= NUMBER)).sum())
    familiar = sum(map(count_words.is_column_name, set(names)))
    return (over_figures + 0.1 * familiar + 0.01 * len(set(names)) - units, i)


@lru_cache(maxsize=20_000)
def kind_of(text: str) -> int:
    if (vote := numeric_vote(text)) >= 0:
        return NUMBER if vote else NOTHING
    return TIME if parse_stamp(text) else TEXT


def kinds_of(grid: Grid, cells: Codes) -> Ints:
    codes, positions = np.unique(cells, return_inverse=True)
    kinds = np.array([kind_of(text) for text in grid.words[codes]], dtype=np.int64)
    return kinds[positions].reshape(cells.shape)


def _usual_kinds(kinds: Ints) -> Ints:
    """The commonest kind of each column. Lower rows weigh more, being further from the header."""
    weights = 1 + np.arange(len(kinds))[:, None] / max(len(kinds), 1)
    votes = [((kinds == kind) * weights).sum(axis=0) for kind in (TEXT, NUMBER, TIME)]
    return np.asarray(np.argmax([np.zeros(kinds.shape[1]), *votes], axis=0), dtype=np.int64)


def column_names(heading: Sequence[Sequence[str]], row: int) -> tuple[str, ...]:
    """The names in one row of the heading, made different by the rows around it or by a number."""
    names = [
        name or next((other[j] for other in heading if other[j]), "")
        for j, name in enumerate(heading[row])
    ]
    for above in reversed(heading[:row]):
        uses = Counter(names)
        names = [
            f"{group} / {name}" if name and uses[name] > 1 and group not in ("", name) else name
            for name, group in zip(names, fill_right(above), strict=True)
        ]
    taken: dict[str, int] = {}
    for j, name in enumerate(names):
        base = unique = name or f"column {j + 1}"
        while unique in taken:
            taken[base] += 1
            unique = f"{base} ({taken[base]})"
        taken[unique] = 1
    return tuple(taken)


def header_scale(name: str) -> float:
    """What to multiply a column by: 0.01 for "(%)", 1000 for "(thousands)", 1e-5 for "per 100k"."""
    share, multiple = scale_words.share_in(name), scale_words.multiple_in(name)
    if scale_words.says_times(name) and (count_words.is_rate(name) or "incid" in name.lower()):
        return share if share != 1 else 1 / multiple
    return share * multiple


def fill_right(row: Sequence[str]) -> list[str]:
    """A row with each text carried over the blanks to its right, as a merged cell means."""
    texts = list(row)
    for j in range(1, len(texts)):
        texts[j] = texts[j] or texts[j - 1]
    return texts
