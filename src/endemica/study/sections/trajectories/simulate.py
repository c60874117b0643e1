"""Each programme's course over the period, on the same draws."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Floats
from endemica.common.errors import EndemicaError, suggest
from endemica.common.language import _
from endemica.model.definition import Model
from endemica.model.scope import base_name
from endemica.model.values import Values
from endemica.planning.programmes import Programme, run_programme
from endemica.runtime.job import current, progress
from endemica.runtime.workers import map_blocks
from endemica.study.core.definition import Study
from endemica.study.core.period import Period
from endemica.study.core.sample import Sample, spread

# Past this many compartments, the tables give each one's sum over its groups.
_MOST_COMPARTMENTS = 60
_MOST_SHOWN = 5
# Quantiles need every draw, so memory is bounded by recording a few names at a time.
_VALUES_AT_ONCE = 20_000_000


@dataclass(frozen=True, eq=False)
class Trajectory:
    """For each name, `bands` holds the median, low and high by time, and `ends` each draw's end."""

    programme: Programme
    bands: Mapping[str, Floats]
    ends: Mapping[str, Floats]
    failed: Bools
    problem: EndemicaError | None = None


@dataclass(frozen=True, eq=False)
class Trajectories:
    """The baseline comes first."""

    period: Period
    each: tuple[Trajectory, ...]

    def tables(self) -> dict[str, pd.DataFrame]:
        times = self.period.axis(self.period.times)
        frames = [
            pd.DataFrame(
                {"programme": trajectory.programme.name, "time": times, "name": name}
                | dict(zip(("estimate", "low", "high"), band, strict=True))
            )
            for trajectory in self.each
            for name, band in trajectory.bands.items()
        ]
        trajectories = pd.concat(frames, ignore_index=True)
        outcomes = trajectories[trajectories["time"] == times[-1]].drop(columns="time")
        return {"trajectories": trajectories, "outcomes": outcomes.reset_index(drop=True)}


def recorded(model: Model) -> tuple[str, ...]:
    """What the tables follow: the outputs, then the compartments."""
    compartments = [each.name for each in model.compartments]
    if len(compartments) > _MOST_COMPARTMENTS:
        compartments = list(dict.fromkeys(map(base_name, compartments)))
    return (*(each.name for each in model.outputs), *compartments)


def shown(study: Study) -> Sequence[str]:
    """What the report draws: those asked for, or the first outputs, or else the compartments."""
    known = recorded(study.plain)
    typed = study.file.period.show if study.file.period else []
    # A divided name stands for each of its levels.
    asked = [x for name in typed for x in [k for k in known if base_name(k) == name] or [name]]
    for name in asked:
        if name not in known:
            raise EndemicaError(
                _(
                    '{model} has no output or compartment "{name}".',
                    model=study.plain.name,
                    name=name,
                ),
                suggest(name, known),
                study.document.place("period", "show"),
            )
    infected = [each.name for each in study.plain.compartments if each.infected]
    usual = [each.name for each in study.plain.outputs] or [x for x in infected if x in known]
    return list(dict.fromkeys(asked)) or (usual or known)[:_MOST_SHOWN]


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


def trajectory_of(
    programme: Programme, names: Sequence[str], data: Floats, failed: Bools
) -> Trajectory:
    """Runs, as names × times × draws, reduced to what the tables and the report need."""
    kept = data[..., ~failed] if failed.any() and not failed.all() else data
    return Trajectory(
        programme,
        {name: spread(each) for name, each in zip(names, kept, strict=True)},
        {name: each[-1].copy() for name, each in zip(names, data, strict=True)},
        failed,
    )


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
