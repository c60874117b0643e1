"""What the data leave undecided: parameters they cannot see, cannot tell apart, or push to a limit.

The first two come from the Fisher information, in units of each prior's spread, so that 1 means
that the data alone know as much as the prior did. A correlation in the posterior would not do: it
is also high for parameters that are both well known.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr

from endemica.analysis.calibration.prior import MarginalPrior
from endemica.analysis.calibration.problem import Problem
from endemica.common.arrays import Floats

_POINTS = 9
# The same step in every logarithm moves a product identically, so the solver's error cancels.
_STEP = 1e-3
# A parameter is tangled with others if leaving them free takes this share of its information.
_LOST = 0.9
_LINKED = 0.3
# Draws that keep less than this share of the prior's width have been informed.
_NARROWED = 0.5


@dataclass(frozen=True)
class ConfoundedSet:
    """Parameters that the data cannot tell apart.

    If the data see only a product or a ratio of them, `powers` holds each one's 1 or -1.
    """

    names: tuple[str, ...]
    powers: tuple[int, ...] | None


@dataclass(frozen=True)
class Limit:
    """A parameter that sits on a `bound` of its prior or, if there is none, far out in its tail."""

    name: str
    side: Literal["low", "high"]
    bound: float | None


@dataclass(frozen=True)
class Identifiability:
    confounded_sets: tuple[ConfoundedSet, ...]
    uninformed: tuple[str, ...]
    limits: tuple[Limit, ...]
    # Parameters whose posterior has two peaks or more, well apart.
    split: tuple[str, ...]


def assess_identifiability(problem: Problem, points: Floats, best: Floats) -> Identifiability:
    """The doubts about a fit, given the posterior's points in random order and the best one."""
    confounded_sets, uninformed = _undecided(problem, points[:_POINTS])
    columns = list(zip(problem.prior.marginals, points.T, best, strict=False))
    # The information is local: it may be nil where the draws are, although data ruled out the rest.
    wide = {m.name for m, x, _top in columns if ndtr(m.score(x)).std() * np.sqrt(12) > _NARROWED}
    uninformed = tuple(name for name in uninformed if name in wide)
    loose = {*uninformed, *(name for confounded in confounded_sets for name in confounded.names)}
    limits = (_limit(marginal, x, top) for marginal, x, top in columns)
    return Identifiability(
        confounded_sets,
        uninformed,
        tuple(limit for limit in limits if limit),
        tuple(m.name for m, x, _top in columns if m.name not in loose and _has_gap(m, x)),
    )


def _undecided(
    problem: Problem, points: Floats
) -> tuple[tuple[ConfoundedSet, ...], tuple[str, ...]]:
    from scipy.sparse.csgraph import connected_components

    names, marginals = np.array(problem.prior.names), problem.prior.marginals
    fitted = np.isin(names, problem.fitted)
    spreads = np.array([marginal.spread for marginal in marginals])
    raw = _information(problem, points)
    information = raw * np.outer(spreads, spreads)
    alone = np.diagonal(information, axis1=1, axis2=2)
    # The parameters carried along are held by their priors, and the fitted ones by next to nothing.
    held = np.where(fitted, 1e-9 + 1e-12 * alone, 1.0)
    covariance = np.linalg.inv(information + held[:, :, None] * np.eye(len(names)))
    variance = np.abs(np.diagonal(covariance, axis1=1, axis2=2))
    among_others = np.median(1 / variance, axis=0)
    unknown = fitted & (among_others < 1)
    tangled = unknown & (among_others < (1 - _LOST) * np.median(alone, axis=0) - 1e-6)
    correlation = np.abs(covariance) / np.sqrt(variance[:, :, None] * variance[:, None, :])
    linked = (np.median(correlation, axis=0) > _LINKED) & (tangled[:, None] | tangled)
    groups = connected_components(linked, directed=False)[1]
    confounded_sets = []
    for group in np.unique(groups[tangled]):
        if len(members := np.flatnonzero(groups == group)) > 1:
            positive = all(marginals[i].positive for i in members)
            powers = _powers(raw[:, members][:, :, members].sum(axis=0)) if positive else None
            confounded_sets.append(ConfoundedSet(tuple(names[members].tolist()), powers))
            unknown[members] = False
    return tuple(confounded_sets), tuple(names[unknown].tolist())


def _information(problem: Problem, points: Floats) -> Floats:
    """The Fisher information about the straightened parameters, at each point."""
    marginals = problem.prior.marginals
    steps = np.array(
        [_STEP * (1 if marginal.positive else marginal.spread) for marginal in marginals]
    )
    around = np.repeat(points[:, None], 2 * len(marginals) + 1, axis=1)
    for i, marginal in enumerate(marginals):
        for column, step in ((2 * i + 1, steps[i]), (2 * i + 2, -steps[i])):
            around[:, column, i] = marginal.restore(marginal.straighten(points[:, i]) + step)
    expected = problem.expected(around.reshape(-1, points.shape[1]))
    slopes = []
    for series, flat, scatter in zip(
        problem.series, expected, problem.scatters(points), strict=True
    ):
        runs = flat.reshape(*around.shape[:2], -1)
        moved = series.likelihood.residuals(runs[:, 1:], runs[:, :1], scatter[:, None])
        slopes.append(((moved[:, ::2] - moved[:, 1::2]) / (2 * steps[:, None]))[..., series.used])
    slope = np.nan_to_num(np.concatenate(slopes, axis=2), posinf=0, neginf=0)
    return np.asarray(slope @ slope.transpose(0, 2, 1))


def _powers(information: Floats) -> tuple[int, ...] | None:
    """The powers of the one product that the information is about, if it is about only one."""
    sizes, directions = np.linalg.eigh(information)
    powers = directions[:, -1] / np.abs(directions[:, -1]).max()
    if sizes[-2] > 1e-5 * sizes[-1] or not np.allclose(np.abs(powers), 1, atol=0.01):
        return None
    return tuple(round(power / powers[0]) for power in powers)


def _limit(marginal: MarginalPrior, values: Floats, best: float) -> Limit | None:
    """On a bound, the best fit is at the end of the range and the draws crowd against it."""
    sides: tuple[tuple[Literal["low", "high"], int], ...] = (("low", 1), ("high", -1))
    for side, sign in sides:
        shares = ndtr(sign * marginal.score(np.append(values, best)))
        near, middle, far = np.quantile(shares[:-1], [0.025, 0.5, 0.975])
        end, outer, inner = marginal.value(-sign * np.array([np.inf, 3, 2]))
        bounded = abs(end - outer) < 0.1 * abs(outer - inner)
        # The ratio is 0.43 for half a normal law, and 1.05 for draws that fill the range evenly.
        if bounded and shares[-1] <= near and middle < 0.55 * (far - middle):
            return Limit(
                marginal.name, side, float(f"{end:.8g}") if abs(end) > 1e-9 * abs(inner) else 0
            )
        if not bounded and not marginal.flat and middle < 0.005:
            return Limit(marginal.name, side, None)
    return None


def _has_gap(marginal: MarginalPrior, values: Floats) -> bool:
    """Whether one fiftieth of the draws, away from the tails, spans a third of their range."""
    quantiles = np.quantile(marginal.score(values), np.linspace(0.04, 0.96, 47))
    return bool(np.diff(quantiles).max() > np.ptp(quantiles) / 3)
