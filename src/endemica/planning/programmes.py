"""Programmes: measures applied together over a period. All of them share one compiled model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from endemica.common import limits
from endemica.common.arrays import Floats
from endemica.common.language import _, file_text
from endemica.engine.ensemble import Ensemble
from endemica.engine.evaluate import evaluated
from endemica.engine.ode.solve import solve
from endemica.model.course import course_of
from endemica.model.definition import Model
from endemica.model.expr import Expr
from endemica.model.measures import MeasuredModel, held_switch
from endemica.model.rounds import Jump, Measure, at_full_strength, jumps_of
from endemica.model.units import Clock
from endemica.model.values import Values

BASELINE = "baseline"
# A time by which every half-life has run its course.
LONG_RUN = 1e30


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

    def lasting(self, clock: Clock) -> tuple[Jump, ...] | None:
        """Its jumps up to `LONG_RUN`, when every measure that ends or wanes has gone.

        There are none if no measure lasts. None if some rounds never stop, or take turns to set a
        parameter, since the programme then has no steady strength.
        """
        endless = [each for each in self.measures if each.every and not each.rounds]
        for each in endless:
            gaps = each.duration is not None and each.duration < (each.every or 0)
            if gaps or each.half_life is not None or each.moves or each.schedule:
                return None
        for one, other in combinations(endless, 2):
            if {*one.sets} & {*other.sets}:
                return None
        kept = [each for each in self.measures if each in endless or not each.duration]
        if all(each.half_life is not None for each in kept):
            return ()
        # The last rounds still depend on what they found, so the programme is followed up to them.
        settled = max(x.start + ((x.rounds or 1) - 1) * (x.every or 0) for x in self.measures)
        most = [x.start + (limits.JUMPS - 2) * x.every for x in self.measures if x.every]
        until = min([max(settled, 0) + clock.length("day") + (clock.step or 0), *most])
        ending = {each.in_force.name: 0.0 for each in self.measures} | at_full_strength(kept)
        renewed = {f"{each.name}:since": LONG_RUN for each in endless}
        return (*self.jumps(clock, until), Jump(LONG_RUN, ending | renewed))

    def jumps(self, clock: Clock, until: float) -> tuple[Jump, ...]:
        """Rounds begun before time 0 are still in force, but move nobody."""
        jumps = jumps_of(self.measures, clock, until)
        return tuple(replace(each, moves=()) if each.time < 0 else each for each in jumps)


class Held:
    """A programme stopped at one moment, for a steady state: `model`, with `switches` set."""

    def __init__(self, model: Model, jumps: Sequence[Jump], time: float) -> None:
        self.model, self._values = model, dict[str, Expr]()
        if isinstance(model, MeasuredModel):
            course = course_of(model, (each for each in jumps if each.time <= time))
            self._values = {held_switch(name): course.value(name, time) for name in model.changed}
            self.model = model.held

    def switches(self, values: Values) -> dict[str, float | Floats]:
        return evaluated(self.model, self._values, values)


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
