"""Incidence and recovery from repeated visits: Muench's two-state model as one likelihood."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import number
from endemica.common.language import _
from endemica.field.cells import totals
from endemica.field.likelihood import binomial
from endemica.field.rates import Rates, blank_rates, fit_rates
from endemica.field.result import PER_DAY, Fit, Panel, PlotSeries, failed, observed_shares

_MOST_POINTS = 10


@dataclass(frozen=True)
class Transitions:
    """Rows of pairs of visits, `days` apart: how many began in each state and how many changed."""

    days: Floats
    negative: Floats
    turned_positive: Floats
    positive: Floats
    turned_negative: Floats
    periods: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def counts(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.negative, self.turned_positive, self.positive, self.turned_negative

    def merged(self, keys: Floats) -> "Transitions":
        """The rows that share a key added up, in the keys' order, at their mean gap."""
        index = np.unique(keys, return_inverse=True)[1]
        pairs = self.negative + self.positive
        days, pairs, *counts = totals(index, self.days * pairs, pairs, *self.counts)
        return Transitions(days / pairs, *counts)


def changed(leaving: Floats, returning: Floats, days: Floats) -> Floats:
    """The chance of being in the other state after `days` (Bekessy et al. 1976)."""
    total = leaving + returning
    return -np.expm1(-total * days) * (leaving / total)


def pooled_rates(data: Transitions) -> Rates:
    """One likelihood over every pair of visits, each with its own gap."""
    # Gaps within 0.5% of one another are one gap, which leaves whole days up to 200 apart.
    gaps = data.merged(np.round(200 * np.log(data.days)))
    negative, gained, positive, lost = gaps.counts

    def loglik(h: Floats, r: Floats) -> Floats:
        mixed = -np.expm1(-(h + r) * gaps.days) / (h + r)
        return binomial(h * mixed, gained, negative - gained) + binomial(
            r * mixed, lost, positive - lost
        )

    return fit_rates(loglik, gaps.days)


def fit_pooled(data: Transitions) -> Fit:
    """The rates per day, with profile-likelihood intervals."""
    method = _(
        "One likelihood over {pairs} pairs of visits, with profile-likelihood intervals.",
        pairs=number(data.negative.sum() + data.positive.sum()),
    )
    if not (data.negative.sum() and data.positive.sum()):
        reason = _(
            "No estimate: it takes people seen again after a negative result, and people seen "
            "again after a positive one."
        )
        return failed(method, blank_rates(PER_DAY), reason)
    rates = pooled_rates(data)
    if not rates.identified:
        reason = _(
            "No estimate: a result says nothing of the next one, so the rates are too fast for "
            "visits this far apart."
        )
        return failed(method, blank_rates(PER_DAY), reason, lambda: (_panel(data, None),))
    estimates = rates.estimates(PER_DAY)
    warnings = []
    if any(math.isinf(estimate.high) for estimate in estimates):
        warnings.append(
            _(
                "The visits are too far apart to rule out much faster incidence and recovery: "
                "the intervals have no upper limit, though the ratio of the two rates is known."
            )
        )
    return Fit(
        method,
        estimates,
        rates.draws,
        tuple(warnings),
        lambda: (_panel(data, rates),),
        uncut_sampler=rates.uncut_draws,
    )


def _panel(data: Transitions, rates: Rates | None) -> Panel:
    by_period = len(data.periods) > 1 and np.ptp(data.days) < 0.2 * data.days.min()
    if by_period:
        x = along = np.arange(len(data.days), dtype=float)
        days = data.days
    else:
        data = data.merged(np.floor(_MOST_POINTS * data.days / data.days.max()))
        x = data.days
        along = days = np.linspace(0, 1.05 * x.max(), 80)
    observed = (
        observed_shares(_("negatives turned positive"), x, data.turned_positive, data.negative),
        observed_shares(_("positives turned negative"), x, data.turned_negative, data.positive),
    )
    fitted: tuple[PlotSeries, ...] = ()
    if rates:
        fitted = (
            rates.band(_("fitted"), along, partial(changed, days=days)),
            rates.band(_("fitted"), along, lambda h, r: changed(r, h, days)),
        )
    return Panel(
        "transitions",
        _("Changes of result from one visit to the next"),
        _("Period") if by_period else _("Days between visits"),
        _("Share whose result changed"),
        observed,
        fitted,
        data.periods if by_period else (),
        shares=True,
    )
