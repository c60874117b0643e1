"""The areas ranked by their excess, and what each reported beside what was expected."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from endemica.common.formats import percent
from endemica.common.language import _
from endemica.report import charts
from endemica.report.charts import BLUE, GREY, INK, ORANGE, Axes, Figure, percent_axis
from endemica.report.page import Chart
from endemica.surveillance.excess.estimate import AreaExcess


def ranking_chart(rows: Sequence[Any]) -> Chart:
    low, share, high = np.array([np.divide([r.low, r.excess, r.high], r.expected) for r in rows]).T

    def draw(axes: Axes) -> None:
        places = np.arange(len(rows))
        axes.hlines(places, low, high, color=BLUE)
        axes.plot(share, places, "o", ms=4, color=BLUE)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.set_yticks(places, [charts.shortened(row.area) for row in rows], fontsize=8)
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.set_xlabel(_("Excess, as a share of what was expected in the span"))
        percent_axis(axes.xaxis)

    caption = _("The {shown} highest areas, with 95% intervals.", shown=len(rows))
    alt = _("The highest is {area}, at {share}.", area=rows[0].area, share=percent(share[0]))
    return Chart("ranking", charts.one_panel(draw, 0.9 + 0.18 * len(rows), grid="x"), caption, alt)


def curves_chart(areas: Sequence[AreaExcess], measure: str) -> Chart:
    alone = len(areas) == 1

    def draw(figure: Figure, panels: list[Axes]) -> None:
        for axes, area in zip(panels, areas, strict=True):
            used = np.flatnonzero(area.baseline | area.counted)
            part = slice(used[0], used[-1] + 1)
            x, span = area.index[part], area.index[area.counted]
            axes.axvspan(
                span[0] - 0.5, span[-1] + 0.5, color=ORANGE, alpha=0.2, lw=0, label=_("Span")
            )
            axes.plot(x, area.observed[part], "o-", ms=1.5, lw=0.6, color=INK, label=_("Reported"))
            axes.plot(x, area.expected[part], color=BLUE, lw=1.2, label=_("Expected"))
            axes.set_title(charts.shortened(area.name, 31), loc="left")
            charts.period_axis(axes, area.calendar, int(x[0]), int(x[-1]), 7 if alone else 3)
        figure.supylabel(charts.shortened(measure, 22 * ((len(areas) + 1) // 2)), fontsize="medium")

    caption = _("The figures of each period, over the baseline and the span.")
    alt = _("A panel for each of: {names}.", names=", ".join(area.name for area in areas))
    return Chart(
        "curves", charts.panels(draw, len(areas), height=3.3 if alone else 2), caption, alt
    )
