"""Series that are the sum of others, known by arithmetic alone."""

from collections.abc import Iterator
from math import comb, log

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints

# A series is no sum of others by chance if it is so in this many periods and reaches this count.
_PERIODS, _COUNT = 3, 50
# The `evidence` that raises a doubt, and that settles it, beyond what the search itself explains.
_DOUBT, _PROOF = 6, 14
# The `evidence` that is enough where the labels already speak of a total.
LABELLED = 4
# How far a published total may be from its parts and still be suspected.
_NEAR = 0.05
# The share of a total that may be cases of no known place, if it follows its parts closely.
_UNPLACED = 0.2
# Sums of rows in any order are looked for among this many of the smallest.
_ANY_ORDER = 400

# A row, and the run of rows next to it that it is the sum of.
Run = tuple[int, slice]
# The largest rows, the others, and how many times over the others may repeat them.
Split = tuple[Ints, Ints, int]


def sums_of_others(
    counts: Floats, suspect: Bools | None = None, expected: bool = False, searches: int = 1
) -> tuple[Bools, Bools]:
    """Which rows of a matrix of series by periods are totals of other rows, and which may be.

    A `suspect` row, one without a name, is a total on less evidence. So is every row if totals are
    `expected`, by a caller that can check the answer. The more `searches` of this kind a file
    needs, the likelier a coincidence, and the more evidence each one asks for.
    """
    totals, doubtful = np.zeros((2, len(counts)), dtype=bool)
    suspect = np.zeros(len(counts), dtype=bool) if suspect is None else suspect
    if len(counts) < 3 and not (suspect.any() or expected):
        return totals, doubtful
    counts = np.nan_to_num(counts)
    reporting, grand = counts.any(axis=1), np.inf
    # Each round takes off one level: districts, then regions, then the country.
    for _level in range(5):
        rows = np.flatnonzero(reporting & ~totals)
        own = counts[rows]
        largest = list(_largest(own))
        found, likely = _subtotals(own, suspect[rows], expected, searches)
        if not found and (found := _grand_totals(own, largest, searches)):
            grand = own[found].sum()
        if not found:
            found, scattered = _in_any_order(own, searches)
            likely += scattered
        if not found:
            doubtful[rows[likely or _nearly(own, largest, searches)]] = True
            # What is left repeats the grand total twice over, so a level hides in it.
            if own.sum() > 1.9 * grand > 0:
                doubtful[rows[np.argmax(own.sum(axis=1))]] = True
            break
        totals[rows[found]] = True
    return totals, doubtful


def share_of(counts: Floats, rows: Bools) -> float:
    return float(np.nansum(np.abs(counts[rows])) / np.nansum(np.abs(counts)))


def agree(total: Floats, added: Floats) -> bool:
    """Whether a total is its parts' sum, but for a few reports that they do not list."""
    live = (total != 0) | (added != 0)
    if not live.any():
        return False
    error = np.abs(total - added)[live] / np.maximum(np.abs(total), np.abs(added))[live]
    return bool((error < 1e-9).mean() >= 0.5 and (error < 0.02).mean() >= 0.95)


def close(total: Floats, added: Floats) -> bool:
    """Whether two series are within a case or a few percent of each other, in most periods."""
    live = (total != 0) | (added != 0)
    within = np.abs(total - added) <= np.maximum(1, _NEAR * np.abs(total))
    return bool(np.count_nonzero(within & live) >= 0.75 * np.count_nonzero(live) > 0)


def evidence(total: Floats, added: Floats) -> float:
    """The log of how much likelier two series are as a total and its parts than by chance.

    Chance is given its best case, two Poisson series of one mean. A total that is not always exact
    is taken to be so half the time, and otherwise to be a little off, more often over than under.
    """
    live = (total != 0) | (added != 0)
    size, miss = np.abs(total + added)[live] / 2, (total - added)[live].round(6)
    exact = float(np.log1p(4 * np.pi * size).sum() / 2)
    if not miss.any():
        return exact
    # The size of a miss is geometric, with a mean of a case or two, or of 0.5% or 2%.
    mean = np.maximum(1.5, np.outer([0, 0.005, 0.02], size))
    missed = np.log(np.where(miss > 0, 0.4, 0.1) / mean) + (np.abs(miss) - 1) * np.log1p(-1 / mean)
    return exact + float(np.where(miss == 0, log(0.5), missed).sum(axis=1).max())


def telling(total: Floats, parts: Floats) -> bool:
    """Made-up or modelled series are often multiples of one another, and then prove nothing."""
    added = parts.sum(axis=0)
    live = (total != 0) | (added != 0)
    if len(parts) < 2 or live.sum() < _PERIODS:
        return False
    shares = parts[0, live] / np.where(added[live] == 0, 1, added[live])
    return bool(np.ptp(shares) > 1e-9)


