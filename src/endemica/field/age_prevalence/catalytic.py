"""Prevalence by age under the catalytic curves: their fit, their comparison and their failure."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.formats import number, percent
from endemica.common.language import _
from endemica.common.message import S_, Setting
from endemica.field.age_prevalence.curves import CURVES, curve_name, prevalence, prevalence_panel
from endemica.field.cells import totals
from endemica.field.likelihood import binomial
from endemica.field.rates import Rates, blank_rates, fit_rates
from endemica.field.result import PER_YEAR, Estimate, Fit, Panel, failed, observed_shares

# P-values of the test of goodness of fit.
_POOR, _REJECTED = 0.01, 0.001
# The fall in deviance that earns a recovery rate: a 5% test of a parameter on its bound.
_DEVIANCE_FOR_RECOVERY = 2.71
# The fall in deviance for which Dietz's curve is preferred to the simpler one of Ross.
_DEVIANCE_FOR_DIETZ = 2.0
# Standard errors by which prevalence must fall: high, since every age is tried as the peak.
_DECLINE = 3.5
_CLASSES, _CLASS_SIZE = 12, 20
_MOST_AGES = 400
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class AgeSurvey(NamedTuple):
    """People tested between two ages in years: equal for an exact age, infinite for `15+`."""

    youngest: Floats
    oldest: Floats
    positive: Floats
    tested: Floats

    def select(self, rows: Bools | Ints) -> "AgeSurvey":
        return AgeSurvey(*(column[rows] for column in self))

    def merged(self) -> tuple["AgeSurvey", Ints]:
        """One row for each age, youngest first, and the one that each of these rows went into."""
        bands = np.c_[self.youngest, self.oldest]
        ages, index = np.unique(bands, axis=0, return_inverse=True)
        if len(ages) > _MOST_AGES and np.isfinite(ages).all():
            # Ages worked out from dates of birth: those within about 1% are one age.
            steps = np.exp(np.round(np.log(np.maximum(bands, 1e-300)) * 50) / 50)
            ages, index = np.unique(steps, axis=0, return_inverse=True)
        index = index.ravel()
        return AgeSurvey(ages[:, 0], ages[:, 1], *totals(index, self.positive, self.tested)), index

    def expected(self, curve: str, h: Floats, r: Floats) -> Floats:
        """The curve's mean over each band, whose people are taken as evenly spread."""
        if (self.youngest == self.oldest).all():
            return prevalence(curve, h, r, self.youngest)
        ages = self.youngest[:, None] + (self.oldest - self.youngest)[:, None] * (_NODES + 1) / 2
        return prevalence(curve, h[..., None], r[..., None], ages) @ (_WEIGHTS / 2)


class _CurveFit(NamedTuple):
    curve: str
    rates: Rates
    dispersion: float
    misfit: float  # Pearson's χ² per degree of freedom
    p_value: float  # of that χ²; NaN where there are too few ages to tell


def fit_ages(rows: AgeSurvey, curve: str | None = None) -> Fit:
    """Fit `curve`, or compare all four and keep one. Rates are per year."""
    rows = rows.select(rows.tested > 0)
    if not np.isfinite(rows.oldest).any():
        return _failed(curve, _("No estimate: no row is left with an age and a result."))
    everyone, dispersion = _by_age(rows)
    survey = everyone.select(np.isfinite(everyone.oldest))
    if fall := _decline(everyone, dispersion):
        return _failed(curve, fall, survey)
    if len(survey.tested) < 2 and curve not in (None, "muench"):
        return _failed(curve, _("No estimate: this curve needs two ages or more."), survey)
    if curve:
        return _result(survey, _fit_curve(survey, curve, dispersion))
    if len(survey.tested) < 3 or not survey.positive.any():
        warning = _("Too few ages or positives to compare curves: Muench's is used.")
        return _result(survey, _fit_curve(survey, "muench", dispersion), warning)
    return _compared(survey, dispersion)


def _failed(curve: str | None, reason: str, survey: AgeSurvey | None = None) -> Fit:
    blanks = blank_rates(PER_YEAR)[: 1 if curve == "muench" else 2]
    method = _("Catalytic curves of prevalence by age, fitted by likelihood.")
    return failed(method, blanks, reason, lambda: (_panel(survey, None),) if survey else ())


