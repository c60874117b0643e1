"""What is known of an uncertain parameter, as a probability law."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from endemica.common.arrays import Floats

# Le Gales and Stemmelen (1981) give an expert's opinion the precision of this many trials.
EXPERT_TRIALS = 100


@dataclass(frozen=True)
class Uniform:
    """Any value between two ends."""

    low: float
    high: float

    @property
    def central(self) -> float:
        return (self.low + self.high) / 2

    def quantile(self, u: Floats) -> Floats:
        return self.low + (self.high - self.low) * u


@dataclass(frozen=True)
class Normal:
    """A normal law, cut off at `low` and `high`, between which its mean lies."""

    mean: float
    sd: float
    low: float = -math.inf
    high: float = math.inf

    @property
    def central(self) -> float:
        return self.mean

    @property
    def kept(self) -> float:
        """The share of the whole law that is between the two ends."""
        return self._below(self.high) - self._below(self.low)

    def quantile(self, u: Floats) -> Floats:
        z = special.ndtri(self._below(self.low) + u * self.kept)
        return np.asarray(np.clip(self.mean + self.sd * z, self.low, self.high))

    def _below(self, x: float) -> float:
        return float(special.ndtr((x - self.mean) / self.sd))


@dataclass(frozen=True)
class Beta:
    """A beta law with shapes `a` and `b`, from 0 to `whole`, cut off at `low` and `high`."""

    a: float
    b: float
    central: float
    low: float = 0.0
    high: float = 1.0
    whole: float = 1.0

    def out_of(self, whole: float) -> "Beta":
        return Beta(self.a, self.b, self.central * whole, 0.0, whole, whole)

    @property
    def kept(self) -> float:
        """The share of the whole law that is between the two ends."""
        return self._below(self.high) - self._below(self.low)

    def quantile(self, u: Floats) -> Floats:
        x = special.betaincinv(self.a, self.b, self._below(self.low) + u * self.kept)
        return np.asarray(np.clip(x * self.whole, self.low, self.high))

    def _below(self, x: float) -> float:
        return float(special.betainc(self.a, self.b, x / self.whole))


@dataclass(frozen=True, eq=False)
class Empirical:
    """A field estimate, known through many draws of it. Its ties to others are not kept here."""

    draws: Floats
    central: float

    @property
    def low(self) -> float:
        return float(self._knots[0])

    @property
    def high(self) -> float:
        return float(self._knots[-1])

    def quantile(self, u: Floats) -> Floats:
        return np.asarray(np.interp(u, _LEVELS, self._knots))

    @cached_property
    def _knots(self) -> Floats:
        return np.quantile(self.draws, _LEVELS)


_LEVELS: Floats = np.concatenate([[0], special.ndtr(np.linspace(-3, 3, 41)), [1]])

# Each has a best guess `central`, ends `low` and `high`, and a `quantile` function.
Prior = Uniform | Normal | Beta | Empirical


def counted(positive: int, tested: int) -> Beta:
    """A share from counts, by Jeffreys's law."""
    return Beta(positive + 0.5, tested - positive + 0.5, positive / tested)


def expert(probability: float) -> Beta:
    """The beta law of mean p and variance p(1 − p)/100."""
    weight = EXPERT_TRIALS - 1
    return Beta(weight * probability, weight * (1 - probability), probability)
