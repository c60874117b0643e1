"""Steps towards a state at which the flows balance, for many draws at once.

The equations are f(x) = g x, where g is a held population's growth and otherwise 0. They serve
chains too, with f the change over one step. Arrays are [compartments, draws]. With seasons, the
state to which the model returns after each period is found by shooting.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from endemica.analysis.steady.linear import eigenvalues, solve_each
from endemica.analysis.steady.populations import Draws, Populations, indicator, restricted
from endemica.common.arrays import Bools, Floats
from endemica.engine.evaluate import Evaluator
from endemica.engine.ode.solve import solve
from endemica.model.algebra import gradients
from endemica.model.definition import Model
from endemica.model.expr import state
from endemica.model.values import select_runs

# A share of its population below which a compartment is empty.
NOTHING = 1e-15
_BALANCE = 1e-12
_PRECISION = 1e-10
_TOLERANCE = 1e-9
_RETURN = 1e-7
# Past this size, exact derivatives take longer to write down than differences take to compute.
_EXACT_STATES = 60

Step = Callable[[Draws, Floats], tuple[Floats, Bools]]


class Dynamics:
    """Some compartments of `model`, whose places among its states are `rows`."""

    def __init__(self, model: Model, names: Iterable[str]) -> None:
        core = restricted(model, names)
        self.model = model
        self.size = size = len(core.states)
        self.rows = np.flatnonzero(np.isin(model.states, core.states))
        self.populations = Populations(core)
        index = {None: -1} | {name: i for i, name in enumerate(core.states)}
        self._source = np.array([index[each.source] for each in core.flows], dtype=np.int64)
        target = np.array([index[each.target] for each in core.flows], dtype=np.int64)
        self._leaving = indicator(self._source, size)
        self._arriving = indicator(np.where(self._source < 0, target, -1), size)
        self._net = indicator(target, size) - self._leaving
        self._gross = abs(self._net)
        self._crossing = self.populations.members @ self._net
        inside = (self._source >= 0) & (target >= 0)
        self._transfers = indicator(np.where(inside, target * size + self._source, -1), size**2)
        self._sizes = Evaluator(core, [each.size for each in core.flows])
        if size <= _EXACT_STATES:
            rows = gradients(core.changes, [state(name) for name in core.states])
            self._cells = [i * size + j for i, row in enumerate(rows) for j in row]
            self._slopes = Evaluator(core, [slope for row in rows for slope in row.values()])

    def newton_step(self, draws: Draws, states: Floats) -> tuple[Floats, Bools]:
        """Newton's step where it is safe, or else `patankar_step`; and which draws have settled."""
        residual, turnover, growth = self.balance(draws, states)
        imbalance = abs(residual) / np.where(residual == 0, 1.0, turnover)
        step, stable = solve_each(self.negative_jacobian(draws, states, growth), residual[:, None])
        after, settled, safe = self.safeguarded(draws, states, step[:, 0], stable, imbalance)
        if not safe.all():
            after[:, ~safe] = self.patankar_step(draws.take(~safe), states[:, ~safe])
        return after, settled

    def finish(self, draws: Draws, states: Floats) -> tuple[Floats, Bools]:
        """`newton_step`, content with the rounding that 1 - exp(-x) leaves when x is almost 0."""
        residual, _turnover, growth = self.balance(draws, states)
        matrix = self.negative_jacobian(draws, states, growth)
        fastest = _fastest(abs(matrix[np.diag_indices(self.size)]))
        people = draws.totals.sum(axis=0)
        stalled = ((abs(residual) <= NOTHING * fastest * people) & (states <= 1e3 * people)).all(0)
        after, settled = self.newton_step(draws, states)
        return np.where(stalled, states, after), settled | stalled

    def safeguarded(
        self, draws: Draws, states: Floats, step: Floats, stable: Bools, imbalance: Floats
    ) -> tuple[Floats, Bools, Bools]:
        """The states after a step of Newton's, whether they had settled, and whether it was safe.

        It is not safe where it heads for a saddle (the determinant is negative) or far below 0.
        """
        nothing = NOTHING * self.populations.scale(draws, states)
        small = abs(step) <= _PRECISION * states + nothing
        empty = small & (states <= 10 * nothing)
        worst = np.where(empty, 0.0, imbalance).max(axis=0)
        settled = stable & ((worst <= _BALANCE) | (small.all(axis=0) & (worst <= 1e-6)))
        safe = settled | (stable & (step >= -1.2 * states - nothing).all(axis=0))
        after = np.maximum(states + step, 1e-3 * states)
        after[(after < 1e-3 * nothing) & (step < 0)] = 0.0
        after = np.where(settled, np.where(states > 10 * nothing, states, 0.0), after)
        return self.populations.rescaled(draws, after), settled, safe

    def patankar_step(self, draws: Draws, states: Floats) -> Floats:
        """Where people would end up if each rate per head stayed as it is now.

        This is a very long Patankar step. It is never negative, and from heavy infection it comes
        down to the most infected equilibrium without the swings of a real epidemic.
        """
        states = np.maximum(states, NOTHING**2 * self.populations.scale(draws, states))
        sizes = np.maximum(draws.mean(self._sizes, states), 0.0)
        growth = self._growth(draws, sizes)[self.populations.of_state]
        per_head = sizes / states[self._source]
        leaving = self._leaving @ per_head
        inertia = 1e-9 * _fastest(leaving)
        matrix = -(self._transfers @ per_head).reshape(self.size, self.size, -1)
        matrix[np.diag_indices(self.size)] += leaving + inertia + np.maximum(growth, 0)
        arrivals = self._arriving @ sizes + (inertia - np.minimum(growth, 0)) * states
        after = solve_each(matrix, arrivals[:, None])[0][:, 0]
        return self.populations.rescaled(draws, np.maximum(after, 0.0))

    def extrapolated(self, draws: Draws, states: Floats) -> Floats:
        """A stride the way that Patankar steps creep, as where an equilibrium has just vanished."""
        for _turn in range(8):
            before, states = states, self.patankar_step(draws, states)
        present = states > NOTHING * self.populations.scale(draws, states)
        drift = np.where(present & (before > 0), np.log(states / before), 0.0)
        return self.populations.rescaled(draws, states * np.exp(drift / _fastest(abs(drift))))

    def balance(self, draws: Draws, states: Floats) -> tuple[Floats, Floats, Floats]:
        """Each compartment's net gain beyond growth, its turnover, and its population's growth."""
        sizes = draws.mean(self._sizes, states)
        growth = self._growth(draws, sizes)[self.populations.of_state]
        return self._net @ sizes - growth * states, self._gross @ abs(sizes), growth

    def negative_jacobian(self, draws: Draws, states: Floats, growth: Floats) -> Floats:
        """Minus the Jacobian of the balance, with a pull on each held total to make it regular."""
        size, groups = self.size, self.populations
        matrix = -self._jacobian(draws, states)
        diagonal = np.diag_indices(size)
        fastest = _fastest(abs(matrix[diagonal]))
        if draws.held.any():
            sums = (groups.members @ matrix.reshape(size, -1)).reshape(groups.count, size, -1)
            sums[groups.of_state, diagonal[0]] += growth - fastest
            shares = states * np.where(draws.held, 1 / draws.totals, 0.0)[groups.of_state]
            matrix -= shares[:, None] * sums[groups.of_state]
        matrix[diagonal] += growth + 1e-14 * fastest
        return matrix

    def released(self, draws: Draws, states: Floats) -> Draws:
        """Let go of each growing population whose shares would not balance at another size."""
        before, _turnover, growth = self.balance(draws, states)
        if not growth.any():
            return draws
        members = self.populations.members
        factors = np.exp(growth / _fastest(abs(growth)))
        grown = states * factors
        residual, turnover, _growth = self.balance(replace(draws, totals=members @ grown), grown)
        allowed = 1e-7 * (turnover + abs(growth * grown))
        upset = (abs(residual - before * factors) > allowed).any(axis=0)
        return replace(draws, held=draws.held & ~(upset & (members @ abs(growth) > 0)))

    def reversed(self, draws: Draws, states: Floats) -> Bools:
        """Whether a flow runs backwards."""
        return np.asarray((draws.mean(self._sizes, states) < 0).any(axis=0))

    def trajectory(self, draws: Draws, states: Floats, times: Floats) -> Floats:
        """The course [compartments, times, draws] from these states, held ones at their size."""
        model = self.model
        start = np.zeros((len(model.states), states.shape[1]))
        start[self.rows] = states
        names = [model.states[row] for row in self.rows]
        data = solve(model, times, draws.values, start=start, keep=names, tolerance=_TOLERANCE).data
        each_time = draws.take(np.tile(np.arange(states.shape[1]), len(times)))
        flat = data.reshape(len(names), -1)
        return self.populations.rescaled(each_time, flat).reshape(data.shape)

    def shoot(self, draws: Draws, states: Floats) -> tuple[Floats, Bools]:
        """Newton's step on the return after one period where it is safe, or else that return."""
        later, slopes = self._return_map(draws, states)
        gap = later - states
        scale = self.populations.scale(draws, states)
        # A return is known only to the solver's tolerance, so it counts as exact within that.
        imbalance = np.where(abs(gap) <= _RETURN * states + 1e-13 * scale, 0.0, 1.0)
        identity = np.eye(self.size)[:, :, None]
        step, stable = solve_each((1 + 1e-12) * identity - slopes, gap[:, None].copy())
        after, settled, safe = self.safeguarded(draws, states, step[:, 0], stable, imbalance)
        return np.where(safe, after, later), settled

    def is_unstable(self, draws: Draws, states: Floats) -> Bools:
        """Whether runs drift away from the cycle: a Floquet multiplier is above 1."""
        multipliers = eigenvalues(self._return_map(draws, states)[1])
        return np.asarray((abs(multipliers) > 1 + 1e-4).any(axis=1))

    def _return_map(self, draws: Draws, states: Floats) -> tuple[Floats, Floats]:
        """The states one period later, and their derivatives by differences."""
        size, count = states.shape
        steps = 1e-4 * np.maximum(states, 1e-8 * self.populations.scale(draws, states))
        starts = states[:, None] + np.eye(size, size + 1, 1)[:, :, None] * steps[:, None]
        copies = draws.take(np.tile(np.arange(count), size + 1))
        ends = self.trajectory(copies, starts.reshape(size, -1), np.array([draws.period]))
        ends = np.maximum(ends.reshape(starts.shape), 0.0)
        return ends[:, 0], (ends[:, 1:] - ends[:, :1]) / steps

    def _growth(self, draws: Draws, sizes: Floats) -> Floats:
        gain = self._crossing @ sizes
        real = abs(gain) > 1e-13 * (abs(self._crossing) @ abs(sizes))
        return np.where(draws.held & real, gain / draws.totals, 0.0)

    def _jacobian(self, draws: Draws, states: Floats) -> Floats:
        if self.size <= _EXACT_STATES:
            cells = np.zeros((self.size**2, states.shape[1]))
            cells[self._cells] = draws.mean(self._slopes, states)
            return cells.reshape(self.size, *states.shape)
        steps = 1e-7 * np.maximum(states, 1e-4 * self.populations.scale(draws, states))
        matrix = np.empty((self.size, *states.shape))
        for draw in range(states.shape[1]):
            one = replace(draws, values=select_runs(draws.values, draw))
            nudges = np.diag(steps[:, draw], 1)[:-1]
            changes = self._net @ one.mean(self._sizes, states[:, [draw]] + nudges)
            matrix[:, :, draw] = (changes[:, 1:] - changes[:, :1]) / steps[:, draw]
        return matrix


def iterate(step: Step, draws: Draws, states: Floats, limit: int) -> tuple[Floats, Bools]:
    """Repeat a step on each draw until it settles. Returns the states and which draws did."""
    found, settled = states.copy(), np.zeros(states.shape[1], dtype=bool)
    waiting = np.arange(len(settled))
    for _turn in range(limit):
        if not len(waiting):
            break
        states, done = step(draws, states)
        going = ~done & np.isfinite(states).all(axis=0)
        if not going.all():
            found[:, waiting[done]] = states[:, done]
            settled[waiting[done]] = True
            waiting, states, draws = waiting[going], states[:, going], draws.take(going)
    found[:, waiting] = states
    return found, settled


def _fastest(rates: Floats) -> Floats:
    largest = rates.max(axis=0, initial=0.0)
    return np.where(largest > 0, largest, 1.0)
