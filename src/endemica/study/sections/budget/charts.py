"""The charts of a budget's plans."""

from collections.abc import Sequence

import numpy as np

from endemica.common.language import _
from endemica.report import charts
from endemica.report.page import Chart
from endemica.report.words import sentences
from endemica.study.core.charts import programme_style
from endemica.study.core.cost_words import Money
from endemica.study.sections.budget.plans import Plans

_HATCHES = ("", "//", "..", "xx")


def curve_chart(plans: Plans, money: Money) -> Chart:
    curve, scale = plans.curve, money.effect.scale
    amounts = [each.plan.budget.amount for each in plans.each]
    middle, low, high = scale * np.transpose([each.averted for each in plans.each])

    def draw(axes: charts.Axes) -> None:
        lines = {
            _("Best plan"): curve.best,
            _("Highest prevalence first"): curve.highest_first,
            _("One programme for all"): curve.one_for_all,
        }
        for index, (label, gains) in enumerate(lines.items()):
            # One programme for all gains nothing until the next can be afforded everywhere.
            steps = "steps-post" if gains is curve.one_for_all else "default"
            axes.plot(
                curve.amounts, scale * gains, label=label, drawstyle=steps, **charts.series(index)
            )
        axes.vlines(amounts, low, high, color=charts.BLUE, alpha=0.5)
        axes.plot(amounts, middle, "o", color=charts.BLUE)
        axes.set(xlabel=money.heading(_("Budget")), ylabel=money.effect.averted)
        axes.locator_params(axis="x", nbins=4)

    alt = _("What each amount can avert.")
    bars = _("Lines show 95% intervals.") if (low < high).any() else ""
    caption = sentences(alt, _("Dots mark the study's budgets."), bars)
    return Chart("budget-curve", charts.one_panel(draw, 3.6, grid="both"), caption, alt)


def mix_chart(plans: Plans, amounts: Sequence[str]) -> Chart:
    def draw(figure: charts.Figure, panels: list[charts.Axes]) -> None:
        (axes,), entries = panels, []
        rows, left = np.arange(len(amounts)), np.zeros(len(amounts))
        for index, caption in enumerate(plans.captions):
            counts = np.array([np.sum(each.plan.choice == index) for each in plans.each])
            if counts.any():
                color = str(programme_style(index)["color"]) if index else charts.PALE
                hatch = _HATCHES[max(index - 1, 0) // len(charts.PALETTE) % len(_HATCHES)]
                bars = axes.barh(
                    rows, counts, 0.7, left, color=color, edgecolor="white", hatch=hatch
                )
                entries.append((bars, caption))
                left = left + counts
        axes.set_yticks(rows, amounts)
        axes.invert_yaxis()
        axes.set(xlabel=_("Number of areas"), xlim=(0, left.max()))
        charts.count_axis(axes.xaxis)
        charts.legend(figure, entries)

    alt = _("The number of areas with each programme, at each budget.")
    drawing = charts.panels(draw, 1, height=1.2 + 0.35 * len(amounts), grid="x")
    return Chart("budget-programmes", drawing, alt, alt)
