"""Which uncertain inputs a result owes its spread to: a tornado, and Sobol indices.

Inputs come as draws, in groups. Those of one group were drawn together, as a posterior's are, and
need not be independent. The groups are independent of each other.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from endemica.analysis.sensitivity.regression import expected_given
from endemica.common.arrays import Floats

Group = Mapping[str, Floats]
# The result for each run of a batch of inputs; NaN where a run fails.
Response = Callable[[Mapping[str, Floats]], Floats]

# The design is cut into this many parts, whose scatter gives the margins. Student's t is for 95%.
_PARTS, _STUDENT = 8, 2.365


@dataclass(frozen=True)
class Swing:
    """The result with one input at each end of its 95% interval."""

    name: str
    low: float
    high: float
    at_low: float
    at_high: float

    @property
    def width(self) -> float:
        return abs(self.at_high - self.at_low)


@dataclass(frozen=True)
class SobolIndex:
    """The share of the result's variance due to a group: alone (`first`), and with others too.

    In a group of several, `within` is the share that knowing each input would remove. These
    overlap, since knowing one tells something of the others.
    """

    names: tuple[str, ...]
    first: float
    total: float
    first_margin: float
    total_margin: float
    within: Mapping[str, float]


def tornado(response: Response, groups: Sequence[Group]) -> tuple[float, list[Swing]]:
    """The result at the inputs' medians, and each input's swing, the widest first.

    The rest of an input's group follows it as far as the draws say. Held still, they would make
    sets of values that the data rule out.
    """
    centre = {name: float(np.median(draws)) for group in groups for name, draws in group.items()}
    ends = {name: _ends(group, name) for group in groups for name in group}
    points = [centre, *(centre | end for pair in ends.values() for end in pair)]
    central, *results = response({x: np.array([each[x] for each in points]) for x in centre})
    swings = [
        Swing(name, low[name], high[name], *results[2 * index : 2 * index + 2])
        for index, (name, (low, high)) in enumerate(ends.items())
    ]
    return float(central), sorted(swings, key=lambda swing: -np.nan_to_num(swing.width))


def sobol(
    response: Response, groups: Sequence[Group], runs: int, rng: np.random.Generator
) -> list[SobolIndex]:
    """Each group's Sobol indices, the largest first, from `runs` × (groups + 2) runs.

    `runs` is rounded up to a power of 2. A group is one factor, whose value is a whole draw, so
    its inputs keep their dependence. The list is empty if a run fails or the result never varies.
    """
    from scipy.stats import qmc

    a, b = np.split(qmc.Sobol(2 * len(groups), rng=rng).random_base2((runs - 1).bit_length()).T, 2)
    f_a, f_b = response(_picked(groups, a)), response(_picked(groups, b))
    mixed = [np.where(row[:, None], b, a) for row in np.eye(len(groups), dtype=bool)]
    results = np.array([f_a, f_b, *(response(_picked(groups, each)) for each in mixed)])
    both = results[:2].ravel()
    if not np.isfinite(results).all() or np.ptp(both) <= 1e-12 * np.abs(both).max():
        return []
    indices = _indices(results).clip(0, 1)
    # SciPy's own intervals are a bootstrap that takes no seed, and ignores the design's evenness.
    parts = [_indices(part) for part in np.split(results, _PARTS, axis=1)]
    margins = _STUDENT * np.std(parts, axis=0, ddof=1) / np.sqrt(_PARTS)
    inputs = _picked(groups, np.hstack([a, b]))
    shares = []
    for group, (first, total), (first_margin, total_margin) in zip(
        groups, indices.T, margins.T, strict=True
    ):
        within = {name: _explained(inputs[name], both) for name in group if len(group) > 1}
        shares.append(SobolIndex(tuple(group), first, total, first_margin, total_margin, within))
    return sorted(shares, key=lambda share: -share.total)


def _ends(group: Group, name: str) -> list[dict[str, float]]:
    """The group's values with this input at the low end of its interval, then at the high end."""
    draws, order = np.array(list(group.values())), np.argsort(group[name])
    marks = np.quantile(group[name], [0.025, 0.5, 0.975])
    ends: list[dict[str, float]] = [{}, {}]
    for other, along, trend in zip(group, draws, expected_given(group[name], draws), strict=True):
        at_low, at_middle, at_high = np.interp(marks, group[name][order], trend[order])
        moved = np.median(along) + np.array([at_low, at_high]) - at_middle
        ends[0][other], ends[1][other] = moved.clip(along.min(), along.max())
    return ends


def _picked(groups: Sequence[Group], ranks: Floats) -> dict[str, Floats]:
    """Each group's draws at these ranks, between 0 and 1, of its first input.

    For a lone input that is its quantile function, so an evenly spread design stays so.
    """
    picked: dict[str, Floats] = {}
    for group, rank in zip(groups, ranks, strict=True):
        order = np.argsort(next(iter(group.values())), kind="stable")
        picked |= {x: draws[order[(rank * len(order)).astype(int)]] for x, draws in group.items()}
    return picked


def _indices(results: Floats) -> Floats:
    """First-order and total indices by group, from the results at A, at B, and at each mix."""
    from scipy.stats import sobol_indices

    # The result is given twice, as SciPy fails on one result of one factor.
    twice = np.stack([results, results], axis=1)
    given = {"f_A": twice[0], "f_B": twice[1], "f_AB": twice[2:]}
    found = sobol_indices(func=given, n=results.shape[1])
    return np.reshape([found.first_order, found.total_order], (2, 2, -1))[:, 0]


def _explained(known: Floats, results: Floats) -> float:
    return float(expected_given(known, results[None]).var() / results.var())
