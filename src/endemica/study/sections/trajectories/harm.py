"""Measures that do harm or nothing, judged by each programme's course with and without them."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from endemica.analysis.steady.infection import infection_of, without
from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError, muted, warn
from endemica.model.expr import ZERO, base_name
from endemica.model.rounds import Measure
from endemica.planning.programmes import BASELINE, Programme
from endemica.study.core.context import Context
from endemica.study.core.costs import means_cost
from endemica.study.core.definition import Study
from endemica.study.core.measure_slips import is_history
from endemica.study.core.trajectories import Trajectories, Trajectory
from endemica.study.sections.trajectories.idle import placed, uses
from endemica.study.sections.trajectories.intent import likely_slips, means_harm
from endemica.study.sections.trajectories.simulate import follow_programme

# Shares of a result: what the solver's error can explain, and the least that counts as harm.
_NOISE, _HARM = 1e-5, 1e-3
_MOST_RUNS, _DRAWS = 40, 32


def note_harm(context: Context, trajectories: Trajectories, idle: Collection[str]) -> None:
    """`idle` names the measures that are already said to do nothing."""
    study, pairs = context.study, _Pairs(context, trajectories)
    burden = _burden(study)
    # A period with no infection has a warning of its own.
    if burden and not any(_sum(each, burden) for each in trajectories.each):
        return
    for measure, programmes in uses(study):
        name, hints = measure.name, list(likely_slips(context, measure))
        harmful = [
            each
            for each in programmes
            if not means_harm(study, each, measure) and pairs.is_worse(each, measure)
        ]
        if harmful:
            problem = _('The measure "{name}" does harm: results are better without it.', name=name)
            cure = _(
                "Check its values: multiply = 0.3 is a cut of 70%, and set gives the new value"
                ' itself. If the harm is meant, give it no cost and put "shock" in its name.'
            )
            problem = " ".join([placed(problem, study, measure, harmful), *hints])
            warn(problem, cure, source=measure.place)
        elif hints:
            warn(" ".join(hints), source=measure.place)
        elif name not in idle and (useless := _useless(study, pairs, measure, programmes)):
            problem = _(
                'The measure "{name}" has no effect: results are the same without it.', name=name
            )
            cure = _("Check its values and its times, and that it has something to act on.")
            warn(placed(problem, study, measure, useless), cure, source=measure.place)


def _useless(
    study: Study, pairs: "_Pairs", measure: Measure, programmes: list[Programme]
) -> list[Programme]:
    if not study.file.measures[measure.name].always:
        return [each for each in programmes if pairs.is_same(each, measure)]
    acts = is_history(study.file, measure) or not all(pairs.is_same(x, measure) for x in programmes)
    return [] if acts else programmes


class _Pairs:
    """Trajectories with and without a measure: the study's own, or else those of a few draws."""

    def __init__(self, context: Context, trajectories: Trajectories) -> None:
        self._context = context
        self._known = {frozenset(each.programme.measures): each for each in trajectories.each}
        self._extra: dict[frozenset[Measure], Trajectory | None] = {}

    def is_worse(self, programme: Programme, measure: Measure) -> bool:
        pair = self._of(programme, measure)
        return pair is not None and _is_worse(self._context.study, *pair)

    def is_same(self, programme: Programme, measure: Measure) -> bool:
        study, pair = self._context.study, self._of(programme, measure)
        if pair is None:
            return False
        # With areas only outputs are followed, and a criterion may lie outside them.
        unseen = study.has("areas") and _criteria(study, pair[0]) != _listed(study)
        return not unseen and _is_same(*pair)

    def _of(self, programme: Programme, measure: Measure) -> tuple[Trajectory, Trajectory] | None:
        study = self._context.study
        rest = replace(programme, measures=tuple(x for x in programme.measures if x is not measure))
        both = [self._known.get(frozenset(each.measures)) for each in (programme, rest)]
        if None in both and not study.has("areas"):
            both = [self._run(each) for each in (programme, rest)]
        elif None in both and measure is self._suspect(programme):
            both[1] = self._known.get(frozenset(study.programmes[BASELINE].measures))
        first, second = both
        if first is None or second is None or first.failed.any() or second.failed.any():
            return None
        return first, second

    def _suspect(self, programme: Programme) -> Measure | None:
        """Areas are too slow to run again, so a package answers for its one likely slip."""
        found = [each for each in programme.measures if any(likely_slips(self._context, each))]
        return found[0] if len(found) == 1 else None

    def _run(self, programme: Programme) -> Trajectory | None:
        key = frozenset(programme.measures)
        if key not in self._extra and len(self._extra) < _MOST_RUNS:
            study, few = self._context.study, self._context.sample.first(_DRAWS)
            # The study does not ask for this programme, so its faults are not the study's.
            with muted(), suppress(EndemicaError):
                self._extra[key] = follow_programme(study, few, programme)
        return self._extra.get(key)


