"""The same week or month of earlier years, which the three malaria thresholds start from."""

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.surveillance.methods.baseline import History, NullDistribution, Settings
from endemica.surveillance.methods.refits import SPARE_YEARS

YEARS, LEAST_KNOWN = 5, 3


def same_periods(history: History, settings: Settings) -> Ints:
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


def values_at(history: History, positions: Ints) -> Floats:
    """The usable values at `positions`. A row with fewer than three is wholly unknown."""
    values = np.where(positions >= 0, history.usable[positions], np.nan)
    values[(~np.isnan(values)).sum(axis=1) < min(LEAST_KNOWN, positions.shape[1])] = np.nan
    return values


def quiet_of(values: Floats) -> NullDistribution:
    """Student's account of one more year like those in each row of `values`."""
    known = (~np.isnan(values)).sum(axis=1)
    size = np.where(known > 0, known, np.nan)
    mean = np.nansum(values, axis=1) / size
    spread = np.sqrt(np.nansum((values - mean[:, None]) ** 2, axis=1) / (size - 1))
    return NullDistribution(mean, spread, spread / np.sqrt(size), np.zeros(len(mean)), size - 1)
