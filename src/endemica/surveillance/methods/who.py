"""WHO's variant of Serfling's method, from the editorial note of 16 February 1973.

The note gives a decade of data, a yearly update with the latest, and two seasonal curves: from
the years of low mortality, and from all years. It does not say which years are low. Here they are
the half that lie lowest against the all-years curve, and they borrow that curve's trend.
"""

import numpy as np

from endemica.common.arrays import Bools
from endemica.surveillance.methods.baseline import Baseline, History, Settings
from endemica.surveillance.methods.refits import REFIT, forecast_quiet, plan_refits
from endemica.surveillance.methods.serfling import ERRORS, periods_running
from endemica.surveillance.methods.waves import Fits, Windows, fit_waves

YEARS, LEAST_YEARS = 10, 6
WITHOUT_TREND = [0, 2, 3, 4, 5]


def who(history: History, settings: Settings) -> Baseline | None:
    """The low years' curve with its threshold, and the all-years curve beside it."""
    refits = plan_refits(history, settings, most=YEARS, least=LEAST_YEARS, latest=True)
    if refits is None:
        return None
    window, fit, ahead = refits.window, refits.fit, refits.ahead
    all_years = fit_waves(window.terms, window.values, window.use)
    slopes = all_years.coefficients[:, 1]
    low_years = fit_waves(
        window.terms[:, :, WITHOUT_TREND],
        window.values - slopes[:, None] * window.terms[:, :, 1],
        _in_low_years(history, settings.refit or REFIT[history.frequency], window, all_years),
    )
    low = low_years.forecast(ahead[:, WITHOUT_TREND], fit)[0] + slopes[fit] * ahead[:, 1]
    usual = all_years.forecast(ahead, fit)[0]
    expected = refits.spread_out(np.where(np.isnan(usual), np.nan, np.maximum(low, 0)))
    # Years picked for being low understate a quiet year, so false alarms are judged on them all.
    quiet, _error = forecast_quiet(refits, settings)
    return Baseline(
        expected,
        expected + ERRORS * refits.spread_out(low_years.error[fit]),
        quiet,
        run=periods_running(history),
        columns={"expected_all_years": refits.spread_out(np.maximum(usual, 0))},
    )


def _in_low_years(history: History, refit: int, window: Windows, all_years: Fits) -> Bools:
    year_of = np.cumsum(history.numbers == refit)[window.positions]
    year_of -= year_of[:, :1]
    low = np.zeros_like(window.use)
    for row, (years, use) in enumerate(zip(year_of, window.use, strict=True)):
        sizes = np.bincount(years, use)
        means = np.bincount(years, use * all_years.residuals[row]) / np.maximum(sizes, 1)
        whole = np.flatnonzero(sizes >= 0.4 * history.per_year)
        lowest = whole[np.argsort(means[whole], kind="stable")][: max((len(whole) + 1) // 2, 2)]
        low[row] = use & np.isin(years, lowest)
    return low
