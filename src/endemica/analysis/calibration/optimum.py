"""The best fit, by quasi-Newton climbs from several starts."""

from dataclasses import dataclass

import numpy as np

from endemica.analysis.calibration.problem import Problem
from endemica.common.arrays import Floats

# In the prior's standard deviations: far above the solver's error, below a posterior's width.
_STEP = 1e-4
_LBFGS = {"maxiter": 80, "maxfun": 120, "ftol": 1e-8}
# Fits whose log-likelihoods are this close cannot be told apart.
_SAME_HEIGHT = 0.5


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best point, and how many of the starts climbed as high."""

    point: Floats
    log_likelihood: float
    starts: int
    agreeing: int


def best_fit(problem: Problem, starts: Floats) -> Optimum:
    """Maximise the likelihood within the plain ranges, weighed by the priors that have a centre."""
    ends = np.array([_maximise(problem, start) for start in starts])
    heights = objective(problem, ends)
    best = ends[[heights.argmax()]]
    agreeing = int((heights > heights.max() - _SAME_HEIGHT).sum())
    return Optimum(best[0], float(problem.log_likelihood(best)[0]), len(starts), agreeing)


def objective(problem: Problem, points: Floats) -> Floats:
    """What the best fit maximises."""
    space = problem.space
    centred = [not marginal.flat for marginal in space.marginals]
    return problem.log_likelihood(points) + space.log_density(space.scores(points) * centred)


def _maximise(problem: Problem, start: Floats) -> Floats:
    from scipy.optimize import minimize

    marginals = problem.space.marginals
    steps = _STEP * np.vstack(
        [np.zeros(len(marginals)), np.eye(len(marginals)), -np.eye(len(marginals))]
    )

    def scaled(values: Floats) -> Floats:
        return np.array(
            [m.straighten(x) / m.spread for m, x in zip(marginals, values, strict=True)]
        )

    def points(places: Floats) -> Floats:
        pairs = zip(marginals, places.T, strict=True)
        return np.column_stack([m.restore(x * m.spread).clip(*m.values[[0, -1]]) for m, x in pairs])

    low, high = (scaled(np.array([m.values[end] for m in marginals])) for end in (0, -1))
    summit = float(objective(problem, start[None])[0])

    def depth(place: Floats) -> tuple[float, Floats]:
        """The value and its gradient, from one call to the engine."""
        around = np.clip(place + steps, low, high)
        heights = objective(problem, points(around))
        if not np.isfinite(heights[0]):
            return abs(summit) + 1e6, np.zeros_like(place)
        failed = ~np.isfinite(heights)
        around[failed], heights[failed] = place, heights[0]
        above, below = np.split(heights[1:], 2)
        apart = np.diag(np.subtract(*np.split(around[1:], 2)))
        return float(summit - heights[0]), (below - above) / np.maximum(apart, 1e-3 * _STEP)

    bounds = np.column_stack([low, high])
    found = minimize(
        depth, scaled(start), jac=True, bounds=bounds, method="L-BFGS-B", options=_LBFGS
    )
    return np.asarray(points(found.x[None])[0]) if found.fun <= 0 else start
