"""The course of each parameter under a programme: which round holds, and what each one read.

Jumps say only when rounds start and end. Where measures meet, the rest is worked out here as
expressions in the unchanged parameters, so it serves every draw and needs no new compiled model.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

from endemica.common import limits
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.definition import Model
from endemica.model.effects import Effects, Round, rank_switch, reading_switch
from endemica.model.expr import ZERO, Expr, base_name, parameter
from endemica.model.layers import Layer
from endemica.model.measures import MeasuredModel
from endemica.model.rounds import Jump, Measure

Without = frozenset[Measure]
_Timing = tuple[tuple[float, tuple[tuple[str, float], ...]], ...]


class _Turn(NamedTuple):
    """Rounds lie on one another in this order: by their start, then by their measure's."""

    since: float
    order: int


class Course:
    def __init__(self, effects: Effects, timing: _Timing) -> None:
        self._effects, self._times = effects, [time for time, _switches in timing]
        self._order = {each: position for position, each in enumerate(effects.measures)}
        self._rounds: list[dict[Measure, Round]] = []
        switches: dict[str, float] = {}
        for _time, changes in timing:
            switches.update(changes)
            rounds = {each: Round.of(each, switches) for each in effects.measures}
            self._rounds.append({x: now for x, now in rounds.items() if now.on is not ZERO})
        self._firsts = {
            each: time
            for time, rounds in zip(self._times[::-1], self._rounds[::-1], strict=True)
            for each in rounds
        }
        self._layers: dict[tuple[Measure, str, Round, Without], Layer] = {}
        self._set, self._work = cache(self._set_by), 0

    def value(self, name: str, time: float, without: Without = frozenset()) -> Expr:
        """A parameter just after any jump at this time, if some measures are left out."""
        value, rounds = self._set(name, time, without, None), self._at(time)
        for each in self._effects.multipliers.get(name, ()):
            if each in rounds and each not in without:
                read = partial(self._reading, each, time, without, "")
                value *= self._effects.factor(each, name, rounds[each], read, time)
        return value

    def stack(self, name: str, time: float, without: Without = frozenset()) -> list[Measure]:
        """The measures that set a parameter, from the lowest that still shows to the top."""
        return self._stack(name, time, without, None)

    def settings(self, time: float) -> tuple[dict[str, float], dict[str, Expr]]:
        """The ranks of the rounds, and what those in force read when they started."""
        ranks, readings = {}, {}
        above: dict[tuple[Measure, str], Without] = {}
        for name, setters in self._effects.setters.items():
            stack = self.stack(name, time)
            above |= {(each, name): frozenset(stack[i + 1 :]) for i, each in enumerate(stack)}
            for each in setters if len(setters) > 1 else ():
                ranks[rank_switch(each, name)] = stack.index(each) + 1.0 if each in stack else 0.0
        for each, target, name in self._effects.readings:
            if each in self._at(time):
                without = above.get((each, target), frozenset())
                value = self._reading(each, time, without, target, name)
                readings[reading_switch(each, target, name)] = value
        return ranks, readings

    def _at(self, time: float) -> dict[Measure, Round]:
        index = bisect_right(self._times, time)
        return self._rounds[index - 1] if index else {}

    def _begun(self, measures: Without, time: float) -> Without:
        """Those that had not begun make no difference, and would only defeat the caches."""
        return frozenset(each for each in measures if self._firsts.get(each, math.inf) <= time)

    def _turn(self, measure: Measure, time: float) -> _Turn:
        return _Turn(self._at(time)[measure].since.number, self._order[measure])

    def _stack(
        self, name: str, time: float, without: Without, under: _Turn | None
    ) -> list[Measure]:
        rounds = self._at(time)
        turns = {
            each: self._turn(each, time)
            for each in self._effects.setters.get(name, ())
            if each in rounds
            and each not in without
            and self._effects.share(each, name, rounds[each]) is not ZERO
        }
        stack: list[Measure] = []
        for each in sorted(turns, key=turns.__getitem__):
            if under is None or turns[each] < under:
                hides = each.half_life is None and rounds[each].on.number == 1
                stack = [each] if hides else [*stack, each]
        return stack

    def _set_by(self, name: str, time: float, without: Without, under: _Turn | None) -> Expr:
        """A parameter before any multiplier, under the rounds that come before this turn."""
        stack, value = self._stack(name, time, without, under), parameter(name)
        self._work += len(stack)
        if self._work > limits.MEETINGS:
            raise EndemicaError(
                _(
                    "The rounds that change {name} build on one another more than {limit} times.",
                    name=name,
                    limit=number(limits.MEETINGS),
                ),
                _("Space the rounds out, or make it one lasting measure."),
            )
        for position, each in enumerate(stack):
            now = self._at(time)[each]
            others = self._begun(without.union(stack[position + 1 :]), now.since.number)
            if (key := (each, name, now, others)) not in self._layers:
                read = partial(self._reading, each, time, others, name)
                self._layers[key] = self._effects.layer(each, name, now, read)
            value = self._layers[key].over(value, time)
        return value

    def _reading(
        self, measure: Measure, time: float, without: Without, target: str, name: str
    ) -> Expr:
        """What a name meant when the round in force at this time began.

        Multipliers apply to a value that is set, so its own name must not bring them in twice.
        """
        turn = self._turn(measure, time)
        without = self._begun(without | {measure}, turn.since)
        if base_name(name) == base_name(target):
            return self._set(name, turn.since, without, turn)
        return self.value(name, turn.since, without)


def course_of(model: MeasuredModel, jumps: Iterable[Jump]) -> Course:
    return _course(model.effects, _timing(jumps))


def completed(model: Model, jumps: Iterable[Jump]) -> Sequence[Jump]:
    """The jumps, in order of time, with the ranks and readings of measures that meet."""
    jumps = tuple(jumps)
    if not isinstance(model, MeasuredModel) or not model.effects.meet:
        return jumps
    found = _settings(model.effects, _timing(jumps))
    return [
        replace(jump, switches={**jump.switches, **ranks}, readings=readings)
        for jump, (ranks, readings) in zip(jumps, found, strict=True)
    ]


def _timing(jumps: Iterable[Jump]) -> _Timing:
    return tuple((each.time, tuple(each.switches.items())) for each in jumps)


_course = lru_cache(maxsize=64)(Course)


@lru_cache(maxsize=64)
def _settings(effects: Effects, timing: _Timing) -> list[tuple[dict[str, float], dict[str, Expr]]]:
    """What changes at each jump. A fit asks for the same programme thousands of times."""
    course, found = _course(effects, timing), []
    last: dict[str, float | Expr] = {}
    for time, _switches in timing:
        ranks, readings = course.settings(time)
        found.append(
            (
                {name: x for name, x in ranks.items() if x != last.get(name, 0.0)},
                {name: x for name, x in readings.items() if x is not last.get(name)},
            )
        )
        last |= ranks | readings
    return found
