"""The 95% intervals that several packages share."""

import numpy as np

from endemica.common.arrays import Floats

Z95 = 1.959963984540054


def wilson(successes: Floats, trials: Floats | int) -> tuple[Floats, Floats]:
    """The 95% score interval, which keeps its width when no trial, or every trial, succeeds."""
    centre = (successes + Z95**2 / 2) / (trials + Z95**2)
    reach = Z95 * np.sqrt(successes * (1 - successes / trials) + Z95**2 / 4) / (trials + Z95**2)
    low = np.where(successes == 0, 0.0, centre - reach)
    return low, np.where(successes == trials, 1.0, centre + reach)
