"""Where everyone would be if the infection had never come."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from endemica.analysis.steady.blocks import by_period
from endemica.analysis.steady.dynamics import Dynamics, iterate
from endemica.analysis.steady.failures import Failure
from endemica.analysis.steady.infection import infection_of, without
from endemica.analysis.steady.populations import Draws, acting, indicator
from endemica.analysis.steady.seasons import Seasons, repeating
from endemica.common.arrays import Floats, Ints
from endemica.engine.evaluate import initial_states
from endemica.model.definition import Model
from endemica.model.values import Values, select_runs

_FAR = 1e6


class DiseaseFree(NamedTuple):
    """`states` is [states, draws]. `growth` is per unit of time, or per step in a chain."""

    states: Floats
    failure: Ints
    growth: Floats


class DiseaseFreeModel:
    """A model with no infected compartment. Its methods work on one block of draws."""

    def __init__(self, model: Model) -> None:
        infection, moving = infection_of(model), repeating(model)
        infected = set(infection.infected)
        kept = [x for x in moving.flows if x.source not in infected and x.target not in infected]
        sizes = without(infected, (each.size for each in kept))
        rates = without(infected, (each.per_head or each.size for each in kept))
        flows = tuple(
            replace(each, size=size, per_head=each.per_head and rate)
            for each, size, rate in zip(kept, sizes, rates, strict=True)
        )
        free = replace(moving, flows=flows)
        self.dynamics = Dynamics(free, set(acting(moving)) - infected)
        self.seasons = Seasons(free)
        index = {None: -1} | {name: i for i, name in enumerate(model.states)}
        homes = [index[infection.home.get(name, name)] for name in model.states]
        # Times a state, it puts the infected and the recovered back where they came from.
        self.homes: Floats = indicator(homes, len(homes))

    def initial(self, values: Values, place: slice) -> Floats:
        """The model's own initial state, whether or not it makes sense."""
        states = initial_states(self.dynamics.model, values)
        return np.broadcast_to(states, (len(states), place.stop - place.start)).copy()

    def settle(self, values: Values, initial: Floats) -> DiseaseFree:
        """The infected and recovered back among the susceptible, and all other flows settled.

        A population that grows or shrinks for ever is taken at its size at the start, and one with
        seasons at time 0 of its cycle.
        """
        states = self.homes @ initial
        rows = self.dynamics.rows
        periods = self.seasons.period(values, states)
        failure = np.where(np.isnan(periods), Failure.IRREGULAR, Failure.NONE)
        growth = np.zeros(len(periods))
        for period, chosen in by_period(periods) if len(rows) else ():
            cells = np.ix_(rows, chosen)
            draws = self.draws(select_runs(values, chosen), period, states[cells])
            states[cells], failure[chosen], growth[chosen] = self._settle(draws, states[cells])
        states[:, failure != 0] = np.nan
        return DiseaseFree(states, failure, growth)

    def draws(self, values: Values, period: float, states: Floats) -> Draws:
        return self.dynamics.populations.draws(values, period, states, cohorts=True)

    def through(self, values: Values, free: Floats, period: float, times: Floats) -> Floats:
        """The states [states, times, draws] along the cycle that starts at `free`."""
        states = np.repeat(free[:, None], len(times), axis=1)
        varies = self.seasons.period(values, free) > 0
        if varies.any():
            rows, chosen = self.dynamics.rows, np.flatnonzero(varies)
            start = free[np.ix_(rows, chosen)]
            draws = self.draws(select_runs(values, chosen), period, start)
            cells = np.ix_(rows, np.arange(len(times)), chosen)
            states[cells] = self.dynamics.trajectory(draws, start, times)
        return states

    def _settle(self, draws: Draws, start: Floats) -> tuple[Floats, Ints, Floats]:
        dynamics = self.dynamics
        residual, turnover, growth = dynamics.balance(draws, start)
        states, settled = start.copy(), np.asarray((abs(residual) <= 1e-13 * turnover).all(0))
        # A population that is still growing fast is approached from above. One that settles at no
        # size, with constant births and no deaths, is held after all.
        loose = np.where(draws.held, 1.0, _FAR)[dynamics.populations.of_state]
        for held, guess in (
            (draws.held, start),
            (draws.held, start * loose),
            (draws.totals > 0, start),
        ):
            if len(rest := np.flatnonzero(~settled)):
                attempt = replace(draws, held=held).take(rest)
                states[:, rest], settled[rest] = iterate(
                    dynamics.newton_step, attempt, guess[:, rest], 60
                )
                growth[:, rest] = dynamics.balance(attempt, states[:, rest])[2]
        if draws.period:
            states, returns = iterate(dynamics.shoot, draws, states, 40)
            settled &= returns
        failure = np.where(settled, Failure.NONE, Failure.UNSETTLED)
        failure[(start < 0).any(axis=0) | (~settled & dynamics.reversed(draws, start))] = (
            Failure.NEGATIVE
        )
        failure[~np.isfinite(residual).all(axis=0)] = Failure.UNDEFINED
        return states, failure, largest(growth)


without_infection = lru_cache(maxsize=16)(DiseaseFreeModel)


def largest(rates: Floats) -> Floats:
    """Each draw's rate that is furthest from 0, with its sign."""
    return np.asarray(rates[abs(rates).argmax(axis=0), np.arange(rates.shape[1])])
