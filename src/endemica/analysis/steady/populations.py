"""The compartments that act on each other, and the populations that they form.

A population's size may be fixed by its flows (a constant number of births), or left free (nobody
enters, or births follow its size). A free one has a line of equilibria, or grows for ever: it is
*held* at its size at the start, and only its shares settle.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from endemica.common.arrays import Bools, Floats, Ints
from endemica.engine.evaluate import Evaluator
from endemica.model.algebra import substitute
from endemica.model.definition import Model
from endemica.model.expr import Expr, names_in, state, total
from endemica.model.values import Values, select_runs

_PHASES = 12


@dataclass(frozen=True, eq=False)
class Draws:
    """Parameter sets with one period (0 without seasons). Arrays are [populations, draws]."""

    values: Values
    period: float
    totals: Floats
    held: Bools

    def take(self, chosen: Ints | Bools) -> "Draws":
        values = select_runs(self.values, chosen)
        return Draws(values, self.period, self.totals[:, chosen], self.held[:, chosen])

    def mean(self, evaluator: Evaluator, states: Floats) -> Floats:
        """The expressions at these states, averaged over the seasons."""
        if not self.period:
            return evaluator(self.values, states)
        times = (np.arange(_PHASES) + 0.5) * self.period / _PHASES
        return np.asarray(sum(evaluator(self.values, states, float(t)) for t in times) / _PHASES)


def acting(model: Model) -> list[str]:
    """The compartments that some flow depends on. The others, such as the dead, only fill."""
    used = {*names_in((x.size for x in model.flows), "state"), *(x.source for x in model.flows)}
    return [each.name for each in model.compartments if each.name in used]


def restricted(model: Model, names: Iterable[str]) -> Model:
    """The model of these compartments alone: the others become the outside."""
    kept = set(names)
    flows = (
        replace(each, target=each.target if each.target in kept else None)
        for each in model.flows
        if each.source in kept or each.target in kept
    )
    compartments = tuple(each for each in model.compartments if each.name in kept)
    return replace(model, compartments=compartments, flows=tuple(flows), counters=(), outputs=())


def indicator(rows: Sequence[int] | Ints, size: int) -> csr_array:
    """A matrix that adds item `i` of a vector to row `rows[i]`, or to none if that is negative."""
    targets = np.asarray(rows, dtype=np.int64)
    columns = np.flatnonzero(targets >= 0)
    return csr_array(
        (np.ones(len(columns)), (targets[columns], columns)), shape=(size, len(targets))
    )


class Populations:
    """Compartments joined by flows, or whose arrivals depend on each other."""

    def __init__(self, model: Model) -> None:
        self.of_state = _label(model)
        self.count = int(self.of_state.max(initial=-1)) + 1
        self.members = indicator(self.of_state, self.count)
        home = dict(zip(model.states, self.of_state.tolist(), strict=True))
        crossings: list[tuple[list[Expr], list[Expr]]] = [([], []) for _each in range(self.count)]
        for each in model.flows:
            if each.source is None or each.target is None:
                side = crossings[home[each.source or each.target or ""]]
                side[each.source is not None].append(each.size)
        balances = []
        for population, sides in enumerate(crossings):
            sums = [total(side) for side in sides]
            own = [state(name) for name in names_in(sums, "state") if home[name] == population]
            balances += sums + substitute(sums, {each: 2 * each for each in own})
        self._balances = Evaluator(model, balances)

    def draws(self, values: Values, period: float, states: Floats, *, cohorts: bool) -> Draws:
        """Hold each population whose net gain doubles when it does.

        A cohort, which loses people and gains none, is held only with `cohorts`.
        """
        totals = self.members @ states
        draws = Draws(values, period, totals, totals > 0)
        balances = draws.mean(self._balances, states).reshape(self.count, 4, states.shape[1])
        gain, loss, doubled_gain, doubled_loss = balances.transpose(1, 0, 2)
        excess = doubled_gain - doubled_loss - 2 * (gain - loss)
        free = abs(excess) <= 1e-10 * (abs(gain) + abs(loss))
        cohort = (gain == 0) & (loss > 0)
        return replace(draws, held=draws.held & ((free | cohort) if cohorts else (free & ~cohort)))

    def rescaled(self, draws: Draws, states: Floats) -> Floats:
        """The states with each held population back at its size."""
        factors = np.where(draws.held, draws.totals / (self.members @ states), 1.0)
        return np.asarray(states * factors[self.of_state])

    def scale(self, draws: Draws, states: Floats) -> Floats:
        """For each state, the size of its population: what a small number is small against."""
        sizes = np.maximum(draws.totals, self.members @ states)
        return np.asarray(np.where(sizes > 0, sizes, 1.0)[self.of_state])


def _label(model: Model) -> Ints:
    index = {name: i for i, name in enumerate(model.states)}
    links = []
    for each in model.flows:
        if each.source is None and each.target is not None:
            links += [(index[name], index[each.target]) for name in names_in([each.size], "state")]
        elif each.source is not None and each.target is not None:
            ends = index[each.source], index[each.target]
            links += [ends, ends[::-1]]
    rows, columns = np.array(links, dtype=np.int32).reshape(-1, 2).T.copy()
    graph = csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(index), len(index)))
    return np.asarray(connected_components(graph, connection="strong")[1], dtype=np.int64)
