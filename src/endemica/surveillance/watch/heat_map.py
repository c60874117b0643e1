"""The state of each area in each recent period, as one small picture however many there are."""

from collections.abc import Sequence

import numpy as np

from endemica.common.formats import number
from endemica.common.language import _
from endemica.report import charts
from endemica.report.charts import GREY, ORANGE, Axes, Figure
from endemica.report.page import Chart
from endemica.report.period_axis import period_axis, shortened
from endemica.surveillance.watch.areas import RECENT, Area
from endemica.surveillance.watch.detection import Status

MOST_NAMED = 40
# By `Status`. They differ in lightness, so they can be told apart in any colour vision.
_COLOURS = ("#8f2d00", ORANGE, ORANGE, "#c6dff0", "#ffffff")


def heat_maps(areas: Sequence[Area]) -> list[Chart]:
    """For areas of one calendar, most urgent first: the first by name, then all of them."""
    every = _("The state of each area in each period, the most urgent areas first.")
    if len(areas) <= MOST_NAMED:
        return [_heat_map("heat-map", areas, every)]
    first = _(
        "The state of the {shown} most urgent areas of {total} in each period.",
        shown=MOST_NAMED,
        total=number(len(areas)),
    )
    return [
        _heat_map("heat-map", areas[:MOST_NAMED], first),
        _heat_map("heat-map-all", areas, every),
    ]


def _heat_map(name: str, areas: Sequence[Area], caption: str) -> Chart:
    calendar, by_name = areas[0].calendar, len(areas) <= MOST_NAMED
    last = min(area.first + area.now for area in areas)
    first = max(last + 1 - RECENT[calendar.frequency], min(area.first for area in areas))
    states = np.full((len(areas), last + 1 - first), int(Status.UNKNOWN))
    for row, area in zip(states, areas, strict=True):
        own = area.verdict.status[max(first - area.first, 0) : max(last + 1 - area.first, 0)]
        row[len(row) - len(own) :] = own
    skipped = int(np.argmax((states != Status.UNKNOWN).any(axis=0)))
    first, states = first + skipped, states[:, skipped:]

    labels = {
        Status.ALARM: _("In alarm"),
        Status.ABOVE: _("Above only"),
        Status.QUIET: _("Quiet"),
        Status.UNKNOWN: _("Unknown"),
    }

    def draw(figure: Figure, panels: list[Axes]) -> None:
        from matplotlib.colors import to_rgb
        from matplotlib.patches import Patch

        (axes,) = panels
        picture = np.array([to_rgb(colour) for colour in _COLOURS])[states]
        extent = (first - 0.5, last + 0.5, len(areas) + 0.5, 0.5)
        axes.imshow(picture, aspect="auto", interpolation="none", extent=extent)
        period_axis(axes, calendar, first, last, 5)
        axes.set_xlim(extent[:2])
        axes.spines[:].set_visible(True)
        if by_name:
            rows = np.arange(1, len(areas) + 1)
            axes.set_yticks(rows, [shortened(area.name) for area in areas], fontsize=8)
            axes.tick_params(axis="y", length=0)
            axes.hlines(rows[1:] - 0.5, *extent[:2], color="white", linewidth=1)
        else:
            axes.set_ylabel(_("Areas, by rank of urgency"))
        keys = [(Patch(fc=_COLOURS[s], ec=GREY, lw=0.5), text) for s, text in labels.items()]
        charts.legend(figure, keys)

    alt = _(
        "A grid of areas by periods. Areas in alarm in the last one: {alarms} of {total}.",
        alarms=number((states[:, -1] == Status.ALARM).sum()),
        total=number(len(areas)),
    )
    height = 0.9 + 0.165 * len(areas) if by_name else 6.5
    return Chart(name, charts.panels(draw, 1, height=height, grid=""), caption, alt)
