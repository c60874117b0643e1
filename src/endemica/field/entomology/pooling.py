"""A rate or a share pooled over rows of catches, with an error that allows for uneven rows."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtri, stdtrit

from endemica.common.arrays import Floats
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.stats import Z95

_FEW_ROWS = 5


class Tally(NamedTuple):
    """For each row, `events` out of `effort`, and their `ratio`. A row may have only the ratio."""

    events: Floats
    effort: Floats
    ratio: Floats


class PooledRate(NamedTuple):
    """A value, and the quantile function of its uncertainty if that is known."""

    value: float
    quantile: Callable[[Floats], Floats] | None = None
    note: str = ""

    @property
    def interval(self) -> tuple[float, float]:
        if self.quantile is None:
            return math.nan, math.nan
        low, high = self.quantile(np.array([0.025, 0.975])).tolist()
        return min(low, self.value), max(high, self.value)


def pooled_rate(tally: Tally, *, share: bool) -> PooledRate | None:
    """Pool the rows that have counts; failing those, average the rest. None if there is no row."""
    counted = ~np.isnan(tally.events) & (tally.effort > 0)
    bare = tally.ratio[~counted & ~np.isnan(tally.ratio)]
    if not counted.any():
        return _averaged(bare, share) if len(bare) else None
    events, effort = tally.events[counted], tally.effort[counted]
    value = float(events.sum() / effort.sum())
    by_chance = value * (1 - value if share else 1) / effort.sum()
    # The counts are worth less when rows differ by more than chance. Only that excess is
    # estimated from the rows, so only it is scaled by Student's t.
    excess = max(_jackknife(events, effort) / by_chance - 1, 0) if by_chance else 0
    inflation = 1 + excess * _t_inflation(len(events)) if excess else 1
    remarks = []
    if len(events) == 1:
        remarks.append(_("One row: the interval leaves out the variation between catches."))
    elif len(events) < _FEW_ROWS and inflation > 4:
        remarks.append(_("Few rows, which differ by more than chance: the interval is wide."))
    if len(bare):
        remarks.append(
            plural(
                "{n} row without counts is left out.",
                "{n} rows without counts are left out.",
                len(bare),
            )
        )
    quantile = _quantile_function(
        value, float(effort.sum() / inflation), share, uneven=inflation > 1
    )
    return PooledRate(value, quantile, " ".join(remarks))


def _averaged(ratios: Floats, share: bool) -> PooledRate:
    value = float(ratios.mean())
    if len(ratios) < 3 or np.ptp(ratios) == 0:
        return PooledRate(value, note=_("Given without counts: its interval is unknown."))
    variance = float(ratios.var(ddof=1)) / len(ratios) * _t_inflation(len(ratios))
    effort = value * (1 - value if share else 1) / variance
    remark = _(
        "The plain mean of {rows} rows without counts: the interval shows only how they differ.",
        rows=len(ratios),
    )
    return PooledRate(value, _quantile_function(value, effort, share, uneven=True), remark)


def _t_inflation(rows: int) -> float:
    """The factor on a variance estimated from `rows` that lets 1.96 stand for Student's t."""
    return float(stdtrit(rows - 1, 0.975) / Z95) ** 2


def _jackknife(events: Floats, effort: Floats) -> float:
    """The variance of the pooled ratio, from leaving out each row in turn."""
    rows = len(events)
    if rows < 2:
        return 0.0
    without_each = (events.sum() - events) / (effort.sum() - effort)
    return float((rows - 1) * without_each.var())


def _quantile_function(
    value: float, effort: float, share: bool, *, uneven: bool
) -> Callable[[Floats], Floats]:
    """Jeffreys's law for a share or a Poisson count; log-normal for clumped catches."""
    events = value * effort
    if share:
        return lambda u: betaincinv(events + 0.5, effort - events + 0.5, u)
    if uneven:
        return lambda u: value * np.exp(ndtri(u) / math.sqrt(events))
    return lambda u: gammaincinv(events + 0.5, u) / effort
