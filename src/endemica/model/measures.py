"""Measures: changes to parameters and moves of people, over time.

`with_measures` writes a study's measures into the model once, each behind switches. A programme is
then only a list of jumps that set those switches, so all programmes share one compiled model.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from endemica.common import limits
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place
from endemica.model.algebra import substitute
from endemica.model.definition import Model, Move
from endemica.model.expr import NOW, Expr, apply, parameter
from endemica.model.flows import compartment_cells
from endemica.model.scope import Grouped, base_name
from endemica.model.scope import combinations as level_combinations
from endemica.model.units import Clock


@dataclass(frozen=True, eq=False)
class Schedule:
    """Values from given times, which count from the start of the round. The last value holds.

    Before the first time the parameter is unchanged. With `linear`, the value moves steadily from
    each point to the next.
    """

    times: tuple[float, ...]
    values: tuple[Expr, ...]
    linear: bool = False


@dataclass(frozen=True, eq=False)
class Measure:
    """Times are in the model's unit, and values in each parameter's own.

    A round starts at full strength, wanes with `half_life` and ends after `duration`, or when the
    next round replaces it. With `every` and no `rounds`, rounds go on to the end. The timing is
    not compiled, so one model serves `replace(measure, every=…)` too.
    """

    name: str
    multiply: Mapping[str, Expr] = field(default_factory=dict)
    set: Mapping[str, Expr] = field(default_factory=dict)
    schedule: Mapping[str, Schedule] = field(default_factory=dict)
    moves: tuple[Move, ...] = ()
    start: float = 0.0
    duration: float | None = None
    half_life: Expr | None = None
    every: float | None = None
    rounds: int | None = None
    place: Place | None = None

    @property
    def in_force(self) -> Expr:
        """1 during a round and 0 otherwise."""
        return parameter(f"{self.name}:on")

    @property
    def age(self) -> Expr:
        """The time since the round began."""
        return NOW - parameter(f"{self.name}:since")

    @property
    def phases(self) -> list[float]:
        """The times within a round at which a schedule changes."""
        return sorted({time for each in self.schedule.values() for time in each.times})


@dataclass(frozen=True)
class Jump:
    """At `time`, set these switches, then make the moves of these measures in turn."""

    time: float
    switches: Mapping[str, float] = field(default_factory=dict)
    moves: tuple[str, ...] = ()


def make_moves(
    model: Model, measure: str, source: str, target: str | None, share: Expr
) -> tuple[Move, ...]:
    """The moves from one compartment to another, or to the outside, for each of their levels."""
    known = dict.fromkeys(base_name(each.name) for each in model.compartments)
    origin = compartment_cells(source, model.scope, known)
    end = None if target is None else compartment_cells(target, model.scope, known)
    if end is not None and not set(end.axes) <= set(origin.axes):
        raise EndemicaError(
            _("The move does not say which level of {name} it goes to.", name=target),
            _("Pick a level in brackets."),
        )
    pairs = [
        (origin.at(levels).name, end.at(levels).name if end else None)
        for levels in level_combinations(model.scope.groups, origin.axes)
    ]
    return tuple(Move(f"{measure}:{a}>{b or ''}", measure, a, b, share) for a, b in pairs)


def with_measures(model: Model, measures: Sequence[Measure]) -> Model:
    """The model with these measures written in, all switched off.

    A parameter takes the value of the `set` or `schedule` in force whose measure starts last,
    times every multiplier in force. Initial states and the measures' own values use the unchanged
    parameters.
    """
    changed: dict[str, Expr] = {}
    for measure in sorted(measures, key=lambda each: each.start):
        for name, value, active in _settings(measure):
            for each in model.parameters_named(name):
                before = changed.get(each.name, parameter(each.name))
                strength = _strength(measure) * active
                changed[each.name] = before * (1 - strength) + value * strength
    for measure in measures:
        for name, factor in measure.multiply.items():
            for each in model.parameters_named(name):
                before = changed.get(each.name, parameter(each.name))
                strength = _strength(measure)
                changed[each.name] = before * ((1 - strength) + factor * strength)
    switches = [f"{x.name}:{part}" for x in measures for part in ("on", "since", "phase")]
    return replace(
        _rewritten(model, {parameter(name): value for name, value in changed.items()}),
        moves=(*model.moves, *(move for measure in measures for move in measure.moves)),
        switches=(*model.switches, *switches),
        changed={**model.changed, **changed},
    )


def delayed(model: Model, lead: float) -> Model:
    """The model for a run that starts `lead` earlier, so that `t` is 0 that long into the run."""
    return _rewritten(model, {NOW: NOW - lead})


def at_full_strength(measures: Iterable[Measure]) -> dict[str, float]:
    """Values of the switches that hold these measures on at time 0, schedules at their end."""
    switches = {}
    for measure in measures:
        switches[f"{measure.name}:on"] = 1.0
        switches[f"{measure.name}:phase"] = float(len(measure.phases))
    return switches


def round_starts(measure: Measure, clock: Clock, until: float) -> list[float]:
    """When each round begins, before `until`. In a chain, at the nearest step."""
    count = 1
    if measure.every is not None:
        room = math.floor((until - measure.start) / measure.every) + 1
        count = min(room, measure.rounds or 2**62)
    if count > limits.JUMPS:
        raise EndemicaError(
            _('"{name}" has more than {limit} rounds.', name=measure.name, limit=limits.JUMPS),
            _("Space the rounds out, or make it one lasting measure."),
            measure.place,
        )
    starts = [_on_step(measure.start + n * (measure.every or 0), clock) for n in range(count)]
    return [time for time in dict.fromkeys(starts) if time < until * (1 - 1e-12)]


def jumps_of(measures: Sequence[Measure], clock: Clock, until: float) -> tuple[Jump, ...]:
    """The jumps of a programme made of these measures, in order of time."""
    for one, other in combinations(measures, 2):
        both = {*one.set, *one.schedule} & {*other.set, *other.schedule}
        if both and one.start == other.start:
            raise EndemicaError(
                _(
                    '"{one}" and "{other}" both set {name} from the same time.',
                    one=one.name,
                    other=other.name,
                    name=min(both),
                ),
                _("Keep one, start one later, or use multiply."),
                other.place,
            )
    switches: dict[float, dict[str, float]] = {}
    moves: dict[float, list[str]] = {}
    for measure in measures:
        starts = round_starts(measure, clock, until)
        for start, following in zip(starts, [*starts[1:], until], strict=False):
            if measure.moves:
                moves.setdefault(start, []).append(measure.name)
            for time, part, value in _round(measure, start, clock):
                if time < following:
                    switches.setdefault(time, {})[f"{measure.name}:{part}"] = value
    return tuple(Jump(t, switches[t], tuple(moves.get(t, ()))) for t in sorted(switches))


def _round(measure: Measure, start: float, clock: Clock) -> Iterator[tuple[float, str, float]]:
    yield from ((start, "on", 1.0), (start, "since", start), (start, "phase", 0.0))
    for phase, time in enumerate(measure.phases, start=1):
        yield _on_step(start + time, clock), "phase", float(phase)
    if measure.duration is not None:
        yield _on_step(start + max(measure.duration, clock.step or 0), clock), "on", 0.0


def _on_step(time: float, clock: Clock) -> float:
    return time if clock.step is None else math.floor(time / clock.step + 0.5) * clock.step


def _strength(measure: Measure) -> Expr:
    if measure.half_life is None:
        return measure.in_force
    return measure.in_force * apply("exp", measure.age * (-math.log(2) / measure.half_life))


def _settings(measure: Measure) -> Iterator[tuple[str, Expr, Expr | float]]:
    """Each parameter that is set, its value, and 1 or 0 for whether that value has begun."""
    for name, value in measure.set.items():
        yield name, value, 1.0
    phase = parameter(f"{measure.name}:phase")
    for name, plan in measure.schedule.items():
        begun = [apply("le", measure.phases.index(time) + 1, phase) for time in plan.times]
        level, slope = plan.values[0], plan.values[0] * 0
        for i, (time, value) in enumerate(zip(plan.times, plan.values, strict=True)):
            rise = value * 0
            if plan.linear and i + 1 < len(plan.times):
                rise = (plan.values[i + 1] - value) / (plan.times[i + 1] - time)
            level = apply("if", begun[i], value - rise * time, level)
            slope = apply("if", begun[i], rise, slope)
        yield name, level + slope * measure.age, begun[0]


def _rewritten(model: Model, replacements: Mapping[Expr, Expr]) -> Model:
    """The model with parameters replaced in its flows, counters, outputs and names."""
    old = [
        *(x for each in model.flows for x in (each.size, each.per_head) if x is not None),
        *(x for each in model.counters for x in (each.per_time, *each.weights.values())),
        *(each.value for each in model.outputs),
        *(x for each in model.scope.names.values() for x in each.cells.values()),
    ]
    new = dict(zip(old, substitute(old, replacements), strict=True))
    names = {
        name: Grouped(each.axes, {levels: new[x] for levels, x in each.cells.items()})
        for name, each in model.scope.names.items()
    }
    return replace(
        model,
        flows=tuple(
            replace(x, size=new[x.size], per_head=x.per_head and new[x.per_head])
            for x in model.flows
        ),
        counters=tuple(
            replace(x, per_time=new[x.per_time], weights={k: new[w] for k, w in x.weights.items()})
            for x in model.counters
        ),
        outputs=tuple(replace(x, value=new[x.value]) for x in model.outputs),
        scope=replace(model.scope, names=names),
    )
