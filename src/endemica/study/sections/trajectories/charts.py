"""The chart of one output over time, under each programme."""

from endemica.common.formats import listing
from endemica.common.language import _
from endemica.model.definition import Model
from endemica.report import charts
from endemica.report.page import Chart
from endemica.report.words import capital
from endemica.study.core.charts import programme_style, quantity_axis, time_axis
from endemica.study.core.trajectories import Trajectories
from endemica.study.core.words import quantity

# With more programmes than this, bands would hide the lines.
_MOST_BANDS = 4


def trajectory_chart(model: Model, trajectories: Trajectories, name: str, draws: int) -> Chart:
    measured, banded = quantity(model, name), len(trajectories.each) <= _MOST_BANDS

    def draw(axes: charts.Axes) -> None:
        times = time_axis(axes, trajectories.period)
        for index, trajectory in enumerate(trajectories.each):
            style, (middle, low, high) = programme_style(index), trajectory.bands[name]
            if draws > 1 and (banded or not index):
                charts.band(axes, times, low, high, str(style["color"]))
            label = trajectory.programme.caption if len(trajectories.each) > 1 else ""
            axes.plot(times, middle, label=label, **style)
        quantity_axis(axes.yaxis, measured)
        if not any((each.bands[name] < -1e-9).any() for each in trajectories.each):
            axes.set_ylim(0, axes.get_ylim()[1] * 1.04)

    alt = _("{name} over time.", name=capital(measured.caption))
    shading = (
        _("Shading shows a 95% interval.")
        if banded
        else _("Shading shows the baseline's 95% interval.")
    )
    ends = listing(
        f"{measured.amount(each.bands[name][0, -1])} ({each.programme.caption})"
        for each in trajectories.each
    )
    told = _("The lines end at {values}.", values=ends)
    caption = f"{alt} {shading}" if draws > 1 else alt
    return Chart(f"course-{name}", charts.one_panel(draw, 3.3), caption, f"{alt} {told}")
