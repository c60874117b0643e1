"""Elimination without chance: whether a campaign is enough, by how much, and how long it takes."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from endemica.analysis.steady.blocks import in_blocks
from endemica.analysis.steady.endemic import Found, search_for
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.analysis.thresholds.targets import Target
from endemica.common.arrays import Bools, Floats
from endemica.common.language import _
from endemica.engine.evaluate import runs_of
from endemica.engine.ode.solve import solve
from endemica.model.definition import Model
from endemica.model.measures import Jump
from endemica.model.values import Values, select_runs

YEARS = 1000
_POINTS = 1024
_SPANS = 8.0 ** np.arange(-6, 1)
_DRAWS = 2048
_MOST_STEPS = 400_000


def persists(model: Model, values: Values) -> Bools:
    """Whether an endemic state lasts although R0 is below 1 and no infection is imported."""
    reproduction = reproduction_number(model, values)
    found = (reproduction.r0 < 1) & ~reproduction.imported
    # In a population that is dying out anyway, a lasting share is not a lasting infection.
    found &= reproduction.growth >= 0
    if found.any():
        search = partial(search_for(model).block, warm=None, patient=False)
        blocks = in_blocks(search, select_runs(values, found), len(model.states))
        found[found] = Found(*blocks).endemic
    return found


def persistence_remark() -> str:
    return _(
        "R0 is below 1, yet an established infection persists: a few cases cannot restart it, but"
        " bringing R0 below 1 does not end it."
    )


def safety_margin(r0: Floats) -> Floats:
    """The fraction by which transmission can rise before it restarts: Moshkovsky's -M.

    It is negative while R0 is above 1, and then gives the cut that is still needed.
    """
    with np.errstate(divide="ignore"):
        return 1 / np.asarray(r0) - 1


def time_to_level(
    model: Model,
    values: Values,
    target: Target,
    *,
    start: Floats | None = None,
    jumps: Sequence[Jump] = (),
    until: float | None = None,
) -> Floats:
    """When a quantity first meets its target, from above or below, in the model's time.

    It is infinite if that has not happened by `until`, and NaN for a run that fails. A chain
    gives the first step at or past the level.
    """
    runs = max(runs_of(values, start), np.size(target.value))
    levels = np.broadcast_to(target.value, runs)
    found = np.full(runs, np.inf)
    for times in _grids(
        model, YEARS * model.clock.length("year") if until is None else until, jumps
    ):
        waiting = np.flatnonzero(np.isinf(found))
        for first in range(0, len(waiting), size := max(1, _DRAWS * _POINTS // len(times))):
            draws = waiting[first : first + size]
            course = solve(
                model,
                times,
                select_runs(values, draws),
                start=start[:, draws] if start is not None and start[0].size > 1 else start,
                jumps=[each for each in jumps if each.time < times[-1]],
                keep=[target.name],
                tolerance=1e-10,
            ).data[0]
            found[draws] = _first_crossing(model, times, course - levels[draws], jumps)
    return found


def _grids(model: Model, until: float, jumps: Sequence[Jump]) -> list[Floats]:
    """Times for ever longer runs: time 0, then a span finely, with both sides of each jump."""
    step = model.clock.step
    grids: list[Floats] = []
    for low, high in pairwise([0.0, *(until * _SPANS)]):
        if step:
            first, last = (min(int(x / step + 1e-9), _MOST_STEPS) for x in (low, high))
            times = np.arange(first, last + 1) * step
        else:
            breaks = np.array([each.time for each in jumps if low <= each.time < high])
            after = breaks + 1e-10 * high
            times = np.concatenate([np.linspace(low, high, _POINTS), breaks, after[after < high]])
        if len(times := np.unique([0.0, *times])) > 1:
            grids.append(times.astype(np.float64))
    return grids


def _first_crossing(model: Model, times: Floats, gaps: Floats, jumps: Sequence[Jump]) -> Floats:
    """From the distance to the level, as [times, draws]."""
    # A quantity that only fades never reaches 0, though the solver's rounding may.
    past = gaps * np.sign(gaps[0]) < 0
    past[0] = gaps[0] == 0
    after = past.argmax(axis=0)
    found = times[after]
    if not model.clock.step:
        draws = np.arange(gaps.shape[1])
        before = np.maximum(after - 1, 0)
        around = np.clip(after - 2, int(times[1] > 2 * (times[2] - times[1])), len(times) - 4)
        around = around + np.arange(4)[:, None]
        with np.errstate(all="ignore"):
            share = gaps[before, draws] / (gaps[before, draws] - gaps[after, draws])
            linear = times[before] + np.nan_to_num(share) * (found - times[before])
            cubic = _inverse_interpolation(times[around], gaps[around, draws])
        breaks = np.array([each.time for each in jumps])
        smooth = np.searchsorted(breaks, times[around[0]]) == np.searchsorted(
            breaks, times[around[-1]]
        )
        found = np.where(smooth & (times[before] <= cubic) & (cubic <= found), cubic, linear)
    return np.where(past.any(axis=0), found, np.where(np.isnan(gaps[-1]), np.nan, np.inf))


def _inverse_interpolation(times: Floats, gaps: Floats) -> Floats:
    """Lagrange's polynomial for time as a function of the gap, at a gap of 0."""
    found = np.zeros(gaps.shape[1])
    for i, time in enumerate(times):
        others = np.delete(gaps, i, axis=0)
        found += time * np.prod(others / (others - gaps[i]), axis=0)
    return found
