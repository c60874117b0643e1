"""The Early Aberration Reporting System's C1 and C2, for short series."""

from statistics import NormalDist

import numpy as np

from endemica.common.arrays import Floats
from endemica.surveillance.methods.baseline import Baseline, History, NullDistribution, Settings

WEEKS = 7
Z = NormalDist().inv_cdf(1 - 0.001)
# A missing week is replaced by an earlier one, from no further back than this.
REACH = 26


def ears(history: History, settings: Settings, guard: int = 0) -> Baseline | None:
    """C2 leaves a `guard` of two weeks before its seven, so a slow rise does not hide itself."""
    usable = history.usable
    known = np.flatnonzero(~np.isnan(usable))
    weeks = np.arange(len(history))
    behind = np.searchsorted(known, weeks - guard)
    weeks, behind = weeks[behind >= WEEKS], behind[behind >= WEEKS]
    near = weeks - known[behind - WEEKS] <= REACH
    if not near.any():
        return None
    values = usable[known[behind[near, None] - np.arange(1, WEEKS + 1)]]
    mean, deviation = np.full((2, len(history)), np.nan)
    mean[weeks[near]], deviation[weeks[near]] = values.mean(axis=1), values.std(axis=1, ddof=1)
    return Baseline(mean, mean + Z * deviation, _quiet(usable, mean, deviation, guard))


def _quiet(usable: Floats, mean: Floats, deviation: Floats, guard: int) -> NullDistribution:
    """The scatter about the 7 weeks' mean, were the weeks a first-order autoregression."""
    grid = np.linspace(0, 0.9, 10)
    week = np.arange(WEEKS)
    within = grid[:, None, None] ** np.abs(week[:, None] - week)
    ahead = grid[:, None] ** (week + guard + 1)
    centred = within - within.mean(axis=1, keepdims=True)
    squares = np.trace(centred, axis1=1, axis2=2)
    error = 1 + within.mean(axis=(1, 2)) - 2 * ahead.mean(axis=1)
    # Satterthwaite's degrees of freedom for a sum of correlated squares.
    freedom = squares**2 / np.trace(centred @ centred, axis1=1, axis2=2)
    correlation = _correlation_so_far(usable)
    scale = np.interp(correlation, grid, np.sqrt(error * (WEEKS - 1) / squares))
    none = np.zeros(len(mean))
    return NullDistribution(
        mean, deviation * scale, none, correlation, np.interp(correlation, grid, freedom)
    )


def _correlation_so_far(usable: Floats) -> Floats:
    """From earlier weeks alone: changes over two weeks have 1 + ρ times the variance of one's."""

    def mean_change(lag: int) -> Floats:
        change = np.full(len(usable), np.nan)
        change[lag + 1 :] = np.abs(usable[lag:] - usable[:-lag])[:-1]
        return np.asarray(np.nancumsum(change) / np.maximum(np.cumsum(~np.isnan(change)), 1))

    # Absolute changes, since one epidemic would rule a sum of squares.
    ratio: Floats = np.minimum(mean_change(2) / np.maximum(mean_change(1), 1e-100), 2)
    return np.clip(ratio**2 - 1, 0, 0.9)
