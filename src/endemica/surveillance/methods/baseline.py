"""What every threshold method is given, and what it gives back."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from endemica.common.arrays import Bools, Floats, Ints

DAYS_A_YEAR = 365.25
# The mean absolute difference of two normal values, in standard deviations.
MEAN_DIFFERENCE = 1.128


@dataclass(frozen=True)
class History:
    """One area's consecutive weeks or months, oldest first.

    No threshold is wanted before the position `since`, so a slow method may skip those periods.
    """

    observed: Floats
    left_out: Bools
    years: Ints
    numbers: Ints
    starts: NDArray[np.datetime64]
    frequency: Literal["week", "month"]
    since: int = 0

    def __len__(self) -> int:
        return len(self.observed)

    @property
    def per_year(self) -> int:
        return 52 if self.frequency == "week" else 12

    @property
    def usable(self) -> Floats:
        """The values a baseline may learn from: NaN where missing or left out."""
        return np.where(self.left_out, np.nan, self.observed)

    @property
    def first_known(self) -> int:
        """The position of the first report, or the length if there is none."""
        known = ~np.isnan(self.observed)
        return int(known.argmax()) if known.any() else len(self)


@dataclass(frozen=True)
class Settings:
    """A user's choices. None stands for the method's own default."""

    years: int | None = None
    refit: int | None = None
    cycle: float | None = None
    find_epidemics: bool = True
    false_alarms: float | None = None
    counts: bool = True


@dataclass(frozen=True)
class NullDistribution:
    """How each period would scatter with no epidemic, as its own past tells.

    `spread` is the standard deviation about the true curve, and `correlation` that of neighbouring
    periods. `fit_error` is the standard error of `centre`, which neighbours share. `freedom` is the
    effective degrees of freedom behind `spread`.
    """

    centre: Floats
    spread: Floats
    fit_error: Floats
    correlation: Floats
    freedom: Floats


@dataclass(frozen=True)
class Baseline:
    """A method's answer for every period: NaN where its past does not suffice.

    `run` is the number of periods in a row that make an alarm. `too_few` is 1 where the method
    forbids an alarm for want of cases, and NaN where missing periods leave that open.
    """

    expected: Floats
    threshold: Floats
    quiet: NullDistribution
    run: int = 1
    too_few: Floats | None = None
    columns: dict[str, Floats] = field(default_factory=dict)


def unknown(length: int) -> Floats:
    """An array with nothing known yet."""
    return np.full(length, np.nan)


def count_skew(mean: Floats, variance: Floats) -> Floats:
    """The skewness of a negative binomial count, kept between 0 and 2."""
    mean, variance = np.maximum(mean, 0.1), np.maximum(variance, 1e-12)
    return np.clip((2 * variance / mean - 1) / np.sqrt(variance), 0, 2)


def sum_inflation(correlation: Floats, periods: Floats | float) -> Floats:
    """How many times the variance of a sum of autoregressive periods exceeds independent ones'."""
    rho = correlation
    return np.asarray(
        (1 + rho) / (1 - rho) - 2 * rho * (1 - rho**periods) / (periods * (1 - rho) ** 2)
    )


def quiet_after_fit(
    centre: Floats,
    error: Floats,
    leverage: Floats,
    lag_one: Floats,
    used: Floats,
    terms: Floats | int,
    block: float = np.inf,
) -> NullDistribution:
    """The scatter about a regression whose residuals follow a first-order autoregression.

    A smooth term fitted to correlated data soaks up (1 + ρ)/(1 − ρ) observations' worth of noise,
    not one. So the residuals' standard `error` and `lag_one` correlation are both too low, and
    the `leverage` of a forecast understates its variance by that same factor. The factor is less
    where each term is fitted on blocks of only `block` periods running.
    """
    share = terms / used
    correlation = np.clip((lag_one + share) / (1 - share), 0, 0.9)
    inflation = sum_inflation(correlation, block)
    spread = error * np.sqrt((1 - share) / np.maximum(1 - share * inflation, 0.5 * (1 - share)))
    freedom = np.maximum((used - terms) * (1 - correlation**2) / (1 + correlation**2), 3)
    return NullDistribution(
        centre, spread, spread * np.sqrt(leverage * inflation), correlation, freedom
    )
