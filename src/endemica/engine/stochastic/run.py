"""A model to its runs with chance."""

import math
import operator
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing

import numpy as np

from endemica.common import limits
from endemica.common.arrays import Floats
from endemica.common.errors import EndemicaError, suggest
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.notes import note
from endemica.engine.compile.lanes import SLOT
from endemica.engine.compile.vectors import WIDTH
from endemica.engine.ensemble import Ensemble, check_size
from endemica.engine.evaluate import initial_states, runs_of
from endemica.engine.ode.solve import Keep, kept_expressions
from endemica.engine.stochastic.block import METHODS, Outcome, Simulation
from endemica.engine.stochastic.people import note_rounding, refuse_proportions
from endemica.engine.stochastic.program import Wanted, program_for
from endemica.engine.times import timetable
from endemica.model.definition import Model
from endemica.model.expr import TIME, names_in
from endemica.model.measures import Jump
from endemica.model.values import Values
from endemica.runtime.job import progress
from endemica.runtime.workers import map_blocks, thread_count

# The frames in a lone thread's block. It has fewer if they or its records would be too large.
_FRAMES, _FRAME_BYTES, _RECORDS = 48, 1_000_000, 2_000_000


def run_stochastic(
    model: Model,
    times: Floats,
    values: Values | None = None,
    *,
    runs: int = 1,
    seed: int | None = None,
    method: str = "auto",
    start: Floats | None = None,
    jumps: Iterable[Jump] = (),
    keep: Keep = None,
) -> Ensemble:
    """As `solve`, with whole people and chance. Arrays in `values` or `start` give a run each.

    A run depends on the seed and on its own position, never on the other runs or on threads.
    """
    kept, sets = kept_expressions(model, keep), runs_of(values or {}, start)
    if sets > 1 and runs not in (1, sets):
        raise EndemicaError(
            _("There are {runs} runs, but {sets} values of a parameter.", runs=runs, sets=sets),
            _("Give one number, or one for each run, with none missing."),
        )
    wanted = Wanted(tuple(kept.values()))
    batch = prepare(model, wanted, times, values or {}, runs, seed, method, start, jumps)
    check_size(len(kept), len(batch.times), batch.runs)
    data, failed = (
        np.empty((len(kept), len(batch.times), batch.runs)),
        np.empty(batch.runs, dtype=bool),
    )
    problem = None
    for place, outcome in outcomes(batch):
        data[:, :, place], failed[place] = outcome.record, outcome.failed
        problem = problem or outcome.problem
    return Ensemble(batch.times, tuple(kept), data, failed, problem, stochastic=True)


def prepare(
    model: Model,
    wanted: Wanted,
    times: Floats,
    values: Values,
    runs: int,
    seed: int | None,
    method: str,
    start: Floats | None,
    jumps: Iterable[Jump],
) -> Simulation:
    """Check what is asked. With more runs than parameter sets, the sets are used in turn."""
    if method not in METHODS:
        raise EndemicaError(
            _('There is no method "{name}".', name=method), suggest(str(method), METHODS)
        )
    runs = _whole_number("runs", runs, 1)
    if runs > limits.RUNS:
        raise EndemicaError(
            _("This asks for more than {limit} runs.", limit=number(limits.RUNS)),
            _("Ask for fewer: 10,000 runs give a chance to within one point."),
        )
    initial = initial_states(model, values)
    refuse_proportions(model, initial)
    start = (
        initial if start is None else np.asarray(start, dtype=np.float64).reshape(len(start), -1)
    )
    note_rounding(model, start)
    if seed is None:
        seed = secrets.randbelow(1_000_000_000)
        note(_("No seed was given. To get these runs again, use the seed {seed}.", seed=seed))
    times, jumps = timetable(model.clock, times, jumps)
    sets = runs_of(values, start)
    return Simulation(
        program_for(model, wanted, _absent(model, values, jumps)),
        METHODS[method],
        times,
        jumps,
        {
            name: x.item() if isinstance(x, np.ndarray) and x.size == 1 else x
            for name, x in values.items()
        },
        start,
        sets,
        max(runs, sets),
        _whole_number("seed", seed, 0),
        len(wanted.kept),
    )


def outcomes(batch: Simulation) -> Iterator[tuple[slice, Outcome]]:
    """Each block's place among the runs and its outcome, in order. Few are held at once."""
    threads = thread_count()
    most = min(
        # Setting a block up holds the interpreter's lock, so more threads want fewer blocks.
        _FRAMES * min(threads, 8),
        _FRAME_BYTES // (batch.program.slots * SLOT),
        _RECORDS // (WIDTH * len(batch.times) * max(batch.kept, 1)),
    )
    turns = math.ceil(batch.runs / (WIDTH * max(most, 1) * threads))
    size = WIDTH * math.ceil(batch.runs / (WIDTH * turns * threads))
    blocks = [range(first, min(first + size, batch.runs)) for first in range(0, batch.runs, size)]
    with (
        progress(_("Random runs"), batch.runs) as advance,
        closing(map_blocks(batch, blocks)) as done,
    ):
        for block, outcome in zip(blocks, done, strict=True):
            advance(len(block))
            yield slice(block.start, block.stop), outcome


def _absent(model: Model, values: Values, jumps: Sequence[Jump]) -> frozenset[str]:
    """The zeros that may switch off a season or a waning, and so spare the cost of thinning."""
    timed = [each.size for each in model.flows if each.size.uses & TIME]
    switched = {name for jump in jumps for name in jump.switches}
    given = {**model.defaults, **values}
    return frozenset(
        name
        for name in names_in(timed, "parameter")
        if name not in switched and np.ndim(given[name]) == 0 and given[name] == 0
    )


def _whole_number(name: str, value: int, least: int) -> int:
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and value >= least:
        return operator.index(value)
    raise EndemicaError(
        _("{name} is {value}.", name=name, value=value),
        _("Give a whole number, {least} or more.", least=least),
    )
