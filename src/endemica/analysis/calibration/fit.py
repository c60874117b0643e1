"""A problem to its best fit, its posterior and the checks on both."""

from dataclasses import dataclass

import numpy as np

from endemica.analysis.calibration.goodness import PredictiveCheck, predictive_check
from endemica.analysis.calibration.identifiability import Identifiability, assess_identifiability
from endemica.analysis.calibration.optimum import Optimum, best_fit, objective
from endemica.analysis.calibration.problem import Problem
from endemica.analysis.calibration.sampler import Convergence, converge, count_walkers, temper
from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.runtime.job import progress

_SURVEY = 1024
_FEWEST_RUNS = 32
_STARTS = 5
_CHECKED = 2000
# Walkers this far below the best fit, in log-likelihood, have missed its peak.
_MISSED = 10


@dataclass(frozen=True, eq=False)
class Calibration:
    """The posterior's `draws`, a `central` point and the `best` fit, and how each series is met."""

    draws: dict[str, Floats]
    central: dict[str, float]
    best: dict[str, float]
    optimum: Optimum
    convergence: Convergence
    identifiability: Identifiability
    predictive_checks: tuple[PredictiveCheck, ...]


def calibrate(problem: Problem, draws: int, steps: int, rng: np.random.Generator) -> Calibration:
    """Fit the problem, in at most `steps` steps of each walker."""
    space, names = problem.space, problem.prior.names
    with progress(_("Fitting the model"), steps) as advance:
        optimum, walkers = _explore(problem, rng)
        scores, convergence = converge(problem, walkers, steps, rng, advance)
        advance(steps - convergence.steps)
    # The checks use the same points however many draws are asked for.
    points = space.values(
        np.resize(rng.permutation(scores), (max(draws, _CHECKED), len(space.names)))
    )
    checked = points[:_CHECKED]
    parts = zip(
        problem.series,
        problem.expected(checked),
        problem.scatters(checked),
        problem.expected(optimum.point[None]),
        strict=True,
    )
    return Calibration(
        dict(zip(names, np.ascontiguousarray(points[:draws].T), strict=False)),
        dict(zip(names, _central(problem, checked).tolist(), strict=False)),
        dict(zip(names, optimum.point.tolist(), strict=False)),
        optimum,
        convergence,
        assess_identifiability(problem, checked, optimum.point),
        tuple(
            predictive_check(series, runs, scatter, best[0], rng)
            for series, runs, scatter, best in parts
        ),
    )


def _central(problem: Problem, points: Floats) -> Floats:
    """The medians; or the nearest draw, if they fall beside a bent ridge or between two peaks."""
    medians = np.median(points, axis=0)
    nearest = points[np.argsort((((points - medians) / points.std(axis=0)) ** 2).sum(axis=1))[:20]]
    heights = problem.log_likelihood(np.vstack([medians, nearest]))
    return np.asarray(medians if heights[0] >= heights[1:].min() - 1 else nearest[0])


def _explore(problem: Problem, rng: np.random.Generator) -> tuple[Optimum, Floats]:
    """The best fit, and walkers near the posterior. Each search checks the other."""
    space = problem.space
    scores, heights = _survey(problem, rng)
    walkers = temper(problem, scores, heights, rng)
    reached = objective(problem, space.values(walkers))
    starts = [
        *scores[np.argsort(-heights, kind="stable")[: _STARTS - 1]],
        walkers[reached.argmax()],
    ]
    optimum = best_fit(problem, space.values(np.array(starts)))
    top = optimum.point[None]
    if objective(problem, top)[0] > reached.max() + _MISSED + len(space.names):
        centre = space.scores(top).clip(-5, 5)
        near = centre + 1e-3 * rng.standard_normal((count_walkers(problem), len(space.names)))
        runs = np.isfinite(problem.log_likelihood(space.values(near)))
        walkers = np.where(runs[:, None], near, walkers)
    return optimum, walkers


def _survey(problem: Problem, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draws of the prior with which the model runs, and their log-likelihoods."""
    scores = problem.space.draw(_SURVEY, rng)
    heights = problem.log_likelihood(problem.space.values(scores))
    runs = np.isfinite(heights)
    if runs.sum() < _FEWEST_RUNS:
        raise EndemicaError(
            _(
                "The model gives no value to compare with the observations in {failed} of "
                "{tried} runs.",
                failed=int((~runs).sum()),
                tried=_SURVEY,
            ),
            _("Narrow the ranges under [parameters] to values with which the model runs."),
        )
    return scores[runs], heights[runs]
