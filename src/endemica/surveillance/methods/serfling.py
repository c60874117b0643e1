"""Serfling's threshold, as the Weekly Epidemiological Record of 16 February 1973 gives it."""

import numpy as np

from endemica.surveillance.methods.baseline import Baseline, History, Settings
from endemica.surveillance.methods.refits import forecast_quiet, plan_refits

ERRORS = 1.65
YEARS, LEAST_YEARS = 5, 4


def serfling(history: History, settings: Settings) -> Baseline | None:
    """A seasonal curve through the previous calendar years, and 1.65 standard errors above it."""
    refits = plan_refits(history, settings, most=YEARS, least=LEAST_YEARS, latest=False)
    if refits is None:
        return None
    quiet, error = forecast_quiet(refits, settings)
    expected = np.maximum(quiet.centre, 0)
    return Baseline(expected, expected + ERRORS * error, quiet, run=periods_running(history))


def periods_running(history: History) -> int:
    """An epidemic is two weeks running. One month already lasts longer than that."""
    return 2 if history.frequency == "week" else 1
