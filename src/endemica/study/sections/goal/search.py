"""`[goal]`: the least coverage, frequency or value of a parameter that meets a target by a date."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal

import numpy as np
import pandas as pd

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError, warn
from endemica.engine.ode.solve import solve
from endemica.model.definition import Model, Parameter
from endemica.model.measures import Measure
from endemica.model.units import convert, read_unit
from endemica.model.values import check_bounds
from endemica.planning.effort import HALVINGS, Effort, least_effort
from endemica.planning.programmes import BASELINE, Programme
from endemica.runtime.job import progress
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.faults import faulty, isolated
from endemica.study.core.period import span
from endemica.study.core.read_parameters import read_ends
from endemica.study.core.sample import Sample
from endemica.study.sections.goal.schema import GoalEntry

_TARGET = re.compile(r"\s*(.+?)\s*([<>]=?|[=≤≥])\s*(.+?)\s*")
_LEVELS = 21

Lever = Literal["coverage", "frequency", "parameter"]


@dataclass(frozen=True, eq=False)
class Goal:
    """At the time `by`, `output` is to be at most `value`, or at least that if `above`.

    The lever, named `vary`, is searched between `ends`: for a frequency, times between rounds.
    """

    output: str
    above: bool
    value: float
    by: float
    probability: float
    programme: Programme
    measure: Measure | None
    lever: Lever
    vary: str
    ends: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Reach:
    goal: Goal
    effort: Effort

    def tables(self) -> dict[str, pd.DataFrame]:
        tried = self.effort.tried
        table = pd.DataFrame(
            {
                "name": "every" if self.goal.lever == "frequency" else self.goal.vary,
                "value": list(tried),
                "probability": list(tried.values()),
                "least": [level == self.effort.level for level in tried],
            }
        )
        return {"goal": table}


def read_goal(context: Context, entry: GoalEntry) -> Goal | None:
    study, at = context.study, partial(isolated, context.study.document, "goal")
    by, programme, measure = study.period.length, study.programmes[BASELINE], None
    with at("target"):
        output, above, value = _read_target(study.model, entry.target)
    with at("by"):
        by = study.period.length if entry.by is None else study.period.moment(entry.by)
        span(by, study.model.clock)
    with at("programme"):
        programme = study.programme_named(entry.programme or BASELINE)
    with at("measure"):
        measure = None if entry.measure is None else study.measure_named(entry.measure)
        if measure is not None and measure not in programme.measures:
            programme = replace(programme, measures=(*programme.measures, measure))
        if measure is not None and measure.start >= by and not faulty("period", "goal"):
            raise EndemicaError(
                _('"{name}" starts too late to have any effect.', name=measure.name),
                _("Start it earlier."),
            )
    if entry.measure is not None and measure is None:
        return None
    with at("vary"):
        lever, ends = _read_lever(study, entry, measure, by)
    if faulty("goal"):
        return None
    return Goal(
        output, above, value, by, entry.probability, programme, measure, lever, entry.vary, ends
    )


def seek_goal(context: Context, goal: Goal) -> Reach:
    study, sample = context.study, context.sample
    model, step = study.model, study.model.clock.step
    if goal.lever == "coverage" and (covered := goal.measure) is not None:
        # The measure's switch is set to the coverage, and its moves take that as their share.
        moves = [
            replace(x, share=covered.in_force) if x in covered.moves else x for x in model.moves
        ]
        model = replace(model, moves=tuple(moves))
    start = study.start_of(sample.values)

    def in_steps(every: float) -> float:
        return every if step is None else step * max(1, round(every / step))

    with progress(_("Seeking the least effort"), _LEVELS + HALVINGS) as advance:

        @cache
        def shortfall(level: float) -> Floats:
            reached = _reached(study, model, sample, start, goal, level)
            advance(1)
            return goal.value - reached if goal.above else reached - goal.value

        levels = np.linspace(*goal.ends, _LEVELS).tolist()
        if goal.lever == "frequency":
            levels = np.geomspace(*goal.ends, _LEVELS).tolist()[::-1]
        elif goal.lever == "parameter":
            at_low, at_high = (np.nanmedian(shortfall(end)) for end in goal.ends)
            levels = levels[::-1] if at_low < at_high else levels
        effort = least_effort(
            lambda level: float((shortfall(level) <= 0).mean()),
            levels,
            goal.probability,
            in_steps if goal.lever == "frequency" else float,
        )
        idle = np.allclose(shortfall(min(effort.tried)), shortfall(max(effort.tried)), 1e-6, 0)
    if idle:
        warn(
            _(
                "Under [goal], varying {name} does not change {output}. Check its measure and its"
                " programme.",
                name=goal.vary,
                output=goal.output,
            )
        )
    return Reach(goal, effort)


def _reached(
    study: Study, model: Model, sample: Sample, start: Floats | None, goal: Goal, level: float
) -> Floats:
    """Each draw's output at the date, with the lever at this level."""
    values, measures = sample.values, goal.programme.measures
    if goal.lever == "parameter":
        values = study.values({**sample.inputs, goal.vary: level})
    elif goal.lever == "frequency":
        measures = tuple(
            replace(x, every=level, rounds=None) if x is goal.measure else x for x in measures
        )
    jumps = Programme("", measures).jumps(model.clock, goal.by)
    if goal.lever == "coverage" and goal.measure is not None:
        on = goal.measure.in_force.name
        jumps = tuple(
            replace(x, switches={**x.switches, on: level}) if x.switches.get(on) else x
            for x in jumps
        )
    runs = solve(model, np.array([goal.by]), values, start=start, jumps=jumps, keep=[goal.output])
    if runs.problem is not None and runs.failed.all():
        raise EndemicaError(
            _(
                "The model cannot be run with {name} at {value}. {problem}",
                name=goal.vary,
                value=f"{level:g}",
                problem=runs.problem.problem,
            ),
            _("Narrow the search with low and high."),
            study.document.place("goal"),
        )
    if runs.failed.any():
        warn(_("Some runs failed in the search for the least effort. They count as misses."))
    return runs[goal.output][:, 0]


