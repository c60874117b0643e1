"""The cost-effectiveness plane, and the curves against the willingness to pay."""

from typing import Any

from endemica.common.language import _
from endemica.report import charts
from endemica.report.page import Chart
from endemica.study.core.charts import programme_style
from endemica.study.core.cost_words import Money
from endemica.study.sections.compare.comparison import Comparison

_MOST_DOTS = 1200
_MARKERS = "os^Dv<>Ph"


def plane(found: Comparison, money: Money) -> Chart:
    decision = found.decision
    averted, cost = decision.averted * money.effect.scale, decision.cost
    shown = min(found.draws, max(50, _MOST_DOTS // len(found.programmes)))

    def draw(axes: charts.Axes) -> None:
        for index, name in enumerate(found.captions):
            look: dict[str, Any] = {"color": programme_style(index)["color"], "linestyle": ""}
            x, y = averted[index], cost[index]
            if index and found.draws > 1:
                axes.plot(x[:shown], y[:shown], ".", ms=3, alpha=0.25, **look)
            look |= {"marker": _MARKERS[index % len(_MARKERS)], "ms": 9, "mec": "white"}
            axes.plot(x.mean(), y.mean(), label=name, zorder=4, **look)
        steps = list(decision.frontier.steps)
        if len(steps) > 1:
            line = averted[steps].mean(axis=1), cost[steps].mean(axis=1)
            axes.plot(*line, color=charts.GREY, linewidth=1.2, label=_("frontier"), zorder=3)
        axes.locator_params(axis="x", nbins=5)
        axes.set(xlabel=money.effect.averted, ylabel=money.heading(_("Extra cost")))

    alt = _("What each programme costs and averts, against the baseline.")
    dots = _("Large marks are means, and each dot is one draw.")
    caption = f"{alt} {dots}" if found.draws > 1 else alt
    return Chart("cost-effectiveness", charts.one_panel(draw, 3.9, grid="both"), caption, alt)


def price_curves(found: Comparison, money: Money) -> Chart:
    """Acceptability above, and the value of perfect information below."""
    decision, scale = found.decision, money.effect.scale

    def draw(figure: charts.Figure, panels: list[charts.Axes]) -> None:
        upper, lower = panels
        # The first price is 0, which a logarithmic axis has no place for.
        prices = decision.prices[1:] / scale
        for index, name in enumerate(found.captions):
            look = programme_style(index)
            upper.plot(prices, decision.acceptability[index, 1:], label=name, **look)
        lower.plot(prices, decision.information[1:], color=charts.GREY)
        if decision.willingness:
            for axes in (upper, lower):
                label = _("the study's willingness to pay")
                axes.axvline(decision.willingness / scale, color=charts.GREY, ls=":", label=label)
        upper.set(xscale="log", ylim=(-0.02, 1.02), ylabel=_("Chance of being the best choice"))
        charts.percent_axis(upper.yaxis)
        lower.set_ylabel(money.heading(_("Value of perfect information")))
        lower.set_xlabel(money.heading(_("Willingness to pay {each}", each=money.each)))
        lower.set_ylim(bottom=0)

    alt = _(
        "At each willingness to pay, each programme's chance of being the best choice, and what"
        " it would be worth to remove all doubt before choosing."
    )
    return Chart("acceptability", charts.panels(draw, 2, 1, sharex=True), alt, alt)
