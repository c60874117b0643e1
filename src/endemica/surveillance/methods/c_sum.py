"""The C-SUM malaria threshold: five earlier years' mean of a period and its two neighbours."""

import numpy as np

from endemica.surveillance.methods.baseline import Baseline, History, Settings
from endemica.surveillance.methods.same_period import quiet_of, same_periods, values_at


def c_sum(history: History, settings: Settings) -> Baseline:
    """The mean of fifteen values is both the expected value and the threshold."""
    positions = same_periods(history, settings)
    same = values_at(history, positions)
    beside = np.hstack([positions - 1, np.where(positions >= 0, positions + 1, -1)])
    values = np.hstack([same, np.where(beside >= 0, history.usable[beside], np.nan)])
    values[np.isnan(same).all(axis=1)] = np.nan
    mean = quiet_of(values).centre
    return Baseline(mean, mean, quiet_of(same))
