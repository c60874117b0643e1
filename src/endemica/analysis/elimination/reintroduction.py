"""The chance that one imported case restarts transmission.

While cases are few they act alone, as a branching process with a type for each infected
compartment. Its rates are the slopes of the flows at the disease-free state. The chance sought is
that the process never dies out.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from endemica.analysis.steady.blocks import by_period
from endemica.analysis.steady.disease_free import without_infection
from endemica.analysis.steady.infection import infection_of, without
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.analysis.steady.seasons import Seasons, phases, repeating
from endemica.common.arrays import Floats, Ints
from endemica.common.formats import between, listing, percent
from endemica.common.language import _
from endemica.engine.evaluate import Evaluator
from endemica.model.algebra import gradients
from endemica.model.definition import Model
from endemica.model.expr import Expr, apply, state, total
from endemica.model.values import Values, select_runs
from endemica.runtime.job import stop_if_cancelled

_SLICES, _MOST_CYCLES, _MOST_ITERATIONS = 192, 300, 100
# The most numbers in the matrices of the draws that are worked on together.
_NUMBERS = 2_000_000
_MOST_LISTED = 4


class _Rates(NamedTuple):
    """By [..., a case's type, another type]: the cases that it causes, and its own moves.

    `moves` has minus everything that leaves on its diagonal. In a chain both are per step.
    """

    births: Floats
    moves: Floats


def outbreak_probability(model: Model, values: Values | None = None) -> dict[str, Floats]:
    """For a case in each infected compartment, the chance in each draw; NaN if there is no R0.

    With seasons, the case arrives at a random time of the cycle.
    """
    values, process = values or {}, _process(model)
    reproduction = reproduction_number(model, values)
    r0, free = reproduction.r0, reproduction.disease_free
    chances = np.where(np.isnan(r0), np.nan, np.zeros((process.types, 1)))
    seeded = free + np.isin(model.states, infection_of(model).infected)[:, None]
    periods = np.where(r0 > 1 + 1e-9, process.seasons.period(values, seeded), np.nan)
    for period, chosen in by_period(periods):
        size = len(chosen) * process.types**2 * (_SLICES if period else 1)
        for part in np.array_split(chosen, min(len(chosen), math.ceil(size / _NUMBERS))):
            own = select_runs(values, part)
            if period:
                chances[:, part] = _seasonal(model, own, free[:, part], period).T
            else:
                chances[:, part] = _steady(process.rates(own, free[:, part]), process.chain).T
    return dict(zip(infection_of(model).infected, chances, strict=True))


def restart_sentence(model: Model, chances: Mapping[str, float]) -> str:
    """The chances in words: by compartment if they are few, else their range."""
    found = np.array(list(chances.values()))
    if np.isnan(found).any():
        return _("The chance that an imported case restarts transmission cannot be found.")
    if not found.any():
        return _("An imported case cannot restart transmission: its chain always dies out.")
    captions = {each.name: each.caption for each in model.compartments}
    if len(set(map(percent, found))) == 1:
        chance = percent(found[0])
    elif len(found) <= _MOST_LISTED:
        chance = listing(f"{percent(x)} ({captions[name]})" for name, x in chances.items())
    else:
        chance = between(percent(found.min()), percent(found.max()))
    return _("The chance that one imported case restarts transmission is {chance}.", chance=chance)


class _BranchingProcess:
    def __init__(self, model: Model) -> None:
        infected = infection_of(model).infected
        kind = {name: position for position, name in enumerate(infected)}
        flows = [x for x in repeating(model).flows if x.source in kind or x.target in kind]
        slopes = gradients([each.size for each in flows], [state(name) for name in infected])
        cells: dict[tuple[int, int, int], list[Expr]] = {}
        for flow, found in zip(flows, slopes, strict=True):
            for case, slope in found.items():
                rate, own = apply("max", slope, 0), kind.get(flow.source or "") == case
                if own:
                    cells.setdefault((1, case, case), []).append(-rate)
                if flow.target in kind and (own or flow.source not in kind):
                    cells.setdefault((own, case, kind[flow.target]), []).append(rate)
        self.types, self.chain = len(infected), model.clock.step is not None
        self.seasons = Seasons(repeating(model))
        self._cells: Ints = np.array(list(cells), dtype=np.int64).reshape(-1, 3).T
        self._evaluate = Evaluator(model, without(infected, map(total, cells.values())))

    def rates(self, values: Values, states: Floats, time: float = 0.0) -> _Rates:
        both = np.zeros((2, self.types, self.types, states.shape[1]))
        both[tuple(self._cells)] = self._evaluate(values, states, time)
        return _Rates(*both.transpose(0, 3, 1, 2))


_process = lru_cache(maxsize=16)(_BranchingProcess)


def _gain(rates: _Rates, chance: Floats, chain: bool) -> Floats:
    """How much each chance grows when the case arrives a unit of time, or a step, earlier.

    A case's line survives if its own does, or else that of a case it causes. In a chain the cases
    of one step are Poisson.
    """
    caused, moved = (np.matmul(each, chance[..., None])[..., 0] for each in rates)
    if chain:
        return np.asarray(moved - (1 - chance - moved) * np.expm1(-caused))
    return np.asarray(moved + (1 - chance) * caused)


def _steady(rates: _Rates, chain: bool) -> Floats:
    """The largest chances with no gain, which Newton's method reaches from 1."""
    births, moves = rates
    unit = np.eye(births.shape[1])
    # An infection that lasts for ever and infects no one restarts nothing.
    stuck = np.diagonal(moves, axis1=1, axis2=2)[..., None] == 0
    rates = _Rates(births, moves - unit * (stuck * 1e-14 - 1e-12 * moves))
    chance = np.ones(births.shape[:2])
    for _iteration in range(_MOST_ITERATIONS):
        caused, moved = (np.matmul(each, chance[..., None]) for each in rates)
        if chain:
            own = 1 - chance[..., None] - moved
            slope = np.exp(-caused) * (rates.moves + unit + own * births) - unit
        else:
            slope = rates.moves - caused * unit + (1 - chance[..., None]) * births
        step = np.linalg.solve(slope, _gain(rates, chance, chain)[..., None])[..., 0]
        chance = np.clip(chance - step, 0.0, 1.0)
        if not (abs(step) > 1e-12).any():
            break
    return np.where(chance < 1e-9, 0.0, chance)


def _seasonal(model: Model, values: Values, free: Floats, period: float) -> Floats:
    """Go back in time, cycle after cycle, until the chances repeat. Returns their mean."""
    process, times = _process(model), phases(model.clock, period, _SLICES)
    states = without_infection(model).through(values, free, period, times)
    slices = [process.rates(values, states[:, i], time) for i, time in enumerate(times)]
    chance = np.ones((free.shape[1], process.types))
    mean = chance
    for _cycle in range(_MOST_CYCLES):
        previous, mean = mean, np.zeros_like(mean)
        for rates in reversed(slices):
            stop_if_cancelled()
            chance = _earlier(rates, chance, period / len(times), process.chain)
            mean += chance / len(times)
        if (settled := abs(mean - previous).max(axis=1) < 1e-7).all():
            break
    return np.where(settled[:, None], mean, np.nan)


def _earlier(rates: _Rates, chance: Floats, length: float, chain: bool) -> Floats:
    if chain:
        return chance + _gain(rates, chance, chain)
    fastest = (rates.births + abs(rates.moves)).sum(axis=2).max()
    steps = max(1, math.ceil(2 * fastest * length))
    for _step in range(steps):
        middle = chance + _gain(rates, chance, chain) * (length / steps / 2)
        chance = chance + _gain(rates, middle, chain) * (length / steps)
    return chance
