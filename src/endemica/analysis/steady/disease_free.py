"""Where everyone would be if the infection had never come."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from endemica.analysis.steady.blocks import by_period, in_blocks
from endemica.analysis.steady.dynamics import Dynamics, iterate
from endemica.analysis.steady.failures import Failure
from endemica.analysis.steady.infection import infection_of, without
from endemica.analysis.steady.periodic import shoot, trajectory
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
    period: Floats


def disease_free_state(model: Model, values: Values) -> DiseaseFree:
    """The infected and recovered back among the susceptible, vaccination and demography settled.

    A population that grows or shrinks for ever is taken at its size at the start, and one with
    seasons at time 0 of its cycle.
    """
    free = without_infection(model)

    def work(block: Values, place: slice) -> DiseaseFree:
        return free.settle(block, free.initial(block, place))

    return DiseaseFree(*in_blocks(work, values, len(model.states)))


@lru_cache(maxsize=16)
def without_infection(model: Model) -> "DiseaseFreeModel":
    infection = infection_of(model)
    infected = set(infection.infected)
    moving = repeating(model)
    flows = [x for x in moving.flows if x.source not in infected and x.target not in infected]
    sizes = without(infected, (each.size for each in flows))
    rates = without(infected, (each.per_head or each.size for each in flows))
    disease_free_model = replace(
        moving,
        flows=tuple(
            replace(each, size=size, per_head=each.per_head and rate)
            for each, size, rate in zip(flows, sizes, rates, strict=True)
        ),
    )
    index = {None: -1} | {name: i for i, name in enumerate(model.states)}
    return DiseaseFreeModel(
        Dynamics(disease_free_model, (name for name in acting(moving) if name not in infected)),
        Seasons(disease_free_model),
        indicator(
            [index[infection.home.get(name, name)] for name in model.states], len(model.states)
        ),
    )


@dataclass(frozen=True, eq=False)
class DiseaseFreeModel:
    """A model with no infected compartment. Its methods work on one block of draws."""

    dynamics: Dynamics
    seasons: Seasons
    homes: Floats

    def initial(self, values: Values, place: slice) -> Floats:
        """The model's own initial state, whether or not it makes sense."""
        states = initial_states(self.dynamics.model, values)
        return np.broadcast_to(states, (len(states), place.stop - place.start)).copy()

    def returned(self, initial: Floats) -> Floats:
        return self.homes @ initial

    def settle(self, values: Values, initial: Floats) -> DiseaseFree:
        states = self.returned(initial)
        rows = self.dynamics.rows
        periods = self.seasons.period(values, states)
        failure = np.where(np.isnan(periods), Failure.IRREGULAR, Failure.NONE)
        growth = np.zeros(len(periods))
        for period, chosen in by_period(periods) if len(rows) else ():
            cells = np.ix_(rows, chosen)
            draws = self.draws(select_runs(values, chosen), period, states[cells])
            states[cells], failure[chosen], growth[chosen] = self._settle(draws, states[cells])
        states[:, failure != 0] = np.nan
        return DiseaseFree(states, failure, growth, periods)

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
            states[cells] = trajectory(self.dynamics, draws, start, times)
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
            states, returns = iterate(partial(shoot, dynamics), draws, states, 40)
            settled &= returns
        failure = np.where(settled, Failure.NONE, Failure.UNSETTLED)
        failure[(start < 0).any(axis=0) | (~settled & dynamics.reversed(draws, start))] = (
            Failure.NEGATIVE
        )
        failure[~np.isfinite(residual).all(axis=0)] = Failure.UNDEFINED
        return states, failure, largest(growth)


def largest(rates: Floats) -> Floats:
    """Each draw's rate that is furthest from 0, with its sign."""
    return np.asarray(rates[abs(rates).argmax(axis=0), np.arange(rates.shape[1])])