def _weight(total: Floats, parts: Floats, tried: int) -> float:
    """The evidence that a row is the sum of these, which were picked among `tried` sets."""
    return evidence(total, parts.sum(axis=0)) - log(tried) if telling(total, parts) else 0


def _proved(total: Floats, parts: Floats, tried: int) -> bool:
    large = total.sum() >= _COUNT and telling(total, parts)
    return large or _weight(total, parts, tried) >= _PROOF


def _subtotals(
    counts: Floats, suspect: Bools, expected: bool, searches: int
) -> tuple[list[int], list[int]]:
    """Rows that equal the run of rows just below or just above them, and those that may."""
    n, sizes = len(counts), counts.sum(axis=1)
    tried = n * searches
    sides = _equal_runs(counts, sizes)
    if expected:
        return max(([i for i, _run in runs] for runs in sides), key=lambda i: sizes[i].sum()), []
    found: set[int] = set()
    likely: list[int] = []
    for runs in filter(None, sides):
        proved = [i for i, run in runs if _proved(counts[i], counts[run], tried)]
        found.update(proved, (i for i, _run in runs if suspect[i]))
        depth = np.zeros(n, dtype=np.int64)
        for _i, run in runs:
            depth[run] += 1
        heads = [(i, run) for i, run in runs if not depth[i]]
        weights = [evidence(counts[i], counts[i]) for i, _run in heads]
        # One subtotal vouches for its like: a small region, or one that has a single district.
        tops = [i for i, _run in heads]
        rest = np.setdiff1d(np.flatnonzero(depth == 0), tops)
        # No row is left over, but perhaps the grand total.
        every_row = not len(rest) or agree(counts[rest].sum(axis=0), counts[tops].sum(axis=0))
        together = sum(weights) * any(telling(counts[i], counts[run]) for i, run in heads)
        if every_row and (proved or together - log(tried) >= _PROOF):
            found.update(tops, rest.tolist() if len(rest) == 1 else ())
        elif proved:
            found.update(i for i, weight in zip(tops, weights, strict=True) if weight >= _DOUBT)
        elif every_row and together - log(tried) >= _DOUBT:
            likely += tops
        else:
            likely += [i for i, run in runs if _weight(counts[i], counts[run], tried) >= _DOUBT]
    return sorted(found), likely


def _equal_runs(counts: Floats, sizes: Floats) -> tuple[list[Run], list[Run]]:
    edges = np.concatenate([[0], np.cumsum(sizes)]).round(3).tolist()
    position = {edge: i for i, edge in enumerate(edges)}
    sides: tuple[list[Run], list[Run]] = ([], [])
    peaks = counts.argmax(axis=1)
    for i in range(len(counts)):
        size = edges[i + 1] - edges[i]
        below = slice(i + 1, position.get(round(edges[i + 1] + size, 3), 0))
        above = slice(position.get(round(edges[i] - size, 3), i), i)
        for runs, run in zip(sides, (below, above), strict=True):
            parts = counts[run]
            if len(parts) and parts[:, peaks[i]].any() and agree(counts[i], parts.sum(axis=0)):
                runs.append((i, run))
    return sides


def _grand_totals(counts: Floats, largest: list[Split], searches: int) -> list[int]:
    """The largest rows, if together they equal all the others, or one of two or three levels."""
    for top, rest, levels in largest:
        total, parts = counts[top].sum(axis=0), counts[rest] / levels
        if agree(total, parts.sum(axis=0)) and _proved(total, parts, 3 * searches):
            return top.tolist()  # type: ignore[no-any-return]
    return []


