"""Charts of each field estimator's fit to its data."""

import math

import numpy as np

from endemica.common.language import _
from endemica.field.result import Fit, Panel
from endemica.report import charts
from endemica.report.charts import Axes
from endemica.report.page import Chart
from endemica.report.words import sentences

_MARKERS = ("o", "s")
_MOST_TICKS = 20
_CROWD = 300


def fit_charts(fit: Fit, name: str) -> list[Chart]:
    """A chart for each of a fit's panels, which may be none. `name` starts their files' names."""
    return [_chart(panel, f"{name}-{panel.name}") for panel in fit.panels()]


def _chart(panel: Panel, name: str) -> Chart:
    slanted = any(len(tick) > 3 for tick in panel.ticks)
    bars = any(points.low is not None for points in panel.observed)
    shaded = any(curve.low is not None and np.isfinite(curve.low).any() for curve in panel.fitted)
    caption = sentences(
        f"{panel.title}.",
        _("Bars are the 95% intervals of the observations.") if bars else "",
        _("Shading is the 95% interval of the fit.") if shaded else "",
    )
    alt = (
        _("{title}: the observations as points, and the fit as a line.", title=panel.title)
        if panel.fitted
        else _("{title}: the observations as points. Nothing could be fitted.", title=panel.title)
    )
    crowded = any(len(points.x) > _CROWD for points in panel.observed)
    draw = charts.one_panel(lambda axes: _draw(axes, panel, slanted), 3.8 if slanted else 3.2)
    return Chart(name, draw, caption, alt, raster=crowded)


def _draw(axes: Axes, panel: Panel, slanted: bool) -> None:
    for index, points in enumerate(panel.observed):
        # Series over the same categories stand side by side.
        shift = 0.2 * (index - (len(panel.observed) - 1) / 2) if panel.ticks else 0
        colour, x = charts.PALETTE[index], points.x + shift
        if points.low is not None and points.high is not None:
            axes.vlines(x, points.low, points.high, color=colour, alpha=0.45, linewidth=1)
        size = 2 if len(x) > _CROWD else 4.5
        axes.plot(
            x, points.y, _MARKERS[index], color=colour, ms=size, label=points.label, clip_on=False
        )
    for index, curve in enumerate(panel.fitted):
        colour = charts.PALETTE[index]
        if curve.low is not None and curve.high is not None:
            charts.band(axes, curve.x, curve.low, curve.high, colour)
        axes.plot(curve.x, curve.y, label=curve.label, **charts.series(index))
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.set_ylim(0, min(axes.get_ylim()[1], 1.03) if panel.shares else None)
    if panel.shares:
        charts.percent_axis(axes.yaxis)
    if panel.ticks:
        step = math.ceil(len(panel.ticks) / _MOST_TICKS)
        axes.set_xticks(
            range(0, len(panel.ticks), step),
            [charts.wrap(tick[:40], 20) for tick in panel.ticks[::step]],
            rotation=45 if slanted else 0,
            ha="right" if slanted else "center",
        )
    else:
        charts.count_axis(axes.xaxis)
