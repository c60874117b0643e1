"""The chart of the value that was matched in each area."""

import numpy as np

from endemica.common.language import _
from endemica.report import charts
from endemica.report.page import Chart
from endemica.study.core.words import Quantity
from endemica.study.sections.areas.country import Country


def matching_chart(country: Country, level: Quantity, lever: Quantity) -> Chart:
    observed = np.array([area.observed for area in country.kept])
    middle, low, high = country.matched[:, :, 0].T

    def draw(axes: charts.Axes) -> None:
        axes.vlines(observed, low, high, color=charts.BLUE, alpha=0.3, linewidth=1)
        axes.plot(observed, middle, "o", color=charts.BLUE, markersize=3.5)
        axes.set(xlabel=_("{name}, observed", name=level.heading), ylabel=lever.heading)
        if low.min() > 0 and high.max() > 10 * low.min():
            axes.set_yscale("log")
        if level.share:
            charts.percent_axis(axes.xaxis)

    alt = _("The matched value against the observed one, with a dot for each area.")
    caption = f"{alt} {_('Lines show 95% intervals.')}" if (low < high).any() else alt
    drawing = charts.one_panel(draw, 3.3, grid="both")
    return Chart("areas-matched", drawing, caption, alt, raster=len(observed) > 200)
