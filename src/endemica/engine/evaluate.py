"""The values of expressions for many parameter sets and states, with nothing to compile."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.engine.compile.frames import BLOCK, FRAMES, Filler, lay_out, memory_for, put, take
from endemica.engine.compile.kernels import interpreter
from endemica.engine.compile.lanes import SLOT, address_of, call, peek, store
from endemica.engine.compile.tape import Layout
from endemica.engine.compile.vectors import WIDTH
from endemica.model.definition import Model
from endemica.model.expr import STATES, ZERO, Expr
from endemica.model.rounds import Jump
from endemica.model.values import Values, count_runs
from endemica.runtime.jit import cached
from endemica.runtime.job import stop_if_cancelled


class Evaluator:
    """Prepares expressions once, to be computed often and from any thread."""

    def __init__(self, model: Model, expressions: Iterable[Expr]) -> None:
        self._model, self._expressions = model, list(expressions)
        layout = Layout(model.states)
        self._tape = layout.tape(self._expressions)
        self._out = layout.reserve(len(self._expressions)) * SLOT
        self._setup = layout.setup()
        self._fill = Filler(layout, model.defaults)
        self._needs_states = any(each.uses & STATES for each in self._expressions)

    def __reduce__(self) -> tuple[type, tuple[Model, list[Expr]]]:
        # A tape's address means nothing in another process.
        return Evaluator, (self._model, self._expressions)

    def __call__(
        self, values: Values | None = None, states: Floats | None = None, time: float | Floats = 0.0
    ) -> Floats:
        """Expressions by runs. `states` is one state, or states by runs; by default the initial."""
        # Every search and every analysis comes through here, so none need ask for itself.
        stop_if_cancelled()
        values = values or {}
        if states is None and self._needs_states:
            states = initial_states(self._model, values)
        if states is not None:
            states = np.asarray(states)[: len(self._model.states)]
        runs = runs_of(values, states, time)
        inputs = self._fill(values, runs, states, time)
        results = np.empty((len(self._expressions), runs))
        memory = memory_for(len(inputs.shared), runs)
        tapes = (interpreter(), self._setup.address, self._tape.address, self._out)
        _evaluate(*tapes, memory, *inputs, results)
        return results

    def for_one_run(self, values: Values) -> Callable[[Floats, float], Floats]:
        """A function of a state and a time for SciPy's solvers. It reuses its result's array."""
        inputs = self._fill(values, 1, None)
        memory, results = memory_for(len(inputs.shared), 1), np.empty((len(self._expressions), 1))
        kernel, tape, out = interpreter(), self._tape.address, self._out
        _evaluate(kernel, self._setup.address, tape, out, memory, *inputs, results)
        flat = results[:, 0]

        def at(state: Floats, time: float) -> Floats:
            _again(kernel, self._tape.address, out, memory, state, time, results)
            return flat

        return at


def evaluate(
    model: Model,
    expressions: Iterable[Expr],
    values: Values | None = None,
    states: Floats | None = None,
    time: float | Floats = 0.0,
) -> Floats:
    """`Evaluator` in one call. The latest ones are kept."""
    return evaluator(model, tuple(expressions))(values, states, time)


evaluator = lru_cache(maxsize=64)(Evaluator)


def switches_of(model: Model, jump: Jump, values: Values) -> dict[str, float | Floats]:
    """The switches that a jump sets, with its readings worked out for these runs."""
    return {**jump.switches, **evaluated(model, jump.readings, values)}


def evaluated(
    model: Model, expressions: Mapping[str, Expr], values: Values
) -> dict[str, float | Floats]:
    """Expressions in the parameters, as values: numbers if no parameter varies between runs."""
    if not expressions:
        return {}
    found = evaluate(model, expressions.values(), values)
    many = any(np.ndim(each) for each in values.values())
    return dict(zip(expressions, found if many else found[:, 0].tolist(), strict=True))


def initial_states(model: Model, values: Values | None = None) -> Floats:
    """States by runs, at time 0."""
    return evaluate(model, initial_expressions(model), values)


def initial_expressions(model: Model) -> list[Expr]:
    return [each.initial for each in model.compartments] + [ZERO] * len(model.counters)


def runs_of(values: Values, states: Floats | None, time: float | Floats = 0.0) -> int:
    """The number of runs that these make together. One run serves for any number."""
    lengths = {count_runs(values), len(time) if isinstance(time, np.ndarray) and time.ndim else 1}
    if states is not None and states.ndim == 2:
        lengths.add(states.shape[1])
    (runs,) = lengths - {1} or {1}
    return runs


@cached
def _evaluate(
    kernel: int,
    setup: int,
    tape: int,
    out: int,
    memory: Floats,
    shared: Floats,
    slots: Ints,
    varying: Floats,
    results: Floats,
) -> None:
    rows, total = results.shape
    frames = lay_out(memory, shared, min(FRAMES, (total + WIDTH - 1) // WIDTH))
    for first in range(0, total, BLOCK):
        runs = min(BLOCK, total - first)
        count = (runs + WIDTH - 1) // WIDTH
        take(frames, slots, varying, first, runs)
        call(kernel, setup, frames, count, 0)
        call(kernel, tape, frames, count, out)
        put(frames, out, rows, address_of(results) + 8 * first, 8 * total, runs)


@cached
def _again(
    kernel: int, tape: int, out: int, memory: Floats, state: Floats, time: float, results: Floats
) -> None:
    frames = address_of(memory)
    frame = peek(frames, 0)
    store(frame, time)
    for index in range(len(state)):
        store(frame + (index + 1) * SLOT, state[index])
    call(kernel, tape, frames, 1, out)
    put(frames, out, len(results), address_of(results), 8, 1)
