"""What is known before the fit, as a map from normal scores to parameter values.

In scores every prior is a standard normal law, whatever its shape, bounds or ties. Arrays of scores
or values are runs by parameters.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag
from scipy.special import ndtr, ndtri

from endemica.common.arrays import Floats

Quantile = Callable[[Floats], Floats]

# Further out, a share next to 1 is lost in rounding.
_SCORES = np.linspace(-7, 7, 2801)
# Quantiles of a sample are too rough for a finer grid, and unknown further out.
_SAMPLE_SCORES = np.linspace(-3.6, 3.6, 37)


@dataclass(frozen=True, eq=False)
class MarginalPrior:
    """One parameter's prior: its `values` at increasing `scores`, joined by straight lines."""

    name: str
    scores: Floats
    values: Floats

    def value(self, scores: Floats | float) -> Floats:
        return np.asarray(np.interp(scores, self.scores, self.values))

    def score(self, values: Floats) -> Floats:
        return np.asarray(np.interp(values, self.values, self.scores))

    def log_slope(self, scores: Floats) -> Floats:
        """The logarithm of d value / d score."""
        return self._log_slopes[np.searchsorted(self.scores, scores)]

    @cached_property
    def _log_slopes(self) -> Floats:
        """One for each piece, and for the level stretch beyond each end."""
        with np.errstate(divide="ignore"):
            return np.log(np.pad(np.diff(self.values) / np.diff(self.scores), 1))

    @cached_property
    def positive(self) -> bool:
        return bool(self.values[0] > 0)

    @cached_property
    def flat(self) -> bool:
        """Whether it is a plain range, even in the value or in its logarithm."""
        values = self.value(ndtri(np.linspace(0.02, 0.98, 9)))
        scales = [values, np.log(values)] if self.positive else [values]
        return any(np.allclose(np.diff(x), np.ptp(x) / 8, rtol=1e-2, atol=0) for x in scales)

    def straighten(self, values: Floats) -> Floats:
        """Values on the scale on which they are searched: the logarithm, if they are positive."""
        return np.log(values) if self.positive else values

    def restore(self, straight: Floats) -> Floats:
        return np.exp(straight) if self.positive else straight

    @cached_property
    def spread(self) -> float:
        """The standard deviation of the straightened values."""
        return float(self.straighten(self.value(ndtri(np.linspace(0.005, 0.995, 199)))).std())


@dataclass(frozen=True, eq=False)
class Prior:
    """Margins, and the correlation of their scores (a Gaussian copula)."""

    marginals: tuple[MarginalPrior, ...]
    correlation: Floats

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(marginal.name for marginal in self.marginals)

    def values(self, scores: Floats) -> Floats:
        return np.column_stack([m.value(z) for m, z in zip(self.marginals, scores.T, strict=True)])

    def scores(self, values: Floats) -> Floats:
        return np.column_stack([m.score(x) for m, x in zip(self.marginals, values.T, strict=True)])

    def draw(self, runs: int, rng: np.random.Generator) -> Floats:
        scores = rng.standard_normal((runs, len(self.marginals)))
        return np.asarray(scores @ np.linalg.cholesky(self.correlation).T)

    def log_density(self, scores: Floats) -> Floats:
        return np.asarray(-0.5 * ((scores @ self._precision) * scores).sum(axis=1))

    @cached_property
    def _precision(self) -> Floats:
        return np.asarray(np.linalg.inv(self.correlation), dtype=np.float64)


def independent(quantiles: Mapping[str, Quantile]) -> Prior:
    """The prior of parameters that each have their own quantile function."""
    marginals = tuple(
        MarginalPrior(name, _SCORES, np.maximum.accumulate(quantile(ndtr(_SCORES))))
        for name, quantile in quantiles.items()
    )
    return Prior(marginals, np.eye(len(marginals)))


def sampled(draws: Mapping[str, Floats]) -> Prior:
    """The prior of parameters known through joint draws, such as those of a field estimate."""
    marginals = tuple(
        MarginalPrior(name, _SAMPLE_SCORES, np.quantile(x, ndtr(_SAMPLE_SCORES)))
        for name, x in draws.items()
    )
    ranks = np.array([x.argsort(kind="stable").argsort() for x in draws.values()])
    correlation = np.atleast_2d(np.corrcoef(ndtri((ranks + 0.5) / ranks.shape[1])))
    # One estimate may give two parameters, whose correlation is then exactly 1.
    return Prior(marginals, (1 - 1e-6) * correlation + 1e-6 * np.eye(len(marginals)))


def combined(priors: Sequence[Prior]) -> Prior:
    """Priors that are independent of each other, as one."""
    filled = [prior for prior in priors if prior.marginals]
    return Prior(
        tuple(marginal for prior in filled for marginal in prior.marginals),
        block_diag(*(prior.correlation for prior in filled)),
    )
