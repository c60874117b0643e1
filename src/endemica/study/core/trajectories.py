"""Each programme's trajectory over the period, and which quantities it follows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from endemica.common.arrays import Bools, Floats
from endemica.common.faults import raise_all
from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest
from endemica.model.definition import Model
from endemica.model.expr import base_name
from endemica.planning.programmes import Programme
from endemica.study.core.definition import Study
from endemica.study.core.period import Period
from endemica.study.core.sample import spread

# Past this many compartments, the tables give each one's sum over its groups.
_MOST_COMPARTMENTS = 60
_MOST_SHOWN = 5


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
    raise_all(
        EndemicaError(
            _('{model} has no output or compartment "{name}".', model=study.plain.name, name=name),
            suggest(name, known),
            study.document.place("period", "show"),
        )
        for name in asked
        if name not in known
    )
    infected = [each.name for each in study.plain.compartments if each.infected]
    usual = [each.name for each in study.plain.outputs] or [x for x in infected if x in known]
    return list(dict.fromkeys(asked)) or (usual or known)[:_MOST_SHOWN]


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
