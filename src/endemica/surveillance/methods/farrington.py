"""Farrington's threshold, as improved by Noufaily et al. 2012."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from endemica.common.arrays import Floats, Ints
from endemica.surveillance.methods.baseline import Baseline, History, Settings, quiet_after_fit
from endemica.surveillance.methods.farrington_fit import COLUMNS, HALF_WINDOW, fit_weeks

YEARS = 4
LEVEL = 0.95
LEAST_CASES, LEAST_CASES_WEEKS = 5, 4


def farrington(history: History, settings: Settings) -> Baseline | None:
    """A quasi-Poisson model of the same season in earlier years, refitted for every week."""
    lags = weeks_to_anniversaries(history.starts, settings.years or YEARS)
    weeks = np.arange(history.since, len(history))
    weeks = weeks[weeks - lags[weeks, -1] - HALF_WINDOW >= history.first_known]
    if not len(weeks):
        return None
    fitted = np.full((len(weeks), COLUMNS), np.nan)
    _compiled()(history.usable, weeks, lags[weeks], fitted)
    columns = np.full((COLUMNS, len(history)), np.nan)
    columns[:, weeks] = fitted.T
    expected, dispersion, scatter, leverage, lag_one, used, terms = columns
    percentile = negative_binomial_quantile(LEVEL, expected, np.maximum(dispersion, 1))
    # One wild figure can so skew the distribution that its percentile falls below its mean.
    threshold = np.maximum(percentile, np.floor(expected))
    error, season = np.sqrt(scatter * expected), 2 * HALF_WINDOW + 1
    quiet = quiet_after_fit(expected, error, leverage, lag_one, used, terms, block=season)
    return Baseline(expected, threshold, quiet, too_few=_too_few(history.observed))


def weeks_to_anniversaries(starts: NDArray[np.datetime64], years: int) -> Ints:
    """For each week, how many weeks back its date falls in each of the `years` before."""
    months = starts.astype("datetime64[M]")
    earlier = months[:, None] - 12 * np.arange(1, years + 1)
    days = months.astype("datetime64[D]")[:, None] - earlier.astype("datetime64[D]")
    return np.asarray((days.astype(np.int64) + 3) // 7)


def negative_binomial_quantile(level: float, mean: Floats, dispersion: Floats) -> Floats:
    """The least count whose cumulative probability reaches `level`; Poisson at dispersion 1.

    SciPy's own quantile searches from afar and takes ten times as long as the fit. This starts
    from the Cornish–Fisher estimate, which is seldom more than one count out, and steps.
    """
    quantile = np.where(mean == 0, 0.0, np.nan)
    wanted = np.flatnonzero(mean > 0)
    mean, dispersion = mean[wanted], dispersion[wanted]

    def reached(count: Floats, rows: Ints) -> NDArray[np.bool_]:
        mu, phi = mean[rows], dispersion[rows]
        poisson = phi < 1 + 1e-9
        chance = special.betainc(mu / np.where(poisson, 1, phi - 1), count + 1, 1 / phi)
        chance[poisson] = special.pdtr(count[poisson], mu[poisson])
        return np.asarray(chance >= level)

    z = special.ndtri(level)
    guess = mean + z * np.sqrt(dispersion * mean) + (z * z - 1) * (2 * dispersion - 1) / 6
    # The answer is kept within (low, high]; strides double, then halve, for very skewed counts.
    high = np.maximum(np.round(guess), 0)
    low = high - 1
    rows = np.arange(len(wanted))
    enough = reached(high, rows)
    rising, falling, stride = rows[~enough], rows[enough & (low >= 0)], 1
    while len(rising) or len(falling):
        low[rising], high[rising] = high[rising], high[rising] + stride
        rising = rising[~reached(high[rising], rising)]
        falling = falling[reached(low[falling], falling)]
        high[falling], low[falling] = low[falling], np.maximum(low[falling] - stride, -1)
        falling, stride = falling[low[falling] >= 0], 2 * stride
    while len(rows := np.flatnonzero(high - low > 1)):
        middle = np.floor((low[rows] + high[rows]) / 2)
        enough = reached(middle, rows)
        high[rows[enough]], low[rows[~enough]] = middle[enough], middle[~enough]
    quantile[wanted] = high
    return quantile


def _too_few(observed: Floats) -> Floats:
    window = np.ones(LEAST_CASES_WEEKS)
    cases = np.convolve(np.fmax(observed, 0), window)[: len(observed)]
    missing = np.convolve(np.isnan(observed), window)[: len(observed)]
    return np.where(cases >= LEAST_CASES, 0.0, np.where(missing > 0, np.nan, 1.0))


@cache
def _compiled() -> Callable[[Floats, Ints, Ints, Floats], None]:
    from endemica.runtime.jit import cached

    return cached(fit_weeks)
