"""The threshold methods by name, and the choice among them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, Setting, note, warn
from endemica.surveillance.methods import ears, farrington, same_period, serfling, who
from endemica.surveillance.methods.baseline import Baseline, History, Settings

# Below this mean count, a least-squares curve is mostly fitted to zeros.
SPARSE = 2
# Four years to learn the seasons from, and some periods after them to judge.
SEASONS_YEARS = 4.2


@dataclass(frozen=True)
class Method:
    """It needs `years` of history (0 for a few weeks), uses `most_years`, and heeds `options`."""

    baseline: Callable[[History, Settings], Baseline | None]
    description: str
    years: int = 0
    most_years: int = same_period.YEARS
    monthly: bool = False
    options: tuple[str, ...] = ()


_curve = partial(Method, monthly=True, options=("years", "refit", "cycle", "epidemics"))
_malaria = partial(Method, years=same_period.YEARS, monthly=True, options=("years",))

# The command line offers the names in options/surveillance.py, which must not import NumPy.
METHODS = {
    "serfling": _curve(
        serfling.serfling,
        N_(
            "Serfling's method fits a trend, a yearly wave and a half-yearly wave to the previous "
            "calendar years, without their epidemics, and fits them again each year. The threshold "
            "is 1.65 standard errors above the curve. An alarm is two weeks running above it, or "
            "one month."
        ),
        years=serfling.LEAST_YEARS,
    ),
    "who": _curve(
        who.who,
        N_(
            "WHO's variant fits two seasonal curves to the latest ten years: one to all of them, "
            "and one to the half with the lowest figures. The threshold is 1.65 standard errors "
            "above the second. An alarm is two weeks running above it, or one month."
        ),
        years=who.LEAST_YEARS,
        most_years=who.YEARS,
    ),
    "farrington": Method(
        farrington.farrington,
        N_(
            "Farrington's method, as improved by Noufaily and others, fits a trend and a seasonal "
            "factor to the counts of earlier years, giving past outbreaks little weight. The "
            "threshold is the 95th percentile of the count to expect. An alarm needs five cases "
            "in the last four weeks."
        ),
        years=farrington.YEARS,
        most_years=farrington.YEARS,
        options=("years",),
    ),
    "ears-c1": Method(
        ears.ears,
        N_(
            "EARS C1 sets the threshold 3.09 standard deviations above the mean of the seven weeks "
            "before. It knows nothing of seasons, and soon gets used to a lasting rise."
        ),
    ),
    "ears-c2": Method(
        partial(ears.ears, guard=2),
        N_(
            "EARS C2 sets the threshold 3.09 standard deviations above the mean of seven recent "
            "weeks, skipping the last two. It knows nothing of seasons, and soon gets used to a "
            "lasting rise."
        ),
    ),
    "mean-2sd": _malaria(
        same_period.mean_2sd,
        N_(
            "The threshold is the mean of the same week or month in earlier years, plus two "
            "standard deviations. It ignores any trend, and a past epidemic raises it."
        ),
    ),
    "quartile": _malaria(
        same_period.quartile,
        N_(
            "The threshold is the third quartile of the same week or month in earlier years. It "
            "ignores any trend, and is meant as an early alert: ordinary periods often pass it."
        ),
    ),
    "c-sum": _malaria(
        same_period.c_sum,
        N_(
            "C-SUM's threshold is the mean of the same week or month and its two neighbours in "
            "earlier years. It ignores any trend, and about half of ordinary periods pass it."
        ),
    ),
}


def years_needed(method: str, settings: Settings) -> int:
    """The fewest earlier years with which `method` gives a threshold; 0 if weeks will do."""
    own = METHODS[method]
    if not (settings.years and own.years):
        return own.years
    return min(settings.years, own.years) if "refit" in own.options else settings.years


def check_options(method: str, settings: Settings, frequency: str) -> None:
    """Say which of the user's options the method ignores, and refuse one that cannot be."""
    given = {
        "years": settings.years is not None,
        "refit": settings.refit is not None,
        "cycle": settings.cycle is not None,
        "epidemics": not settings.find_epidemics,
    }
    for option, is_given in given.items():
        weekly_only = option == "cycle" and frequency != "week"
        if is_given and (weekly_only or option not in METHODS[method].options):
            warn(
                _(
                    "{option} has no effect on the method {method} here.",
                    option=Setting(option),
                    method=method,
                )
            )
    if frequency == "month" and (settings.refit or 0) > 12:
        raise EndemicaError(
            _("These figures are monthly, and there is no month {number}.", number=settings.refit),
            _("Give the number of a month, from 1 to 12."),
            Setting("refit").place,
        )


def choose(histories: Sequence[History], settings: Settings, deaths: bool) -> tuple[str, Settings]:
    """One method that suits most areas of one frequency, so that they can be compared."""
    reported = [each for each in histories if each.first_known < len(each)] or histories
    weekly = histories[0].frequency == "week"
    spans = [len(each) - each.first_known for each in reported]
    years = float(np.median(spans)) / (52.18 if weekly else 12)
    # The level is read from the first years, so that no later count changes a threshold.
    early = [each.observed[each.first_known :][: 3 * each.per_year] for each in reported]
    level = np.median([np.nansum(some) / max(np.isfinite(some).sum(), 1) for some in early])

    if weekly and years < SEASONS_YEARS:
        method = "ears-c2"
        why = _("The method is EARS C2, since there are too few years to learn the seasons from.")
    elif years >= SEASONS_YEARS and not settings.counts:
        method = "serfling"
        why = _("The method is Serfling's, since these are rates with four years of history.")
    elif years >= SEASONS_YEARS and deaths and level >= SPARSE:
        method = "serfling"
        why = _("The method is Serfling's, since these are deaths with four years of history.")
    elif weekly and deaths:
        method = "farrington"
        why = _("The method is Farrington's, since the deaths are too few for Serfling's curve.")
    elif weekly:
        method = "farrington"
        why = _(
            "The method is Farrington's, since these are weekly counts with four years of history."
        )
    elif years > same_period.YEARS:
        method = "mean-2sd"
        why = _(
            "The method is the mean plus two standard deviations, "
            "since these are monthly counts with five years of history."
        )
    else:
        method, fewer = "mean-2sd", max(int(np.ceil(years)) - 1, same_period.LEAST_KNOWN)
        settings = replace(settings, years=settings.years or fewer)
        why = _(
            "The method is the mean plus two standard deviations of {years} years, "
            "since these are monthly figures with a short history.",
            years=fewer,
        )
    note(why)
    return method, settings
