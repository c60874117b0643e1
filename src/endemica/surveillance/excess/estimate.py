"""Excess over a span of periods, against a baseline fitted on other years."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, Setting, note, warn
from endemica.options.surveillance import ExcessOptions
from endemica.surveillance.epidemic_years import epidemic_years
from endemica.surveillance.excess.karlinsky_kobak import LEAST_YEARS, Projection, karlinsky_kobak
from endemica.surveillance.marks import Mark, late_certificates
from endemica.surveillance.methods import waves
from endemica.surveillance.methods.baseline import History, quiet_after_fit, sum_inflation, unknown
from endemica.surveillance.reading import are_counts
from endemica.surveillance.watch.areas import ENOUGH_REPORTS
from endemica.tables.counts.series import Counts, Series
from endemica.tables.names import as_list
from endemica.tables.time.periods import Calendar, dated_span, listed

BASELINE_YEARS = 5
MOVED = 0.03
Z95 = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class AreaExcess:
    """One area over the periods `index`. `span` is what was asked; `counted`, what was reported."""

    name: str
    calendar: Calendar
    index: Ints
    observed: Floats
    expected: Floats
    baseline: Bools
    span: Bools
    counted: Bools
    sd: float
    doubtful: bool
    reason: str
    # The baseline's epidemic years, if they move what is expected.
    epidemics: list[int]
    # Whether there would be a result without `exclude`; and whether `since` cuts the baseline.
    too_much_excluded: bool
    cut: bool


def excess_by_area(counts: Counts, options: ExcessOptions) -> list[AreaExcess]:
    """Each area's excess. One that has no baseline or no figure says so, and the others go on."""
    if options.baseline is None and options.from_ is None:
        raise EndemicaError(
            _("Neither the span nor its baseline is given."),
            _(
                "Add them, as in {baseline} {first} {last}.",
                baseline=Setting("baseline", "2015..2019"),
                first=Setting("from", "2020-03"),
                last=Setting("to", "2020-12"),
            ),
        )
    if not (people := are_counts(counts)):
        warn(
            _(
                '"{column}" holds rates or percentages. Their sum over the span is not a number '
                "of people.",
                column=counts.measure,
            )
        )
    options = replace(options, exclude=as_list(options.exclude))
    areas = [_excess(series, options, people) for series in counts.series]
    if not any(area.counted.any() for area in areas):
        raise EndemicaError(
            _("The file has no figure in the span asked for."),
            _(
                "Check {first} and {last} against the periods that endemica tidy shows.",
                first=Setting("from"),
                last=Setting("to"),
            ),
            Place(counts.name),
        )
    return areas


def excess_table(areas: Sequence[AreaExcess]) -> pd.DataFrame:
    """One row for each area. Percentages name what they are of."""
    rows = []
    for area in areas:
        observed = area.observed[area.counted].sum() if area.counted.any() else np.nan
        expected = np.nan if area.reason else area.expected[area.counted].sum()
        excess, asked = observed - expected, area.index[area.span]
        years = area.calendar.years(area.index)
        annual = area.expected[years == years[area.span][0]].sum()
        rows.append(
            {
                "area": area.name,
                "observed": observed,
                "expected": expected,
                "excess": excess,
                "sd": area.sd,
                "low": excess - Z95 * area.sd,
                "high": excess + Z95 * area.sd,
                "percent_of_expected": 100 * excess / expected if expected > 0 else np.nan,
                "percent_of_annual": 100 * excess / annual if annual > 0 else np.nan,
                "from": area.calendar.labels(asked[0])[0],
                "to": area.calendar.labels(asked[-1])[0],
                "missing": int(area.span.sum() - area.counted.sum()),
                "baseline_years": len(np.unique(years[area.baseline])),
                "reason": area.reason,
            }
        )
    return pd.DataFrame(rows)


def _limits(series: Series, options: ExcessOptions) -> tuple[int, int, int, int]:
    """The first and last period of the baseline, then of the span."""
    calendar = series.calendar
    if options.baseline is not None:
        start, end = dated_span(str(options.baseline), calendar, "baseline")
    first = end + 1 if options.from_ is None else calendar.span(str(options.from_), "from")[0]
    if options.baseline is None:
        year = int(calendar.years(first))
        start, end = calendar.index_of([year - BASELINE_YEARS, year], [1, 0]).tolist()
        note(
            S_(
                "The baseline is {first} to {last}; {baseline} changes it.",
                first=year - BASELINE_YEARS,
                last=year - 1,
            )
        )
    if options.to is None:
        reported = series.index[~np.isnan(series.observed)]
        return start, end, first, max([first, *reported[-1:].tolist()])
    last = calendar.span(str(options.to), "to")[1]
    if last < first:
        raise EndemicaError(
            _("The span ends before it starts."),
            _(
                "Give {first} a period no later than that of {last}.",
                first=Setting("from"),
                last=Setting("to"),
            ),
            Setting("to").place,
        )
    return start, end, first, last


