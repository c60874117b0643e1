"""The three malaria thresholds, from the same week or month of five earlier years."""

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.surveillance.methods.baseline import Baseline, History, NullDistribution, Settings
from endemica.surveillance.methods.refits import SPARE_YEARS

YEARS, LEAST_KNOWN = 5, 3


def mean_2sd(history: History, settings: Settings) -> Baseline:
    """The mean and two standard deviations, which divide by n − 1."""
    quiet = _quiet_of(_values_at(history, _same_periods(history, settings)))
    return Baseline(quiet.centre, quiet.centre + 2 * quiet.spread, quiet)


def quartile(history: History, settings: Settings) -> Baseline:
    """The third quartile, which of five is the second highest. The median is expected."""
    values = _values_at(history, _same_periods(history, settings))
    return Baseline(_quantile(values, 0.5), _quantile(values, 0.75), _quiet_of(values))


def c_sum(history: History, settings: Settings) -> Baseline:
    """The mean of a period and its two neighbours is both the expected value and the threshold."""
    positions = _same_periods(history, settings)
    same = _values_at(history, positions)
    beside = np.hstack([positions - 1, np.where(positions >= 0, positions + 1, -1)])
    values = np.hstack([same, np.where(beside >= 0, history.usable[beside], np.nan)])
    values[np.isnan(same).all(axis=1)] = np.nan
    mean = _quiet_of(values).centre
    return Baseline(mean, mean, _quiet_of(same))


def _same_periods(history: History, settings: Settings) -> Ints:
    """Each period's namesakes in five earlier years (periods × years); -1 throughout if too few.

    A year left out by the user is replaced by an earlier one. Week 53 borrows week 52 from the
    years that lack it.
    """
    years = settings.years or YEARS
    keys = history.years * 100 + history.numbers
    wanted = keys[:, None] - 100 * np.arange(1, years + SPARE_YEARS + 1)
    found = np.searchsorted(keys, wanted, side="right") - 1
    reported = found >= history.first_known
    open_ = reported & ~history.left_out[found]
    order = np.argsort(~open_, axis=1, kind="stable")[:, :years]
    chosen = np.take_along_axis(np.where(open_, found, -1), order, axis=1)
    chosen[~reported[:, years - 1]] = -1
    return chosen


def _values_at(history: History, positions: Ints) -> Floats:
    """The usable values at `positions`. A row with fewer than three is wholly unknown."""
    values = np.where(positions >= 0, history.usable[positions], np.nan)
    values[(~np.isnan(values)).sum(axis=1) < min(LEAST_KNOWN, positions.shape[1])] = np.nan
    return values


def _quiet_of(values: Floats) -> NullDistribution:
    """Student's account of one more year like those in each row of `values`."""
    known = (~np.isnan(values)).sum(axis=1)
    size = np.where(known > 0, known, np.nan)
    mean = np.nansum(values, axis=1) / size
    spread = np.sqrt(np.nansum((values - mean[:, None]) ** 2, axis=1) / (size - 1))
    return NullDistribution(mean, spread, spread / np.sqrt(size), np.zeros(len(mean)), size - 1)


def _quantile(values: Floats, level: float) -> Floats:
    """`np.nanquantile` along rows, which itself loops over them in Python."""
    ordered, rows = np.sort(values, axis=1), np.arange(len(values))
    rank = level * np.maximum((~np.isnan(values)).sum(axis=1) - 1, 0)
    below = ordered[rows, np.floor(rank).astype(int)]
    above = ordered[rows, np.ceil(rank).astype(int)]
    return np.asarray(below + (rank % 1) * (above - below))
