"""R0, as the spectral radius of the next-generation matrix F V⁻¹.

At the disease-free state, F holds the derivatives of the flows that count a generation, and V
minus those of every other change to the infected. In a chain V is 1 - T, with T the transitions of
one step, so one formula serves both.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from endemica.analysis.steady.blocks import Arrays, by_period, in_blocks
from endemica.analysis.steady.endemic import search_for
from endemica.analysis.steady.equilibrium import yearly_change
from endemica.analysis.steady.failures import Failure, failure_remarks
from endemica.analysis.steady.floquet import periodic_r0
from endemica.analysis.steady.infection import infection_of, short_names, without
from endemica.analysis.steady.linear import solve_each, spectral_radius
from endemica.analysis.steady.seasons import phases, repeating, trend_remarks
from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place
from endemica.engine.evaluate import Evaluator
from endemica.model.algebra import gradients
from endemica.model.definition import Model
from endemica.model.expr import ZERO, Expr, state
from endemica.model.values import Values, select_runs

# Beyond this, an infection that lasts for ever and rounding cannot be told apart.
_ENDLESS = 1e13
_SLICES, _SAMPLES = 192, 8
_MOST_SEASONAL_STATES = 100

Sparse = list[dict[int, Expr]]


@dataclass(frozen=True, eq=False)
class Reproduction:
    """R0 for each draw, and the `disease_free` states [states, draws] at which it is taken.

    Where infection is `imported`, from a reservoir or from elsewhere, it is that of the cycle
    alone. `returned` marks draws whose initially recovered people were counted as susceptible.
    """

    model: Model
    r0: Floats
    failure: Ints
    imported: Bools
    seasonal: Bools
    growth: Floats
    returned: Bools
    disease_free: Floats

    def remarks(self) -> Iterator[str]:
        """What a reader must be told about these numbers."""
        yield from failure_remarks(self.failure)
        yield from infection_of(self.model).remarks()
        if self.imported.any():
            yield _(
                "Infection keeps arriving from a reservoir or from elsewhere. R0 is that of the"
                " local cycle alone, and elimination is impossible while it arrives."
            )
        if self.seasonal.any():
            yield _(
                "The model has seasons: R0 is that of the whole cycle, and transmission can"
                " grow for a season even if it is below 1."
            )
        yield from trend_remarks(self.model)
        if (growth := self.growth[(self.failure == 0) & (self.growth != 0)]).size:
            yield _(
                "Without infection the population would change by {change} a year. R0 is for"
                " its size at the start.",
                change=yearly_change(self.model, growth),
            )
        if self.returned.any():
            yield _(
                "R0 is for people who have never met the infection, so it counts as"
                " susceptible those who start in {names}.",
                names=short_names(_recovered(self.model)),
            )
        if ((self.r0 == 0) & ~self.imported).any():
            yield _("R0 is 0: nothing transmits, or nobody is left susceptible without infection.")
        if np.isinf(self.r0).any():
            yield _(
                "R0 is infinite: the infection never ends, or it keeps going without the flows"
                " marked infects = true."
            )


def reproduction_number(model: Model, values: Values) -> Reproduction:
    return Reproduction(model, *in_blocks(_next_generation(model).block, values, len(model.states)))


def linearised(model: Model) -> tuple[Sparse, Sparse]:
    """The rows of F and of V, as expressions that still hold the states."""
    infection = infection_of(model)
    if not infection.infected:
        raise EndemicaError(
            _("No compartment is marked as infected, so the model has no R0."),
            _("Add infected = true to each compartment that carries the infection."),
            Place(model.name),
        )
    moving, counted = repeating(model), {each.name for each in infection.flows}
    gains = moving.net_effect(replace(x, source=None) for x in moving.flows if x.name in counted)
    rest = moving.net_effect(
        replace(x, target=None) if x.name in counted else x for x in moving.flows
    )
    rows = np.flatnonzero(np.isin(model.states, infection.infected)).tolist()
    slopes = gradients(
        [*(gains[row] for row in rows), *(-rest[row] for row in rows)],
        [state(name) for name in infection.infected],
    )
    return slopes[: len(rows)], slopes[len(rows) :]


class _NextGeneration:
    def __init__(self, model: Model) -> None:
        births, losses = linearised(model)
        infected = infection_of(model).infected
        self.model, self.size = model, len(infected)
        self.entries = [i for i, row in enumerate(births) if row] or [0]
        rows = births + losses
        self.cells = [i * self.size + j for i, row in enumerate(rows) for j in row]
        self.slopes = Evaluator(model, without(infected, (x for row in rows for x in row.values())))
        inside = set(infected)
        entering = [
            x for x in repeating(model).flows if x.target in inside and x.source not in inside
        ]
        self.arrivals = Evaluator(model, without(infected, (each.size for each in entering)))
        self.recovered = np.isin(model.states, _recovered(model))

    def block(self, values: Values, place: slice) -> Arrays:
        """The arrays of a `Reproduction`, in its order."""
        search = search_for(self.model)
        initial = search.disease_free_model.initial(values, place)
        free = search.disease_free_model.settle(values, initial)
        periods = search.seasons.period(values, search.heavy(initial))
        failure = np.where(np.isnan(periods), Failure.IRREGULAR, free.failure)
        failure = np.where(failure, failure, search.validity.failure(values, free.states, periods))
        r0 = self.radius(*self.matrices(values, free.states))
        imported = np.asarray((self.arrivals(values, free.states) > 0).any(axis=0))
        for period, chosen in by_period(np.where((periods > 0) & (failure == 0), periods, np.nan)):
            if self.size > _MOST_SEASONAL_STATES:
                failure[chosen] = Failure.TOO_LARGE
                continue
            count = min(len(chosen), -(-len(chosen) * len(self.model.states) ** 2 // 2000))
            for part in np.array_split(chosen, count):
                r0[part], imported[part] = self.seasonal(
                    select_runs(values, part), free.states[:, part], period
                )
        failure[(failure == 0) & np.isnan(r0)] = Failure.UNDEFINED
        solved = failure == 0
        returned = np.asarray((initial[self.recovered] > 0).any(axis=0))
        r0 = np.where(solved, r0, np.nan)
        return r0, failure, imported & solved, periods > 0, free.growth, returned, free.states

    def matrices(
        self, values: Values, states: Floats, time: float | Floats = 0.0
    ) -> tuple[Floats, Floats]:
        both = np.zeros((2 * self.size**2, states.shape[1]))
        both[self.cells] = self.slopes(values, states, time)
        births, losses = both.reshape(2, self.size, self.size, -1)
        # A constant importation shared among everyone gives a slightly negative slope.
        return np.maximum(births, 0.0), losses

    def radius(self, births: Floats, losses: Floats) -> Floats:
        size, entries = self.size, self.entries
        defined = ~np.isnan(births + losses).any(axis=(0, 1))
        diagonal = np.diag_indices(size)
        losses = losses.copy()
        # A compartment that nobody leaves matters only if it transmits.
        losses[diagonal] = np.where(losses[diagonal] == 0, 1e-100, losses[diagonal])
        sides = np.column_stack([np.eye(size)[:, entries], np.ones(size)])
        stays = solve_each(losses, np.repeat(sides[:, :, None], births.shape[2], axis=2))[0]
        generation = sum(births[entries, j, None] * stays[j, :-1] for j in range(size))
        r0 = spectral_radius(np.asarray(generation))
        ends = (stays[:, -1] > 0).all(axis=0) & (r0 < _ENDLESS)
        r0 = np.where(ends, r0, np.where(births.any(axis=(0, 1)), np.inf, 0.0))
        return np.where(defined, r0, np.nan)

    def seasonal(self, values: Values, free: Floats, period: float) -> tuple[Floats, Bools]:
        clock, count = self.model.clock, free.shape[1]
        times = phases(clock, period, _SLICES * _SAMPLES)
        states = search_for(self.model).disease_free_model.through(values, free, period, times)
        samples = 1 if clock.step else _SAMPLES
        slices = len(times) // samples
        repeated = select_runs(values, np.tile(np.arange(count), slices))
        both = np.zeros((2, self.size, self.size, slices * count))
        imported = np.zeros(count, dtype=bool)
        for sample in range(samples):
            now = states[:, sample::samples].reshape(len(states), -1)
            when = np.repeat(times[sample::samples], count)
            both += self.matrices(repeated, now, when)
            imported |= (self.arrivals(repeated, now, when) > 0).reshape(-1, count).any(axis=0)
        both *= 1.0 if clock.step else period / len(times)
        births, losses = (
            both.reshape(2, self.size, self.size, slices, count).transpose(0, 4, 3, 1, 2).copy()
        )
        guess = self.radius(*(each.sum(axis=1).transpose(1, 2, 0) for each in (births, losses)))
        return periodic_r0(births, losses, guess, chain=bool(clock.step)), imported


_next_generation = lru_cache(maxsize=16)(_NextGeneration)


def _recovered(model: Model) -> list[str]:
    """The compartments past infection that may start with people in them."""
    infection = infection_of(model)
    past = set(infection.home) - set(infection.infected)
    return [x.name for x in model.compartments if x.name in past and x.initial is not ZERO]