def _excess(series: Series, options: ExcessOptions, counts: bool) -> AreaExcess:
    calendar = series.calendar
    start, end, first, last = _limits(series, options)
    # Whole years, so that a year's expected total is at hand.
    years = calendar.years([min(start, first, series.index[0]), max(end, last, series.index[-1])])
    index = np.arange(*calendar.index_of([years[0], years[1] + 1], 1).tolist())
    observed, complete = unknown(len(index)), unknown(len(index))
    at = series.index - index[0]
    observed[at], complete[at] = series.observed, series.complete

    span = (index >= first) & (index <= last)
    baseline = (index >= start) & (index <= end)
    if (baseline & span).any():
        note(_("The span lies partly within the baseline, so its periods are left out of the fit."))
    excluded = listed(as_list(options.exclude), calendar, index, "exclude")
    # A period with few of its reports in, such as the stub of a month, would drag the curve down.
    thin = complete < ENOUGH_REPORTS * np.median(complete[complete >= 0].tolist() or [1])
    usable = ~span & ~thin & ~np.isnan(observed)
    whole = baseline & usable
    baseline = whole & ~excluded
    counted = span & ~np.isnan(observed)
    history = History(
        *(observed, ~baseline, calendar.years(index), calendar.numbers(index)),
        starts=calendar.starts(index),
        frequency="week" if calendar.frequency == "week" else "month",
    )
    timely = calendar.frequency in ("week", "month")
    project = partial(
        _project, counted=counted, method=options.method, timely=timely, counts=counts
    )
    (expected, sd), reason = project(history)
    # Earlier years help to tell what an ordinary one is.
    near = usable & ~excluded & (index <= end) & (index >= start - 2 * calendar.per_year)
    epidemics, ordinary = epidemic_years(history, np.where(near, observed, np.nan), counts, False)
    if epidemics := [year for year in epidemics if year in history.years[baseline]]:
        without = project(
            replace(history, observed=np.where(np.isnan(ordinary), observed, ordinary))
        )
        before, after = without[0][0][counted].sum(), expected[counted].sum()
        # A year in the middle of the baseline moves it, one at an end tilts it, and both widen it.
        if not (abs(after - before) > MOVED * abs(before) or sd > 2 * without[0][1]):
            epidemics = []
    doubtful = complete < 1
    if timely:
        doubtful |= late_certificates(history, expected) & Mark.INCOMPLETE > 0
    return AreaExcess(
        *(series.area, calendar, index, observed, expected, baseline, span, counted),
        sd=sd,
        doubtful=bool((doubtful & counted).any()),
        reason=reason,
        epidemics=epidemics,
        too_much_excluded=bool(reason) and not project(replace(history, left_out=~whole))[1],
        cut=options.since is not None and bool(series.index[0] > start),
    )


def _project(
    history: History, counted: Bools, method: str, timely: bool, counts: bool
) -> tuple[Projection, str]:
    """The baseline carried over the periods `counted`, or else the reason why it cannot be."""
    nothing = unknown(len(history)), np.nan
    if not counted.any():
        return nothing, "not reported"
    if method == "karlinsky-kobak":
        found = karlinsky_kobak(
            history.observed, history.years, history.numbers, ~history.left_out, counted
        )
    elif timely:
        found = _serfling(history, counted, counts)
    else:
        return nothing, "wrong frequency"
    return (found, "") if found else (nothing, "too little history")


def _serfling(history: History, span: Bools, counts: bool) -> Projection | None:
    """Serfling's curve without the baseline's epidemics. The variance allows for correlation."""
    used = np.flatnonzero(~history.left_out)
    if len(np.unique(history.years[used])) < LEAST_YEARS:
        return None
    terms = waves.wave_terms(history, None)
    window = waves.windows(terms, history.usable, used[:1], used[-1:] + 1)
    fits = waves.fit_without_epidemics(window, counts)
    terms = waves.from_origin(terms, window.origins)
    # Distance in time is left to the variance; a season that the baseline lacks is refused.
    seasons = terms[span]
    seasons[:, 1] = terms[used, 1].mean()
    leverages = np.einsum("tk,kl,tl->t", seasons, fits.inverse[0], seasons)
    if np.isnan(fits.error[0]) or leverages.max() > waves.MOST_LEVERAGE:
        return None
    summed, periods = terms[span].sum(axis=0), np.array([float(span.sum())])
    leverage = np.atleast_1d(summed @ fits.inverse[0] @ summed)
    quiet = quiet_after_fit(np.zeros(1), fits.error, leverage, fits.lag_one, fits.used, waves.TERMS)
    noise = quiet.spread**2 * periods * sum_inflation(quiet.correlation, periods)
    return terms @ fits.coefficients[0], float(np.sqrt(noise + quiet.fit_error**2)[0])
