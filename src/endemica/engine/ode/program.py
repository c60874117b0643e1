"""A model made ready for the compiled loop: its tapes, and the frame that they share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from endemica.common.arrays import Floats
from endemica.engine import checks
from endemica.engine.compile.collect import collected
from endemica.engine.compile.frames import Filler, Inputs
from endemica.engine.compile.kernels import interpreter, kernel_for, register_width
from endemica.engine.compile.lanes import SLOT
from endemica.engine.compile.tape import Layout, Tape
from endemica.engine.ensemble import check_size
from endemica.engine.evaluate import evaluate, initial_expressions
from endemica.engine.ode import control
from endemica.engine.ode.control import SOUND, Method
from endemica.engine.ode.driver import Code, Events
from endemica.model.definition import Model
from endemica.model.expr import Expr, apply, state
from endemica.model.measures import Jump, moves_of
from endemica.model.values import Values

_BEFORE_ALL = -1.0
# Runs × steps after which a model gets code of its own. Until then it is interpreted, and the
# answer comes before a compiler would have finished.
_WORTH_COMPILING = 200_000
_SETTINGS = (control.TOLERANCE, control.EARNING, control.RESERVE)


@dataclass(frozen=True)
class Integration:
    """What all the runs of a batch share."""

    model: Model
    times: Floats
    jumps: Sequence[Jump]
    kept: tuple[Expr, ...]
    tolerance: float


class Dynamics:
    """The tapes that start a model's runs, step them and make their moves."""

    def __init__(self, model: Model, method: Method) -> None:
        self.layout = Layout([*model.states, *(each.name for each in control.VARIABLES)])
        states = [state(name) for name in model.states]

        def update(new: Sequence[Expr], held: Sequence[checks.Check], quick: bool = False) -> Tape:
            if quick:
                both = collected([*new, *(check.value for check in held)])
                new, values = both[: len(new)], both[len(new) :]
                held = [replace(check, value=x) for check, x in zip(held, values, strict=True)]
            changed = {**dict(zip(states, new, strict=False)), SOUND: SOUND * checks.all_hold(held)}
            return self.layout.update(changed, quick=quick)

        self.restart: Sequence[Tape] = ()
        if model.clock.step is None:
            self.step, self.restart = control.controlled(self.layout, model, method)
        else:
            self.step = update(after(model, model.changes), checks.of_step(model), quick=True)
        self.initial = update(initial_expressions(model), [])
        self.begin = update(_not_negative(model, states), checks.at_start(model))
        self.bounds = update([], checks.of_measures(model))
        self.moves = {
            measure: update(after_moves(model, measure), checks.of_moves(model, measure))
            for measure in {move.measure: None for move in model.moves}
        }
        self.numbers, self.work_done = self.layout.numbers(self.step), 0


class Program:
    """Dynamics, and what to record of them."""

    def __init__(self, model: Model, dynamics: Dynamics, kept: Sequence[Expr]) -> None:
        self.dynamics, self._layout = dynamics, dynamics.layout.fork()
        self._record, self._recorded = self._layout.tape(kept), self._layout.reserve(len(kept))
        self._setup = self._layout.setup()
        self._fill = Filler(self._layout, {**model.defaults, **{x.name: 0.0 for x in _SETTINGS}})

    def code(self, work: int) -> Code:
        """The code for this many runs × steps. Compiled or interpreted, it gives the same bits."""
        self.dynamics.work_done += work
        step, record = self.dynamics.step, self._record
        worth_it = self.dynamics.work_done >= _WORTH_COMPILING
        stepper = kernel_for(step, worth_it, register_width(), self.dynamics.numbers)
        recorder, _runs = kernel_for(record, work >= _WORTH_COMPILING)
        slots = [self._recorded, *(self._layout.slots[x] for x in control.VARIABLES[:3])]
        offsets = (slot * SLOT for slot in slots)
        return Code(interpreter(), *stepper, step.address, recorder, record.address, *offsets)

    def inputs(self, values: Values, runs: int, start: Floats | None) -> Inputs:
        inputs, slots = self._fill(values, runs, start), self._layout.slots
        inputs.shared[slots[SOUND]] = 1.0
        inputs.shared[[slots[control.PLANNED], slots[control.CREDIT]]] = math.inf
        return inputs

    def events(self, ivp: Integration, values: Values, runs: int, *, from_initial: bool) -> Events:
        """What starts a run, then what each jump does."""
        own, switches = self.dynamics, self._fill.parameters
        opening = [self._setup, *[own.initial] * from_initial, own.begin, own.bounds, *own.restart]
        rows = [(_BEFORE_ALL, tape.address, 0, 0.0, -1) for tape in opening]
        readings: dict[Expr, int] = {}
        for jump in ivp.jumps:
            tapes = [self._setup, own.bounds, *(own.moves[x] for x in jump.moves), *own.restart]
            used = [(switches[x], value) for x, value in jump.switches.items() if x in switches]
            rows += [(jump.time, 0, slot, value, -1) for slot, value in used]
            rows += [
                (jump.time, 0, switches[x], 0.0, readings.setdefault(value, len(readings)))
                for x, value in jump.readings.items()
                if x in switches
            ]
            rows += [(jump.time, tape.address, 0, 0.0, -1) for tape in tapes]
        times, addresses, slots, numbers, read = zip(*rows, strict=True)
        check_size(1, len(readings), runs)
        table = np.empty((len(readings), runs))
        if readings:
            table[:] = evaluate(ivp.model, readings, values)
        return Events(
            np.array(times, dtype=np.float64),
            np.array(addresses, dtype=np.int64),
            np.array(slots, dtype=np.int64),
            np.array(numbers, dtype=np.float64),
            np.array(read, dtype=np.int64),
            table,
        )


@lru_cache(maxsize=64)
def program_for(model: Model, method: Method, kept: tuple[Expr, ...]) -> Program:
    return Program(model, _dynamics(model, method), kept)


_dynamics = lru_cache(maxsize=32)(Dynamics)


def after(model: Model, changes: Sequence[Expr]) -> list[Expr]:
    """The states once these changes are made."""
    sums = [state(name) + change for name, change in zip(model.states, changes, strict=True)]
    return _not_negative(model, sums)


def after_moves(model: Model, measure: str) -> list[Expr]:
    return after(model, model.net_effect(moves_of(model, measure)))


def _not_negative(model: Model, states: Sequence[Expr]) -> list[Expr]:
    """Rounding can leave an emptied compartment just below zero. The checks catch any more."""
    count = len(model.compartments)
    return [
        *(x if x.op == "constant" else apply("most", 0, x) for x in states[:count]),
        *states[count:],
    ]
