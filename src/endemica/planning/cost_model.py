"""Each programme's cost and criteria, as running totals discounted to the start of the period."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from endemica.common.arrays import Bools, Floats
from endemica.engine.ode.solve import solve
from endemica.model.algebra import gradients
from endemica.model.definition import Counter, Flow, Model, Move
from endemica.model.expr import NOW, ONE, PARAMETERS, ZERO, Expr, apply, names_in, state
from endemica.model.measures import Measure, round_starts
from endemica.model.values import Values
from endemica.planning.programmes import Programme
from endemica.runtime.job import Advance

# Programmes are told apart by small differences of large totals, so the solver is held tighter
# than usual. Totals closer than `_NOISE` differ only by where it put its steps.
_TOLERANCE, _NOISE, _CHAIN_NOISE = 1e-8, 1e-6, 1e-12
_RUNNING = "cost:running"


@dataclass(frozen=True, eq=False)
class Accrual:
    """An amount for each unit of time, and one for each person through a flow or a move."""

    per_time: Expr = ZERO
    per_person: Mapping[str, Expr] = field(default_factory=dict)

    def __add__(self, other: "Accrual") -> "Accrual":
        names = dict.fromkeys([*self.per_person, *other.per_person])
        return Accrual(
            self.per_time + other.per_time,
            {x: self.per_person.get(x, ZERO) + other.per_person.get(x, ZERO) for x in names},
        )

    def __mul__(self, factor: Expr) -> "Accrual":
        weights = {name: amount * factor for name, amount in self.per_person.items()}
        return Accrual(self.per_time * factor, weights)

    def counter(self, name: str, model: Model, rate: float) -> Counter:
        """Its total, discounted at a yearly `rate`: by (1 + rate) ^ -years."""
        present = self * apply("exp", NOW * (-math.log1p(rate) / model.clock.length("year")))
        return Counter(name, present.per_time, present.per_person)


@dataclass(frozen=True, eq=False)
class Cost:
    """What falls due when a measure first starts, and when each of its rounds does."""

    once: Expr
    per_round: Expr


def present_years(years: Expr, rate: float) -> Expr:
    """What so many years to come are worth when they begin."""
    force = math.log1p(rate)
    return (1 - apply("exp", years * -force)) / force if rate else years


def accrual_of(model: Model, quantity: Expr) -> Accrual | None:
    """How a quantity grows, if it is a running total; None if it is a level, such as prevalence.

    A running total is a weighted sum of counters, and of compartments that nobody leaves.
    """
    names = names_in([quantity], "state")
    weights = gradients([quantity], [state(name) for name in names])[0]
    if not weights or any(weight.uses & ~PARAMETERS for weight in weights.values()):
        return None
    passages: list[Flow | Move] = [*model.flows, *model.moves]
    if any(each.source in names for each in passages):
        return None
    counters = {each.name: Accrual(each.per_time, each.weights) for each in model.counters}
    accrual = Accrual()
    for position, weight in weights.items():
        arrivals = {each.name: ONE for each in passages if each.target == names[position]}
        accrual += counters.get(names[position], Accrual(per_person=arrivals)) * weight
    return accrual


@dataclass(frozen=True, eq=False)
class Criterion:
    """Something to have less of: a total over the period, or else a level at its end."""

    name: str
    label: str
    unit: str
    value: Accrual | Expr

    @property
    def summed(self) -> bool:
        return isinstance(self.value, Accrual)


class CostModel:
    """`costs` are by measure, `running` is all that accrues over time, and the rates are yearly.

    Its `model` has a counter for the running costs, and one for each criterion that is a total.
    """

    def __init__(
        self,
        model: Model,
        criteria: Sequence[Criterion],
        costs: Mapping[str, Cost],
        running: Accrual,
        *,
        discount: float,
        health_discount: float,
        currency: str,
    ) -> None:
        self.criteria, self.costs, self.currency = tuple(criteria), costs, currency
        self.discount, self.health_discount = discount, health_discount
        counters = [running.counter(_RUNNING, model, discount)]
        self.recorded = {_RUNNING: state(_RUNNING)}
        for each in criteria:
            key = f"criterion:{each.name}"
            if isinstance(each.value, Accrual):
                counters.append(each.value.counter(key, model, health_discount))
                self.recorded[key] = state(key)
            else:
                self.recorded[key] = each.value
        for name, cost in costs.items():
            self.recorded |= {f"once:{name}": cost.once, f"round:{name}": cost.per_round}
        self.model = replace(model, counters=(*model.counters, *counters))


@dataclass(frozen=True, eq=False)
class Appraisal:
    """`cost[programme, run]` and `criteria[criterion, programme, run]`; NaN in a failed run.

    The first programme is the one that the others are set against.
    """

    cost: Floats
    criteria: Floats

    @property
    def extra_cost(self) -> Floats:
        return self.cost - self.cost[:1]

    @property
    def averted(self) -> Floats:
        return self.criteria[:, :1] - self.criteria

    @property
    def sound(self) -> Bools:
        """The runs in which every programme has its results."""
        return np.asarray(np.isfinite([self.cost, *self.criteria]).all(axis=(0, 1)))


@dataclass(frozen=True, eq=False)
class Watcher:
    """Spares a second run: `trajectories` gets each programme's `names` × `times` × runs."""

    names: Sequence[str]
    times: Floats
    trajectories: list[Floats] = field(default_factory=list)


