"""What is to be fitted: a prior, some series, and the model that predicts them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from endemica.analysis.calibration.likelihoods import Likelihood
from endemica.analysis.calibration.prior import Prior, combined, independent
from endemica.common.arrays import Bools, Floats

# Each parameter's value in each run, to each series' expected values, runs by observations.
# A run that fails gives NaN.
Predict = Callable[[Mapping[str, Floats]], Sequence[Floats]]

# The mean of the exponential prior on a fitted scatter, which favours a model that needs none.
MEAN_SCATTER = 0.5


@dataclass(frozen=True, eq=False)
class Observations:
    """Observations in order of time. Those not `used` are predicted but not fitted."""

    likelihood: Likelihood
    used: Bools


@dataclass(frozen=True, eq=False)
class Problem:
    """`fitted` are the parameters asked for. The prior's others are carried along with them.

    A point is a value for each of the prior's parameters, then for each scatter that is fitted.
    """

    prior: Prior
    fitted: tuple[str, ...]
    series: tuple[Observations, ...]
    predict: Predict

    @cached_property
    def space(self) -> Prior:
        """The prior of a point."""
        scatters = {
            f"scatter {i}": lambda u: -MEAN_SCATTER * np.log1p(-u)
            for i, each in enumerate(self.series)
            if each.likelihood.fits_scatter
        }
        return combined([self.prior, independent(scatters)])

    def expected(self, points: Floats) -> Sequence[Floats]:
        columns = np.ascontiguousarray(points.T)
        return self.predict(dict(zip(self.prior.names, columns, strict=False)))

    def scatters(self, points: Floats) -> list[Floats]:
        """Each series' scatter, as a column. It is NaN where none is fitted."""
        columns = iter(points.T[len(self.prior.marginals) :])
        unused = np.full(len(points), np.nan)
        return [
            (next(columns) if s.likelihood.fits_scatter else unused)[:, None] for s in self.series
        ]

    def log_likelihood(self, points: Floats) -> Floats:
        """-inf for a run that fails."""
        total = np.zeros(len(points))
        parts = zip(self.series, self.expected(points), self.scatters(points), strict=True)
        with np.errstate(all="ignore"):
            for series, expected, scatter in parts:
                densities = series.likelihood.log_density(expected, scatter)
                total += densities[:, series.used].sum(axis=1)
        return np.where(np.isfinite(total), total, -np.inf)
