"""Many draws as blocks that fit the processor's cache, and back."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from endemica.common.arrays import Floats, Ints
from endemica.common.language import _
from endemica.model.values import Values, count_runs, select_runs
from endemica.runtime.job import progress
from endemica.runtime.workers import map_blocks

Arrays = Sequence[NDArray[Any]]

_DRAWS = 4096
_NUMBERS = 500_000


def in_blocks(work: Callable[[Values, slice], Arrays], values: Values, states: int) -> Arrays:
    """`work(values, their place)` for each block. It returns arrays with the draws last."""
    runs = count_runs(values)
    size = min(_DRAWS, max(1, _NUMBERS // max(1, states) ** 2))
    places = [slice(first, min(first + size, runs)) for first in range(0, runs, size)]

    def one(place: slice) -> Arrays:
        # A draw that overflows or divides by 0 is reported by its failure, not by a warning.
        with np.errstate(all="ignore"):
            return work(select_runs(values, place), place)

    if len(places) == 1:
        return one(places[0])
    parts = []
    with progress(_("Analysing the draws"), len(places)) as advance:
        for part in map_blocks(one, places):
            parts.append(part)
            advance(1)
    return [np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)]


def by_period(periods: Floats) -> Iterator[tuple[float, Ints]]:
    """Each period and the draws that have it. Those with NaN are left out."""
    for period in np.unique(periods[~np.isnan(periods)]).tolist():
        yield period, np.flatnonzero(periods == period)