def appraise(
    cost_model: CostModel,
    programmes: Sequence[Sequence[Measure]],
    until: float,
    values: Values,
    start: Floats | None = None,
    advance: Advance = lambda done: None,
    watcher: Watcher | None = None,
) -> Appraisal:
    """Run each programme to `until`. `start` may lack the cost model's own counters."""
    each = []
    for measures in programmes:
        each.append(_totals(cost_model, tuple(measures), until, values, start, watcher))
        advance(1)
    totals = np.stack(each, axis=1)
    noise = _NOISE if cost_model.model.clock.step is None else _CHAIN_NOISE
    solved = totals[1:]
    for later in range(1, len(programmes)):
        for earlier in range(later):
            same = np.isclose(solved[:, later], solved[:, earlier], rtol=noise, atol=0)
            np.copyto(solved[:, later], solved[:, earlier], where=same)
    return Appraisal(totals[0] + totals[1], totals[2:])


def _totals(
    cost_model: CostModel,
    measures: tuple[Measure, ...],
    until: float,
    values: Values,
    start: Floats | None,
    watcher: Watcher | None,
) -> Floats:
    """By run: the cost of the rounds, the running costs, then each criterion."""
    clock = cost_model.model.clock
    payments = [
        (f"{kind}:{measure.name}", time)
        for measure in measures
        if measure.name in cost_model.costs
        for kind, count in (("once", 1), ("round", None))
        for time in round_starts(measure, clock, until)[:count]
        if time >= 0
    ]
    # An amount that depends on the state, such as a price for each inhabitant, is read when due.
    due = [time for key, time in payments if cost_model.recorded[key].uses & ~PARAMETERS]
    times = np.unique([*due, until, *(watcher.times if watcher else ())])
    watched = (
        {f"watched:{x}": cost_model.model.quantity(x) for x in watcher.names} if watcher else {}
    )
    runs = solve(
        cost_model.model,
        times,
        values,
        start=start,
        jumps=Programme("", measures).jumps(clock, until),
        keep={**cost_model.recorded, **watched},
        tolerance=_TOLERANCE,
    )
    if watcher:
        watcher.trajectories.append(
            runs.data[len(cost_model.recorded) :, times.searchsorted(watcher.times)]
        )
    paid = np.zeros(runs.runs)
    for key, time in payments:
        worth = (1 + cost_model.discount) ** (-time / clock.length("year"))
        paid += worth * runs[key][:, np.searchsorted(times, time)]
    return np.vstack([paid, runs.data[: 1 + len(cost_model.criteria), -1]])
