"""The chart of the chance of reaching a goal, against the effort."""

import numpy as np

from endemica.common.language import _
from endemica.report import charts
from endemica.report.page import Chart
from endemica.study.core.definition import Study
from endemica.study.core.words import quantity
from endemica.study.sections.goal.search import Reach


def goal_chart(study: Study, found: Reach) -> Chart:
    goal, effort = found.goal, found.effort
    scale = study.period.clock.length("day") if goal.lever == "frequency" else 1.0
    levels = np.array(list(effort.tried)) / scale

    def draw(axes: charts.Axes) -> None:
        axes.plot(levels, list(effort.tried.values()), color=charts.BLUE)
        axes.axhline(goal.probability, color=charts.GREY, linestyle=":", label=_("chance wanted"))
        if effort.level is not None:
            point = effort.level / scale, effort.tried[effort.level]
            axes.plot(*point, "o", color=charts.RED, label=_("least effort"))
        if goal.lever == "frequency":
            axes.set(xscale="log", xlabel=_("Days between rounds"))
        elif goal.lever == "coverage":
            axes.set_xlabel(_("Coverage"))
            charts.percent_axis(axes.xaxis)
        else:
            axes.set_xlabel(quantity(study.plain, goal.vary).heading)
        axes.set(ylim=(-0.03, 1.03), ylabel=_("Chance of reaching the goal"))
        charts.percent_axis(axes.yaxis)

    alt = _("The chance of reaching the goal at each level of effort.")
    return Chart("goal", charts.one_panel(draw, 2.8), alt, alt)