def _read_target(model: Model, text: str) -> tuple[str, bool, float]:
    found = _TARGET.fullmatch(text)
    if found is None:
        raise EndemicaError(
            _('The target "{text}" cannot be read.', text=text),
            _('Write an output, a sign and a value, such as "prevalence < 1%".'),
        )
    name, sign, typed = found.groups()
    model.quantity(name)
    unit = next((each.unit for each in model.outputs if each.name == name), "")
    value = convert(typed, unit, model.clock)
    if read_unit(unit, model.clock).share:
        check_bounds(Parameter(name, value, unit, 0, 1), value)
    return name, sign[0] in ">≥", value


def _read_lever(
    study: Study, entry: GoalEntry, measure: Measure | None, by: float
) -> tuple[Lever, tuple[float, float]]:
    clock = study.model.clock
    is_parameter = entry.vary not in ("coverage", "frequency", "every")
    if is_parameter or entry.vary in study.plain.defaults:
        parameter = study.plain.parameters_named(entry.vary)[0]
        low = parameter.min if entry.low is None else entry.low
        high = parameter.max if entry.high is None else entry.high
        if low == -math.inf or high == math.inf:
            raise EndemicaError(
                _("{name} has no bounds to search between.", name=entry.vary),
                _("Add low and high under [goal]."),
            )
        return "parameter", read_ends(study.plain, entry.vary, low, high)
    if measure is None:
        raise EndemicaError(
            _('The key "{key}" is missing.', key="measure"),
            _("Add {key} to {table}.", key="measure", table="goal"),
        )
    if entry.vary == "coverage":
        ends = [
            default if typed is None else convert(typed, "", clock)
            for typed, default in ((entry.low, 0.0), (entry.high, 1.0))
        ]
        check_bounds(Parameter(entry.vary, 0, min=0, max=1), np.array(ends))
        return "coverage", (min(ends), max(ends))
    longest = by - measure.start
    shortest = max(longest / 100, measure.duration or 0)
    ends = [
        default if typed is None else span(typed, clock)
        for typed, default in ((entry.low, shortest), (entry.high, longest))
    ]
    return "frequency", (min(ends), max(ends))
