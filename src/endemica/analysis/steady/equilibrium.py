"""The state at which a model settles, for many draws."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from endemica.analysis.steady.blocks import by_period, in_blocks
from endemica.analysis.steady.endemic import Found, search_for
from endemica.analysis.steady.failures import failure_remarks
from endemica.analysis.steady.infection import short_names
from endemica.analysis.steady.linear import eigenvalues
from endemica.analysis.steady.populations import Draws
from endemica.analysis.steady.seasons import freeze, phases, trend_remarks
from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.formats import percent
from endemica.common.language import _
from endemica.engine.evaluate import Evaluator
from endemica.model.definition import Model
from endemica.model.expr import names_in
from endemica.model.values import Values, select_runs

_PHASES = 96


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """`states` is [states, draws], ready to start a run from, and NaN for a draw that failed.

    A population that grows or shrinks for ever is scaled to its size at the start; `growth` is its
    rate per unit of time, or per step. A model with seasons has a `period`, and `states` is time 0
    of its cycle. Where an epidemic is `spent`, `states` is what it leaves behind.
    """

    model: Model
    values: Values
    states: Floats
    failure: Ints
    endemic: Bools
    spent: Bools
    growth: Floats
    period: Floats

    def value(self, name: str) -> Floats:
        """A quantity for each draw: see `table`."""
        return np.asarray(self.table((name,))[0])

    def table(self, names: tuple[str, ...]) -> Floats:
        """Quantities [names, draws], as means over any seasons.

        One that depends on a running total, or on a compartment that only fills, is NaN.
        """
        evaluator, counted, filling = _quantities(self.model, names)
        with np.errstate(all="ignore"):
            found = np.array(evaluator(self.values, self.states))
            for period, chosen in by_period(self._cycles):
                for part in np.array_split(chosen, -(-len(chosen) // 256)) if period else ():
                    found[:, part] = self._mean(evaluator, period, part)
        found[counted[:, None] | (filling[:, None] & ~self.spent) | (self.failure != 0)] = np.nan
        return found

    @cached_property
    def oscillates(self) -> Bools:
        """Whether runs swing around the endemic state, or its cycle, and never reach it."""
        dynamics = search_for(self.model).dynamics
        found = np.zeros(len(self.failure), dtype=bool)
        with np.errstate(all="ignore"):
            for period, chosen in by_period(np.where(self.endemic, self.period, np.nan)):
                draws, states = self._draws(period, chosen)
                if period:
                    found[chosen] = dynamics.is_unstable(draws, states)
                    continue
                growth = dynamics.balance(draws, states)[2]
                rates = -eigenvalues(dynamics.negative_jacobian(draws, states, growth))
                fastest = abs(rates).max(axis=1, keepdims=True)
                if self.model.clock.step:
                    rates = abs(1 + rates / (1 + self.growth[chosen, None])) - 1
                found[chosen] = (rates.real > 1e-9 * fastest).any(axis=1)
        return found

    def remarks(self) -> Iterator[str]:
        """What a reader must be told about these numbers."""
        yield from failure_remarks(self.failure)
        solved = self.failure == 0
        if self.spent.any():
            yield _(
                "There is no endemic state, because nothing renews the susceptible. The values"
                " are those that the epidemic leaves behind."
            )
        if (growth := self.growth[solved & (self.growth != 0)]).size:
            yield _(
                "At equilibrium the population changes by {change} a year, so only its shares"
                " settle. The numbers are for its size at the start.",
                change=yearly_change(self.model, growth),
            )
        if self._cycles.any():
            yield _("The model has seasons: values at equilibrium are means over its cycle.")
        yield from trend_remarks(self.model)
        if self.oscillates.any():
            yield _(
                "This equilibrium is unstable: runs keep swinging around it and never reach it."
            )
        if (filling := _filling(self.model)) and (solved & ~self.spent).any():
            yield _(
                "These compartments only fill, so they have no value at equilibrium: {names}.",
                names=short_names(filling),
            )

    @property
    def _cycles(self) -> Floats:
        return np.where((self.failure == 0) & ~self.spent, self.period, 0.0)

    def _draws(self, period: float, chosen: Ints) -> tuple[Draws, Floats]:
        search = search_for(self.model)
        states = self.states[np.ix_(search.dynamics.rows, chosen)]
        draws = search.draws(select_runs(self.values, chosen), period, states)
        return search.dynamics.released(draws, states), states

    def _mean(self, evaluator: Evaluator, period: float, chosen: Ints) -> Floats:
        dynamics = search_for(self.model).dynamics
        times = phases(self.model.clock, period, _PHASES)
        states = np.repeat(self.states[:, None, chosen], len(times), axis=1)
        states[dynamics.rows] = dynamics.trajectory(*self._draws(period, chosen), times)
        found = evaluator(
            select_runs(self.values, np.tile(chosen, len(times))),
            states.reshape(len(states), -1),
            np.repeat(times, len(chosen)),
        )
        by_time = found.reshape(len(found), len(times), -1).transpose(1, 0, 2)
        return np.asarray(sum(by_time) / len(times))


def endemic_equilibrium(model: Model, values: Values, start: Floats | None = None) -> Equilibrium:
    """The stable state with most infection, or else the state with none.

    `start`, as [states, draws], is a guess that saves time when it is close.
    """
    search = search_for(model)

    def work(block: Values, place: slice) -> Found:
        return search.block(block, place, None if start is None else start[:, place])

    return Equilibrium(model, values, *in_blocks(work, values, len(model.states)))


def yearly_change(model: Model, growth: Floats) -> str:
    """The median of rates per unit of time, or per step, as a signed percentage."""
    rate, clock = float(np.median(growth)), model.clock
    yearly = (np.log1p(rate) / clock.step if clock.step else rate) * clock.length("year")
    return ("+" if rate > 0 else "") + percent(float(np.expm1(min(yearly, 100.0))))


def _filling(model: Model) -> list[str]:
    rows = set(search_for(model).dynamics.rows.tolist())
    fed = {each.target for each in model.flows}
    return [x.name for i, x in enumerate(model.compartments) if i not in rows and x.name in fed]


@lru_cache(maxsize=64)
def _quantities(model: Model, names: tuple[str, ...]) -> tuple[Evaluator, Bools, Bools]:
    """Their evaluator, and which of them use a running total, and a compartment that only fills."""
    expressions = freeze(model, (model.quantity(name) for name in names))
    used = [set(names_in([each], "state")) for each in expressions]
    counted, filling = (
        np.array([not each.isdisjoint(states) for each in used], dtype=bool)
        for states in ([counter.name for counter in model.counters], _filling(model))
    )
    return Evaluator(model, expressions), counted, filling
