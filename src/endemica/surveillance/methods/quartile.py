"""A malaria threshold: the third quartile of five earlier years, which is the second highest."""

import numpy as np

from endemica.common.arrays import Floats
from endemica.surveillance.methods.baseline import Baseline, History, Settings
from endemica.surveillance.methods.same_period import quiet_of, same_periods, values_at


def quartile(history: History, settings: Settings) -> Baseline:
    """From the same week or month of each year. The expected value is their median."""
    values = values_at(history, same_periods(history, settings))
    return Baseline(_quantile(values, 0.5), _quantile(values, 0.75), quiet_of(values))


def _quantile(values: Floats, level: float) -> Floats:
    """`np.nanquantile` along rows, which itself loops over them in Python."""
    ordered = np.sort(values, axis=1)
    rank = level * np.maximum((~np.isnan(values)).sum(axis=1) - 1, 0)
    rows = np.arange(len(values))
    below, above = (
        ordered[rows, np.floor(rank).astype(int)],
        ordered[rows, np.ceil(rank).astype(int)],
    )
    return np.asarray(below + (rank % 1) * (above - below))
