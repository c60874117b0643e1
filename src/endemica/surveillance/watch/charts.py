"""The 1973 note's chart: reported figures as dots, the expected line and the dashed threshold."""

from collections.abc import Sequence

import numpy as np

from endemica.common.formats import number
from endemica.common.language import _
from endemica.report import charts
from endemica.report.charts import (
    BLUE,
    GREY,
    INK,
    RED,
    Axes,
    Figure,
)
from endemica.report.page import Chart
from endemica.report.period_axis import period_axis, shortened
from endemica.surveillance.marks import Mark
from endemica.surveillance.watch.areas import Area
from endemica.surveillance.watch.detection import Status
from endemica.surveillance.watch.words import named

MOST_PANELS = 12
# The most gaps between expected and threshold in a panel: one great peak must not flatten all.
MOST_GAPS = 14
MOST_DOTS = 600
_LATE = Mark.HOLIDAY | Mark.DIP | Mark.INCOMPLETE


def area_chart(name: str, area: Area, part: slice, measure: str) -> Chart:
    """One area across the page, over the positions `part`."""
    if area.calendar.frequency == "week":
        unit = _("{measure}, by week", measure=measure)
    else:
        unit = _("{measure}, by month", measure=measure)

    def draw(axes: Axes) -> None:
        _draw(axes, area, part, ticks=6)
        axes.set_ylabel(unit)
        axes.set_title(shortened(area.name, 70), loc="left")

    first, last = area.period(part.start), area.period(part.stop - 1)
    caption = _(
        "{area}: the reported figures, the expected curve and the epidemic threshold, "
        "from {first} to {last}.",
        area=area.name,
        first=first,
        last=last,
    )
    alt = _(
        "{alarms} of the periods from {first} to {last} are in alarm.",
        alarms=number((area.verdict.status[part] == Status.ALARM).sum()),
        first=first,
        last=last,
    )
    return Chart(name, charts.one_panel(draw, 3.3), caption, alt)


def regional_chart(areas: Sequence[Area], measure: str) -> Chart:
    """A panel for each area, with the same distance from expected to threshold in all."""
    scales = [_scale(area) for area in areas]
    common = all(gap > 0 for gap, _low, _needed, _high in scales)
    gaps = _gaps_in_a_panel(scales) if common else 0

    def draw(figure: Figure, panels: list[Axes]) -> None:
        for axes, area, (gap, low, _needed, _high) in zip(panels, areas, scales, strict=True):
            _draw(axes, area, area.recent, ticks=3)
            axes.set_title(shortened(area.name, 31), loc="left")
            axes.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
            if common:
                _set_scale(axes, area, low - 0.4 * gap, low + (gaps + 0.6) * gap)
        figure.supylabel(shortened(measure, 20 * ((len(areas) + 1) // 2)), fontsize="medium")

    caption = _(
        "Each area's recent figures. As in the 1973 note, the mean distance from the expected "
        "line to the threshold is the same in every panel, so heights can be compared."
    )
    alt = _("A panel for each of: {names}.", names=named([area.name for area in areas]))
    caption = caption if common else _("Each area's recent figures, on its own scale.")
    return Chart("areas", charts.panels(draw, len(areas), height=1.75), caption, alt)


def _draw(axes: Axes, area: Area, part: slice, ticks: int) -> None:
    verdict, observed = area.verdict, area.observed[part]
    x = area.first + np.arange(part.start, part.stop)
    dense = len(x) > MOST_DOTS
    dot = 2.0 if ticks < 4 or len(x) > 200 else 3.2
    marker = "" if dense else "o"
    axes.plot(x, observed, marker=marker, ms=dot, lw=0.5, color=INK, label=_("Reported"))
    width = 0.7 if dense else 1.3
    axes.plot(x, verdict.expected[part], color=BLUE, lw=width, label=_("Expected"))
    axes.plot(x, verdict.threshold[part], "--", color=RED, lw=width, label=_("Epidemic threshold"))
    if (usual := verdict.columns.get("expected_all_years")) is not None:
        axes.plot(x, usual[part], ":", color=GREY, lw=width, label=_("Expected from all years"))
    if (alarm := verdict.status[part] == Status.ALARM).any():
        size = dot if dense else dot + 1.6
        axes.plot(x[alarm], observed[alarm], "D", ms=size, color=RED, label=_("In alarm"))
    if (late := verdict.marks[part] & _LATE > 0).any() and not dense:
        label = _("Late reports likely")
        axes.plot(x[late], observed[late], "o", ms=dot + 4, mfc="none", color=GREY, label=label)
    period_axis(axes, area.calendar, int(x[0]), int(x[-1]), ticks)


def _scale(area: Area) -> tuple[float, float, float, float]:
    """The mean gap; the lowest value; the highest threshold; and the highest value."""
    part, verdict = area.recent, area.verdict
    threshold = verdict.threshold[part]
    gap = float(np.nanmean(threshold - verdict.expected[part]))
    values = np.concatenate([area.observed[part], verdict.expected[part], threshold])
    return gap, np.nanmin(values), np.nanmax(threshold), np.nanmax(values)


def _gaps_in_a_panel(scales: Sequence[tuple[float, float, float, float]]) -> float:
    """Every threshold is always in view; so is every figure, unless it is far above."""
    needed = max((top - low) / gap for gap, low, top, _high in scales)
    wanted = max((high - low) / gap for gap, low, _top, high in scales)
    return max(needed, min(wanted, MOST_GAPS))


def _set_scale(axes: Axes, area: Area, bottom: float, top: float) -> None:
    axes.set_ylim(bottom, top)
    if len(beyond := np.flatnonzero(area.observed[area.recent] > top)):
        x = area.first + area.recent.start + beyond
        label = _("Off the scale")
        axes.plot(x, np.full(len(x), top), "^", ms=4, color=RED, clip_on=False, label=label)
