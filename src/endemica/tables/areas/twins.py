"""Names that may be spellings of one, which are pointed out and never joined."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from endemica.common.arrays import Bools, Codes, Ints
from endemica.common.language import _
from endemica.common.message import warn
from endemica.tables.names import are_alike, near_twins, paired
from endemica.tables.numbers import is_missing
from endemica.tables.table import Table, combine, first_rows
from endemica.tables.vocabulary import label_words

Pair = tuple[str, str]

# How many pairs of a name that stops and one that starts are compared.
_HANDOVERS = 2_500
# A line list with more names than this has real ones that are both rare and alike.
_FEW_NAMES = 60


def same_spelling() -> str:
    return _("If they are one, give them one spelling in the file.")


def doubt_spellings(
    table: Table, named: Sequence[str], outer: Sequence[str], period: Ints | None, reported: Bools
) -> None:
    """Point out names that may be one: alike, in the same larger place, and never side by side."""
    for column in named:
        position, texts = table.distinct(column)
        if len(texts) < 2 or label_words.is_code(column):
            continue
        number = {text: i for i, text in enumerate(texts) if not is_missing(text)}
        if period is None:
            pairs = _rare_twins(number, np.bincount(position))
        else:
            pairs = _absent_twins(number, position[reported], period[reported])
        for name in outer if pairs else ():
            rows = first_rows(combine([position, table.codes(name)], len(table)))
            within = _sets(position[rows], table.codes(name)[rows], number, pairs)
            pairs = [
                (a, b) for a, b in pairs if within[a] & within[b] or {0} in (within[a], within[b])
            ]
        if pairs:
            warn(
                _(
                    'In "{column}", these were kept apart, but may be spellings of one name: '
                    "{pairs}.",
                    column=column,
                    pairs=paired(pairs),
                ),
                same_spelling(),
                source=table.first_place(column, pairs[0][1]),
            )


def _sets(
    name: Ints, held: Ints | Codes, number: dict[str, int], pairs: Sequence[Pair]
) -> dict[str, set[int]]:
    """What the rows of each name in these pairs hold."""
    sets: dict[int, set[int]] = {number[text]: set() for pair in pairs for text in pair}
    rows = np.isin(name, list(sets))
    for i, each in zip(name[rows].tolist(), held[rows].tolist(), strict=True):
        sets[i].add(each)
    return {text: sets[number[text]] for pair in pairs for text in pair}


def _rare_twins(number: dict[str, int], rows: Ints) -> list[Pair]:
    """In a line list, a slip is much rarer than the name itself."""

    def lopsided(pair: Pair) -> bool:
        few, many = sorted(rows[number[text]] for text in pair)
        return bool(many >= (3 if len(number) <= _FEW_NAMES else 20) * few)

    likely = near_twins(number, shortest=5 if len(number) <= _FEW_NAMES else 8)
    return [pair for pair in likely if lopsided(pair) or near_twins(pair, shortest=13)]


def _absent_twins(number: dict[str, int], name: Ints, period: Ints) -> list[Pair]:
    """Alike names that never report together. The less alike, the better they must dovetail."""
    rows = first_rows(combine([name, period], len(name)))
    name, period = name[rows], period[rows]
    present = np.flatnonzero(np.bincount(period))
    reports = np.bincount(name, minlength=max(number.values(), default=0) + 1)
    gappy = [text for text, i in number.items() if 0 < reports[i] < len(present)]
    if not any(2 * reports[number[text]] <= len(present) for text in gappy):
        return []
    pairs = [*near_twins(gappy, shortest=5), *_handovers(gappy, number, name, period, present)]
    held = _sets(name, period, number, pairs)
    return [
        (a, b)
        for a, b in dict.fromkeys(pairs)
        if held[a].isdisjoint(held[b])
        and (len(held[a] | held[b]) >= max(3, 0.9 * len(present)) or near_twins((a, b)))
    ]


def _handovers(
    gappy: list[str], number: dict[str, int], name: Ints, period: Ints, present: Ints
) -> Iterator[Pair]:
    """Loosely alike names of which one reports in just the periods that the other lacks."""
    # Equal sums of random weights are equal sets of periods.
    weights = np.random.default_rng(0).integers(2**32, size=period.max() + 1).astype(float)
    sums, every = np.bincount(name, weights[period]), weights[present].sum()
    alike: dict[float, list[str]] = {}
    for text in gappy:
        alike.setdefault(sums[number[text]], []).append(text)
    # Where most names have gaps, some dovetail by chance, unless the periods are many.
    if len(present) < 3 or (len(alike) > 4 and len(alike) ** 2 * 50 > 2.0 ** min(len(present), 60)):
        return
    for own, first in alike.items():
        second = alike.get(every - own, [])
        if len(first) * len(second) <= _HANDOVERS:
            pairs = ((a, b) for a, b in product(first, second) if number[a] < number[b])
            yield from (pair for pair in pairs if are_alike(*pair))
