"""A measure, and when its rounds start and end."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from endemica.common import limits
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place
from endemica.model.definition import Move
from endemica.model.expr import Expr, parameter
from endemica.model.units import Clock

_DECIMALS = 9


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
    def sets(self) -> list[str]:
        """The parameters that it sets or schedules."""
        return [*self.set, *self.schedule]

    @property
    def values(self) -> list[Expr]:
        """Every expression in it."""
        scheduled = (value for each in self.schedule.values() for value in each.values)
        values = [*self.multiply.values(), *self.set.values(), *scheduled, self.half_life]
        return [each for each in (*values, *(move.share for move in self.moves)) if each]

    @property
    def phases(self) -> list[float]:
        """The times within a round at which a schedule changes."""
        return sorted({time for each in self.schedule.values() for time in each.times})


@dataclass(frozen=True)
class Jump:
    """At `time`, set these switches, then make the moves of these measures in turn.

    `readings` are switches whose value differs between runs: expressions in the parameters.
    """

    time: float
    switches: Mapping[str, float] = field(default_factory=dict)
    moves: tuple[str, ...] = ()
    readings: Mapping[str, Expr] = field(default_factory=dict)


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
        both = {*one.sets} & {*other.sets}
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
    instants = {0.0: 0.0}

    def instant(time: float) -> float:
        """Times that only rounding sets apart are one, since their order decides who holds."""
        return instants.setdefault(round(time, _DECIMALS), time)

    for measure in measures:
        starts = [instant(time) for time in round_starts(measure, clock, until)]
        for start, following in zip(starts, [*starts[1:], until], strict=False):
            if measure.moves:
                moves.setdefault(start, []).append(measure.name)
            for time, part, value in _round(measure, start, clock):
                if instant(time) < following:
                    switches.setdefault(instant(time), {})[f"{measure.name}:{part}"] = value
    return tuple(Jump(t, switches[t], tuple(moves.get(t, ()))) for t in sorted(switches))


def merged(jumps: Sequence[Jump]) -> Jump:
    """One jump, at the time of the last, that leaves the switches as these do and moves nobody."""
    return Jump(
        jumps[-1].time,
        {name: value for each in jumps for name, value in each.switches.items()},
        readings={name: value for each in jumps for name, value in each.readings.items()},
    )


def _round(measure: Measure, start: float, clock: Clock) -> Iterator[tuple[float, str, float]]:
    yield from ((start, "on", 1.0), (start, "since", start), (start, "phase", 0.0))
    for phase, time in enumerate(measure.phases, start=1):
        yield _on_step(start + time, clock), "phase", float(phase)
    if measure.duration is not None:
        yield _on_step(start + max(measure.duration, clock.step or 0), clock), "on", 0.0


def _on_step(time: float, clock: Clock) -> float:
    return time if clock.step is None else math.floor(time / clock.step + 0.5) * clock.step
