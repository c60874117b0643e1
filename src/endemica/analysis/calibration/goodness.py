"""How well the fitted model meets a series, judged against series that the model itself makes."""

from dataclasses import dataclass

import numpy as np

from endemica.analysis.calibration.problem import Observations
from endemica.common.arrays import Bools, Floats

QUANTILES = (0.5, 0.025, 0.975)
# A fit is poor if fewer than this share of the model's own series stray as far.
RARE = 0.01
# A fitted scatter above this is as large as the values themselves: the model explains little.
WIDEST_SCATTER = 1.0


@dataclass(frozen=True, eq=False)
class PredictiveCheck:
    """`expected`, `predicted` (with the observations' own error) and `scatter` hold QUANTILES.

    `distance_p` and `runs_p` are posterior predictive p-values, of the sum of squared residuals and
    of the correlation of neighbouring ones, which is high when the model misses the shape.
    """

    observed: Floats
    used: Bools
    best: Floats
    expected: Floats
    predicted: Floats
    scatter: Floats | None
    distance_p: float
    runs_p: float

    @property
    def inside(self) -> Bools:
        """Where the observation is in its 95% predictive band."""
        marginal = 1e-9 * np.abs(self.observed)
        _middle, low, high = self.predicted
        return np.asarray((self.observed >= low - marginal) & (self.observed <= high + marginal))

    @property
    def too_far(self) -> bool:
        return self.distance_p < RARE

    @property
    def wrong_shape(self) -> bool:
        return self.runs_p < RARE

    @property
    def poor(self) -> bool:
        scattered = self.scatter is not None and bool(self.scatter[0] > WIDEST_SCATTER)
        return self.too_far or self.wrong_shape or scattered

    @property
    def too_close(self) -> bool:
        """Whether the observations are smoother than independent errors of their size could be."""
        return self.distance_p > 1 - RARE / 10 and bool(self.observed.any())

    def error(self, rows: Bools, guess: Floats | float | None = None) -> float:
        """The mean absolute error of the median, or of a guess, as a share of the mean observed."""
        missed = np.abs((self.expected[0] if guess is None else guess) - self.observed)[rows].sum()
        total = np.abs(self.observed[rows]).sum()
        return float(missed / total) if total else np.nan


def predictive_check(
    series: Observations, expected: Floats, scatter: Floats, best: Floats, rng: np.random.Generator
) -> PredictiveCheck:
    """Judge a series by its expected values and scatter in each of the posterior's runs."""
    likelihood = series.likelihood
    # A run may fail after the last observation that was fitted.
    whole = np.isfinite(expected).all(axis=1)
    if not whole.any():
        whole, expected = ~whole, np.nan_to_num(expected)
    expected, scatter = expected[whole], scatter[whole]
    simulated = likelihood.simulate(expected, scatter, rng)
    real, made = (
        likelihood.residuals(values, expected, scatter)[:, series.used]
        for values in (likelihood.observed, simulated)
    )
    return PredictiveCheck(
        likelihood.observed,
        series.used,
        best,
        np.quantile(expected, QUANTILES, axis=0),
        np.quantile(simulated, QUANTILES, axis=0, method="inverted_cdf"),
        np.quantile(scatter, QUANTILES) if likelihood.fits_scatter else None,
        float(np.mean((made**2).sum(axis=1) >= (real**2).sum(axis=1))),
        float(np.mean(_runs(made) >= _runs(real))),
    )


def _runs(residuals: Floats) -> Floats:
    """The correlation of neighbours, damped where residuals are too small for it to matter."""
    size = np.maximum((residuals**2).sum(axis=1), residuals.shape[1] / 2)
    return np.asarray((residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / size)
