"""Each programme run over the period, on the same draws."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.definition import Model
from endemica.model.values import Values
from endemica.planning.programmes import Programme, run_programme
from endemica.runtime.job import current, progress
from endemica.runtime.workers import map_blocks
from endemica.study.core.definition import Study
from endemica.study.core.sample import Sample
from endemica.study.core.trajectories import Trajectories, Trajectory, recorded, trajectory_of

# Quantiles need every draw, so memory is bounded by recording a few names at a time.
_VALUES_AT_ONCE = 20_000_000


def follow_programmes(study: Study, sample: Sample) -> Trajectories:
    start = study.start_of(sample.values)
    follow = partial(_follow, study.model, study.period.times, sample.values, sample.count, start)
    programmes = list(study.programmes.values())
    scheduler = current().scheduler
    # On one computer the solver spreads a programme's draws over the threads by itself.
    done = (
        map_blocks(follow, programmes, scheduler=scheduler)
        if scheduler
        else map(follow, programmes)
    )
    trajectories = []
    with progress(_("Running the programmes"), len(programmes)) as advance:
        for trajectory in done:
            if trajectory.failed.all():
                raise _none_ran(study, trajectory, start)
            trajectories.append(trajectory)
            advance(1)
    return Trajectories(study.period, tuple(trajectories))


def follow_programme(study: Study, sample: Sample, programme: Programme) -> Trajectory:
    start = study.start_of(sample.values)
    return _follow(study.model, study.period.times, sample.values, sample.count, start, programme)


def _follow(
    model: Model,
    times: Floats,
    values: Values,
    count: int,
    start: Floats | None,
    programme: Programme,
) -> Trajectory:
    bands: dict[str, Floats] = {}
    ends: dict[str, Floats] = {}
    failed, problem = np.zeros(count, dtype=np.bool_), None
    for names in _batches(recorded(model), len(times) * count):
        runs = run_programme(model, programme, times, values, start=start, keep=names)
        part = trajectory_of(programme, names, runs.data, runs.failed)
        bands |= part.bands
        ends |= part.ends
        failed, problem = failed | runs.failed, problem or runs.problem
    return Trajectory(programme, bands, ends, failed, problem)


def _batches(names: Sequence[str], each: int) -> Iterator[Sequence[str]]:
    size = max(1, math.floor(_VALUES_AT_ONCE / each))
    return (names[first : first + size] for first in range(0, len(names), size))


def _none_ran(study: Study, trajectory: Trajectory, start: Floats | None) -> EndemicaError:
    if start is not None and np.isnan(start).any(axis=0).all():
        return EndemicaError(
            _("No equilibrium was found to start from."),
            _('Write from = "initial".'),
            study.document.place("period", "from"),
        )
    problem = trajectory.problem or EndemicaError(_("The run failed."))
    return EndemicaError(
        _(
            'The programme "{name}" cannot be run. {problem}',
            name=trajectory.programme.name,
            problem=problem.problem,
        ),
        problem.cure,
        problem.place or study.document.place("programmes", trajectory.programme.name),
    )
