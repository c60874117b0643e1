"""A model made ready for runs with chance: its tapes, its tables and the frame that they share."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from endemica.engine import checks
from endemica.engine.compile.frames import Filler
from endemica.engine.compile.kernels import kernel_for
from endemica.engine.compile.lanes import SLOT
from endemica.engine.compile.tape import Layout, Tape
from endemica.engine.stochastic.bounds import over_window, stiffness_of
from endemica.engine.stochastic.slots import (
    ELAPSED,
    FIRST_STATE,
    FLOW,
    GAIN,
    OUTSIDE,
    UNTIL,
    WATCH,
    WORKING,
    Plan,
    Routine,
    Table,
)
from endemica.model.algebra import substitute
from endemica.model.definition import Flow, Model, Move
from endemica.model.expr import (
    ONE,
    STATES,
    TIME,
    ZERO,
    Expr,
    names_in,
    parameter,
    state,
    total,
    walk,
)
from endemica.model.measures import moves_of


class Wanted(NamedTuple):
    """What to record; whose end to time; and whether a run may stop once they are gone."""

    kept: tuple[Expr, ...]
    infected: Expr = ZERO
    halts: bool = False


class Results(NamedTuple):
    """A tape, the first slot of its results, and the slot of each."""

    tape: Tape
    first: int
    slots: Mapping[Expr, int]

    def routine(self, *, own_code: bool = False) -> Routine:
        kernel, _runs = kernel_for(self.tape, own_code)
        return Routine(kernel, self.tape.address, self.first * SLOT)


class _Gain(NamedTuple):
    """A row of a GAIN table, and what it adds in a unit of time."""

    counter: int
    weight: Expr
    by: int
    per_time: Expr


class Program:
    """`absent` names parameters that are 0 throughout, whose terms are left out."""

    def __init__(self, model: Model, wanted: Wanted, absent: frozenset[str]) -> None:
        self.model, self._wanted = model, wanted
        self._absent = dict.fromkeys(map(parameter, absent), ZERO)
        # A name with a colon cannot be a model's.
        self._layout = Layout([*(f":{slot}" for slot in range(1, FIRST_STATE)), *model.states])
        self._held = self._layout.reserve(len(model.compartments))
        # Compiled code holds only the addresses of its tapes, so they must be kept alive here.
        self._tapes: list[Results] = []
        self.plan = self._plan(model.flows, lasting=True)
        self._rates, self._bounds = self._tapes
        self.moves = {
            measure: self._plan(moves_of(model, measure), lasting=False)
            for measure in {move.measure: None for move in model.moves}
        }
        self.plan = self.plan._replace(outputs=self._results(wanted.kept).routine())
        self.allowed = self._results([checks.all_hold(checks.of_measures(model))])
        self.setup = Results(self._layout.setup(), 0, {})
        self.fill = Filler(self._layout, model.defaults)
        self.slots = self._layout.size
        # Roughly, the instructions in one step.
        self.cost = len(self._rates.tape) + len(self._bounds.tape) + 4 * len(model.flows)

    def faster_plan(self) -> Plan:
        """The plan with machine code of its own for the rates. It gives the same bits."""
        return self.plan._replace(
            rates=self._rates.routine(own_code=True),
            bounds=self._bounds.routine(own_code=self.plan.timed),
        )

    def _results(self, expressions: Sequence[Expr], *, quick: bool = False) -> Results:
        tape = self._layout.tape(expressions, quick=quick)
        first = self._layout.reserve(len(expressions))
        self._tapes.append(Results(tape, first, {x: first + i for i, x in enumerate(expressions)}))
        return self._tapes[-1]

    def _slot(self, name: str | None) -> int:
        return OUTSIDE if name is None else self._layout.slots[state(name)]

    def _plan(self, unsorted: Iterable[Flow | Move], *, lasting: bool) -> Plan:
        """The plan of the model's flows, or of moves, which take no time and are not `lasting`."""
        model, infected = self.model, self._wanted.infected
        flows = sorted(unsorted, key=lambda each: self._slot(each.source))
        continuous = lasting and model.clock.step is None
        shares = [None if continuous else _share(each) for each in flows]
        sizes = (share or each.size for share, each in zip(shares, flows, strict=True))
        amounts, table = substitute(sizes, self._absent), self._flow_table(flows)
        tallies = self._tallies(flows, amounts, table)
        accruals = [
            _Gain(self._slot(each.name), each.per_time, ELAPSED, each.per_time)
            for each in model.counters
            if lasting and each.per_time is not ZERO
        ]
        gains, alive = [*tallies, *accruals], infected if self._wanted.halts else ONE
        needed = [*amounts, infected, alive, *(each.weight for each in gains)]
        timed = continuous and any(each.uses & TIME for each in needed)
        # Whole counts meet a threshold such as I / N > 0.1 exactly, so its last digit matters.
        quick = timed and not any(node.op in ("lt", "le") for node in walk(needed, STATES))
        rates = self._results(list(dict.fromkeys(needed)), quick=quick)
        table["amount"] = [rates.slots[each] for each in amounts]
        table["per_head"] = [share is not None for share in shares]
        bounds, watched = self._bounded(
            table,
            amounts if timed else [ZERO] * len(flows),
            stiffness_of(model, flows) if continuous else [ZERO] * len(flows),
            [each for each in gains if timed and each.weight.uses & TIME],
            quick=quick,
        )
        return Plan(
            rates=rates.routine(),
            bounds=bounds.routine(),
            outputs=bounds.routine(),
            flows=table,
            tallies=np.array([(x.counter, rates.slots[x.weight], x.by) for x in tallies], GAIN),
            accruals=np.array([(x.counter, rates.slots[x.weight], x.by) for x in accruals], GAIN),
            watched=watched,
            compartments=len(model.compartments),
            held=self._held,
            infected=rates.slots[infected],
            alive=rates.slots[alive],
            timed=timed,
        )

    def _tallies(
        self, flows: Sequence[Flow | Move], amounts: Sequence[Expr], table: Table
    ) -> list[_Gain]:
        row = {each.name: position for position, each in enumerate(flows)}
        return [
            _Gain(self._slot(each.name), weight, table["fired"][row[x]], weight * amounts[row[x]])
            for each in self.model.counters
            for x, weight in each.weights.items()
            if x in row
        ]

    def _bounded(
        self,
        table: Table,
        sizes: Sequence[Expr],
        stiffness: Sequence[Expr],
        gains: Sequence[_Gain],
        *,
        quick: bool,
    ) -> tuple[Results, Table]:
        """The tape that sets the length of windows and leaps, and the gains that it watches."""
        ranges = over_window([*sizes, *(each.per_time for each in gains)], state(f":{UNTIL}"))
        needed = [*stiffness, *(end for both in ranges for end in both)]
        bounds = self._results(list(dict.fromkeys(needed)), quick=quick)
        ends = np.reshape([bounds.slots[end] for both in ranges for end in both], (-1, 2))
        table["low"], table["high"] = ends[: len(table)].T
        table["stiffness"] = [bounds.slots[each] for each in stiffness]
        watched = zip(gains, ends[len(table) :], strict=True)
        return bounds, np.array([(each.counter, *both) for each, both in watched], WATCH)

    def _flow_table(self, flows: Sequence[Flow | Move]) -> Table:
        felt = set(names_in([total(each.size for each in flows)], "state"))
        felt |= {each.source for each in flows if each.source}
        table = np.zeros(len(flows), FLOW)
        table["source"] = [self._slot(each.source) for each in flows]
        table["target"] = [self._slot(each.target) for each in flows]
        table["felt"] = [self._slot(each.target if each.target in felt else None) for each in flows]
        for field in WORKING:
            table[field] = self._layout.reserve(len(flows)) + np.arange(len(flows))
        return table


program_for = lru_cache(maxsize=16)(Program)


def _share(each: Flow | Move) -> Expr | None:
    return each.share if isinstance(each, Move) else each.per_head
