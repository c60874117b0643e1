"""What measures do to parameters, by the rules under "Measures together" in the manual.

Each rule is written once, for a round and a way to read names. With switches for both it gives the
compiled model; with numbers, the course of one programme.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from endemica.model.algebra import substitute
from endemica.model.definition import Model
from endemica.model.expr import (
    NOW,
    ONE,
    ZERO,
    Expr,
    apply,
    base_name,
    combine,
    constant,
    names_in,
    parameter,
)
from endemica.model.layers import Layer, at_rank
from endemica.model.rounds import Measure

# A parameter's name to its value, under the other measures, when the round began.
Read = Callable[[str], Expr]


class Round(NamedTuple):
    """A measure's switches: its coverage or 0, its round's start, and its schedules' point."""

    on: Expr
    since: Expr
    phase: Expr

    @classmethod
    def of(cls, measure: Measure, switches: Mapping[str, float] | None = None) -> "Round":
        """The values of its switches, or with none given the switches themselves."""
        names = [f"{measure.name}:{part}" for part in cls._fields]
        if switches is None:
            return cls._make(map(parameter, names))
        return cls._make(constant(switches.get(name, 0.0)) for name in names)


def rank_switch(measure: Measure, name: str) -> str:
    """Where its round lies among those that set this parameter: 1 is lowest, and 0 is hidden."""
    return f"{measure.name}:rank:{name}"


def reading_switch(measure: Measure, target: str, name: str) -> str:
    """What a name means in the value that it sets for `target`, or with none in its others."""
    return f"{measure.name}:reads:{target}:{name}"


