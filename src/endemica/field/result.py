"""What an estimator returns: named estimates, joint draws, warnings and the data behind them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.stats import wilson

DAYS_A_YEAR = 365.25
PER_DAY, PER_YEAR, DAYS = "1/day", "1/year", "day"

Sampler = Callable[[int, np.random.Generator], dict[str, Floats]]


@dataclass(frozen=True)
class Estimate:
    """One quantity with its 95% interval. What is unknown is NaN, and `note` says why.

    `high` is infinite where the data set no upper limit. `unit` is written as in a model file.
    """

    name: str
    label: str
    unit: str = ""
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    note: str = ""
    period: str = ""
    standard_error: float = math.nan

    @property
    def known(self) -> bool:
        return not math.isnan(self.value)

    @property
    def is_open(self) -> bool:
        """Whether the interval of a rate runs to 0 or to infinity."""
        return self.low == 0 or math.isinf(self.high)


@dataclass(frozen=True)
class PlotSeries:
    """Points or a curve to draw, with their 95% limits where those are known."""

    label: str
    x: Floats
    y: Floats
    low: Floats | None = None
    high: Floats | None = None


@dataclass(frozen=True)
class Panel:
    """Observations and what was fitted to them. The nth fitted series goes with the nth observed.

    With `ticks`, x counts categories from 0. With `shares`, y is between 0 and 1.
    """

    name: str
    title: str
    x_label: str
    y_label: str
    observed: tuple[PlotSeries, ...]
    fitted: tuple[PlotSeries, ...] = ()
    ticks: tuple[str, ...] = ()
    shares: bool = False


Panels = Callable[[], tuple[Panel, ...]]


@dataclass(frozen=True)
class Fit:
    """An estimator's result for one group. `method` is a sentence on how it was reached.

    `periods` and `rivals` are shown beside the estimates and never drawn: each period's own rates,
    and those of each curve that was compared. `panels` is called only if charts are wanted.
    `uncut_sampler` gives the draws of `sampler`, but goes on where an open interval stops that one.
    """

    method: str
    estimates: tuple[Estimate, ...]
    sampler: Sampler | None = field(default=None, repr=False, compare=False)
    warnings: tuple[str, ...] = ()
    panels: Panels = field(default=tuple, repr=False, compare=False)
    periods: tuple[Estimate, ...] = ()
    rivals: tuple[Estimate, ...] = ()
    group: str = ""
    uncut_sampler: Sampler | None = field(default=None, repr=False, compare=False)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(estimate.name for estimate in self.estimates)

    def __getitem__(self, name: str) -> Estimate:
        return {estimate.name: estimate for estimate in self.estimates}[name]

    def draws(self, n: int, rng: np.random.Generator, *, uncut: bool = False) -> dict[str, Floats]:
        """`n` joint draws of every known estimate. What has no measured error is constant."""
        sampler = (self.uncut_sampler if uncut else None) or self.sampler
        drawn = sampler(n, rng) if sampler else {}
        return {
            estimate.name: drawn.get(estimate.name, np.full(n, estimate.value))
            for estimate in self.estimates
            if estimate.known
        }


def failed(method: str, blanks: Iterable[Estimate], reason: str, panels: Panels = tuple) -> Fit:
    """A fit with no result: the estimates are left blank, each with the reason."""
    estimates = tuple(replace(blank, note=reason) for blank in blanks)
    return Fit(method, estimates, warnings=(reason,), panels=panels)


def central(draws: Floats, value: float) -> tuple[float, float]:
    """The central 95% of `draws`, stretched to hold an estimate that lies on a bound."""
    low, high = np.quantile(draws, [0.025, 0.975], method="inverted_cdf")
    return min(float(low), value), max(float(high), value)


def observed_shares(label: str, x: Floats, positive: Floats, tested: Floats) -> PlotSeries:
    """Observed shares with Wilson's intervals. Points where nobody was tested are left out."""
    kept = tested > 0
    positive, tested = positive[kept], tested[kept]
    return PlotSeries(label, x[kept], positive / tested, *wilson(positive, tested))
