"""The search for the endemic state of one block of draws."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from endemica.analysis.steady.blocks import by_period
from endemica.analysis.steady.disease_free import largest, without_infection
from endemica.analysis.steady.dynamics import Dynamics, iterate
from endemica.analysis.steady.failures import Failure, Validity
from endemica.analysis.steady.infection import infection_of
from endemica.analysis.steady.linear import eigenvalues
from endemica.analysis.steady.populations import Draws, acting
from endemica.analysis.steady.seasons import Seasons, repeating
from endemica.common.arrays import Bools, Floats, Ints
from endemica.engine.ode.solve import solve
from endemica.model.definition import Model
from endemica.model.values import Values, select_runs

# The infected share of a population below which there is no infection.
_EXTINCT = 1e-10
_HEAVY = 0.9
_WARM_STEPS, _STEPS, _PUSHES = 12, 90, 16
_HORIZONS_IN_YEARS = (0.25, 2, 16, 128, 1024)
_MOST_PERIODS, _MOST_DAYS_OR_STEPS = 20, 1_000_000


class Found(NamedTuple):
    """`spent` marks an epidemic that ends where its course, and no balance of flows, puts it."""

    states: Floats
    failure: Ints
    endemic: Bools
    spent: Bools
    growth: Floats
    period: Floats


class EndemicSearch:
    """From heavy infection, down to the first equilibrium; failing that, by running the model."""

    def __init__(self, model: Model) -> None:
        moving = repeating(model)
        self.disease_free_model = without_infection(model)
        self.dynamics = Dynamics(moving, acting(moving))
        self.seasons = Seasons(moving)
        self.validity = Validity(moving)
        self.infected = np.isin(model.states, infection_of(model).infected)[self.dynamics.rows]

    def block(
        self, values: Values, place: slice, warm: Floats | None, *, patient: bool = True
    ) -> Found:
        """Unless `patient`, the model is never run, and only `endemic` is to be trusted."""
        initial = self.disease_free_model.initial(values, place)
        rows, count = self.dynamics.rows, initial.shape[1]
        heavy = self.heavy(initial)
        periods = self.seasons.period(values, heavy)
        found = Found(
            initial.copy(),
            np.where(np.isnan(periods), Failure.IRREGULAR, Failure.NONE),
            np.zeros(count, dtype=bool),
            np.zeros(count, dtype=bool),
            np.zeros(count),
            periods,
        )
        for period, chosen in by_period(periods):
            cells = np.ix_(rows, chosen)
            draws = self.draws(select_runs(values, chosen), period, heavy[cells])
            start = None if warm is None else warm[cells]
            parts = self._find(draws, initial[:, chosen], heavy[cells], start, patient)
            for whole, part in zip(found, parts, strict=True):
                whole[..., chosen] = part
        # A run that ends with nobody left has no rates to check.
        checked = (found.failure == 0) & ~found.spent
        found.failure[checked] = self.validity.failure(values, found.states, periods)[checked]
        found.states[:, found.failure != 0] = np.nan
        found.endemic[found.failure != 0] = False
        return found

    def draws(self, values: Values, period: float, states: Floats) -> Draws:
        return self.dynamics.populations.draws(values, period, states, cohorts=False)

    def heavy(self, initial: Floats) -> Floats:
        """The initial state with most of each population infected."""
        groups, rows = self.dynamics.populations, self.dynamics.rows
        states = self.disease_free_model.homes @ initial
        free = states[rows]
        totals = (groups.members @ free)[groups.of_state]
        # Compartments that stand alone, such as bacteria in water, get a little of everything.
        spare = 0.01 * np.maximum(abs(initial).max(axis=0), 1.0)
        counts = (groups.members @ self.infected.astype(float))[groups.of_state]
        portions = (self.infected / np.maximum(counts, 1))[:, None]
        infected = np.where(totals > 0, _HEAVY * totals, spare) * portions
        touched = (groups.members @ portions > 0)[groups.of_state]
        states[rows] = free * np.where(touched, 1 - _HEAVY, 1.0) + infected
        return states

    def _find(
        self, draws: Draws, initial: Floats, heavy: Floats, warm: Floats | None, patient: bool
    ) -> Found:
        dynamics = self.dynamics
        states, settled, draws = self._balanced(draws, heavy, warm)
        if draws.period and settled.any():
            guess = np.where(self._endemic(draws, states), states, heavy)[:, settled]
            states[:, settled], settled[settled.copy()] = iterate(
                dynamics.shoot, draws.take(settled), guess, _STEPS // 3
            )
        endemic = self._endemic(draws, states)
        states[np.ix_(self.infected, ~endemic)] = 0.0
        states[self._absent(draws, states)] = 0.0
        full = initial.copy()
        full[dynamics.rows] = states
        failure = np.where(settled, Failure.NONE, Failure.UNSETTLED)
        if not settled.all():
            # Before it is run, a draw that did not settle is checked for a plainer reason.
            start = full.copy()
            start[dynamics.rows] = heavy
            invalid = self.validity.failure(draws.values, start, draws.period)
            failure = np.where(settled | (invalid == 0), failure, invalid)
            failure[~settled & dynamics.reversed(draws, heavy)] = Failure.NEGATIVE
            failure[~np.isfinite(dynamics.balance(draws, heavy)[0]).all(axis=0)] = Failure.UNDEFINED
        failure[(heavy < 0).any(axis=0)] = Failure.NEGATIVE
        ended = (failure == 0) & ~endemic & (patient and self.infected.any())
        if ended.any():
            ended[ended] = self._displaced(draws.take(ended), initial[:, ended], states[:, ended])
        spent = np.zeros_like(ended)
        if patient and (rest := ended | (failure == Failure.UNSETTLED)).any():
            full[:, rest], endemic[rest], spent[rest] = self._run(
                draws.take(rest), initial[:, rest], polish=~ended[rest]
            )
            failure[rest] = np.where(endemic | spent, Failure.NONE, Failure.UNSETTLED)[rest]
        growth = largest(dynamics.balance(draws, full[dynamics.rows])[2])
        period = np.full(len(spent), draws.period)
        return Found(full, failure, endemic, spent, np.where(spent, 0.0, growth), period)

    def _balanced(
        self, draws: Draws, heavy: Floats, warm: Floats | None
    ) -> tuple[Floats, Bools, Draws]:
        """The balance of the flows, averaged over any seasons, and the populations still held."""
        dynamics = self.dynamics
        states, settled = heavy.copy(), np.zeros(heavy.shape[1], dtype=bool)
        if warm is not None:
            warm = dynamics.populations.rescaled(draws, warm)
            states, settled = iterate(dynamics.newton_step, draws, warm, _WARM_STEPS)
            settled &= self._endemic(draws, states)
            if settled.any():
                settled[settled] = ~self._invadable(draws.take(settled), states[:, settled])
        if (rest := ~settled).any():
            states[:, rest], settled[rest] = self._descend(draws.take(rest), heavy[:, rest])
        # Where transmission depends on density, the size of the population must settle too.
        freed = dynamics.released(draws, states)
        if (rest := (freed.held != draws.held).any(axis=0)).any():
            states[:, rest], settled[rest] = self._descend(freed.take(rest), states[:, rest])
        return states, settled, freed

    def _descend(self, draws: Draws, states: Floats) -> tuple[Floats, Bools]:
        dynamics = self.dynamics
        for _turn in range(3):
            states = dynamics.patankar_step(draws, states)
        states, settled = iterate(dynamics.newton_step, draws, states, _STEPS)
        for _turn in range(_PUSHES):
            if not (rest := ~settled & np.isfinite(states).all(axis=0)).any():
                break
            some = draws.take(rest)
            ahead = dynamics.extrapolated(some, states[:, rest])
            states[:, rest], settled[rest] = iterate(dynamics.finish, some, ahead, _WARM_STEPS)
        return states, settled

    def _endemic(self, draws: Draws, states: Floats) -> Bools:
        shares = states / self.dynamics.populations.scale(draws, states)
        return np.asarray((shares[self.infected] > _EXTINCT).any(axis=0))

    def _absent(self, draws: Draws, states: Floats) -> Bools:
        """The infected compartments that hold only the search's rounding."""
        shares = states / self.dynamics.populations.scale(draws, states)
        return np.asarray((abs(shares) <= _EXTINCT) & self.infected[:, None])

    def _invadable(self, draws: Draws, states: Floats) -> Bools:
        """Whether a strain that is absent would not die out. A guess without it stays without."""
        dynamics = self.dynamics
        absent = self._absent(draws, states)
        if not len(rows := np.flatnonzero(absent.any(axis=1))):
            return np.zeros(states.shape[1], dtype=bool)
        whole = dynamics.negative_jacobian(draws, states, dynamics.balance(draws, states)[2])
        fastest = abs(np.diagonal(whole)).max(axis=1)
        among = absent[rows, None] & absent[None, rows]
        matrix = np.where(among, whole[np.ix_(rows, rows)], np.eye(len(rows))[..., None] * fastest)
        return np.asarray(eigenvalues(matrix).real.min(axis=1) < 1e-9 * fastest)

    def _displaced(self, draws: Draws, initial: Floats, states: Floats) -> Bools:
        """Whether the infection, though gone, has left people elsewhere than they would be."""
        free = self.disease_free_model.settle(draws.values, initial).states[self.dynamics.rows]
        scale = self.dynamics.populations.scale(draws, states)
        return np.asarray(~(abs(states - free) <= 1e-5 * scale).all(axis=0))

    def _run(self, draws: Draws, initial: Floats, polish: Bools) -> tuple[Floats, Bools, Bools]:
        """Run from the initial state for ever longer: the states, and if endemic, and if spent."""
        dynamics, model = self.dynamics, self.dynamics.model
        rows, size = dynamics.rows, len(model.compartments)
        states = initial.copy()
        endemic, spent = np.zeros((2, len(polish)), dtype=bool)
        waiting = np.arange(len(polish))
        for times in self._horizons(draws.period):
            now = draws.take(waiting)
            data = solve(
                model,
                times,
                now.values,
                start=initial[:, waiting],
                keep=model.states[:size],
                tolerance=1e-9,
            ).data
            last = np.maximum(data[rows, 1], 0.0)
            still = abs(last - data[rows, 0]) <= 1e-7 * dynamics.populations.scale(now, last)
            spent[waiting] = still.all(axis=0) & ~self._endemic(now, last) & self.infected.any()
            last[np.ix_(self.infected, spent[waiting])] = 0.0
            states[:size, waiting[spent[waiting]]] = data[:, 1, spent[waiting]]
            if (rest := polish[waiting] & ~spent[waiting]).any():
                step = dynamics.shoot if draws.period else dynamics.newton_step
                some = now.take(rest)
                start = dynamics.populations.rescaled(some, last[:, rest])
                last[:, rest], settled = iterate(step, some, start, _WARM_STEPS)
                endemic[waiting[rest]] = settled & self._endemic(some, last[:, rest])
            states[np.ix_(rows, waiting)] = last
            waiting = waiting[~(spent | endemic)[waiting] & np.isfinite(data).all(axis=(0, 1))]
            if not len(waiting):
                break
        return states, endemic, spent

    def _horizons(self, period: float) -> list[Floats]:
        """Pairs of times, each a whole number of periods and of steps."""
        clock = self.dynamics.model.clock
        unit = period or clock.step or clock.length("day")
        counts = np.unique(np.ceil(np.array(_HORIZONS_IN_YEARS) * clock.length("year") / unit))
        counts = counts[counts <= (_MOST_PERIODS if period else _MOST_DAYS_OR_STEPS)]
        return [np.array([count, 2 * count]) * unit for count in counts]


search_for = lru_cache(maxsize=16)(EndemicSearch)
