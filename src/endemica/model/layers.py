"""What one round does to the value of a parameter that lies beneath it, as expressions."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from endemica.model.expr import ONE, ZERO, Expr, apply, constant

_NO_LOW, _NO_HIGH = constant(-math.inf), constant(math.inf)


class Layer(NamedTuple):
    """It keeps a share of what lies beneath, and adds a line in time that wanes at `rate`.

    No field varies between jumps, so a run computes them once a jump. The default changes nothing.
    """

    keep: Expr = ONE
    level: Expr = ZERO
    slope: Expr = ZERO
    rate: Expr = ZERO
    since: Expr = ZERO
    low: Expr = _NO_LOW
    high: Expr = _NO_HIGH

    def over(self, beneath: Expr, now: Expr | float) -> Expr:
        age = now - self.since
        added = (self.level + self.slope * age) * apply("exp", age * -self.rate)
        value = beneath * self.keep + added
        value = value if self.low is _NO_LOW else apply("max", value, self.low)
        return value if self.high is _NO_HIGH else apply("min", value, self.high)


def at_rank(layers: Mapping[Expr, Layer], rank: int) -> Layer:
    """The layer whose key has this value during a run, or the one that changes nothing."""
    found = Layer()
    for key, layer in layers.items():
        found = Layer._make(
            apply("if", key - rank, x, y) for x, y in zip(found, layer, strict=True)
        )
    return found
