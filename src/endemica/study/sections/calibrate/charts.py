"""Charts of a fit: the band over each series, and the parameters before and after."""

import numpy as np

from endemica.analysis.calibration.goodness import PredictiveCheck
from endemica.analysis.calibration.identifiability import ConfoundedSet
from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.model.declarations import time_name
from endemica.report import charts
from endemica.report.page import Chart
from endemica.report.words import capital
from endemica.study.core.period import Period, day_of
from endemica.study.core.words import quantity, unit_words
from endemica.study.sections.calibrate.fit import Fitted
from endemica.study.sections.calibrate.observations import Observed

_CROWD = 120
_MOST_PANELS = 12
_BINS = 40
# A series shorter than this, in years, is drawn against dates.
_SHORT = 3


def series_chart(number: int, series: Observed, met: PredictiveCheck, period: Period) -> Chart:
    fields = {"name": series.observable.caption, "file": series.entry.file}
    caption = _(
        "The fit to {name} in {file}. Darker shading is the model's 95% interval. The pale band "
        "adds the observations' own error: about 19 points in 20 should be inside it.",
        **fields,
    )
    alt = _("{title}: the observations as points, and the fit as a line.", title=fields["name"])
    draw = charts.one_panel(lambda axes: _draw_series(axes, series, met, period))
    return Chart(f"fit-{number}", draw, caption, alt, raster=len(series.times) > 10 * _CROWD)


def _draw_series(axes: charts.Axes, series: Observed, met: PredictiveCheck, period: Period) -> None:
    middles = (series.times + series.ends) / 2
    x = _time_axis(axes, middles if series.averaged else series.times, period)
    outer, inner = _("95% band"), _("model")
    if np.ptp(series.times) > 0:
        charts.band(axes, x, met.predicted[1], met.predicted[2], charts.SKY, label=outer)
        charts.band(axes, x, met.expected[1], met.expected[2], alpha=0.28)
        axes.plot(x, met.expected[0], color=charts.BLUE, label=inner)
    else:
        for (_middle, low, high), colour, label in (
            (met.predicted, charts.PALE, outer),
            (met.expected, charts.SKY, inner),
        ):
            axes.vlines(x, low, high, color=colour, linewidth=14, label=label)
        axes.set_xticks(x[:1], series.labels[:1])
    size = 2.5 if len(x) > _CROWD else 4.5
    for rows, fill, label in (
        (met.used, charts.INK, _("observed")),
        (~met.used, "white", _("observed, not fitted")),
    ):
        if rows.any():
            dots = {"color": charts.INK, "mfc": fill, "ms": size, "clip_on": False, "zorder": 3}
            axes.plot(x[rows], met.observed[rows], "o", label=label, **dots)  # type: ignore[arg-type]
    _value_axis(axes, series, met)


def posterior_chart(fitted: Fitted) -> Chart:
    model, problem = fitted.study.plain, fitted.task.problem
    marginals = sorted(problem.prior.marginals, key=lambda each: each.name not in problem.fitted)
    marginals = marginals[: min(max(len(problem.fitted), 6), _MOST_PANELS)]

    def draw(figure: charts.Figure, panels: list[charts.Axes]) -> None:
        shares = np.linspace(0.0005, 0.9995, 20_000)
        for axes, marginal in zip(panels, marginals, strict=True):
            after = fitted.found.draws[marginal.name]
            before = fitted.study.priors[marginal.name].quantile(shares)
            edges = _edges(before, after)
            for draws, colour, label in (
                (before, charts.GREY, _("before the fit")),
                (after, charts.BLUE, _("after the fit")),
            ):
                heights = np.histogram(draws, edges)[0] / len(draws)
                axes.stairs(heights, edges, fill=True, color=colour, alpha=0.45, label=label)
            axes.set(xlabel=quantity(model, marginal.name).heading, yticks=[])
            axes.locator_params(axis="x", nbins=3)
            axes.spines["left"].set_visible(False)

    caption = _(
        "What the data taught about each parameter. Where the two shapes are alike, they taught "
        "nothing."
    )
    alt = _("Histograms of the draws of each parameter.")
    drawing = charts.panels(draw, len(marginals), height=1.8, grid="")
    return Chart("fit-parameters", drawing, caption, alt)


def confounding_chart(fitted: Fitted, confounded: ConfoundedSet) -> Chart:
    """The draws of the two parameters of a confounded set that are most closely tied."""
    draws = np.array([fitted.found.draws[name][:2000] for name in confounded.names])
    ties = np.abs(np.triu(np.corrcoef(draws), 1))
    pair = np.unravel_index(ties.argmax(), ties.shape)
    model = fitted.study.plain
    one, other = (confounded.names[i] for i in pair)

    def draw(axes: charts.Axes) -> None:
        axes.plot(*draws[list(pair)], ".", color=charts.BLUE, ms=3, alpha=0.4)
        axes.set(xlabel=quantity(model, one).heading, ylabel=quantity(model, other).heading)

    caption = _(
        "Each point is a pair of values of {one} and {other} that fits the data. Measuring one of "
        "them apart would help to settle the other.",
        one=one,
        other=other,
    )
    alt = _("The draws of {one} against those of {other}.", one=one, other=other)
    drawing = charts.one_panel(draw, grid="both")
    return Chart(f"fit-{one}-{other}", drawing, caption, alt, raster=True)


def _time_axis(axes: charts.Axes, times: Floats, period: Period) -> np.ndarray:
    x = period.axis(times)
    if period.year is None:
        axes.set_xlabel(_("Time since the start ({unit})", unit=time_name(period.clock.unit)))
    elif 0 < np.ptp(x) < _SHORT and (x % 1).any():
        days = day_of(period.year) + times / period.clock.length("day")
        return np.round(days).astype(np.int64).astype("datetime64[D]")
    else:
        charts.year_axis(axes.xaxis)
    return x


def _value_axis(axes: charts.Axes, series: Observed, met: PredictiveCheck) -> None:
    observable = series.observable
    label = observable.caption
    if observable.share and observable.base == 1:
        charts.percent_axis(axes.yaxis)
    elif observable.unit:
        label = f"{label} ({unit_words(observable.unit)})"
    if observable.summed and not (series.entry.cumulative and series.entry.estimate):
        label = _("{name}, in each interval", name=label)
    axes.set_ylabel(capital(label))
    if min(met.observed.min(), met.expected.min()) >= 0:
        axes.set_ylim(0, None)


def _edges(before: Floats, after: Floats) -> Floats:
    """Bins over the prior's range, or near the posterior if that would fill only a few."""
    low, high = np.quantile(after, [0.001, 0.999])
    reach = 2 * (high - low)
    first = max(min(low, before[0]), low - reach)
    last = min(max(high, before[-1]), high + reach)
    return np.linspace(first, last, _BINS + 1)
