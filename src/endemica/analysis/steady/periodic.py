"""The state to which a seasonal model returns after each period, found by shooting."""

import numpy as np

from endemica.analysis.steady.dynamics import Dynamics
from endemica.analysis.steady.linear import eigenvalues, solve_each
from endemica.analysis.steady.populations import Draws
from endemica.common.arrays import Bools, Floats
from endemica.engine.ode.solve import solve

_TOLERANCE = 1e-9
_RETURN = 1e-7


def trajectory(dynamics: Dynamics, draws: Draws, states: Floats, times: Floats) -> Floats:
    """The compartments [compartments, times, draws] from these states, held ones at their size."""
    model = dynamics.model
    start = np.zeros((len(model.states), states.shape[1]))
    start[dynamics.rows] = states
    names = [model.states[row] for row in dynamics.rows]
    data = solve(model, times, draws.values, start=start, keep=names, tolerance=_TOLERANCE).data
    each_time = draws.take(np.tile(np.arange(states.shape[1]), len(times)))
    return dynamics.populations.rescaled(each_time, data.reshape(len(names), -1)).reshape(
        data.shape
    )


def shoot(dynamics: Dynamics, draws: Draws, states: Floats) -> tuple[Floats, Bools]:
    """Newton's step on the return after one period where it is safe, or else that return."""
    later, slopes = _return_map(dynamics, draws, states)
    gap = later - states
    scale = dynamics.populations.scale(draws, states)
    # A return is known only to the solver's tolerance, so it counts as exact within that.
    imbalance = np.where(abs(gap) <= _RETURN * states + 1e-13 * scale, 0.0, 1.0)
    identity = np.eye(dynamics.size)[:, :, None]
    step, stable = solve_each((1 + 1e-12) * identity - slopes, gap[:, None].copy())
    after, settled, safe = dynamics.safeguarded(draws, states, step[:, 0], stable, imbalance)
    return np.where(safe, after, later), settled


def is_unstable(dynamics: Dynamics, draws: Draws, states: Floats) -> Bools:
    """Whether runs drift away from the cycle: a Floquet multiplier is above 1."""
    multipliers = eigenvalues(_return_map(dynamics, draws, states)[1])
    return np.asarray((abs(multipliers) > 1 + 1e-4).any(axis=1))


def _return_map(dynamics: Dynamics, draws: Draws, states: Floats) -> tuple[Floats, Floats]:
    """The states one period later, and their derivatives by differences."""
    size, count = states.shape
    steps = 1e-4 * np.maximum(states, 1e-8 * dynamics.populations.scale(draws, states))
    starts = states[:, None] + np.eye(size, size + 1, 1)[:, :, None] * steps[:, None]
    copies = draws.take(np.tile(np.arange(count), size + 1))
    ends = trajectory(dynamics, copies, starts.reshape(size, -1), np.array([draws.period]))
    ends = np.maximum(ends.reshape(starts.shape), 0.0)
    return ends[:, 0], (ends[:, 1:] - ends[:, :1]) / steps
