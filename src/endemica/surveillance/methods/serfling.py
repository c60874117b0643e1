"""Serfling's threshold, as the Weekly Epidemiological Record of 16 February 1973 gives it."""

import numpy as np

from endemica.surveillance.methods.baseline import Baseline, History, Settings
from endemica.surveillance.methods.refits import forecast_quiet, plan_refits
from endemica.surveillance.methods.waves import (
    fit_waves,
    fit_without_epidemics,
    wave_terms,
    windows,
)

ERRORS = 1.65
YEARS, LEAST_YEARS = 5, 4


def serfling(history: History, settings: Settings) -> Baseline | None:
    """A seasonal curve through the previous calendar years, and 1.65 standard errors above it."""
    most = settings.years or YEARS
    refits = plan_refits(
        history, refit=settings.refit, most=most, least=min(most, LEAST_YEARS), latest=False
    )
    if refits is None:
        return None
    terms = wave_terms(history, settings.cycle)
    window = windows(terms, history.usable, refits.firsts, refits.stops)
    if settings.find_epidemics:
        fits = fit_without_epidemics(window, settings.counts)
    else:
        fits = fit_waves(window.terms, window.values, window.use)
    quiet = forecast_quiet(history, terms, refits, window, fits)
    expected = np.maximum(quiet.centre, 0)
    error = refits.spread_out(fits.error[refits.fit], len(history))
    return Baseline(expected, expected + ERRORS * error, quiet, run=periods_running(history))


def periods_running(history: History) -> int:
    """An epidemic is two weeks running. One month already lasts longer than that."""
    return 2 if history.frequency == "week" else 1
