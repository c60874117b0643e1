"""Series that are the sum of others, known by arithmetic alone."""

from collections.abc import Iterator
from math import comb, log

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints

# A series is no sum of others by chance if it is so in this many periods and reaches this count.
_PERIODS, _COUNT = 3, 50
# The `evidence` that raises a doubt, and that settles it, beyond what the search itself explains.
_DOUBT, _PROOF = 6, 14
# How far a published total may be from its parts and still be suspected.
_NEAR = 0.05
# Sums of rows in any order are looked for among this many of the smallest.
_ANY_ORDER = 400

# A row, and the run of rows next to it that it is the sum of.
Run = tuple[int, slice]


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
        found, likely = _subtotals(own, suspect[rows], expected, searches)
        if not found and (found := _grand_totals(own, searches)):
            grand = own[found].sum()
        if not found:
            found, scattered = _in_any_order(own, searches)
            likely += scattered
        if not found:
            doubtful[rows[likely or _nearly(own, searches)]] = True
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
    return bool(live.any() and _within(total, added)[live].mean() >= 0.75)


def _within(total: Floats, added: Floats) -> Bools:
    return np.abs(total - added) <= np.maximum(1, _NEAR * np.abs(total))


def evidence(total: Floats, added: Floats) -> float:
    """Minus the log of the chance that two Poisson series of one mean come this close."""
    spread = np.sqrt(1 + 2 * np.pi * np.abs(total + added))
    return float(np.log(spread / (1 + 2 * np.abs(total - added))).sum())


def _telling(total: Floats, parts: Floats) -> bool:
    """Made-up or modelled series are often multiples of one another, and then prove nothing."""
    added = parts.sum(axis=0)
    live = (total != 0) | (added != 0)
    shares = parts[0, live] / np.where(added[live] == 0, 1, added[live])
    return bool(len(parts) > 1 and live.sum() >= _PERIODS and np.ptp(shares) > 1e-9)


def _weight(total: Floats, parts: Floats, tried: int) -> float:
    """The evidence that a row is the sum of these, which were picked among `tried` sets."""
    return evidence(total, parts.sum(axis=0)) - log(tried) if _telling(total, parts) else 0


def _proved(total: Floats, parts: Floats, tried: int) -> bool:
    large = total.sum() >= _COUNT and _telling(total, parts)
    return large or _weight(total, parts, tried) >= _PROOF


def _subtotals(
    counts: Floats, suspect: Bools, expected: bool, searches: int
) -> tuple[list[int], list[int]]:
    """Rows that equal the run of rows just below or just above them, and those that may."""
    n, sizes = len(counts), counts.sum(axis=1)
    tried = n * searches
    sides = _equal_runs(counts, sizes)
    if expected:
        return max(([i for i, _ in runs] for runs in sides), key=lambda i: sizes[i].sum()), []
    found: set[int] = set()
    likely: list[int] = []
    for runs in filter(None, sides):
        proved = [i for i, run in runs if _proved(counts[i], counts[run], tried)]
        found.update(proved, (i for i, _ in runs if suspect[i]))
        depth = np.zeros(n, dtype=np.int64)
        for _, run in runs:
            depth[run] += 1
        heads = [(i, run) for i, run in runs if not depth[i]]
        weights = [evidence(counts[i], counts[i]) for i, _ in heads]
        # One subtotal vouches for its like: a small region, or one that has a single district.
        every_row = sum(1 + run.stop - run.start for _, run in heads) == n
        together = sum(weights) * any(_telling(counts[i], counts[run]) for i, run in heads)
        if every_row and (proved or together - log(tried) >= _PROOF):
            found.update(i for i, _ in heads)
        elif proved:
            found.update(
                i for (i, _), weight in zip(heads, weights, strict=True) if weight >= _DOUBT
            )
        elif every_row and together - log(tried) >= _DOUBT:
            likely += [i for i, _ in heads]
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


def _grand_totals(counts: Floats, searches: int) -> list[int]:
    """The largest rows, if together they equal all the others, or one of two or three levels."""
    for top, rest, levels in _largest(counts):
        total, parts = counts[top].sum(axis=0), counts[rest] / levels
        if agree(total, parts.sum(axis=0)) and _proved(total, parts, 3 * searches):
            return top.tolist()  # type: ignore[no-any-return]
    return []


def _largest(counts: Floats) -> Iterator[tuple[Ints, Ints, int]]:
    """The largest rows, the others, and how many times over the others may repeat them."""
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
    periods = int(counts.any(axis=0).sum())
    order = np.argsort(counts.sum(axis=1), kind="stable")[: max(0, min(periods - 1, _ANY_ORDER))]
    found: list[int] = []
    likely: list[int] = []
    if len(order) < 3:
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


def _nearly(counts: Floats, searches: int) -> list[int]:
    """Rows that come closer to the sum of all others, or of their neighbours, than chance would."""
    for top, rest, levels in _largest(counts):
        total, parts = counts[top].sum(axis=0), counts[rest] / levels
        added = parts.sum(axis=0)
        # With large counts, cases of no known place are far more than chance, but always one way.
        over = (total >= added) & _within(total, added)
        steady = len(top) == levels == 1 and len(rest) > 2 and over.all() and total.sum() >= _COUNT
        steady &= np.count_nonzero(total) >= 4 + log(searches)
        weight = _weight(total, parts, 3 * len(top) * searches)
        if close(total, added) and (weight >= _DOUBT or (steady and _telling(total, parts))):
            return top.tolist()  # type: ignore[no-any-return]
    if (n := len(counts)) < 4:
        return []
    # A few busy periods rule out most rows at once.
    busy = counts[:, np.argsort(-counts.sum(axis=0))[:8]]
    sums = np.vstack([np.zeros(busy.shape[1]), np.cumsum(busy, axis=0)])
    sizes, at = counts.sum(axis=1), np.arange(n)
    edges = np.concatenate([[0], np.cumsum(sizes)])
    middles = (edges[1:] + edges[:-1]) / 2
    found = []
    for starts, stops in (
        (at + 1, np.searchsorted(middles, edges[1:] + sizes)),
        (np.searchsorted(middles, edges[:-1] - sizes), at),
    ):
        fits = _within(busy, sums[stops] - sums[starts]).mean(axis=1) >= 0.75
        for i in np.flatnonzero(fits & (stops - starts > 1) & (sizes >= _COUNT)).tolist():
            parts = counts[starts[i] : stops[i]]
            if (
                close(counts[i], parts.sum(axis=0))
                and _weight(counts[i], parts, n * searches) >= _DOUBT
            ):
                found.append(i)
    return found
