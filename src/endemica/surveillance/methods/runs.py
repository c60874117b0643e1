"""Runs of consecutive periods."""

import numpy as np

from endemica.common.arrays import Bools, Floats


def exceeds(observed: Floats, threshold: Floats) -> Bools:
    """Strictly above, by more than rounding: a constant series never exceeds its own fit."""
    return observed > threshold + 1e-9 * np.abs(threshold) + 1e-12


def in_runs(above: Bools, length: int) -> Bools:
    """The periods of `above` that belong to a run of `length` (1 or 2) or more, along each row."""
    if length == 1:
        return above
    pairs = above[..., 1:] & above[..., :-1]
    inside = np.zeros_like(above)
    inside[..., 1:] = pairs
    inside[..., :-1] |= pairs
    return inside


def runs_holding(above: Bools, seeds: Bools) -> Bools:
    """The whole runs of `above`, along each row, that hold at least one of `seeds`."""
    opens = above.copy()
    opens[..., 1:] &= ~above[..., :-1]
    labels = np.cumsum(opens).reshape(above.shape)
    seeded = np.zeros(labels.flat[-1] + 1, dtype=bool)
    seeded[labels[seeds & above]] = True
    return np.logical_and(above, seeded[labels])
