"""How observations scatter about what the model expects.

`expected` is runs by observations, in the unit of `observed`. `scatter` has one row a run: the
relative error that a likelihood leaves to the fit, if `fits_scatter`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import betaln, expit, gammaln, logit

from endemica.common.arrays import Floats
from endemica.common.stats import Z95

# A case that the model holds impossible is very unlikely instead, so that such runs can be ranked.
_TINY = 1e-12
# NumPy draws no larger Poisson count.
_HUGE = 1e18

Scale = Literal["linear", "root", "log", "logit"]

_SCALES: dict[Scale, tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]] = {
    "linear": (lambda x: x, lambda y: y),
    "log": (lambda x: np.log(np.maximum(x, _TINY)), np.exp),
    "logit": (lambda x: logit(np.clip(x, _TINY, 1 - _TINY)), expit),
    "root": (lambda x: np.sqrt(np.maximum(x, 0)), lambda y: np.maximum(y, 0) ** 2),
}


@dataclass(frozen=True, eq=False)
class Binomial:
    """Positives among people tested. The model gives their share."""

    positive: Floats
    tested: Floats
    fits_scatter = False

    @property
    def observed(self) -> Floats:
        return self.positive / self.tested

    def log_density(self, expected: Floats, scatter: Floats) -> Floats:
        share, negative = np.clip(expected, _TINY, 1 - _TINY), self.tested - self.positive
        ways = -np.log1p(self.tested) - betaln(self.positive + 1, negative + 1)
        return np.asarray(ways + self.positive * np.log(share) + negative * np.log1p(-share))

    def residuals(self, observed: Floats, expected: Floats, scatter: Floats) -> Floats:
        share = np.clip(expected, _TINY, 1 - _TINY)
        return np.asarray((observed - share) / np.sqrt(share * (1 - share) / self.tested))

    def simulate(self, expected: Floats, scatter: Floats, rng: np.random.Generator) -> Floats:
        tested = np.maximum(np.round(self.tested), 1).astype(np.int64)
        return np.asarray(rng.binomial(tested, np.clip(expected, 0, 1)) / tested)


@dataclass(frozen=True, eq=False)
class _Counts:
    """Counts, whose mean is the model's value times `exposure`."""

    count: Floats
    exposure: Floats

    @property
    def observed(self) -> Floats:
        return self.count / self.exposure

    def _mean(self, expected: Floats) -> Floats:
        return np.clip(expected * self.exposure, _TINY, _HUGE)


class Poisson(_Counts):
    fits_scatter = False

    def log_density(self, expected: Floats, scatter: Floats) -> Floats:
        mean = self._mean(expected)
        return np.asarray(self.count * np.log(mean) - mean - gammaln(self.count + 1))

    def residuals(self, observed: Floats, expected: Floats, scatter: Floats) -> Floats:
        mean = self._mean(expected)
        return np.asarray((observed * self.exposure - mean) / np.sqrt(mean))

    def simulate(self, expected: Floats, scatter: Floats, rng: np.random.Generator) -> Floats:
        return np.asarray(rng.poisson(self._mean(expected)) / self.exposure)


@dataclass(frozen=True, eq=False)
class NegativeBinomial(_Counts):
    """Counts of mean μ and variance μ + μ²/k. With no `dispersion` k, the scatter is 1/√k."""

    dispersion: float | None = None

    @property
    def fits_scatter(self) -> bool:
        return self.dispersion is None

    def log_density(self, expected: Floats, scatter: Floats) -> Floats:
        mean, k, count = self._mean(expected), self._size(scatter), self.count
        ways = -np.log(count + k) - betaln(count + 1, k)
        return np.asarray(ways - k * np.log1p(mean / k) - count * np.log1p(k / mean))

    def residuals(self, observed: Floats, expected: Floats, scatter: Floats) -> Floats:
        mean = self._mean(expected)
        variance = mean + mean**2 / self._size(scatter)
        return np.asarray((observed * self.exposure - mean) / np.sqrt(variance))

    def simulate(self, expected: Floats, scatter: Floats, rng: np.random.Generator) -> Floats:
        k = self._size(scatter)
        means = rng.gamma(k, self._mean(expected) / k)
        return np.asarray(rng.poisson(np.minimum(means, _HUGE)) / self.exposure)

    def _size(self, scatter: Floats) -> Floats | float:
        return self.dispersion or 1 / np.maximum(scatter, 1e-4) ** 2


@dataclass(frozen=True, eq=False)
class Normal:
    """Estimates with normal errors of `sd` on a scale, times the scatter if that is fitted."""

    observed: Floats
    sd: Floats
    scale: Scale = "linear"
    fits_scatter: bool = False

    def log_density(self, expected: Floats, scatter: Floats) -> Floats:
        residuals = self.residuals(self.observed, expected, scatter)
        return np.asarray(-0.5 * (residuals**2 + np.log(2 * np.pi)) - np.log(self._sd(scatter)))

    def residuals(self, observed: Floats, expected: Floats, scatter: Floats) -> Floats:
        onto = _SCALES[self.scale][0]
        return (onto(observed) - onto(expected)) / self._sd(scatter)

    def simulate(self, expected: Floats, scatter: Floats, rng: np.random.Generator) -> Floats:
        onto, back = _SCALES[self.scale]
        return back(rng.normal(onto(expected), self._sd(scatter)))

    def _sd(self, scatter: Floats) -> Floats:
        return self.sd * np.maximum(scatter, 1e-4) if self.fits_scatter else self.sd


Likelihood = Binomial | Poisson | NegativeBinomial | Normal


def with_intervals(estimate: Floats, low: Floats, high: Floats) -> Normal:
    """Estimates with 95% intervals, on the scale where those are closest to symmetric."""
    allowed = {
        "linear": True,
        "log": low.min() > 0,
        "logit": low.min() > 0 and high.max() < 1,
        "root": low.min() >= 0,
    }

    def lopsidedness(scale: Scale) -> float:
        below, middle, above = map(_SCALES[scale][0], (low, estimate, high))
        return round(float(np.mean(((above + below - 2 * middle) / (above - below)) ** 2)), 9)

    scale = min((each for each in _SCALES if allowed[each]), key=lopsidedness)
    onto = _SCALES[scale][0]
    return Normal(estimate, (onto(high) - onto(low)) / (2 * Z95), scale)


def with_unknown_error(estimate: Floats) -> Normal:
    """Estimates whose error is fitted: as a share of each, or of their mean if one is 0 or less."""
    if estimate.min() > 0:
        return Normal(estimate, np.ones_like(estimate), "log", fits_scatter=True)
    return Normal(estimate, np.full_like(estimate, np.abs(estimate).mean() or 1), fits_scatter=True)
