"""The yearly refit: which past each curve is fitted on, and which periods it serves."""

from dataclasses import dataclass, replace

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.surveillance.methods import waves
from endemica.surveillance.methods.baseline import (
    History,
    NullDistribution,
    Settings,
    quiet_after_fit,
    unknown,
)

# The 1973 note publishes its new curves from week 37, in September.
REFIT = {"week": 37, "month": 9}
# Years that are missing or left out are replaced by earlier ones, up to this many.
SPARE_YEARS = 5


@dataclass(frozen=True)
class Refits:
    """The fits' `window`s. Each of the periods `served` has its `fit`, and its terms `ahead`."""

    history: History
    window: waves.Windows
    served: Ints
    fit: Ints
    ahead: Floats

    def spread_out(self, values: Floats) -> Floats:
        """Values of the served periods, among all the series' periods."""
        whole = unknown(len(self.history))
        whole[self.served] = values
        return whole


def plan_refits(
    history: History, settings: Settings, *, most: int, least: int, latest: bool
) -> Refits | None:
    """Fit on the `most` previous years, or as few as `least`. None if there are never enough.

    Years are calendar years, as in the note; with `latest` they run up to the refit itself. A year
    counts when 40% of it is usable. The first curve serves at once, there being no older one.
    """
    most = settings.years or most
    turns = np.flatnonzero(history.numbers == (settings.refit or REFIT[history.frequency]))
    ends = turns if latest else np.flatnonzero(history.numbers == 1)
    edges = np.concatenate([[0], ends])
    usable = np.concatenate([[0], np.cumsum(~np.isnan(history.usable))])
    counted = np.flatnonzero(np.diff(usable[edges]) >= 0.4 * history.per_year).tolist()
    firsts: list[int] = []
    stops: list[int] = []
    begins: list[int] = []
    for year, stop in enumerate(ends.tolist()):
        recent = [kept for kept in counted if year - most - SPARE_YEARS < kept <= year][-most:]
        if len(recent) < min(most, least):
            if not stops:
                continue
            # An empty window: the last curve must not serve for ever.
            recent, stop = [year], int(edges[year]) + 1
        later = turns[turns >= ends[year]]
        if stops and not len(later):
            break
        begins.append(int(later[0]) if stops else stop)
        firsts.append(int(edges[recent[0]]))
        stops.append(stop)
    if not stops:
        return None
    served = np.arange(begins[0], len(history))
    fit = np.searchsorted(begins, served, side="right") - 1
    terms = waves.wave_terms(history, settings.cycle)
    window = waves.windows(terms, history.usable, np.array(firsts), np.array(stops))
    ahead = waves.from_origin(terms[served], window.origins[fit])
    return Refits(history, window, served, fit, ahead)


def forecast_quiet(refits: Refits, settings: Settings) -> tuple[NullDistribution, Floats]:
    """The quiet years' curves and the scatter to expect about them; then their standard error."""
    window, fit = refits.window, refits.fit
    if settings.find_epidemics:
        fits = waves.fit_without_epidemics(window, settings.counts)
    else:
        fits = waves.fit_waves(window.terms, window.values, window.use)
    curve, leverage = fits.forecast(refits.ahead, fit)
    used = np.maximum(fits.used, 3 * waves.TERMS)
    columns = curve, fits.error[fit], leverage, fits.lag_one[fit], used[fit]
    centre, error, leverage, lag_one, used = map(refits.spread_out, columns)
    quiet = quiet_after_fit(centre, error, leverage, lag_one, used, waves.TERMS)
    return replace(quiet, fit_error=_with_drift(refits, quiet)), error


def _with_drift(refits: Refits, quiet: NullDistribution) -> Floats:
    """The curve's error, widened by how far earlier curves missed the years they served.

    Real series wander in ways no straight trend foresees. A year's median miss, less what chance
    alone would give, measures that; an epidemic of a few weeks hardly moves it.
    """
    history, fit_error = refits.history, quiet.fit_error.copy()
    with np.errstate(divide="ignore", invalid="ignore"):
        misses = (history.usable - quiet.centre) / quiet.spread
    edges = refits.served[0] + np.searchsorted(refits.fit, np.arange(len(refits.window.use) + 1))
    surplus: list[float] = []
    for first, stop in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        year = slice(first, stop)
        if recent := surplus[-10:]:
            drift = max(sum(recent), 0) / (len(recent) + 1)
            fit_error[year] = np.sqrt(fit_error[year] ** 2 + drift * quiet.spread[year] ** 2)
        known = np.flatnonzero(np.isfinite(misses[year])) + first
        if len(known) >= history.per_year / 2:
            middle = known[len(known) // 2]
            rho = quiet.correlation[middle]
            # The variance of a median of correlated values, π/2 − 1 above that of their mean.
            chance = ((1 + rho) / (1 - rho) + 0.57) / len(known)
            chance += (quiet.fit_error[middle] / quiet.spread[middle]) ** 2
            median = np.sort(misses[known])[len(known) // 2]
            surplus.append(float(min(median**2, 4) - chance))
    return fit_error