class Effects:
    """`changed` gives each parameter's value in force, in terms of `switches` and the time.

    `readings` lists the names that a measure reads and another changes, and `meet` says whether
    any measure depends on another.
    """

    def __init__(self, model: Model, measures: Sequence[Measure]) -> None:
        self.measures = sorted(measures, key=lambda each: each.start)
        self._named = {each.name: each for each in measures}
        self._parameters = {each.name: each for each in model.parameters}
        # For each parameter or level, the measures that act on it and their keys for it.
        self.setters: dict[str, dict[Measure, str]] = {}
        self.multipliers: dict[str, dict[Measure, list[str]]] = {}
        for each in self.measures:
            # A value for one level overrides one for all levels.
            for key in sorted(each.sets, key=lambda key: "[" in key):
                for level in model.parameters_named(key):
                    self.setters.setdefault(level.name, {})[each] = key
            for key in each.multiply:
                for level in model.parameters_named(key):
                    self.multipliers.setdefault(level.name, {}).setdefault(each, []).append(key)
        self.changed = {name: self._in_force(name) for name in {**self.setters, **self.multipliers}}
        self.readings = list(dict.fromkeys(x for each in measures for x in self._readings(each)))
        shared = {name: each for name, each in self.setters.items() if len(each) > 1}
        self.meet = bool(shared or self.readings)
        self.switches = [
            *(switch.name for each in measures for switch in Round.of(each)),
            *(rank_switch(each, name) for name, setters in shared.items() for each in setters),
            *(reading_switch(*each) for each in self.readings),
        ]

    def share(self, measure: Measure, name: str, now: Round) -> Expr:
        """How much of its value for a parameter is in force: none before a schedule's start."""
        plan = measure.schedule.get(self.setters[name][measure])
        return now.on * (_reached(measure, plan.times[0], now) if plan else ONE)

    def layer(self, measure: Measure, name: str, now: Round, read: Read) -> Layer:
        """With no half-life a round holds its value. With one, what it added at its start wanes."""
        share = self.share(measure, name, now)
        line = _line(measure, self.setters[name][measure], now)
        value, level, slope = (self._read(measure, name, each, read) for each in line)
        if measure.half_life is None:
            return Layer(1 - share, share * level, share * slope, since=now.since)
        before = self._read(measure, name, parameter(name), read)
        rate = math.log(2) / self._read(measure, name, measure.half_life, read)
        layer = Layer(ONE, share * (level - before), share * slope, rate, now.since)
        return self._bounded(layer, name, value, before) if len(self.setters[name]) > 1 else layer

    def factor(
        self, measure: Measure, name: str, now: Round, read: Read, time: Expr | float
    ) -> Expr:
        """What it multiplies a parameter by. Its distance from 1 wanes."""
        known = partial(self._read, measure, "", read=read)
        rate = ZERO if measure.half_life is None else math.log(2) / known(measure.half_life)
        strength = now.on * apply("exp", (time - now.since) * -rate)
        factors = (known(measure.multiply[key]) for key in self.multipliers[name][measure])
        return combine("mul", [(1 - strength) + each * strength for each in factors])

    def in_run(self, measure: str, target: str, value: Expr) -> Expr:
        """One of a measure's values, with a switch for each name that another measure changes."""
        own = self._named[measure]
        return self._read(own, target, value, partial(_switched, own, target))

    def _in_force(self, name: str) -> Expr:
        layers = {
            each: self.layer(each, name, Round.of(each), partial(_switched, each, name))
            for each in self.setters.get(name, ())
        }
        stack = list(layers.values())
        if len(stack) > 1:
            ranked = {parameter(rank_switch(each, name)): x for each, x in layers.items()}
            # A round that does not wane hides those beneath it, unless [goal] lowers its coverage.
            depth = min(len(stack), 2 + sum(each.half_life is not None for each in layers))
            stack = [at_rank(ranked, rank) for rank in range(1, depth + 1)]
        value = parameter(name)
        for layer in stack:
            value = layer.over(value, NOW)
        for each in self.multipliers.get(name, ()):
            value *= self.factor(each, name, Round.of(each), partial(_switched, each, ""), NOW)
        return value

    def _bounded(self, layer: Layer, name: str, value: Expr, before: Expr) -> Layer:
        """Waning stops at the parameter's bounds, and does not make it negative.

        A value that is itself out of bounds is let through, for the checks to refuse.
        """
        bounds = self._parameters[name]
        signed = apply("lt", combine("min", [parameter(name), value, before]), 0)
        low = apply("min", apply("if", signed, bounds.min, max(bounds.min, 0)), value)
        high = apply("max", bounds.max, value) if bounds.max < math.inf else layer.high
        return layer._replace(low=low, high=high)

    def _read(self, measure: Measure, target: str, value: Expr, read: Read) -> Expr:
        names = self._changed_in(measure, target, [value])
        return substitute([value], {parameter(name): read(name) for name in names})[0]

    def _changed_in(self, measure: Measure, target: str, values: Sequence[Expr]) -> list[str]:
        """The names in these values whose meaning another measure can change."""
        found = []
        for name in names_in(values, "parameter"):
            own = base_name(name) == base_name(target)
            changers = [
                *self.setters.get(name, ()),
                *(() if own else self.multipliers.get(name, ())),
            ]
            found += [name] * any(each is not measure for each in changers)
        return found

    def _readings(self, measure: Measure) -> list[tuple[Measure, str, str]]:
        waning = [] if measure.half_life is None else [measure.half_life]
        values = {"": [*measure.multiply.values(), *(x.share for x in measure.moves), *waning]}
        for name, setters in self.setters.items():
            if key := setters.get(measure):
                own = (
                    measure.schedule[key].values if key in measure.schedule else [measure.set[key]]
                )
                values[name] = [*own, *waning, *([parameter(name)] if waning else [])]
        return [
            (measure, target, name)
            for target, each in values.items()
            for name in self._changed_in(measure, target, each)
        ]


def _switched(measure: Measure, target: str, name: str) -> Expr:
    reading = parameter(reading_switch(measure, target, name))
    return apply("if", measure.in_force, reading, parameter(name))


def _reached(measure: Measure, time: float, now: Round) -> Expr:
    return apply("le", measure.phases.index(time) + 1, now.phase)


def _line(measure: Measure, key: str, now: Round) -> tuple[Expr, Expr, Expr]:
    """The value last given to a parameter, then its line in the round's age: level and slope."""
    if (plan := measure.schedule.get(key)) is None:
        return measure.set[key], measure.set[key], ZERO
    line = plan.values[0], plan.values[0], ZERO
    for i, (time, value) in enumerate(zip(plan.times, plan.values, strict=True)):
        rise = ZERO
        if plan.linear and i + 1 < len(plan.times):
            rise = (plan.values[i + 1] - value) / (plan.times[i + 1] - time)
        pick = partial(apply, "if", _reached(measure, time, now))
        line = pick(value, line[0]), pick(value - rise * time, line[1]), pick(rise, line[2])
    return line
