"""Episodes: unbroken runs of periods in alarm, and the excess in each."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from endemica.common.arrays import Bools, Floats
from endemica.surveillance.methods.baseline import Baseline, sum_inflation


@dataclass(frozen=True)
class Episode:
    """`first`, `last` and `peak` are positions in the series. The peak has the greatest excess.

    `margin` is half the width of the excess's 95% interval.
    """

    first: int
    last: int
    peak: int
    observed: float
    expected: float
    sd: float
    margin: float


def find_episodes(
    observed: Floats, alarm: Bools, baseline: Baseline, counts: bool
) -> list[Episode]:
    """The excess of each run is uncertain by the quiet scatter and by the baseline's own error."""
    firsts, stops = np.flatnonzero(np.diff(alarm, prepend=False, append=False)).reshape(-1, 2).T
    if not len(firsts):
        return []
    sizes = stops - firsts
    offsets = np.cumsum(sizes) - sizes

    def sums(values: Floats) -> Floats:
        return np.add.reduceat(values[alarm], offsets)

    quiet = baseline.quiet
    # A few alike years do not make a count steadier than Poisson's.
    variance = np.maximum(quiet.spread**2, baseline.expected if counts else 0)
    noise = sums(variance) * sum_inflation(quiet.correlation[firsts], sizes.astype(float))
    sd = np.sqrt(noise + sums(quiet.fit_error) ** 2)
    excess = (observed - baseline.expected)[alarm]
    order = np.lexsort((-excess, np.repeat(np.arange(len(sizes)), sizes)))
    columns = (
        firsts,
        stops - 1,
        np.flatnonzero(alarm)[order[offsets]],
        sums(observed),
        sums(baseline.expected),
        sd,
        sd * special.stdtrit(quiet.freedom[firsts], 0.975),
    )
    return [Episode(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
