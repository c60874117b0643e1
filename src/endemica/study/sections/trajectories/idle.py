"""Measures and rounds that leave every parameter as it was, which shows with no run."""

from collections.abc import Collection, Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from endemica.common.formats import abridged, listing, number
from endemica.common.language import _
from endemica.common.message import warn
from endemica.engine.evaluate import evaluate
from endemica.model.course import course_of
from endemica.model.expr import Expr
from endemica.model.measures import MeasuredModel
from endemica.model.rounds import Measure, round_starts
from endemica.planning.programmes import Programme
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.measure_slips import idle_reasons, is_history

# With more jumps, a programme is judged by its results alone.
_MOST_JUMPS = 500
_MOST_LISTED = 4
_DRAWS = 1000


def uses(study: Study) -> Iterator[tuple[Measure, list[Programme]]]:
    """Each measure with its programmes, unless it only costs or is already said to do nothing."""
    for measure in study.measures.values():
        acts = measure.sets or measure.multiply or measure.moves
        reasons = idle_reasons(study.plain, measure, study.measures, study.file, study.period)
        if acts and not any(reasons):
            yield measure, [each for each in study.programmes.values() if measure in each.measures]


def note_idle_rounds(context: Context) -> frozenset[str]:
    """Point them out, and return the measures that some programme could do without."""
    study, wholly = context.study, set()
    cure = _("Check its values and its times. Of two that set a parameter, the later round holds.")
    for measure, programmes in uses(study):
        idle = {each: _idle_rounds(context, each, measure) for each in programmes}
        useless = [each for each, found in idle.items() if found is None]
        partly = {each: found for each, found in idle.items() if found}
        # The background may be there only for what it does to one programme.
        if study.file.measures[measure.name].always and len(useless) < len(programmes):
            continue
        if useless:
            wholly.add(measure.name)
            problem = _(
                'The measure "{name}" has no effect: its parameters are the same without it.',
                name=measure.name,
            )
            warn(placed(problem, study, measure, useless), cure, source=measure.place)
        elif partly:
            rounds = [number(x) for x in sorted({x for each in partly.values() for x in each})]
            problem = _(
                'Some rounds of "{name}" have no effect: its parameters are the same without them.'
                " Their numbers: {rounds}.",
                name=measure.name,
                rounds=abridged(rounds, _MOST_LISTED),
            )
            warn(placed(problem, study, measure, partly), cure, source=measure.place)
    return frozenset(wholly)


def placed(problem: str, study: Study, measure: Measure, programmes: Collection[Programme]) -> str:
    """The problem, with the programmes that have it if the measure has others too."""
    if len(programmes) == sum(measure in each.measures for each in study.programmes.values()):
        return problem
    names = listing(_("“{text}”", text=each.caption) for each in programmes)
    return problem + " " + _("This is so in {programmes}.", programmes=names)


def _idle_rounds(context: Context, programme: Programme, measure: Measure) -> list[int] | None:
    """The numbers of the rounds that change nothing, or None if the whole measure is so."""
    study, model, end = context.study, context.study.model, context.study.period.length
    jumps = programme.jumps(model.clock, end)
    exempt = measure.moves or is_history(study.file, measure) or len(jumps) > _MOST_JUMPS
    if exempt or not isinstance(model, MeasuredModel):
        return []
    course, values = course_of(model, jumps), context.sample.first(_DRAWS).values
    keys = (*measure.sets, *measure.multiply)
    names = [each.name for key in keys for each in model.parameters_named(key)]

    @cache
    def differ(one: Expr, other: Expr) -> bool:
        # Each area has values of its own, so only what holds for any values is known.
        if one is other or study.has("areas"):
            return one is not other
        first, second = evaluate(model, [one, other], values)
        return not np.allclose(first, second, rtol=1e-12, atol=0)

    edges = sorted({0.0, end, *(each.time for each in jumps if each.time > 0)})
    acting = [
        begin
        for begin, stop in pairwise(edges)
        if any(
            differ(course.value(name, time), course.value(name, time, frozenset([measure])))
            for name in names
            # A short half-life shows only at first, and a steady rise only later.
            for time in (begin, (begin + stop) / 2)
        )
    ]
    if not acting:
        return None
    starts = round_starts(measure, model.clock, end)
    counts = np.diff(np.searchsorted(acting, np.array([*starts, end]) - 1e-9))
    return [i + 1 for i, start in enumerate(starts) if start >= 0 and not counts[i]]