def _result(survey: AgeSurvey, fitted: _CurveFit, *said: str, compared: bool = False) -> Fit:
    """The rates of the curve that is kept, and what should be known of its fit."""
    if not fitted.rates.identified:
        reason = _(
            "No estimate: prevalence is already level at the youngest age, so the data do not "
            "show how fast it rises."
        )
        if not survey.positive.any():
            reason = _("No estimate: nobody was positive.")
        return _failed(fitted.curve, reason, survey)
    name, warnings = curve_name(fitted.curve), [*said]
    remark = _("Curve: {curve}.", curve=name)
    if fitted.dispersion > 1:
        warnings.append(
            _("Rows of the same age differ by more than chance: the intervals are widened.")
        )
    if fitted.p_value < _POOR:
        fitted = _overdispersed(survey, fitted)
        remark = _(
            "The data stray from the curve of {curve} by more than chance: the intervals are "
            "widened, and the rates may differ with age.",
            curve=name,
        )
        warnings.append(remark)
    elif math.isnan(fitted.p_value):
        warnings.append(_("There are too few ages or people to check that the curve fits."))
    method = _(
        "The curve of {curve}, fitted by likelihood to {people} people, with profile-likelihood "
        "intervals.",
        curve=name,
        people=number(survey.tested.sum()),
    )
    estimates = tuple(
        replace(found, note=f"{remark} {found.note}".strip())
        for found in fitted.rates.estimates(PER_YEAR)
    )
    fit = Fit(
        method,
        estimates,
        fitted.rates.draws,
        tuple(warnings),
        lambda: (_panel(survey, fitted),),
        uncut_sampler=fitted.rates.uncut_draws,
    )
    if compared and fitted.curve == "muench":
        return _allowing_recovery(fit, _fit_curve(survey, "ross", fitted.dispersion).rates)
    return fit


def _allowing_recovery(fit: Fit, ross: Rates) -> Fit:
    """Muench's rate with the interval of Ross's: not to see recovery is not to rule it out."""
    remark = _(
        "The interval allows for some recovery, which {muench} rules out.",
        muench=Setting("curve", "muench"),
    )
    own, wider = fit["incidence"], ross.estimates(PER_YEAR)[0]
    incidence = replace(own, low=wider.low, high=wider.high, note=f"{own.note} {remark}")
    if ross.identified:
        fit = replace(fit, sampler=ross.draws, uncut_sampler=ross.uncut_draws)
    return replace(fit, estimates=(incidence,))


def _fit_curve(survey: AgeSurvey, curve: str, dispersion: float) -> _CurveFit:
    def loglik(h: Floats, r: Floats) -> Floats:
        chance = survey.expected(curve, h, r)
        total = binomial(chance, survey.positive, survey.tested - survey.positive) / dispersion
        if curve == "macdonald":  # its limit h/r is a prevalence, so h ≤ r
            return total - 1e9 * np.maximum(np.log(h / r), 0)[..., 0]
        return total

    rates = fit_rates(loglik, survey.oldest, recovery=curve != "muench")
    expected = survey.tested * survey.expected(curve, *rates.best)
    # Ages are pooled until each class expects enough of both results for χ² to hold.
    classes = _classes(np.minimum(expected, survey.tested - expected), 3)
    tested, seen, due = totals(classes, survey.tested, survey.positive, expected)
    freedom = len(tested) - (1 if curve == "muench" else 2)
    if freedom < 1:
        return _CurveFit(curve, rates, dispersion, math.nan, math.nan)
    pearson = float(((seen - due) ** 2 / (due * (1 - due / tested))).sum()) / dispersion
    return _CurveFit(curve, rates, dispersion, pearson / freedom, float(chdtrc(freedom, pearson)))


def _overdispersed(survey: AgeSurvey, fitted: _CurveFit) -> _CurveFit:
    """A poor fit again, with its misfit counted as dispersion."""
    poor = fitted.p_value < _POOR
    return _fit_curve(survey, fitted.curve, fitted.dispersion * fitted.misfit) if poor else fitted


