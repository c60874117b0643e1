"""What is wrong with a fit, in words."""

from collections.abc import Iterator

import numpy as np

from endemica.analysis.calibration.fit import Calibration
from endemica.analysis.calibration.goodness import PredictiveCheck
from endemica.analysis.calibration.identifiability import ConfoundedSet, Identifiability, Limit
from endemica.analysis.calibration.likelihoods import Binomial, Poisson
from endemica.common.formats import between, fixed, listing, number, percent
from endemica.common.language import _
from endemica.study.core.sample import spread
from endemica.study.sections.calibrate.observations import Observed
from endemica.study.sections.calibrate.read import FitPlan


def cautions(task: FitPlan, found: Calibration) -> Iterator[str]:
    """The gravest first."""
    for series, met in zip(task.series, found.predictive_checks, strict=True):
        if met.poor:
            yield " ".join(_poor_fit(series, met))
    if not (convergence := found.convergence).reached:
        yield _(
            "The fit has not converged after {steps} steps (R-hat {r_hat}, {draws} effective "
            "draws), so the intervals in this report are not reliable. Raise steps under "
            "[calibrate], narrow the ranges, or fit fewer parameters.",
            steps=number(convergence.steps),
            r_hat=fixed(convergence.r_hat.max(), 2),
            draws=fixed(convergence.effective.min()),
        )
    yield from (" ".join(_confounding(x, found)) for x in found.identifiability.confounded_sets)
    for name in found.identifiability.uninformed:
        yield _(
            "{name} is unidentifiable from these data: they say less about it than the range that "
            "the study gives it.",
            name=name,
        )
    yield from map(_limit, found.identifiability.limits)
    for name in found.identifiability.split:
        yield _(
            "Separate values of {name} fit the data, and those between them do not. Its interval "
            "spans both.",
            name=name,
        )


def remarks_on(identifiability: Identifiability) -> dict[str, str]:
    """A word or two on each parameter in doubt."""
    loose = [
        *identifiability.uninformed,
        *(name for confounded in identifiability.confounded_sets for name in confounded.names),
    ]
    return (
        dict.fromkeys(identifiability.split, _("several peaks"))
        | {
            each.name: _("far from its prior") if each.bound is None else _("on a bound")
            for each in identifiability.limits
        }
        | dict.fromkeys(loose, _("unidentifiable"))
    )


def _poor_fit(series: Observed, met: PredictiveCheck) -> Iterator[str]:
    fields = {"name": series.observable.caption, "file": series.entry.file}
    yield _("The fit to {name} in {file} is poor, so do not rely on the results below.", **fields)
    if met.wrong_shape:
        yield _("The model stays above the observations for long stretches, or below them.")
    elif met.too_far:
        yield _("The observations are too far from the model to be explained by chance.")
    else:
        yield _("The observations scatter so widely that the model explains little of them.")
    if np.isfinite(error := met.error(met.used)):
        yield _("Its mean error is {error}.", error=percent(error))
    if series.averaged:
        yield _('If each row is of the first day of its period, add time_marks = "start".')
    rising = len(met.observed) > 3 and bool((np.diff(met.observed) >= 0).all())
    if rising and series.observable.summed and not series.entry.cumulative:
        yield _("The numbers never fall: if they are running totals, add cumulative = true.")
    elif isinstance(series.likelihood, Binomial | Poisson) and not met.wrong_shape:
        yield _(
            "Check the units, the dates and the ranges. If the data vary more than sampling "
            'explains, write likelihood = "negative binomial".'
        )
    else:
        yield _("Check the units, the dates and the ranges, or fit more parameters.")


def _confounding(confounded: ConfoundedSet, found: Calibration) -> Iterator[str]:
    yield _(
        "{names} are unidentifiable: the data cannot tell them apart, so the interval of each "
        "rests on the ranges that the study gives them.",
        names=listing(confounded.names),
    )
    if confounded.powers is None:
        return
    terms = list(zip(confounded.names, confounded.powers, strict=True))
    middle, low, high = spread(np.prod([found.draws[x] ** power for x, power in terms], axis=0))
    formula = terms[0][0] + "".join(f" {'×' if power > 0 else '/'} {x}" for x, power in terms[1:])
    yield _(
        "The data measure only {formula}, which is {value} ({interval}).",
        formula=formula,
        value=number(middle),
        interval=between(number(low), number(high)),
    )


def _limit(limit: Limit) -> str:
    if limit.bound is None:
        return _(
            "The data pull {name} far from the value that the study gives it: that value, the data "
            "or the model may be wrong.",
            name=limit.name,
        )
    fields = {"name": limit.name, "bound": number(limit.bound, 4)}
    if limit.side == "low":
        sits = _("{name} sits on the lower bound of its range, {bound}.", **fields)
    else:
        sits = _("{name} sits on the upper bound of its range, {bound}.", **fields)
    cure = _(
        "Its interval is cut off there: widen the range if it can be, or else check the model."
    )
    return f"{sits} {cure}"
