"""Rows that are sums of others, such as a country among its districts, known by their people."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints

# A sum is certain if luck alone would give it this seldom, and worth a warning up to the second.
_CERTAIN, _DOUBTFUL = 1e-4, 0.05
# A published total may miss the sum of its parts by this share, and their mean level by the second.
_NEAR, _LEVEL = 0.01, 0.03
_LEVELS_OF_PLACE = 3


class _Sum(NamedTuple):
    row: int
    parts: Ints
    # How likely a true area is to come this close to a sum.
    luck: float


def sums_of_areas(
    people: Floats, levels: Floats, regions: Sequence[str], hinted: Bools
) -> tuple[Bools, Bools]:
    """The rows that are certainly totals of others, and those that may be.

    A total's observed level lies among those of its parts. A `hinted` row has the name of a total.
    """
    certain, doubtful = np.zeros((2, len(people)), dtype=bool)
    known = people > 0
    if known.sum() < 3 or people[known].max() > 1e15:
        return certain, doubtful
    # Populations rounded to the thousand add up by luck far more often than exact ones do.
    grain = float(np.gcd.reduce(np.ceil(people[known]).astype(np.int64)))

    def possible(row: int, parts: Ints) -> bool:
        seen = levels[parts][~np.isnan(levels[parts])]
        outside = len(seen) and not seen.min() * (1 - _LEVEL) <= levels[row] <= seen.max() * (
            1 + _LEVEL
        )
        return len(parts) > 1 and (np.isnan(levels[row]) or not outside)

    def at_mean(each: _Sum) -> bool:
        mean = np.average(levels[each.parts], weights=people[each.parts])
        return not abs(levels[each.row] - mean) > _LEVEL * mean

    for _level in range(_LEVELS_OF_PLACE):
        live = np.flatnonzero(known & ~certain & ~doubtful)
        found: dict[int, _Sum] = {}
        for each in _subtotals(people, live, regions, grain):
            if possible(each.row, each.parts) and (hinted[each.row] or at_mean(each)):
                found.setdefault(each.row, each)
        covered = {row for each in found.values() for row in (each.row, *each.parts)}
        # Subtotals that account for the whole table, but for its grand total, bear each other out.
        tiled = len(found) > 1 and len(covered) >= len(live) - 1
        together = float(np.prod([grain / people[row] for row in found])) if tiled else 1.0
        for row, each in found.items():
            certain[row] = hinted[row] or min(each.luck, together) < _CERTAIN
            doubtful[row] = not certain[row] and (tiled or each.luck < _DOUBTFUL)
        if (certain | doubtful)[list(found)].any():
            continue
        for each in _grand_total(people, live, grain):
            if possible(each.row, each.parts):
                certain[each.row] = hinted[each.row] or each.luck < _CERTAIN
                doubtful[each.row] = not certain[each.row]
        break
    return certain, doubtful


def upper_tiers(people: Floats, tiers: Sequence[str]) -> Bools:
    """The rows of each stated level of place that has as many people as the finest level."""
    tier = np.unique(tiers, return_inverse=True)[1]
    rows, sums = np.bincount(tier), np.bincount(tier, np.nan_to_num(people))
    whole = sums[rows.argmax()]
    return np.asarray(((rows < rows.max()) & (abs(sums - whole) < _NEAR * whole))[tier])


def _subtotals(people: Floats, live: Ints, regions: Sequence[str], grain: float) -> Iterator[_Sum]:
    """Rows that equal the rest of their region, or the run of rows just below or above them."""
    members = defaultdict(list)
    for row in live.tolist():
        members[regions[row]].append(row)
    for rows in map(np.array, members.values() if len(members) > 1 else ()):
        top = rows[people[rows].argmax()]
        if abs(people[rows].sum() - 2 * people[top]) < grain / 2:
            yield _Sum(int(top), rows[rows != top], len(members) * grain / people[top])
    edges = np.concatenate([[0], np.cumsum(people[live])]).round(3).tolist()
    position = {edge: i for i, edge in enumerate(edges)}
    luck = len(live) * grain / float(np.median(people[live]))
    for i, row in enumerate(live.tolist()):
        below = live[i + 1 : position.get(round(edges[i + 1] + people[row], 3), 0)]
        above = live[position.get(round(edges[i] - people[row], 3), i) : i]
        # A sum of all the others is left to `_grand_total`.
        yield from (_Sum(row, x, luck) for x in (below, above) if len(x) < len(live) - 1)


def _grand_total(people: Floats, live: Ints, grain: float) -> Iterator[_Sum]:
    """The largest row, if it equals all the others, or each of their two or three levels."""
    top = int(live[people[live].argmax()])
    parts = live[live != top]
    for levels in range(1, _LEVELS_OF_PLACE + 1):
        miss = abs(people[parts].sum() / levels - people[top])
        if levels == 1 and miss <= _NEAR * people[top]:
            yield _Sum(top, parts, max(2 * miss, grain) / people[top])
        elif miss < grain / 2 and grain < _NEAR * people[top]:
            # To drop it would hide that the regions are still counted beside their districts.
            yield _Sum(top, parts, 1.0)
