"""Incidence and recovery by maximum likelihood, whatever the survey that measures them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.field.likelihood import FLAT, Profile
from endemica.field.result import Estimate, PlotSeries

# How much further, in logarithms, the other rate may go than the one being profiled.
_MARGIN = 12.0


def blank_rates(unit: str) -> tuple[Estimate, Estimate]:
    incidence = Estimate("incidence", _("incidence rate"), unit)
    return incidence, Estimate("recovery", _("recovery rate"), unit)


@dataclass(frozen=True)
class Rates:
    """The profiles of the logarithms of incidence (h) and of recovery (r), if that is fitted."""

    incidence: Profile
    recovery: Profile | None

    @property
    def best(self) -> tuple[Floats, Floats]:
        log_h, log_r, _top = self.incidence.peak
        return np.array([math.exp(log_h)]), np.array([math.exp(log_r)])

    @property
    def loglik(self) -> float:
        return self.incidence.peak[2]

    @property
    def identified(self) -> bool:
        """Whether finite rates fit better than infinite ones."""
        return all(p.peak[0] < p.x_span[1] for p in (self.incidence, self.recovery) if p)

    def estimates(self, unit: str) -> tuple[Estimate, ...]:
        found = []
        for blank, profile in zip(blank_rates(unit), (self.incidence, self.recovery), strict=True):
            if profile:
                value, low, high = (_rate(x, profile) for x in (profile.peak[0], *profile.interval))
                remark = _("The data set no upper limit.") if math.isinf(high) else ""
                found.append(replace(blank, value=value, low=low, high=high, note=remark))
        return tuple(found)

    def draws(self, n: int, rng: np.random.Generator) -> dict[str, Floats]:
        incidence, recovery = self.incidence.draws(n, rng, np.exp)
        return {"incidence": incidence, "recovery": recovery}

    def uncut_draws(self, n: int, rng: np.random.Generator) -> dict[str, Floats]:
        """The same draws, with those on which the data set no limit taken far out."""
        drawn = self.incidence.draws(n, rng, np.exp, uncut=True)
        # A rate that stands for 0 must move too, for what grows without end to be seen to.
        least = math.exp(self.incidence.x_span[0] + FLAT)
        incidence, recovery = (np.where(rate <= least, rate / 1e3, rate) for rate in drawn)
        return {"incidence": incidence, "recovery": recovery}

    def band(self, label: str, x: Floats, curve: Callable[[Floats, Floats], Floats]) -> PlotSeries:
        """`curve(h, r)`, which runs along `x`, at the best rates and with its 95% band."""
        h, r = self.uncut_draws(1000, np.random.default_rng(0)).values()
        low, high = np.quantile(curve(h[:, None], r[:, None]), [0.025, 0.975], axis=0)
        return PlotSeries(label, x, curve(*self.best), low, high)


def fit_rates(
    loglik: Callable[[Floats, Floats], Floats], times: Floats, *, recovery: bool = True
) -> Rates:
    """Profile `loglik(h, r)` over every rate that observations `times` apart could tell apart.

    h and r arrive with a last axis of length 1, to broadcast against the observations.
    """
    span = math.log(1e-14 / times.max()), math.log(1e3 / times.min())
    wider = span[0] - _MARGIN, span[1] + _MARGIN

    def surface(log_h: Floats, log_r: Floats) -> Floats:
        return loglik(np.exp(log_h)[..., None], np.exp(log_r)[..., None])

    if not recovery:
        return Rates(Profile(surface, span, (wider[0], wider[0])), None)
    incidence = Profile(surface, span, wider)
    return Rates(incidence, incidence.swapped(span, wider))


def _rate(log_rate: float, profile: Profile) -> float:
    least, most = profile.x_span
    return 0.0 if log_rate <= least else math.inf if log_rate >= most else math.exp(log_rate)
