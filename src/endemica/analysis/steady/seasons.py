"""Time in a model's flows: seasons are followed, and any other change is stopped at time 0."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.engine.evaluate import Evaluator
from endemica.model.algebra import derivative, substitute
from endemica.model.definition import Model
from endemica.model.expr import NOW, STATES, TIME, ZERO, Expr, apply, parameter, walk
from endemica.model.units import Clock
from endemica.model.values import Values

# Shares of a period at which no two usual waves agree by chance.
_PROBES = (0.137, 0.382, 0.618, 0.854)
_MOST_CYCLES = 12
_MOST_STEPS = 3000


@lru_cache(maxsize=16)
def repeating(model: Model) -> Model:
    """The model with only its seasons still moving: the same object if nothing else moves."""
    old = [x for each in model.flows for x in (each.size, each.per_head) if x and x.uses & TIME]
    new = dict(zip(old, freeze(model, old), strict=True))
    if all(new[x] is x for x in old):
        return model
    flows = (
        replace(x, size=new.get(x.size, x.size), per_head=new.get(x.per_head or ZERO, x.per_head))
        for x in model.flows
    )
    return replace(model, flows=tuple(flows))


def trend_remarks(model: Model) -> Iterator[str]:
    """What to say if the file's own flows change with time in a way that does not repeat."""
    sizes = _without_waning(model, (each.size for each in model.flows))
    if freeze(model, sizes) != sizes:
        yield _("Some flows change with time: R0 and the equilibrium use their values at time 0.")


def freeze(model: Model, expressions: Iterable[Expr]) -> list[Expr]:
    """The expressions at time 0, except inside a sine or a cosine of time."""
    expressions = _without_waning(model, expressions)
    new = {NOW: ZERO}
    for node in walk(expressions, TIME):
        if node.args and _frequency(node) is ZERO:
            new[node] = apply(node.op, *(new.get(arg, arg) for arg in node.args))
    return [new.get(each, each) for each in expressions]


def phases(clock: Clock, period: float, count: int) -> Floats:
    """Times that stand for a whole period: `count` midpoints, or every step of a chain."""
    if clock.step:
        return np.arange(round(period / clock.step), dtype=np.float64) * clock.step
    return (np.arange(count) + 0.5) * period / count


class Seasons:
    """The period of a repeating model's flows."""

    def __init__(self, model: Model) -> None:
        sizes = [each.size for each in model.flows if each.size.uses & TIME]
        waves = dict.fromkeys(_frequency(node) for node in walk(sizes, TIME))
        waves.pop(ZERO, None)
        self._step = model.clock.step
        self._evaluators = (
            (Evaluator(model, list(waves)), Evaluator(model, sizes)) if waves else None
        )

    def period(self, values: Values, states: Floats) -> Floats:
        """For each draw: 0 if no flow varies at these states, NaN if the flows never repeat."""
        runs = states.shape[1]
        if self._evaluators is None:
            return np.zeros(runs)
        frequencies, sizes = (self._evaluators[0](values, states), self._evaluators[1])
        unique, inverse = np.unique(np.abs(frequencies), axis=1, return_inverse=True)
        periods = np.array([self._common(each[each > 0]) for each in unique.T])[inverse.ravel()]
        span = 2 * math.pi / np.where(frequencies != 0, np.abs(frequencies), np.inf).min(axis=0)
        first, varies = sizes(values, states), np.zeros(runs, dtype=bool)
        for share in _PROBES:
            varies |= (abs(sizes(values, states, share * span) - first) > 1e-13 * abs(first)).any(0)
        return np.where(varies, periods, 0.0)

    def _common(self, frequencies: Floats) -> float:
        if not len(frequencies):
            return 0.0
        cycles = np.arange(1, _MOST_CYCLES + 1)
        turns = np.outer(cycles, frequencies / frequencies.min())
        whole = (abs(turns - np.rint(turns)) < 1e-6).all(axis=1)
        if not whole.any():
            return math.nan
        period = float(2 * math.pi / frequencies.min() * cycles[whole.argmax()])
        if self._step is None:
            return period
        # A chain repeats only after a whole number of steps.
        steps = period / self._step
        near = Fraction(steps).limit_denominator(max(1, int(_MOST_STEPS / steps)))
        return near.numerator * self._step if abs(near / steps - 1) < 1e-5 else math.nan


def _frequency(node: Expr) -> Expr:
    """The angular frequency of a sine or cosine of time, and 0 for any other node."""
    if node.op not in ("sin", "cos"):
        return ZERO
    slope = derivative(node.args[0], NOW)
    return ZERO if slope.uses & (TIME | STATES) else slope


def _without_waning(model: Model, expressions: Iterable[Expr]) -> list[Expr]:
    """Each measure's round has only just begun, whatever the time."""
    starts = [name for name in model.switches if name.endswith(":since")]
    return substitute(expressions, dict.fromkeys(map(parameter, starts), NOW))
