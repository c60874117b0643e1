"""The curves of prevalence by age, and their straight-line form (Carnevale et al., annex 2)."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import stdtr, stdtrit

from endemica.common.arrays import Floats
from endemica.common.formats import fixed, percent
from endemica.common.language import _
from endemica.common.message import S_
from endemica.field.rates import blank_rates
from endemica.field.result import PER_YEAR, Fit, Panel, PlotSeries, failed

CURVES = ("muench", "ross", "macdonald", "dietz")


def curve_name(curve: str) -> str:
    return {
        "muench": _("Muench (no recovery)"),
        "ross": _("Ross (Muench's with recovery)"),
        "macdonald": _("Macdonald (superinfection)"),
        "dietz": _("Dietz (superinfection)"),
    }[curve]


def prevalence(curve: str, h: Floats, r: Floats, age: Floats) -> Floats:
    """The share positive at `age`, from none at birth, under incidence h and recovery r."""
    if curve == "muench":
        return -np.expm1(-h * age)
    if curve == "ross":
        return -np.expm1(-(h + r) * age) * (h / (h + r))
    broods = -np.expm1(-r * age) * (h / r)
    return np.minimum(broods, 1) if curve == "macdonald" else -np.expm1(-broods)


def prevalence_panel(observed: PlotSeries, *fitted: PlotSeries) -> Panel:
    return Panel(
        "age-prevalence",
        _("Prevalence by age"),
        _("Age (years)"),
        _("Share positive"),
        (observed,),
        fitted,
        shares=True,
    )


def fit_linearised(ages: Floats, shares: Floats, curve: str, limit: float) -> Fit:
    """Regress the transformed prevalence on age, given the prevalence L at which it levels off.

    The slope is h + r under Ross, and r under Macdonald and Dietz. As published, the line has a
    free intercept. The interval is the slope's, and takes L as exact.
    """
    blanks = blank_rates(PER_YEAR)
    method = _(
        "The curve of {curve}, made straight by a limit of {limit} and fitted by least squares.",
        curve=curve_name(curve),
        limit=percent(limit),
    )
    observed = PlotSeries(_("observed"), ages, shares)
    if len(np.unique(ages)) < 3:
        return failed(method, blanks, _("No estimate: the straight line needs three ages or more."))
    if shares.max() >= limit:
        reason = S_(
            "No estimate: a prevalence of {share} is not below the limit. Raise {limit}, or leave "
            "out the older ages with {max_age}.",
            share=percent(shares.max(), 3),
        )
        return failed(method, blanks, reason)

    ceiling = -math.log1p(-limit) if curve == "dietz" else limit
    line = -np.log1p(-(-np.log1p(-shares) if curve == "dietz" else shares) / ceiling)
    slope, intercept = np.polyfit(ages, line, 1)
    if slope <= 1e-12:
        reason = _("No estimate: prevalence does not rise with age, and these curves do not fit.")
        return failed(method, blanks, reason, lambda: (prevalence_panel(observed),))
    freedom = len(ages) - 2
    residual = float(((line - intercept - slope * ages) ** 2).sum())
    error = max(math.sqrt(residual / freedom / (len(ages) * ages.var())), 1e-300)
    half = float(stdtrit(freedom, 0.975)) * error
    factors = {"incidence": ceiling, "recovery": 1 - limit if curve == "ross" else 1.0}
    remark = _(
        "Curve: {curve}. The line explains r² = {r2}; the limit is taken as exact.",
        curve=curve_name(curve),
        r2=fixed(1 - residual / (len(ages) * line.var()), 2),
    )
    slopes = np.array([slope, max(slope - half, 0), slope + half])
    estimates = []
    for blank in blanks:
        value, low, high = (factors[blank.name] * slopes).tolist()
        estimates.append(replace(blank, value=value, low=low, high=high, note=remark))

    def sampler(n: int, rng: np.random.Generator, *, uncut: bool = False) -> dict[str, Floats]:
        levels = rng.uniform(0 if uncut else stdtr(freedom, -slope / error), 1, n)
        drawn = np.maximum(slope + error * stdtrit(freedom, levels), 1e-12 * slope)
        return {name: factor * drawn for name, factor in factors.items()}

    along = np.linspace(0, ages.max(), 120)
    h, r = (factor * slopes[:, None] for factor in factors.values())
    fitted = PlotSeries(curve_name(curve), along, *prevalence(curve, h + 1e-300, r + 1e-300, along))
    return Fit(
        method,
        tuple(estimates),
        sampler,
        panels=lambda: (prevalence_panel(observed, fitted),),
        uncut_sampler=partial(sampler, uncut=True),
    )
