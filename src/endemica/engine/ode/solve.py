"""A model and many parameter sets to their trajectories, without chance.

All runs are tried with an explicit method. Those that need too many steps, as stiff ones do, are
tried again with an implicit one. What is still left goes to SciPy, one run at a time.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from endemica.common.arrays import Bools, Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.engine.compile.frames import BLOCK, aligned, memory_for
from endemica.engine.ensemble import Ensemble, check_size
from endemica.engine.evaluate import evaluate, runs_of
from endemica.engine.ode import control
from endemica.engine.ode.dopri import dormand_prince
from endemica.engine.ode.driver import drive
from endemica.engine.ode.lsoda import LsodaSolver
from endemica.engine.ode.program import Integration, program_for
from endemica.engine.ode.rosenbrock import MOST_COMPARTMENTS, rodas
from endemica.engine.times import timetable
from endemica.model.definition import Model
from endemica.model.expr import Expr, names_in, state
from endemica.model.measures import Jump
from endemica.model.values import Values, count_runs
from endemica.runtime.job import stop_if_cancelled
from endemica.runtime.workers import map_blocks, thread_count

TOLERANCE = 1e-6
TOLERANCES = (1e-13, 0.1)

Keep = Sequence[str] | Mapping[str, Expr] | None

# The steps that a run may take at the usual tolerance: in reserve, and spread over its span.
_BEFORE_IMPLICIT, _BEFORE_SCIPY = (500, 10_000), (3_000, 200_000)
_USUAL_STEPS = 40
# Runs × steps × instructions: worth a thread, and short enough to wait for after a cancel.
_LEAST_WORK, _MOST_WORK = 1e7, 1e9
# Outputs are worked out one time after another, which pays only with many runs, and with at least
# this many outputs for each state.
_MANY_RUNS, _MANY_OUTPUTS = 1000, 0.25


def solve(
    model: Model,
    times: Floats,
    values: Values | None = None,
    *,
    start: Floats | None = None,
    jumps: Iterable[Jump] = (),
    keep: Keep = None,
    tolerance: float = TOLERANCE,
) -> Ensemble:
    """Run from time 0 and record at `times`: for a chain, at the nearest steps.

    `start` replaces the initial state: one state, or states by runs. The value recorded at a jump
    is the one just before it. A run that fails holds NaN and spoils no other.
    """
    low, high = TOLERANCES
    if not low <= tolerance <= high:
        raise EndemicaError(
            _("The tolerance is {value}.", value=f"{tolerance:g}"),
            _("Give one between {low} and {high}.", low=f"{low:g}", high=f"{high:g}"),
        )
    values = values or {}
    start = None if start is None else np.asarray(start, dtype=np.float64)
    times, jumps = timetable(model, times, jumps)
    kept, runs = kept_expressions(model, keep), runs_of(values, start)
    check_size(len(kept), len(times), runs)
    model, rows = _needed(model, tuple(kept.values()))
    start = None if start is None else start[[row for row in rows if row < len(start)]]
    ivp = Integration(model, times, jumps, tuple(kept.values()), tolerance)
    implicit = model.clock.step is None and len(model.compartments) <= MOST_COMPARTMENTS
    step_limits = _BEFORE_IMPLICIT if implicit else _BEFORE_SCIPY
    data, failed = _solve_batch(ivp, dormand_prince, step_limits, values, start, runs)
    if implicit and len(again := np.flatnonzero(failed)):
        own = _chosen(values, start, again)
        data[:, :, again], failed[again] = _solve_batch(ivp, rodas, _BEFORE_SCIPY, *own, len(again))
    problem = _solve_by_lsoda(ivp, values, start, data, failed) if failed.any() else None
    return Ensemble(times, tuple(kept), data, failed, problem)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _OfStates(Ensemble):
    """Its `data` holds the model's states, and an output is worked out when it is asked for.

    Most callers read one or two columns, and recording the others would double the memory.
    """

    model: Model
    values: Values
    known: dict[str, Floats] = field(default_factory=dict)

    def columns(self, names: tuple[str, ...]) -> list[Floats]:
        rows = {state(name): row for name, row in zip(self.model.states, self.data, strict=True)}
        wanted = {name: self.model.quantity(name) for name in names if name not in self.known}
        self.known.update({name: rows[x] for name, x in wanted.items() if x in rows})
        if wanted := {name: x for name, x in wanted.items() if x not in rows}:
            found = np.empty((len(wanted), *self.data.shape[1:]))
            for at, time in enumerate(self.times):
                states = self.data[:, at]
                found[:, at] = evaluate(self.model, wanted.values(), self.values, states, time)
            found[:, :, self.failed] = np.nan
            self.known.update(zip(wanted, found, strict=True))
        return [self.known[name] for name in names]


def solve_all(model: Model, times: Floats, values: Values, *, tolerance: float) -> Ensemble:
    """`solve` for every compartment and output."""
    runs = count_runs(values)
    derived = sum(output.value.op != "state" for output in model.outputs)
    if runs < _MANY_RUNS or derived < _MANY_OUTPUTS * len(model.states):
        return solve(model, times, values, tolerance=tolerance)
    check_size(len(model.columns), len(times), runs)
    keep = {name: state(name) for name in model.states}
    found = solve(model, times, values, keep=keep, tolerance=tolerance)
    # The caller may change its arrays before it asks for an output.
    copies = {name: np.copy(value) if np.ndim(value) else value for name, value in values.items()}
    parts = (found.times, model.columns, found.data, found.failed, found.problem)
    return _OfStates(*parts, model=model, values=copies)


def kept_expressions(model: Model, keep: Keep) -> Mapping[str, Expr]:
    if isinstance(keep, Mapping):
        return keep
    counters = {each.name for each in model.counters} - set(model.columns)
    return {
        name: state(name) if name in counters else model.quantity(name)
        for name in (model.columns if keep is None else keep)
    }


@lru_cache(maxsize=64)
def _needed(model: Model, kept: tuple[Expr, ...]) -> tuple[Model, list[int]]:
    """The model without the plain counters that are not kept, and the rows of its states."""
    unused = frozenset(control.plain_counters(model) - set(names_in(kept, "state")))
    return _without(model, unused), [i for i, x in enumerate(model.states) if x not in unused]


@lru_cache(maxsize=32)
def _without(model: Model, counters: frozenset[str]) -> Model:
    return replace(model, counters=tuple(x for x in model.counters if x.name not in counters))


def _solve_batch(
    ivp: Integration,
    method: control.Method,
    step_limits: tuple[int, int],
    values: Values,
    start: Floats | None,
    runs: int,
) -> tuple[Floats, Bools]:
    """The recorded values, and which runs were given up."""
    program, times, step = program_for(ivp.model, method, ivp.kept), ivp.times, ivp.model.clock.step
    reserve, spread = np.multiply(step_limits, max(1.0, TOLERANCE / ivp.tolerance) ** 0.25)
    settings = {
        control.TOLERANCE.name: ivp.tolerance,
        control.RESERVE.name: reserve,
        control.EARNING.name: spread / (times[-1] or 1.0),
    }
    steps = max(len(times), round(times[-1] / step) if step else _USUAL_STEPS)
    code = program.code(runs * steps)
    events = program.events(ivp, values, runs, from_initial=start is None)
    inputs = program.inputs({**values, **settings}, runs, start)
    data, sound = aligned(len(ivp.kept), len(times), runs), np.empty(runs)

    cost = len(program.dynamics.step)
    spell = int(_MOST_WORK / (BLOCK * cost))

    def solve_piece(piece: range) -> None:
        work = (code, step or 0.0, times, events, memory_for(len(inputs.shared), runs), *inputs)
        first = piece.start
        while first < piece.stop:
            stop_if_cancelled()
            first = drive(*work, first, piece.stop, spell, data, sound)

    list(map_blocks(solve_piece, _pieces(runs, steps * cost)))
    return data, sound != 1


def _solve_by_lsoda(
    ivp: Integration, values: Values, start: Floats | None, data: Floats, failed: Bools
) -> EndemicaError | None:
    """Mend the runs that SciPy can solve, blank the rest, and say why the first one failed."""
    one_run, problem = LsodaSolver(ivp), None
    for run in np.flatnonzero(failed):
        data[:, :, run] = np.nan
        # A chain is never stiff, so only its first failure is worth a second look.
        if problem is None or ivp.model.clock.step is None:
            try:
                data[:, :, run], failed[run] = one_run(*_chosen(values, start, run)), False
            except EndemicaError as error:
                problem = problem or error
    return problem


def _chosen(values: Values, start: Floats | None, runs: Any) -> tuple[Values, Floats | None]:
    """The inputs of one run or of several. What is given once serves them all."""
    of = partial(np.take, indices=runs, axis=-1, mode="clip")
    own = {name: of(x) if np.ndim(x) else x for name, x in values.items()}
    return own, of(start) if start is not None and start.ndim == 2 else start


def _pieces(runs: int, work_a_run: int) -> list[range]:
    """Many for each thread, so that one on a slower core does not keep the others waiting."""
    wanted = 1 if (threads := thread_count()) == 1 else 16 * threads
    size = BLOCK * math.ceil(max(runs / wanted, _LEAST_WORK / work_a_run) / BLOCK)
    return [range(first, min(first + size, runs)) for first in range(0, runs, size)]
