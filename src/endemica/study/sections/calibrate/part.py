"""The report's account of a fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from endemica.analysis.calibration.goodness import PredictiveCheck
from endemica.analysis.calibration.likelihoods import Binomial, NegativeBinomial, Poisson
from endemica.common.formats import between, fixed, listing, number, percent, plural
from endemica.common.language import _
from endemica.planning.programmes import BASELINE
from endemica.report.page import Block, Chapter, Grid, Heading, Numbers, Part, Text
from endemica.report.words import quoted
from endemica.study.core.context import Context
from endemica.study.core.sample import Interval, spread
from endemica.study.core.words import cell, quantity
from endemica.study.sections.calibrate import charts
from endemica.study.sections.calibrate.fit import Fitted
from endemica.study.sections.calibrate.observations import Observed

_MOST_NAMED = 3
# Fewer draws make no picture of a posterior.
_FEWEST_DRAWN = 50


def calibration_part(context: Context, fitted: Fitted) -> Part:
    chapter = Chapter(_("Fit to the observations"), list(_blocks(fitted)))
    return Part(answer=list(_answer(fitted)), warnings=fitted.warnings, chapters=[chapter])


def _answer(fitted: Fitted) -> Iterator[str]:
    found = fitted.found
    count = sum(int(met.used.sum()) for met in found.predictive_checks)
    if any(met.poor for met in found.predictive_checks):
        yield _("The model does not fit the observations.")
        return
    summary = plural(
        "The model is fitted to {n} observation, with {inside} inside its 95% band.",
        "The model is fitted to {n} observations, with {inside} inside its 95% band.",
        count,
        inside=number(sum(int(met.inside[met.used].sum()) for met in found.predictive_checks)),
    )
    first, *others = found.predictive_checks
    # Wide errors make a wide band, so being inside it says little alone.
    yield " ".join([summary, *([] if others else _mean_error(first))])
    table = fitted.parameters()
    known = table.loc[table["fitted"] & (table["note"] == ""), "name"]
    if found.convergence.reached and 0 < len(known) <= _MOST_NAMED:
        yield _("The fit gives {values}.", values=listing(_value(fitted, name) for name in known))


def _value(fitted: Fitted, name: str) -> str:
    named = quantity(fitted.study.plain, name)
    return f"{named.caption} = {named.phrase(_after(fitted, name))}"


def _after(fitted: Fitted, name: str) -> Interval:
    return Interval(*spread(fitted.found.draws[name]))


def _blocks(fitted: Fitted) -> Iterator[Block]:
    task, found = fitted.task, fitted.found
    yield Text(" ".join(_setting(fitted)))
    for i, (series, met) in enumerate(zip(task.series, found.predictive_checks, strict=True)):
        yield charts.series_chart(i + 1, series, met, task.period)
        yield Text(" ".join([*_predictive_check(series, met), *_forecast(series, met)]))
    yield Heading(_("Before and after the fit"))
    yield _parameters(fitted)
    if len(found.draws[task.problem.fitted[0]]) >= _FEWEST_DRAWN:
        yield charts.posterior_chart(fitted)
        for confounded in found.identifiability.confounded_sets:
            yield charts.confounding_chart(fitted, confounded)
    yield Text(" ".join(_method(fitted)), small=True)


def _named(fitted: Fitted, names: Sequence[str]) -> str:
    return listing(quoted(quantity(fitted.study.plain, name).caption) for name in names)


def _setting(fitted: Fitted) -> Iterator[str]:
    study, problem = fitted.study, fitted.task.problem
    yield _(
        "The study fits {names}. Every other result in this report uses the fitted values, with "
        "their uncertainty.",
        names=_named(fitted, problem.fitted),
    )
    if carried := [name for name in problem.prior.names if name not in problem.fitted]:
        yield _(
            "The observations also depend on {names}, whose uncertainty the fit carries along.",
            names=_named(fitted, carried),
        )
    if study.period.from_equilibrium:
        yield _("The fitted run starts from equilibrium.")
    else:
        yield _("The fitted run starts from the model's initial state.")
    last = max(each.ends.max() for each in fitted.task.series)
    past = [study.caption(x) for x in study.programmes[BASELINE].measures if x.start < last]
    if past:
        yield _("In force during the observations: {measures}.", measures=listing(past))
    elif study.measures:
        yield _("No measure was in force during the observations.")


def _predictive_check(series: Observed, met: PredictiveCheck) -> Iterator[str]:
    yield _(
        "Observations inside the band: {inside} of {count}.",
        inside=number(int(met.inside[met.used].sum())),
        count=number(int(met.used.sum())),
    )
    yield from _mean_error(met)
    yield _errors(series, met)
    if met.too_close:
        yield _(
            "The observations are much closer to the model than such errors would leave them. If "
            "they were smoothed, or share one error, the fitted intervals are too narrow."
        )


def _mean_error(met: PredictiveCheck) -> Iterator[str]:
    if np.isfinite(error := met.error(met.used)):
        yield _("The model's mean error is {error}.", error=percent(error))


def _errors(series: Observed, met: PredictiveCheck) -> str:
    likelihood = series.likelihood
    if isinstance(likelihood, Binomial):
        return _("The errors are taken to be those of sampling (binomial).")
    if isinstance(likelihood, Poisson):
        return _("The errors are taken to be those of counting (Poisson).")
    if met.scatter is None:
        if isinstance(likelihood, NegativeBinomial):
            return _(
                "The errors are taken to be negative binomial, with a dispersion of {size}.",
                size=number(likelihood.dispersion or np.nan),
            )
        return _("The errors are taken from the file, as independent of each other.")
    middle, low, high = map(percent, met.scatter)
    fields = {"scatter": middle, "interval": between(low, high)}
    if isinstance(likelihood, NegativeBinomial):
        return _(
            "The counts vary by {scatter} ({interval}) beyond the error of counting (negative "
            "binomial).",
            **fields,
        )
    return _("The file gives no errors, so they were fitted: {scatter} ({interval}).", **fields)


def _forecast(series: Observed, met: PredictiveCheck) -> Iterator[str]:
    later = ~met.used
    if not later.any():
        return
    yield _(
        "The observations from {time} on were predicted, not fitted. Inside the band: {inside} of "
        "{count}.",
        time=series.labels[later.argmax()],
        inside=number(int(met.inside[later].sum())),
        count=number(int(later.sum())),
    )
    if np.isfinite(error := met.error(later)):
        yield _(
            "The prediction's mean error is {error}, against {naive} for carrying the last fitted "
            "observation forward.",
            error=percent(error),
            naive=percent(met.error(later, float(met.observed[met.used][-1]))),
        )


def _parameters(fitted: Fitted) -> Grid:
    table = fitted.parameters().sort_values("fitted", ascending=False, kind="stable")
    header = [_("Parameter"), *map(Numbers, (_("Before"), _("Best fit"), _("After"))), _("Note")]
    rows = [
        [
            quantity(fitted.study.plain, row["name"]).heading,
            between(number(row["prior_low"]), number(row["prior_high"])),
            number(row["best"]),
            cell(_after(fitted, row["name"])),
            row["note"] or ("" if row["fitted"] else _("carried along")),
        ]
        for row in table.to_dict("records")
    ]
    return Grid(
        header,
        rows,
        _("The 95% interval of each parameter before the fit, and its median and interval after."),
        marked=[i for i, note in enumerate(table["note"]) if note],
    ).without_blanks(4)


def _method(fitted: Fitted) -> Iterator[str]:
    optimum, convergence = fitted.found.optimum, fitted.found.convergence
    yield _(
        "The best fit has a log-likelihood of {height}, found from {agreeing} of {starts} starts.",
        height=fixed(optimum.log_likelihood, 1),
        agreeing=optimum.agreeing,
        starts=optimum.starts,
    )
    yield _(
        "The posterior was sampled with emcee, by {walkers} walkers over {steps} steps.",
        walkers=number(convergence.walkers),
        steps=number(convergence.steps),
    )
    fields = {
        "r_hat": fixed(convergence.r_hat.max(), 3),
        "draws": fixed(convergence.effective.min()),
    }
    if convergence.reached:
        yield _(
            "It converged: R-hat is at most {r_hat}, with at least {draws} effective draws.",
            **fields,
        )
    else:
        yield _(
            "It did not converge: R-hat reaches {r_hat}, with {draws} effective draws.", **fields
        )
