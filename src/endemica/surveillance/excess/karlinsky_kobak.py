"""Karlinsky and Kobak's baseline (2021): an effect for each week or month, and a yearly trend."""

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints

LEAST_YEARS = 3


# The expected value of each period, and the standard deviation of the excess in the span.
Projection = tuple[Floats, float]


def karlinsky_kobak(
    observed: Floats, years: Ints, numbers: Ints, baseline: Bools, span: Bools
) -> Projection | None:
    """Fit on the periods `baseline`. None if they do not cover the seasons of `span`.

    Week 53 is too rare to have its own effect: it is not fitted, and takes that of week 52.
    """
    fit = baseline & (numbers <= 52)
    level = np.minimum(numbers, 52)
    size = np.bincount(level[fit], minlength=53).astype(float)
    freedom = fit.sum() - np.count_nonzero(size) - 1
    if len(np.unique(years[fit])) < LEAST_YEARS or freedom < 1 or not size[level[span]].all():
        return None
    size[size == 0] = np.nan
    # With an effect for each level, the slope is that of the deviations from the levels' means.
    mean = (np.bincount(level[fit], observed[fit], minlength=53) / size)[level]
    lapse = years - (np.bincount(level[fit], years[fit], minlength=53) / size)[level]
    squares = (lapse[fit] ** 2).sum()
    expected = mean + lapse * (lapse * (observed - mean))[fit].sum() / squares
    variance = ((observed - expected)[fit] ** 2).sum() / freedom
    of_fit = np.nansum(np.bincount(level[span], minlength=53) ** 2 / size)
    of_fit += lapse[span].sum() ** 2 / squares
    return expected, float(np.sqrt(variance * (of_fit + span.sum())))
