"""What the charts of several sections share."""

from typing import Any

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.model.declarations import time_name
from endemica.report import charts
from endemica.study.core.period import Period
from endemica.study.core.words import Quantity


def time_axis(axes: charts.Axes, period: Period) -> Floats:
    """Label the x axis for the period, and return its times as they are to be drawn."""
    if period.year is not None:
        axes.set_xlabel(_("Year"))
        charts.year_axis(axes.xaxis)
        times = period.axis(period.times)
    else:
        unit = "year" if period.length >= 2 * period.clock.length("year") else period.clock.unit
        axes.set_xlabel(_("Time ({unit})", unit=time_name(unit)))
        times = period.times / period.clock.length(unit)
    axes.set_xlim(times[0], times[-1])
    return times


def quantity_axis(axis: charts.Axis, measured: Quantity) -> None:
    axis.set_label_text(measured.heading)
    if measured.share:
        charts.percent_axis(axis)


def programme_style(index: int) -> dict[str, Any]:
    """The baseline is black, and each programme keeps its colour from chart to chart."""
    return charts.series(index - 1) if index else {"color": charts.INK, "linewidth": 2}