def _largest(counts: Floats) -> Iterator[Split]:
    sizes = counts.sum(axis=1)
    order, whole = np.argsort(-sizes, kind="stable"), sizes.sum()
    top = np.cumsum(sizes[order])[: len(counts) // 3]
    for levels in (3, 2, 1) if len(top) else ():
        misses = np.abs(top * (levels + 1) - whole)
        if misses[k := int(np.argmin(misses))] <= 0.15 * abs(whole):
            yield order[: k + 1], order[k + 1 :], levels


def _in_any_order(counts: Floats, searches: int) -> tuple[list[int], list[int]]:
    """Rows that are exactly the sum of smaller ones, as regions are in an alphabetical list.

    Such a row adds nothing to the span of the smaller rows, which shows only where there are more
    periods than rows.
    """
    periods, sizes = np.count_nonzero(counts.any(axis=0)), counts.sum(axis=1)
    order = np.argsort(sizes, kind="stable")[: max(0, min(periods - 1, _ANY_ORDER))]
    found: list[int] = []
    likely: list[int] = []
    if len(order) < 3 or not _may_add_up(sizes[order].tolist()):
        return found, likely
    columns = counts[order].T
    novelty = np.abs(np.diag(np.linalg.qr(columns, mode="r")))
    spanned = novelty < 1e-9 * np.abs(columns).max(axis=0)
    if not spanned.any():
        return found, likely
    own = order[~spanned]
    shares = np.linalg.lstsq(counts[own].T, columns[:, spanned])[0].round()
    for i, share in zip(order[spanned].tolist(), shares.T, strict=True):
        parts = counts[own[share == 1]]
        if np.allclose(parts.sum(axis=0), counts[i], rtol=1e-12):
            weight = _weight(counts[i], parts, searches * len(order) * comb(len(own), len(parts)))
            if weight >= _DOUBT:
                (found if weight >= _PROOF else likely).append(i)
    # Nothing but arithmetic speaks for these, so they are taken only as a whole level.
    return (found, likely) if counts[found].sum() >= 0.1 * counts.sum() else ([], found + likely)


def _may_add_up(sizes: list[float]) -> bool:
    """Whether one of these rising sizes may be a sum of earlier ones. It is quick for a few."""
    sums = {0.0}
    for size in sizes:
        if round(size, 3) in sums or len(sums) > 64:
            return True
        sums |= {round(each + size, 3) for each in sums}
    return False


def _steady(total: Floats, parts: Floats, searches: int) -> bool:
    """Whether one row follows the sum of several, where `evidence` cannot tell.

    That is so of very few periods, of made-up series, and of large counts, whose cases of no known
    place are far more than chance.
    """
    added, periods = parts.sum(axis=0), np.count_nonzero(total)
    if len(parts) < 3 or total.sum() < _COUNT * searches:
        return False
    excess = (total - added) / np.maximum(np.abs(total), 1)
    near = ((excess >= 0) & (excess <= _NEAR)).all() or (np.abs(excess) <= 0.02).all()
    return bool(not excess.any() or (near and periods >= 4 + log(searches)))


def _tracks(total: Floats, parts: Floats, searches: int) -> bool:
    """Whether one row stays a little above the sum of the others, and shares its chance ups and
    downs. A large place of its own would stray from them as they stray from one another."""
    live = (total > 0) & (parts.sum(axis=0) > 0)
    total, parts = total[live], parts[:, live]
    added, free = parts.sum(axis=0), len(total) - 1
    if free < _PERIODS or total.sum() < _COUNT or (parts < 0).any() or not telling(total, parts):
        return False
    ratio = total.sum() / added.sum()
    if (total >= added).mean() < 0.9 or not 0 < 1 - 1 / ratio <= _UNPLACED:
        return False
    # Pearson's chi-squared for each degree of freedom, of the parts and then of the total.
    expected = np.outer(parts.sum(axis=1), added) / added.sum()
    scatter = ((parts - expected) ** 2 / np.maximum(expected, 1e-9)).sum() / (len(parts) - 1) / free
    own = (((total - ratio * added) ** 2 + 1 / 12) / (total + ratio**2 * added)).sum() / free
    # Chernoff's bound on the chance of so small a share of the scatter.
    share = min(own / max(scatter, 1), 1)
    return bool(free / 2 * (share - 1 - log(share)) >= LABELLED + log(searches))


def _nearly(counts: Floats, largest: list[Split], searches: int) -> list[int]:
    """Rows that come closer to the sum of all others, or of their neighbours, than chance would."""
    for top, rest, levels in largest:
        total, parts = counts[top].sum(axis=0), counts[rest] / levels
        added = parts.sum(axis=0)
        likely = close(total, added) and _weight(total, parts, 3 * len(top) * searches) >= _DOUBT
        alone = len(top) == levels == 1
        if likely or (alone and any(test(total, parts, searches) for test in (_steady, _tracks))):
            return top.tolist()  # type: ignore[no-any-return]
    if (n := len(counts)) < 4:
        return []
    sizes, at = counts.sum(axis=1), np.arange(n)
    edges = np.concatenate([[0], np.cumsum(sizes)])
    middles = (edges[1:] + edges[:-1]) / 2
    found = []
    for starts, stops in (
        (at + 1, np.searchsorted(middles, edges[1:] + sizes)),
        (np.searchsorted(middles, edges[:-1] - sizes), at),
    ):
        fits = np.abs(edges[stops] - edges[starts] - sizes) <= 2 * _NEAR * sizes
        for i in np.flatnonzero(fits & (stops - starts > 1) & (sizes >= _COUNT)).tolist():
            parts = counts[starts[i] : stops[i]]
            if close(counts[i], parts.sum(axis=0)):
                found += [i] * (_weight(counts[i], parts, n * searches) >= _DOUBT)
    return found