def _is_same(one: Trajectory, other: Trajectory) -> bool:
    pairs = [(one.bands[x], other.bands[x]) for x in one.bands]
    pairs += [(one.ends[x], other.ends[x]) for x in one.ends]
    # The ends show a rare draw that the intervals leave out.
    sizes = [np.abs(np.nan_to_num(band)).max() for band in one.bands.values()] * 2
    return all(
        np.allclose(*pair, rtol=_NOISE, atol=_NOISE * size, equal_nan=True)
        for pair, size in zip(pairs, sizes, strict=True)
    )


def _is_worse(study: Study, under: Trajectory, spared: Trajectory) -> bool:
    """More infection, at the cost of the uninfected; or worse by the study's own criteria.

    Care that keeps the infected alive adds to their number too, but takes from no one else.
    """

    def change(names: Collection[str]) -> float:
        return _change(_sum(under, names), _sum(spared, names))

    model, burden = study.plain, change(_burden(study))
    healthy = {x.source for x in model.flows if x.source} - {*infection_of(model).infected}
    if burden > _HARM and any(change([name]) < -_NOISE for name in healthy):
        return True
    criteria = _criteria(study, under)
    # With areas, no compartment is followed: the model's running totals speak for them.
    if not criteria and study.has("areas"):
        criteria = list(model.totals or _burden(study))
    changes = [_change(_end(under.ends, name), _end(spared.ends, name)) for name in criteria]
    return max(changes, default=0) > _HARM and min(*changes, burden) > -_HARM


def _listed(study: Study) -> list[str]:
    names = study.file.compare.minimise if study.file.compare else []
    return [name for name in names if not means_cost(study, name)]


def _criteria(study: Study, trajectory: Trajectory) -> list[str]:
    followed = {*trajectory.ends, *map(base_name, trajectory.ends)}
    return [name for name in _listed(study) if name in followed]


def _burden(study: Study) -> list[str]:
    """The infected compartments or, where they are not followed, the outputs that measure them."""
    infected = infection_of(study.plain).infected
    if not infected or not study.has("areas"):
        return list(infected)
    outputs = {x.name: x.value for x in study.plain.outputs}
    left = without(infected, outputs.values())
    return [name for name, value in zip(outputs, left, strict=True) if value is ZERO]


def _change(new: float, old: float) -> float:
    return (new - old) / (max(abs(new), abs(old)) or 1)


def _sum(trajectory: Trajectory, names: Collection[str]) -> float:
    """The people in these compartments, added over the rows and the ends of their intervals."""
    wanted = {*names, *map(base_name, names)}
    return sum(float(np.nansum(x)) for name, x in trajectory.bands.items() if name in wanted)


def _end(ends: Mapping[str, Floats], name: str) -> float:
    return sum(float(np.mean(x)) for key, x in ends.items() if name in (key, base_name(key)))
