"""Nomograms: R0 or a level at equilibrium against one lever, a curve for each value of another.

Carnevale et al. (1982, figures 5 and 6) draw them so that a reader can find any place's threshold.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from endemica.analysis.thresholds.levers import lever_of
from endemica.analysis.thresholds.targets import R0, check_steady, measure
from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.definition import Model
from endemica.model.values import Values, check_bounds, read_value
from endemica.study.core.definition import Study
from endemica.study.core.faults import isolated
from endemica.study.sections.threshold.schema import NomogramEntry
from endemica.study.sections.threshold.thresholds import Goal, check_acts

_POINTS = 121


@dataclass(frozen=True, eq=False)
class Nomogram:
    """`x` and `y` are [curves, points]. `by` takes each of `levels`. `here` is today's x and y."""

    of: str
    against: str
    by: str | None
    levels: Floats
    x: Floats
    y: Floats
    here: tuple[float, float]


def check_nomograms(study: Study, entries: Sequence[NomogramEntry]) -> None:
    model = study.plain
    for index, entry in enumerate(entries):
        with isolated(study.document, "threshold", "nomograms", index):
            for name in (entry.of, *([entry.against] if entry.vary else [])):
                if name != R0:
                    check_steady(model, name)
            varied = entry.vary or entry.against
            if len(entry.curves) > 1 or varied in entry.curves or [] in entry.curves.values():
                raise EndemicaError(
                    _("The curves need one other parameter, and a list of its values."),
                    _("Write it like curves = {example}.", example="{ biting_rate = [32, 10, 1] }"),
                )
            ends = [each for each in (entry.low, entry.high) if each is not None]
            for name, typed in ({varied: ends} | entry.curves).items():
                check_acts(model, name)
                _numbers(model, name, typed)


def draw_nomograms(
    study: Study, entries: Sequence[NomogramEntry] | None, central: Values, goal: Goal
) -> tuple[Nomogram, ...]:
    """Those asked for; by default two, against the best lever with curves for the second."""
    if entries is None:
        entries = _usual(study.plain, goal)
    drawn = (_nomogram(study.plain, central, entry, goal) for entry in entries)
    return tuple(each for each in drawn if np.isfinite(each.x * each.y).any())


def _usual(model: Model, goal: Goal) -> list[NomogramEntry]:
    levers = [each for each in goal.ranked if math.isfinite(each.critical.estimate)]
    if not levers:
        return []
    curves: dict[str, list[float | str]] = {}
    if len(levers) > 1:
        now, critical = float(levers[1].best.value[0]), levers[1].critical.estimate
        steps = (np.geomspace if now * critical > 0 else np.linspace)(now, critical, 4)
        curves[levers[1].name] = list(dict.fromkeys(steps.tolist()))
    steady = [each.name for each in model.outputs if not each.cumulative]
    has_r0 = any(each.infected for each in model.compartments)
    shown = dict.fromkeys([goal.target.name, R0 if has_r0 else "", *steady])
    names = [name for name in shown if name][:2]
    return [NomogramEntry(of=name, against=levers[0].name, curves=curves) for name in names]


def _nomogram(model: Model, central: Values, entry: NomogramEntry, goal: Goal) -> Nomogram:
    varied = entry.vary or entry.against
    by, typed = next(iter(entry.curves.items()), (None, []))
    levels = np.array(_numbers(model, by, typed) if by else [math.nan])
    along = np.tile(_along(model, central, entry, goal), len(levels))
    only = np.zeros(len(along), dtype=np.int64)
    lever = lever_of(model, central, varied, 1)
    values = {**central, **lever.at(along, only)}
    if by is not None:
        values |= lever_of(model, central, by, 1).at(np.repeat(levels, _POINTS), only)
    x = measure(model, entry.against, values) if entry.vary else along
    now = measure(model, entry.against, central) if entry.vary else lever.start
    return Nomogram(
        entry.of,
        entry.against,
        by,
        levels,
        x.reshape(len(levels), -1),
        measure(model, entry.of, values).reshape(len(levels), -1),
        (float(now[0]), float(measure(model, entry.of, central)[0])),
    )


def _along(model: Model, central: Values, entry: NomogramEntry, goal: Goal) -> Floats:
    """By default, from beyond the critical value to beyond today's, inside the bounds."""
    name = entry.vary or entry.against
    lever = lever_of(model, central, name, 1)
    now = float(lever.start[0])
    found = [x.critical.estimate for x in goal.parameters if x.name == name and x.reached]
    low, high = sorted([now, next(filter(math.isfinite, found), now / 2 or 1.0)])
    margin = (high - low) / 2 or abs(now) / 2
    low = max(low - margin, (low + lever.lowest[0]) / 2)
    high = min(high + margin, (high + lever.highest[0]) / 2)
    low = low if entry.low is None else _numbers(model, name, [entry.low])[0]
    high = high if entry.high is None else _numbers(model, name, [entry.high])[0]
    return (np.geomspace if 0 < 10 * low < high else np.linspace)(low, high, _POINTS)


def _numbers(model: Model, name: str, typed: Sequence[float | str]) -> list[float]:
    parameter = model.parameters_named(name)[0]
    numbers = [float(read_value(model, parameter, each)) for each in typed]
    for each in numbers:
        check_bounds(parameter, each)
    return numbers
