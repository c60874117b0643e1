"""Serfling's curve: a mean, a trend, and yearly and half-yearly waves, by least squares.

All of a series' yearly fits are solved together, one row of each array for each fit.
"""

from dataclasses import dataclass, replace

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.surveillance.methods.baseline import DAYS_A_YEAR, History, count_skew
from endemica.surveillance.methods.runs import exceeds, in_runs, runs_holding

TERMS = 6
# An epidemic in the history is a stretch above SHOULDER standard errors that somewhere passes
# PEAK, or two periods running pass PLATEAU. Leaving out whatever passes the threshold itself
# would trim ordinary weeks too, and each trim would lower the threshold further.
SHOULDER, PLATEAU, PEAK = 0.5, 2.5, 3.5
MOST_PASSES, TRIMMINGS = 12, 3
# The mean and standard deviation of a standard normal variable below its third quartile.
TRIMMED_MEAN, TRIMMED_SD = -0.4237, 0.7312
# Past this leverage the history does not cover the season, and the curve there is a guess.
MOST_LEVERAGE = 1.5


@dataclass(frozen=True)
class Windows:
    """The periods behind each fit: their `terms` (fits × periods × 6) and which to `use`."""

    terms: Floats
    values: Floats
    use: Bools
    origins: Floats
    positions: Ints


@dataclass(frozen=True)
class Fits:
    """Least-squares curves. `error` is the residual standard error, NaN where a fit failed."""

    coefficients: Floats
    inverse: Floats
    error: Floats
    residuals: Floats
    use: Bools

    @property
    def used(self) -> Floats:
        return np.asarray(self.use.sum(axis=1), dtype=float)

    @property
    def lag_one(self) -> Floats:
        """The correlation of neighbouring residuals."""
        kept = self.residuals * self.use
        pairs = self.use[:, 1:] & self.use[:, :-1]
        products = (kept[:, 1:] * kept[:, :-1]).sum(axis=1)
        squares = ((kept[:, 1:] ** 2 + kept[:, :-1] ** 2) * pairs).sum(axis=1) / 2
        return np.asarray(products / np.maximum(squares, 1e-300))

    def forecast(self, terms: Floats, fit: Ints) -> tuple[Floats, Floats]:
        """The curve and its leverage for each row of `terms`, each under its own `fit`."""
        curve = np.einsum("tk,tk->t", terms, self.coefficients[fit])
        leverage = np.einsum("tk,tk->t", np.einsum("tk,tkl->tl", terms, self.inverse[fit]), terms)
        unsound = (leverage > MOST_LEVERAGE) | np.isnan(self.error[fit])
        return np.where(unsound, np.nan, curve), np.where(unsound, np.nan, leverage)


def wave_terms(history: History, cycle: float | None) -> Floats:
    """The six terms of each period. The trend is in years; a `cycle` is in weeks."""
    if history.frequency == "month":
        years = history.years + history.numbers / 12
    else:
        days = history.starts.astype(np.int64)
        years = days / (7 * cycle if cycle else DAYS_A_YEAR)
    angle = 2 * np.pi * years
    waves = np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)
    return np.column_stack([np.ones(len(history)), years, *waves])


def windows(terms: Floats, usable: Floats, firsts: Ints, stops: Ints) -> Windows:
    """For each fit, the periods from its first up to, but not including, its stop."""
    positions = firsts[:, None] + np.arange((stops - firsts).max())
    inside = positions < stops[:, None]
    positions = np.minimum(positions, stops[:, None] - 1)
    use = inside & ~np.isnan(usable[positions])
    origins = terms[stops - 1, 1]
    stacked = terms[positions]
    stacked[:, :, 1] -= origins[:, None]
    return Windows(stacked, np.where(use, usable[positions], 0.0), use, origins, positions)


def from_origin(terms: Floats, origins: Floats) -> Floats:
    """`terms` with the trend counted from each row's own origin."""
    shifted = terms.copy()
    shifted[:, 1] -= origins
    return shifted


def fit_waves(terms: Floats, values: Floats, use: Bools) -> Fits:
    """Fit each row on the periods to `use`. Too few of them, or too alike, fail that row alone."""
    count = terms.shape[2]
    weighted = (terms * use[:, :, None]).transpose(0, 2, 1)
    gram = weighted @ terms
    used = use.sum(axis=1)
    scale = np.maximum(used, 1)[:, None, None]
    failed = (used < 3 * count) | (np.linalg.det(gram / scale) < 1e-12)
    gram[failed] = np.eye(count)
    inverse = np.linalg.inv(gram).astype(float)
    coefficients = inverse @ (weighted @ values[:, :, None])
    residuals = values - (terms @ coefficients)[:, :, 0]
    error = np.sqrt((residuals**2 * use).sum(axis=1) / np.maximum(used - count, 1))
    return Fits(coefficients[:, :, 0], inverse, np.where(failed, np.nan, error), residuals, use)


def fit_without_epidemics(window: Windows, counts: bool) -> Fits:
    """Fit, leave out the epidemics that the fit shows, and fit again until no more appear."""

    def quiet_under(fits: Fits) -> Bools:
        use = window.use & ~_epidemics(window.values, window.use, fits, counts)
        return np.where(_enough(use, window.use)[:, None], use, window.use)

    # The resistant start is noisy, so the periods that it leaves out get a second hearing.
    use = quiet_under(fit_waves(window.terms, window.values, quiet_under(_resistant(window))))
    active = np.arange(len(use))
    for _pass in range(MOST_PASSES):
        fits = fit_waves(window.terms[active], window.values[active], use[active])
        kept = use[active] & ~_epidemics(window.values[active], window.use[active], fits, counts)
        changed = (kept != use[active]).any(axis=1) & _enough(kept, window.use[active])
        active = active[changed]
        if not len(active):
            break
        use[active] = kept[changed]
    return fit_waves(window.terms, window.values, use)


def _resistant(window: Windows) -> Fits:
    """A fit that does not bend to epidemics which come in most winters, and so hide one another.

    It leaves out the highest quarter of the residuals, then allows for what that does to a
    normal sample.
    """
    fits = fit_waves(window.terms, window.values, window.use)
    rows, rank = np.arange(len(window.use)), window.use.sum(axis=1) * 3 // 4
    for _pass in range(TRIMMINGS):
        cut = np.sort(np.where(window.use, fits.residuals, np.inf), axis=1)[rows, rank]
        fits = fit_waves(window.terms, window.values, window.use & (fits.residuals <= cut[:, None]))
    error = fits.error / TRIMMED_SD
    return replace(fits, error=error, residuals=fits.residuals + TRIMMED_MEAN * error[:, None])


def _enough(quiet: Bools, known: Bools) -> Bools:
    """A series with more epidemic than quiet has no quiet level to find."""
    return np.asarray(quiet.sum(axis=1) >= np.maximum(known.sum(axis=1) / 2, 3 * TERMS))


def _epidemics(values: Floats, known: Bools, fits: Fits, counts: bool) -> Bools:
    curve, error = values - fits.residuals, fits.error
    skew = np.zeros(len(error))
    if counts:
        # Small counts have a long upper tail with no epidemic: Cornish and Fisher's correction.
        skew = count_skew((values * fits.use).sum(axis=1) / np.maximum(fits.used, 1), error**2)

    def above(errors: float) -> Bools:
        margin = (errors + skew * (errors**2 - 1) / 6) * error
        return known & exceeds(values, curve + margin[:, None])

    return runs_holding(above(SHOULDER), above(PEAK) | in_runs(above(PLATEAU), 2))
