"""Measures must keep every parameter within its bounds, in every draw and at every time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.faults import read_each
from endemica.common.formats import between, number
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place
from endemica.engine.evaluate import Evaluator, evaluate, switches_of
from endemica.engine.times import timetable
from endemica.model.definition import Parameter
from endemica.model.expr import base_name
from endemica.model.measures import MeasuredModel
from endemica.model.rounds import Jump, Measure, merged
from endemica.model.values import Values
from endemica.planning.programmes import Programme
from endemica.study.core.definition import Study

_ROUNDING = 1e-12


def check_measures(study: Study, values: Values) -> None:
    model = study.model
    if not isinstance(model, MeasuredModel):
        return
    read_each(partial(_check_amounts, model, values), study.measures.values())
    if not model.changed:
        return
    in_force = Evaluator(model, list(model.changed.values()))
    for programme in study.programmes.values():
        for jump in _settings(study, programme):
            given = {**values, **switches_of(model, jump, values)}
            for each in programme.measures if jump.readings else ():
                if jump.switches.get(each.in_force.name):
                    _check_amounts(model, given, each, under_way=True)
            for name, row in zip(model.changed, in_force(given, None, jump.time), strict=True):
                if culprit := _changing(programme, name):
                    _check(model.parameters_named(name)[0], row, programme.name, culprit.place)


def _check_amounts(
    model: MeasuredModel, values: Values, measure: Measure, *, under_way: bool = False
) -> None:
    """Those that read what another measure changes are known only once a round is `under_way`."""
    limited = [(Parameter("multiply", 1, min=0), x) for x in measure.multiply.values()]
    limited += [(Parameter("share", 0, min=0, max=1), x.share) for x in measure.moves]
    limited += [(Parameter("half_life", 1, min=0), x) for x in [measure.half_life] if x]
    for name, plan in measure.schedule.items():
        limited += [(model.parameters_named(name)[0], x) for x in plan.values]
    for parameter, amount in limited:
        target = parameter.name if parameter in model.parameters else ""
        read = model.effects.in_run(measure.name, target, amount)
        if under_way == (read is not amount):
            _check(parameter, evaluate(model, [read], values)[0], measure.name, measure.place)


def _settings(study: Study, programme: Programme) -> Iterator[Jump]:
    """All the switches, when each new combination of measures first comes into force."""
    model, seen = study.model, set()
    so_far, jumps = Jump(0.0), programme.jumps(model.clock, study.period.length)
    for jump in timetable(model, study.period.times, jumps)[1]:
        so_far = merged([so_far, replace(jump, time=max(jump.time, 0.0))])
        switches = (x for x in so_far.switches.items() if not x[0].endswith(":since"))
        combination = frozenset([*switches, *so_far.readings.items()])
        if combination not in seen:
            seen.add(combination)
            yield so_far


def _changing(programme: Programme, name: str) -> Measure | None:
    for each in reversed(programme.measures):
        if {name, base_name(name)} & {*each.multiply, *each.sets}:
            return each
    return None


def _check(parameter: Parameter, found: Floats, owner: str, place: Place | None) -> None:
    excess = np.maximum(parameter.min - found, found - parameter.max)
    outside = excess > _ROUNDING * np.abs(found)
    if outside.any():
        fields = {
            "owner": owner,
            "name": parameter.name,
            "value": number(found[np.nanargmax(excess)], 4),
            "bounds": between(number(parameter.min), number(parameter.max)),
        }
        problem = _('Under "{owner}", {name} reaches {value}. Its bounds are {bounds}.', **fields)
        cure = (
            _("Weaken the measure, or cap its value with min(…) or max(…).")
            if outside.all()
            else _("It happens in some draws: narrow the ranges, or cap it with min(…) or max(…).")
        )
        raise EndemicaError(problem, cure, place)
