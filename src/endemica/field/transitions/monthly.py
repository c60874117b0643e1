"""Incidence and recovery period by period, as Carnevale et al. (1982, table III) published them."""

import math
from dataclasses import replace

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.stats import Z95
from endemica.field.rates import blank_rates
from endemica.field.result import PER_DAY, Estimate, Fit, Panel, PlotSeries, failed
from endemica.field.transitions.pooled import Transitions, pooled_rates


def period_rates(
    days: float, negative: float, gained: float, positive: float, lost: float
) -> tuple[Floats, Floats] | None:
    """(h, r) and their covariance by the delta method, or None where they do not exist.

    With α and β the shares that changed and s = α + β, (h, r) = −(α, β) ln(1 − s) / (s t).
    """
    # s ≥ 1, in whole numbers so that s = 1 is not left to rounding.
    if gained * positive + lost * negative >= negative * positive:
        return None
    shares = np.array([gained / negative, lost / positive])
    s = shares.sum()
    factor = -math.log1p(-s) / s if s else 1.0
    slope = (1 / (1 - s) - factor) / s if s else 0.5
    jacobian = (factor * np.eye(2) + slope * shares[:, None]) / days
    variances = shares * (1 - shares) / [negative, positive]
    return shares * factor / days, jacobian * variances @ jacobian.T


def fit_monthly(data: Transitions) -> Fit:
    """Each period's rates, and their means over the periods where they exist and are not zero."""
    method = _(
        "The mean of each period's own rates (Bekessy's formulas), with errors by the delta method."
    )
    blanks = blank_rates(PER_DAY)
    solved = [period_rates(*row) for row in zip(data.days, *data.counts, strict=True)]
    periods = _period_rows(data, solved)
    usable = [found for found in solved if found]
    if not usable:
        reason = _("No estimate: no period has rates of its own. Try the pooled method.")
        return replace(failed(method, blanks, reason), periods=periods)

    rates, covariances = (np.array(part) for part in zip(*usable, strict=True))
    counted = (rates > 0).sum(axis=0)
    weights = (rates > 0) / np.maximum(counted, 1)
    means = (weights * rates).sum(axis=0)
    covariance = np.einsum("pi,pj,pij->ij", weights, weights, covariances)
    estimates = []
    for i, blank in enumerate(blanks):
        remark = _("Mean of {used} of the {all} periods.", used=counted[i], all=len(solved))
        estimates.append(_estimate(blank, means[i], covariance[i, i], remark))

    def sampler(n: int, rng: np.random.Generator) -> dict[str, Floats]:
        scale = np.where(means > 0, means, 1)
        logs = rng.multivariate_normal([0, 0], covariance / np.outer(scale, scale), n)
        return dict(zip(("incidence", "recovery"), (means * np.exp(logs)).T, strict=True))

    def panels() -> tuple[Panel, ...]:
        return tuple(_panel(mean, periods[i::2]) for i, mean in enumerate(estimates))

    warnings = _differences(data, len(solved) - len(usable), bool((rates == 0).any()))
    return Fit(method, tuple(estimates), sampler, warnings, panels, periods)


def _estimate(blank: Estimate, value: float, variance: float, remark: str = "") -> Estimate:
    """The interval is symmetric in the logarithm, so that it stays above zero."""
    if value == 0:
        return replace(blank, value=0.0, note=_("No such change was seen: no interval."))
    error = math.sqrt(variance)
    spread = math.exp(min(Z95 * error / value, 700))
    low, high = float(value / spread), float(value * spread)
    return replace(blank, value=float(value), low=low, high=high, standard_error=error, note=remark)


def _period_rows(
    data: Transitions, solved: list[tuple[Floats, Floats] | None]
) -> tuple[Estimate, ...]:
    rows = []
    for at, found in enumerate(solved):
        for i, rate in enumerate(blank_rates(PER_DAY)):
            blank = replace(rate, name=f"period_{rate.name}", period=data.periods[at])
            if found:
                rows.append(_estimate(blank, found[0][i], found[1][i, i]))
            elif data.negative[at] and data.positive[at]:
                rows.append(replace(blank, note=_("No estimate: α + β is 1 or more.")))
            else:
                rows.append(replace(blank, note=_("No estimate: everyone began in one state.")))
    return tuple(rows)


def _differences(data: Transitions, dropped: int, zeros: bool) -> tuple[str, ...]:
    """Why these means are not the pooled rates, as one warning."""
    warnings = []
    if dropped:
        warnings.append(
            _(
                "The means leave out the periods with no estimate ({dropped} of {all}). Where the "
                "two shares that changed (α and β) add up to 1 or more, turnover was fastest, so "
                "the means are likely to be too low.",
                dropped=dropped,
                all=len(data.days),
            )
        )
    if zeros:
        warnings.append(_("As published, a period's rate of zero is left out of its mean."))
    if warnings and (pooled := pooled_rates(data)).identified:
        incidence, recovery = pooled.estimates(PER_DAY)
        warnings.append(
            _(
                "One likelihood over all the periods (the pooled method) gives an incidence of "
                "{incidence} and a recovery of {recovery} a day.",
                incidence=number(incidence.value),
                recovery=number(recovery.value),
            )
        )
    return (" ".join(warnings),) if warnings else ()


def _panel(mean: Estimate, periods: tuple[Estimate, ...]) -> Panel:
    x = np.arange(len(periods), dtype=float)
    values = np.array([period.value for period in periods])
    level = (np.full(len(x), value) for value in (mean.value, mean.low, mean.high))
    incidence = mean.name == "incidence"
    return Panel(
        mean.name,
        _("Incidence in each period that has an estimate")
        if incidence
        else _("Recovery in each period that has an estimate"),
        _("Period"),
        _("Rate per day"),
        (PlotSeries(mean.label, x, values),),
        (PlotSeries(_("mean"), x, *level),),
        tuple(period.period for period in periods),
    )
