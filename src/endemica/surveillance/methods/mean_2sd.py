"""A malaria threshold: the mean of five earlier years and two standard deviations."""

from endemica.surveillance.methods.baseline import Baseline, History, Settings
from endemica.surveillance.methods.same_period import quiet_of, same_periods, values_at


def mean_2sd(history: History, settings: Settings) -> Baseline:
    """From the same week or month of each year. The standard deviation divides by n − 1."""
    quiet = quiet_of(values_at(history, same_periods(history, settings)))
    return Baseline(quiet.centre, quiet.centre + 2 * quiet.spread, quiet)
