"""Programmes: measures applied together over a period. All of them share one compiled model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _, file_text
from endemica.engine.ensemble import Ensemble
from endemica.engine.ode.solve import solve
from endemica.model.definition import Model
from endemica.model.expr import Expr
from endemica.model.measures import Jump, Measure, at_full_strength, jumps_of
from endemica.model.units import Clock
from endemica.model.values import Values

BASELINE = "baseline"


@dataclass(frozen=True, eq=False)
class Programme:
    name: str
    measures: tuple[Measure, ...] = ()
    label: str = ""

    @property
    def caption(self) -> str:
        """What to call it in a sentence or on a chart, in the language in force."""
        if self.label:
            return file_text(self.label)
        return _("baseline") if self.name == BASELINE else self.name

    def lasting(self) -> dict[str, float] | None:
        """The switches once every measure that ends or wanes has gone.

        None if some rounds never stop, since the programme then has no steady strength.
        """
        for each in self.measures:
            gaps = each.duration is not None and each.duration < (each.every or 0)
            uneven = gaps or each.half_life is not None or each.moves or each.schedule
            if each.every is not None and each.rounds is None and uneven:
                return None
        return at_full_strength(
            each
            for each in self.measures
            if each.half_life is None
            and (each.duration is None or (each.every and not each.rounds))
        )

    def jumps(self, clock: Clock, until: float) -> tuple[Jump, ...]:
        """Its jumps from time 0. Rounds begun earlier are still in force, but move nobody."""
        jumps = jumps_of(self.measures, clock, until)
        past = [jump for jump in jumps if jump.time <= 0]
        if not past:
            return jumps
        switches = {name: value for jump in past for name, value in jump.switches.items()}
        moves = past[-1].moves if past[-1].time == 0 else ()
        return (Jump(0.0, switches, moves), *jumps[len(past) :])


def run_programme(
    model: Model,
    programme: Programme,
    times: Floats,
    values: Values,
    *,
    start: Floats | None = None,
    keep: Sequence[str] | Mapping[str, Expr] | None = None,
) -> Ensemble:
    """The course of `keep` under a programme whose measures are written into `model`."""
    jumps = programme.jumps(model.clock, float(np.max(times)))
    return solve(model, times, values, start=start, jumps=jumps, keep=keep)
