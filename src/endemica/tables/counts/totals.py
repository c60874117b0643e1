"""Totals that stand among their own parts, known by their labels or by their sums."""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.tables.table import Table, combine
from endemica.tables.vocabulary.label_words import STRATA, is_aside, is_everyone, is_total
from endemica.tables.vocabulary.matching import has

# A series is no sum of others by chance if it is so in this many periods and reaches this count.
_PERIODS, _COUNT = 3, 50
# Every combination of this many columns of ages and sexes is tried.
_MARGINS = 6


def counted_twice(table: Table, area: Ints, period: Ints, summed: Sequence[str]) -> Bools:
    """The rows to leave out of sums because a total is labelled beside its parts.

    A total of ages or sexes is kept and its parts left out, since bands may overlap or be
    incomplete. Places are kept and their total left out, so that a sum can say how complete it is.
    """
    strata = [name for name in summed if has(name, STRATA)]
    totals = {name: _total_labels(table, name, name in strata) for name in summed}
    dropped = np.zeros(len(table), dtype=bool)
    for name in summed:
        dropped |= table.matching(name, is_aside)

    def beside(kept: Bools, same: Iterable[str]) -> Bools:
        group = combine([area, period, *map(table.codes, same)], len(table))
        return ~kept & (np.bincount(group, kept)[group] > 0)

    # "All ages, both sexes" covers "0-4, male" even where no row says "0-4, both sexes".
    margins = [name for name in strata if totals[name].any()][:_MARGINS]
    for size in range(1, len(margins) + 1):
        for over in combinations(margins, size):
            total = np.all([totals[name] for name in over], axis=0)
            dropped |= beside(total, (name for name in summed if name not in over))
    for name in summed:
        if name not in strata and totals[name].any():
            dropped |= totals[name] & beside(~totals[name] & ~dropped, strata)
    return dropped


def _total_labels(table: Table, column: str, stratum: bool) -> Bools:
    # The Human Mortality Database writes b for both sexes.
    both = "b" if set(table.distinct(column)[1]) == {"m", "f", "b"} else None
    says_total = is_everyone if stratum else is_total
    return table.matching(column, lambda text: says_total(text) or text == both)


def sums_of_others(counts: Floats, suspect: Bools) -> Bools:
    """Which rows of a matrix of series by periods are totals of other rows.

    A `suspect` row, one without a name, is a total on less evidence.
    """
    totals = np.zeros(len(counts), dtype=bool)
    if len(counts) < 3 and not suspect.any():
        return totals
    counts = np.nan_to_num(counts)
    reporting = counts.any(axis=1)
    # Each round takes off one level: districts, then regions, then the country.
    for _level in range(5):
        rows = np.flatnonzero(reporting & ~totals)
        found = _subtotals(counts[rows], suspect[rows]) or _grand_totals(counts[rows])
        if not found:
            break
        totals[rows[found]] = True
    return totals


def _subtotals(counts: Floats, suspect: Bools) -> list[int]:
    """Rows that equal the run of rows just below or just above them."""
    edges = np.concatenate([[0], np.cumsum(counts.sum(axis=1))]).round(3).tolist()
    position = {edge: i for i, edge in enumerate(edges)}
    found = []
    for i in range(len(counts)):
        size = edges[i + 1] - edges[i]
        below = slice(i + 1, position.get(round(edges[i + 1] + size, 3), 0))
        above = slice(position.get(round(edges[i] - size, 3), i), i)
        for run in (below, above):
            if len(parts := counts[run]) and _is_sum(counts[i], parts, 1, bool(suspect[i])):
                found.append(i)
                break
    return found


def _grand_totals(counts: Floats) -> list[int]:
    """The largest rows, if together they equal all the others, or one of two or three levels."""
    sizes = counts.sum(axis=1)
    order = np.argsort(-sizes, kind="stable")
    top = np.cumsum(sizes[order])[: len(counts) // 3]
    for levels in (3, 2, 1) if len(top) else ():
        k = int(np.argmin(np.abs(top * (levels + 1) - sizes.sum()))) + 1
        if _is_sum(counts[order[:k]].sum(axis=0), counts[order[k:]], levels, suspect=False):
            return order[:k].tolist()  # type: ignore[no-any-return]
    return []


def _is_sum(total: Floats, parts: Floats, levels: int, suspect: bool) -> bool:
    added = parts.sum(axis=0) / levels
    live = (total != 0) | (added != 0)
    if not live.any():
        return False
    # A published total often counts a few reports that the listed parts do not.
    error = np.abs(total - added)[live] / np.maximum(np.abs(total), np.abs(added))[live]
    if (error < 1e-9).mean() < 0.5 or (error < 0.02).mean() < 0.95:
        return False
    if suspect:
        return True
    # Made-up or modelled series are often multiples of one another, and then prove nothing.
    shares = parts[0, live] / np.where(added[live] == 0, 1, added[live])
    enough = live.sum() >= _PERIODS and total.sum() >= _COUNT and len(parts) > 1
    return bool(enough and np.ptp(shares) > 1e-9)
