"""Years so far above the others that a baseline should not learn from them."""

from collections.abc import Sequence

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import listing
from endemica.common.message import Setting
from endemica.surveillance.methods.baseline import History

# A year's mean must pass that of the lower half of the years by all of these: a share of it, which
# a bad winter does not reach; standard deviations of one period; and steps between those years,
# which a trend does not reach.
LEAST_SHARE, DEVIATIONS, STEPS = 0.15, 3.0, 4.0
# Or its peak must be this many times the highest figure of those years.
TIMES_PEAK = 4.0
# Years whose logarithms a straight line explains so well are a steep trend.
TREND = 0.9
LEAST_YEARS, LEAST_CASES = 3, 20
MANY_AREAS = 20


def epidemic_years(
    history: History, values: Floats, counts: bool, ended: bool
) -> tuple[list[int], Floats]:
    """The epidemic years among the known `values`, and the values as ordinary years had them.

    With `ended`, a rise that has not come down is left alone: it may be a new level.
    """
    known = np.flatnonzero(~np.isnan(values) & (history.numbers <= history.per_year))
    years, rows = np.unique(history.years[known], return_inverse=True)
    grid = np.full((len(years), history.numbers[known].max(initial=1)), np.nan)
    grid[rows, history.numbers[known] - 1] = values[known]
    enough = (~np.isnan(grid)).sum(axis=1) >= grid.shape[1] / 4
    years, grid = years[enough], grid[enough]
    if len(years) < LEAST_YEARS:
        return [], values

    heights = _mean(grid - _mean(grid, 0), 1)
    low = np.sort(np.argsort(heights, kind="stable")[: (len(years) + 1) // 2])
    usual = _mean(grid[low], 0)
    above = grid - usual
    excess = _mean(above, 1)
    reports = (~np.isnan(grid[low])).sum(axis=0)
    spread = np.sqrt(np.nansum(above[low] ** 2) / max(np.maximum(reports - 1, 0).sum(), 1))
    level = _mean(usual, 0)
    least = max(
        LEAST_SHARE * float(level),
        DEVIATIONS * spread,
        STEPS * np.abs(np.diff(excess[low])).mean(),
        LEAST_CASES / grid.shape[1] if counts else 0,
    )
    peak = TIMES_PEAK * np.nanmax(np.abs(grid[low]))
    high = (excess > least) | (np.nanmax(grid, axis=1) > max(peak, LEAST_CASES * counts))
    levels = np.log1p(np.maximum(level + excess, 0))
    if not high.any() or not np.ptp(levels) or np.corrcoef(years, levels)[0, 1] ** 2 > TREND:
        return [], values
    if ended and high[-1]:
        latest = above[~np.isnan(above)][-history.per_year // 6 :]
        if latest.mean() > excess[-1] / 2:
            high[np.flatnonzero(~high)[-1] :] = False
    inside = np.isin(history.years, years[high]) & ~np.isnan(values)
    ordinary = usual[np.minimum(history.numbers, len(usual)) - 1]
    return years[high].tolist(), np.where(inside, ordinary, values)


def widespread(areas: int, among: int) -> bool:
    """Whether these areas' high years call for a warning. Among hundreds, a few always have one."""
    return among <= MANY_AREAS or areas >= among / 4


def naming(by_area: Sequence[Sequence[int]]) -> dict[str, object]:
    """A message's fields for the years that many areas share, and the option to drop them."""
    years, areas = np.unique(np.concatenate(by_area), return_counts=True)
    ordered = years[areas >= areas.max() / 4]
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    spans = [f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return {"years": listing(map(str, ordered)), "exclude": Setting("exclude", *spans)}


def _mean(grid: Floats, axis: int) -> Floats:
    """`np.nanmean`, without its warning where nothing is known."""
    known = ~np.isnan(grid)
    number = known.sum(axis=axis)
    return np.asarray(np.where(known, grid, 0).sum(axis) / np.where(number > 0, number, np.nan))
