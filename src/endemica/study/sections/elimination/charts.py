"""The chance of elimination over time, and one run with chance for each programme."""

from endemica.common.formats import number
from endemica.common.language import _
from endemica.report import charts
from endemica.report.page import Chart
from endemica.report.words import capital
from endemica.study.core.charts import programme_style, time_axis
from endemica.study.core.trajectories import Trajectories
from endemica.study.core.words import quantity
from endemica.study.sections.elimination.outlook import Outlooks

_MOST_PANELS = 8


def chance_chart(outlooks: Outlooks) -> list[Chart]:
    chances = [(i, x.programme, x.chance) for i, x in enumerate(outlooks.each) if x.chance]
    if not any(chance.probability.any() for _index, _programme, chance in chances):
        return []

    def draw(axes: charts.Axes) -> None:
        times = time_axis(axes, outlooks.study.period)
        for index, programme, chance in chances:
            style = programme_style(index)
            charts.band(axes, times, chance.low, chance.high, str(style["color"]))
            axes.plot(times, chance.probability, label=programme.caption, **style)
        axes.set(ylabel=_("Chance that no one is infected"), ylim=(-0.01, 1.01))
        charts.percent_axis(axes.yaxis)

    alt = _("The chance that no one is infected, over time.")
    runs = _(
        "It is counted over {runs} runs with chance, and shading shows its 95% interval.",
        runs=number(len(chances[0][2].ends)),
    )
    return [Chart("elimination", charts.one_panel(draw), f"{alt} {runs}", alt)]


def paths_chart(outlooks: Outlooks, trajectories: Trajectories | None) -> list[Chart]:
    paths = [(i, x.programme, x.path) for i, x in enumerate(outlooks.each) if x.path is not None]
    name = outlooks.gauge or ""
    if not paths or trajectories is None or name not in trajectories.each[0].bands:
        return []
    gauge, paths = quantity(outlooks.study.plain, name), paths[:_MOST_PANELS]

    def draw(figure: charts.Figure, panels: list[charts.Axes]) -> None:
        for position, (index, programme, path) in enumerate(paths):
            axes = panels[position]
            times = time_axis(axes, trajectories.period)
            axes.plot(times, trajectories.each[index].bands[name][0], color=charts.INK, lw=1)
            axes.plot(times, path, color=charts.RED, linewidth=1)
            axes.set_title(capital(programme.caption))
            axes.set_ylabel("" if position % 2 else gauge.heading)
            if position < len(paths) - 2:
                axes.set_xlabel("")
        if gauge.share:
            charts.percent_axis(panels[0].yaxis)

    alt = _("One run with chance (red) beside the course without chance (black).")
    why = _("Chance makes a plateau waver, and ends a decline at a time that no one can foretell.")
    drawing = charts.panels(draw, len(paths), height=1.9, sharey=True)
    return [Chart("chance", drawing, f"{alt} {why}", alt)]
