"""A model to its runs with chance."""

import math
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.engine.compile.lanes import SLOT
from endemica.engine.compile.vectors import WIDTH
from endemica.engine.ensemble import Ensemble, check_size
from endemica.engine.evaluate import runs_of
from endemica.engine.ode.solve import Keep, kept_expressions
from endemica.engine.stochastic.block import Outcome, run_block
from endemica.engine.stochastic.program import Wanted
from endemica.engine.stochastic.simulation import Simulation
from endemica.model.definition import Model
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
    batch = Simulation(model, wanted, times, values or {}, runs, seed, method, start, jumps)
    check_size(len(kept), len(batch.times), batch.runs)
    data = np.empty((len(kept), len(batch.times), batch.runs))
    failed, problem = np.empty(batch.runs, dtype=bool), None
    for place, outcome in outcomes(batch):
        data[:, :, place], failed[place] = outcome.record, outcome.failed
        problem = problem or outcome.problem
    return Ensemble(batch.times, tuple(kept), data, failed, problem, stochastic=True)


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
        closing(map_blocks(partial(run_block, batch), blocks)) as done,
    ):
        for block, outcome in zip(blocks, done, strict=True):
            advance(len(block))
            yield slice(block.start, block.stop), outcome
