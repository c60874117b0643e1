"""The posterior, by emcee, with each half of the walkers as one call to the engine.

Walkers start from the prior and take on the likelihood by degrees (tempering), so that they reach
every ridge and peak in proportion to its weight. They then run until they have converged.
Positions are the prior's normal scores, walkers by coordinates.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from endemica.analysis.calibration.coordinates import fit_transport, straightest
from endemica.analysis.calibration.problem import Problem
from endemica.common.arrays import Floats

_STAGES = 60
_STAGE_STEPS = 5
_FIRST_STEPS = 80
# The cloud's shape is taken from this many of the walkers' last steps.
_CLOUD_STEPS = 30
LARGEST_R_HAT = 1.05
LEAST_EFFECTIVE = 2000


@dataclass(frozen=True, eq=False)
class Convergence:
    """For each coordinate of a point, the split R-hat and the effective number of draws."""

    r_hat: Floats
    effective: Floats
    walkers: int
    steps: int

    @property
    def reached(self) -> bool:
        return bool(self.r_hat.max() <= LARGEST_R_HAT and self.effective.min() >= LEAST_EFFECTIVE)


def assess(kept: Floats, steps: int) -> Convergence:
    """Judge paths of steps by walkers by coordinates, `kept` out of `steps` in all.

    They are judged on the normal scores of their ranks, which heavy tails do not upset.
    """
    from emcee.autocorr import integrated_time

    length, walkers, size = kept.shape
    flat = kept.reshape(-1, size)
    ordered = np.sort(flat, axis=0)
    ranks = np.column_stack(
        [np.searchsorted(*pair) for pair in zip(ordered.T, flat.T, strict=True)]
    )
    scores = ndtri((ranks + 0.5) / len(flat)).reshape(kept.shape)
    # The autocorrelation of a walker that never moved is 0/0: a drift makes it long instead.
    drift = 1e-9 * np.arange(length)[:, None, None]
    lag = np.maximum(integrated_time(scores + drift, tol=0), 1)
    return Convergence(_split_r_hat(scores), length * walkers / lag, walkers, steps)


def _split_r_hat(paths: Floats) -> Floats:
    """Gelman and Rubin's ratio, with each half of each walker's path as a chain."""
    half = len(paths) // 2
    chains = np.concatenate([paths[:half], paths[-half:]], axis=1)
    within = np.maximum(chains.var(axis=0, ddof=1).mean(axis=0), 1e-12)
    between = chains.mean(axis=0).var(axis=0, ddof=1)
    return np.asarray(np.sqrt((half - 1) / half + between / within))


def count_walkers(problem: Problem) -> int:
    """A multiple of 128, so that each half fills the engine's blocks."""
    return 128 * (1 + len(problem.space.marginals) // 6)


def temper(problem: Problem, scores: Floats, heights: Floats, rng: np.random.Generator) -> Floats:
    """Walkers near the posterior, from draws of the prior and their finite log-likelihoods."""
    walkers, remaining = count_walkers(problem), 1.0
    for _stage in range(_STAGES):
        rise = _tempering_step(heights, remaining, min(walkers, len(heights)) / 2)
        weights = np.exp(rise * (heights - heights.max()))
        marks = (rng.random() + np.arange(walkers)) / walkers
        chosen = np.searchsorted(np.cumsum(weights) / weights.sum(), marks).clip(0, len(scores) - 1)
        remaining -= rise
        scores = _run_mcmc(problem, scores[chosen][None], _STAGE_STEPS, rng, 1 - remaining)[-1]
        if remaining <= 0:
            break
        heights = problem.log_likelihood(problem.space.values(scores))
    return scores


def converge(
    problem: Problem,
    scores: Floats,
    budget: int,
    rng: np.random.Generator,
    advance: Callable[[int], None],
) -> tuple[Floats, Convergence]:
    """Walk on until converged, or for `budget` steps. Returns the later part of the paths."""
    paths, latest = np.empty((0, *scores.shape)), scores[None]
    while True:
        steps = min(max(_FIRST_STEPS - len(paths), len(paths) // 2), budget - len(paths))
        latest = _run_mcmc(problem, latest, steps, rng, advance=advance)
        paths = np.concatenate([paths, latest])
        # Walkers that are slow to converge were slow to spread out, so more is dropped.
        kept = paths[len(paths) // (2 if len(paths) > 2 * _FIRST_STEPS else 4) :]
        convergence = assess(kept, len(paths))
        if convergence.reached or len(paths) >= budget:
            return kept.reshape(-1, scores.shape[1]), convergence


def _tempering_step(heights: Floats, most: float, effective: float) -> float:
    """The largest rise in the likelihood's power that leaves this effective number of points."""
    rises = most * 2.0 ** -np.arange(0, 100, 0.25)
    weights = np.exp(rises[:, None] * (heights - heights.max()))
    enough = weights.sum(axis=1) ** 2 >= effective * (weights**2).sum(axis=1)
    return float(rises[enough.argmax() if enough.any() else -1])


def _run_mcmc(
    problem: Problem,
    before: Floats,
    steps: int,
    rng: np.random.Generator,
    power: float = 1.0,
    advance: Callable[[int], None] = lambda done: None,
) -> Floats:
    """The paths on from those `before`, under the prior times a power of the likelihood."""
    import emcee

    from endemica.analysis.calibration.moves import moves

    space, (_steps, walkers, size) = problem.space, before.shape
    cloud = before[:: -1 - len(before) // _CLOUD_STEPS].reshape(-1, size)
    coordinates = straightest(space, cloud)
    transport = fit_transport(coordinates.of(cloud))

    def log_density(places: Floats) -> Floats:
        at = coordinates.scores(transport.inverse(places))
        density = space.log_density(at) - coordinates.log_jacobian(at)
        if (inside := np.isfinite(density)).any():
            density[inside] += power * problem.log_likelihood(space.values(at[inside]))
        return np.where(inside, density, -np.inf)

    sampler = emcee.EnsembleSampler(walkers, size, log_density, moves=moves(size), vectorize=True)
    # emcee's own wrapper prints the walkers and a traceback at a cancel or a Ctrl-C.
    sampler.log_prob_fn = log_density
    seed = np.random.RandomState(rng.integers(2**32)).get_state()
    state = emcee.State(transport.forward(coordinates.of(before[-1])), random_state=seed)
    path = []
    with np.errstate(invalid="ignore"):
        for each in sampler.sample(
            state, iterations=steps, store=False, skip_initial_state_check=True
        ):
            path.append(coordinates.scores(transport.inverse(each.coords)))
            advance(1)
    return np.array(path)
