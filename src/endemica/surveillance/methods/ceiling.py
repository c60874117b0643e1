"""The ceiling: the line above which a figure is a plain outbreak, whatever a method makes of it.

Every published method learns from recent figures, so a long or a slow outbreak lifts its own
threshold. The ceiling learns only from earlier periods outside outbreaks, and lies so far above
them that quiet periods hardly ever pass it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.surveillance.methods.baseline import MEAN_DIFFERENCE, Baseline, History
from endemica.surveillance.methods.runs import exceeds

DEVIATIONS, LEAST_CASES = 4.0, 5
# The ceiling is at least so many times a level. A jump need not be great to be plain. A slow rise
# must be, since seasons make those too: over a mean, or over the first periods of the two years.
TIMES, TIMES_MEAN, TIMES_FIRST = 1.5, 2.0, 4.0
_TIMES_OPENING = np.array([[TIMES], [TIMES_MEAN], [TIMES_MEAN], [TIMES_FIRST]])
LONG_YEARS, FEW_PERIODS, LAST_PERIODS = 2, 7, 3
SEASON_YEARS = 5
# After this long, a higher level is the usual one.
MOST_YEARS = 3
# The periods skipped before each, as by EARS C2; and those by which a season may be early or late.
GUARD = {"week": 2, "month": 0}
SHIFT = {"week": 4, "month": 1}
# Lines are worked out this far ahead, since the next outbreak voids those after it.
_BLOCK = 600


@dataclass(frozen=True)
class Ceiling:
    """For each period, the usual `level`, its `spread`, and the `line` far above them.

    `passed` are the periods above the line. `onset` is the position at which a period's outbreak
    began, or -1 outside any. `lapse` counts the periods since an outbreak was last seen, in two
    periods running above the line: 1 just after them, and infinity before the first.
    """

    level: Floats
    spread: Floats
    line: Floats
    passed: Bools
    lapse: Floats
    onset: Ints


def find_ceiling(history: History, counts: bool) -> Ceiling:
    """Go from outbreak to outbreak, keeping each out of the levels that later periods meet."""
    observed, ordinary, size = history.observed, history.usable, len(history)
    seasons = _seasons(history.usable, history.frequency)
    in_season, peak = seasons
    found = np.full((3, size), np.nan)
    onset = np.full(size, -1)
    at = 0
    while at < size:
        stop = min(at + _BLOCK, size)
        lowest, long = _lines(ordinary, at, stop, history, counts)
        found[:, at:stop] = lowest
        over = exceeds(observed[at:stop], np.maximum(lowest[2], TIMES * peak[at:stop]))
        if not over.any():
            at = stop
            continue
        first = at + int(over.argmax())
        span = slice(first, min(first + MOST_YEARS * history.per_year, size))
        # A return to the level of the last two years is an outbreak for half a year at most.
        early = np.arange(span.stop - first) < history.per_year // 2
        held = np.where(early, lowest[:, first - at, None], long(first - at)[:, None])
        # Halfway down, so that a dip in an outbreak does not pass for an ordinary period.
        halfway, around = (held[0] + held[2]) / 2, seasons[:, span]
        if not (observed[span] <= np.maximum(halfway, around[1]))[early].any():
            # A long outbreak must not become its own season.
            past = np.where(np.arange(size) < first, history.usable, np.nan)
            around = _seasons(past, history.frequency)[:, span]
        ended = observed[span] <= np.maximum(halfway, around[1])
        length = int(ended.argmax()) if ended.any() else len(ended)
        end = first + length
        found[:, first : end + 1][:, : held.shape[1]] = held[:, : length + 1]
        seasons[:, first : end + 1][:, : held.shape[1]] = around[:, : length + 1]
        onset[first:end] = first
        if ended.any() and observed[end] <= held[2, 0]:
            if length > 2:
                ordinary[first:end] = np.nan
            elif held[2, 0] > 0:
                # Spikes are part of some series' scatter, but one wild figure must not rule it.
                ordinary[first:end] = np.minimum(ordinary[first:end], 2 * held[2, 0])
        at = end + int(ended.any())

    level, spread, line = found
    seasonal = TIMES * peak > line
    level, line = np.where(seasonal, in_season, level), np.where(seasonal, TIMES * peak, line)
    passed = exceeds(observed, line)
    seen, known = np.zeros(size, dtype=bool), np.flatnonzero(~np.isnan(observed))
    seen[known[1:]] = passed[known[1:]] & passed[known[:-1]]
    # Counted in periods that a baseline may use, since EARS reaches back over the others.
    clock = np.cumsum(~np.isnan(history.usable))
    latest = np.maximum.accumulate(np.where(seen, clock, -np.inf))
    return Ceiling(level, spread, line, passed, np.append(np.inf, clock - latest + 1)[:-1], onset)


def hold_down(baseline: Baseline, ceiling: Ceiling, held: Bools) -> Baseline:
    """The baseline with the level from before the outbreak in the periods `held`."""
    quiet = replace(
        baseline.quiet,
        spread=np.where(held, ceiling.spread, baseline.quiet.spread),
        fit_error=np.where(held, ceiling.spread / FEW_PERIODS**0.5, baseline.quiet.fit_error),
    )
    return replace(
        baseline,
        expected=np.where(held, ceiling.level, baseline.expected),
        threshold=np.where(held, ceiling.line, baseline.threshold),
        quiet=quiet,
    )


def _lines(
    ordinary: Floats, start: int, stop: int, history: History, counts: bool
) -> tuple[Floats, Callable[[int], Floats]]:
    """Level, spread and line: those that open an outbreak (3 × periods), and that prolong one."""
    known = np.flatnonzero(~np.isnan(ordinary[:stop]))
    values = ordinary[known]
    before = np.searchsorted(known, np.arange(start, stop))
    ends = np.minimum(np.maximum(before - GUARD[history.frequency], LAST_PERIODS), before)
    oldest = np.maximum(ends - LONG_YEARS * history.per_year, 0)
    # The very last periods, the few before, the two years, and their first few.
    firsts = np.maximum([before - LAST_PERIODS, ends - FEW_PERIODS, oldest, oldest], 0)
    ends = np.array([before, ends, ends, np.minimum(oldest + FEW_PERIODS, ends)])
    number = np.where(ends >= 2, ends - firsts, np.nan)
    sums = np.concatenate([[0], np.cumsum(values)])
    level = (sums[ends] - sums[firsts]) / number
    # Changes from one period to the next, which a slow rise hardly widens.
    changes = np.concatenate([[0, 0], np.cumsum(np.abs(values[1:] - values[:-1]))])
    spread = (changes[ends] - changes[firsts + 1]) / (number - 1) / MEAN_DIFFERENCE
    # A spread from few periods may be far too small.
    share = (level / np.maximum(level[2], 1e-100)).clip(0, 1)
    spread = np.maximum(spread, spread[2] * np.sqrt(share))
    if counts:
        spread = np.maximum(spread, np.sqrt(np.abs(level)))
    least = level + DEVIATIONS * (1 + 4 / np.maximum(number, number[1])) * spread
    if counts:
        least = np.maximum(least, LEAST_CASES - 1)

    def prolonging(period: int) -> Floats:
        lines = np.maximum(least[2:, period], level[2:, period] * (TIMES, TIMES_FIRST))
        row = lines.argmin()
        return np.array([level[2 + row, period], spread[2 + row, period], lines[row]])

    line = np.maximum(least, level * _TIMES_OPENING)
    lowest = line.argmin(axis=0), np.arange(stop - start)
    return np.array([level[lowest], spread[lowest], line[lowest]]), prolonging


def _seasons(usable: Floats, frequency: str) -> Floats:
    """What most earlier years had in each period, and at their highest near it.

    Each is the lower median of two to five years, so one year's epidemic does not make a season.
    With fewer years it is minus infinity.
    """
    shift = SHIFT[frequency]
    padded = np.concatenate([np.full(shift, np.nan), usable, np.full(shift, np.nan)])
    highest = np.fmax.reduce([padded[i : i + len(usable)] for i in range(2 * shift + 1)])
    values = np.array([np.where(np.isnan(usable), highest, usable), highest])
    year = 365.25 / 7 if frequency == "week" else 12
    years = np.full((*values.shape, SEASON_YEARS), np.nan)
    for i in range(SEASON_YEARS):
        back = round(year * (i + 1))
        years[:, back:, i] = values[:, :-back]
    years.sort()
    # A period that has either figure has both.
    number = (~np.isnan(years[0])).sum(axis=1)
    return np.where(number >= 2, years[:, np.arange(len(usable)), (number - 1) // 2], -np.inf)