def _compared(survey: AgeSurvey, dispersion: float) -> Fit:
    """The simplest curve that the others do not clearly beat, with the rates of all beside it."""
    fits = {curve: _fit_curve(survey, curve, dispersion) for curve in CURVES}
    deviance = {curve: -2 * fitted.rates.loglik for curve, fitted in fits.items()}
    # Macdonald's is the curve of Ross with h + r renamed r, so it never fits better.
    kept = "dietz" if deviance["ross"] - deviance["dietz"] > _DEVIANCE_FOR_DIETZ else "ross"
    if deviance["muench"] - deviance[kept] <= _DEVIANCE_FOR_RECOVERY:
        kept = "muench"
    if fits[kept].p_value < _REJECTED:
        reason = S_(
            "No estimate: none of the curves fits. Transmission may have changed over the years, "
            "or differ with age. Choose a curve with {curve} to see its rates anyway."
        )
        return _failed(None, reason, survey)
    said = _(
        "The curve of {curve} is kept: the simplest that no other clearly beats. The rates depend "
        "on the curve, so choose it with {option} if you know the biology.",
        curve=curve_name(kept),
        option=Setting("curve"),
    )
    fit = _result(survey, fits[kept], said, compared=True)
    if not fit.sampler:
        return fit
    aic = {curve: value + (2 if curve == "muench" else 4) for curve, value in deviance.items()}
    rivals = []
    for curve, fitted in fits.items():
        above = round(aic[curve] - min(aic.values()), 4)
        rivals.append(Estimate(f"aic_{curve}", _("AIC above the best curve's"), value=above))
        if fitted.rates.identified:
            rates = _overdispersed(survey, fitted).rates.estimates(PER_YEAR)
            rivals += [replace(rate, name=f"{rate.name}_{curve}") for rate in rates]
    return replace(fit, rivals=tuple(rivals))


def _by_age(rows: AgeSurvey) -> tuple[AgeSurvey, float]:
    """One row for each age, youngest first, and the dispersion among the rows of one age."""
    survey, index = rows.merged()
    share = (survey.positive / survey.tested)[index]
    variance = rows.tested * share * (1 - share)
    telling = variance >= 1
    freedom = int(telling.sum()) - len(np.unique(index[telling]))
    pearson = float(((rows.positive - rows.tested * share)[telling] ** 2 / variance[telling]).sum())
    uneven = freedom > 0 and chdtrc(freedom, pearson) < 0.05
    return survey, pearson / freedom if uneven else 1.0


def _classes(sizes: Floats, least: float) -> Ints:
    """Number consecutive rows into classes of at least `least`; a short last one joins in."""
    classes = np.zeros(len(sizes), dtype=np.int64)
    current, held = 0, 0.0
    for i, size in enumerate(sizes):
        classes[i] = current
        held += size
        if held >= least:
            current, held = current + 1, 0.0
    return np.minimum(classes, max(current - 1, 0))


def _age_classes(survey: AgeSurvey) -> Ints:
    if len(survey.tested) <= _CLASSES:
        return np.arange(len(survey.tested))
    return _classes(survey.tested, max(_CLASS_SIZE, survey.tested.sum() / _CLASSES))


def _decline(survey: AgeSurvey, dispersion: float) -> str:
    """The sentence that says prevalence falls with age, if it clearly does."""
    classes = _age_classes(survey)
    positive, tested = totals(classes, survey.positive, survey.tested)
    clearest, said = _DECLINE, ""
    for cut in range(1, len(tested)):
        for start in range(cut):
            x1, n1 = positive[start:cut].sum(), tested[start:cut].sum()
            x2, n2 = positive[cut:].sum(), tested[cut:].sum()
            both = (x1 + x2) / (n1 + n2)
            error = math.sqrt(dispersion * both * (1 - both) * (1 / n1 + 1 / n2))
            # With Yates's correction, as a class may be small.
            drop = x1 / n1 - x2 / n2 - (1 / n1 + 1 / n2) / 2
            if error and drop / error > clearest:
                clearest = drop / error
                said = S_(
                    "No estimate: prevalence falls with age, from {before} to {after} after age "
                    "{age}, and these curves, which can only rise, do not fit. Immunity is the "
                    "usual cause: fit the young alone with {max_age}.",
                    before=percent(x1 / n1),
                    after=percent(x2 / n2),
                    age=number(survey.youngest[classes == cut][0]),
                )
    return said


def _panel(survey: AgeSurvey, fitted: _CurveFit | None) -> Panel:
    classes = _age_classes(survey)
    lived = (survey.youngest + survey.oldest) / 2 * survey.tested
    positive, tested, years = totals(classes, survey.positive, survey.tested, lived)
    observed = observed_shares(_("observed"), years / tested, positive, tested)
    if fitted is None:
        return prevalence_panel(observed)
    ages = np.linspace(0, survey.oldest.max(), 120)
    curve = partial(prevalence, fitted.curve, age=ages)
    return prevalence_panel(observed, fitted.rates.band(curve_name(fitted.curve), ages, curve))
