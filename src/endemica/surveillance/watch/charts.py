"""The charts of `watch`: the 1973 note's, of figures and thresholds, and heat maps of states."""

from collections.abc import Iterator, Sequence

import numpy as np

from endemica.common.formats import number
from endemica.common.language import _
from endemica.report import charts
from endemica.report.charts import BLUE, GREY, INK, ORANGE, RED, Axes, Figure
from endemica.report.page import Chart
from endemica.surveillance.marks import Mark
from endemica.surveillance.watch.areas import RECENT, Area
from endemica.surveillance.watch.detection import Status
from endemica.surveillance.watch.words import named

MOST_PANELS = 12
# The most gaps between expected and threshold in a panel: one great peak must not flatten all.
MOST_GAPS = 14
MOST_DOTS = 600
MOST_NAMED = 40
_LATE = Mark.HOLIDAY | Mark.DIP | Mark.INCOMPLETE
# By `Status`, and distinct in any colour vision. White would pass for quiet, so unknown is grey.
_COLOURS = ("#8f2d00", ORANGE, ORANGE, "#d7e9f5", "#a6a6a6")


def area_chart(name: str, area: Area, part: slice, measure: str) -> Chart:
    """One area across the page, over the positions `part`."""
    if area.calendar.frequency == "week":
        unit = _("{measure}, by week", measure=measure)
    else:
        unit = _("{measure}, by month", measure=measure)

    def draw(axes: Axes) -> None:
        _draw(axes, area, part, ticks=6)
        axes.set_ylabel(unit)
        axes.set_title(_title(area, 70), loc="left")

    span = {"first": area.period(part.start), "last": area.period(part.stop - 1)}
    caption = _(
        "{area}: the reported figures, the expected curve and the epidemic threshold, "
        "from {first} to {last}.",
        area=area.name,
        **span,
    )
    alarms = number((area.verdict.status[part] == Status.ALARM).sum())
    alt = _("{alarms} of the periods from {first} to {last} are in alarm.", alarms=alarms, **span)
    if unknown := (area.verdict.status[part] == Status.UNKNOWN).sum():
        alt += " " + _("Not judged: {n}.", n=number(unknown))
    return Chart(name, charts.one_panel(draw, 3.3), caption, alt)


def regional_chart(areas: Sequence[Area], measure: str) -> Chart:
    """A panel for each area, with the same distance from expected to threshold in all."""
    gaps, lows, thresholds, highs = np.transpose([_scale(area) for area in areas])
    common = (gaps > 0).all()

    def draw(figure: Figure, panels: list[Axes]) -> None:
        for axes, area in zip(panels, areas, strict=True):
            _draw(axes, area, area.recent, ticks=3)
            axes.set_title(_title(area, 31), loc="left")
            axes.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
        if common:
            # Every threshold is always in view; so is every figure, unless it is far above.
            needed, wanted = max((thresholds - lows) / gaps), max((highs - lows) / gaps)
            height = max(needed, min(wanted, MOST_GAPS))
            for axes, area, gap, low in zip(panels, areas, gaps, lows, strict=True):
                _set_scale(axes, area, low - 0.4 * gap, low + (height + 0.6) * gap)
        figure.supylabel(charts.shortened(measure, 20 * ((len(areas) + 1) // 2)), fontsize="medium")

    caption = _(
        "Each area's recent figures. As in the 1973 note, the mean distance from the expected "
        "line to the threshold is the same in every panel, so heights can be compared."
    )
    alt = _("A panel for each of: {names}.", names=named([area.name for area in areas]))
    caption = caption if common else _("Each area's recent figures, on its own scale.")
    return Chart("areas", charts.panels(draw, len(areas), height=1.75), caption, alt)


def _title(area: Area, room: int) -> str:
    if area.status != Status.UNKNOWN:
        return charts.shortened(area.name, room)
    return _("{area} (not judged)", area=charts.shortened(area.name, room - 13))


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
    unknown = verdict.status[part] == Status.UNKNOWN
    edges = x[0] - 0.5 + np.flatnonzero(np.diff(unknown, prepend=False, append=False))
    if len(edges):
        spans = [(start, stop - start) for start, stop in edges.reshape(-1, 2)]
        band = axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform())
        band.set(color=GREY, alpha=0.2, linewidth=0, label=_("Not judged"))
    charts.period_axis(axes, area.calendar, int(x[0]), int(x[-1]), ticks)


def _scale(area: Area) -> tuple[float, float, float, float]:
    """The mean gap; the lowest value; the highest threshold; and the highest value."""
    part, verdict = area.recent, area.verdict
    threshold = verdict.threshold[part]
    gap = float(np.nanmean(threshold - verdict.expected[part]))
    values = np.concatenate([area.observed[part], verdict.expected[part], threshold])
    return gap, np.nanmin(values), np.nanmax(threshold), np.nanmax(values)


def _set_scale(axes: Axes, area: Area, bottom: float, top: float) -> None:
    axes.set_ylim(bottom, top)
    if len(beyond := np.flatnonzero(area.observed[area.recent] > top)):
        x = area.first + area.recent.start + beyond
        label = _("Off the scale")
        axes.plot(x, np.full(len(x), top), "^", ms=4, color=RED, clip_on=False, label=label)


def heat_maps(areas: Sequence[Area]) -> Iterator[Chart]:
    """For each calendar's areas, given most urgent first: the first by name, then all of them."""
    every = _("The state of each area in each period, the most urgent areas first.")
    for calendar in dict.fromkeys(area.calendar for area in areas if area.method):
        members = [area for area in areas if area.calendar == calendar]
        if len(members) > MOST_NAMED:
            first = _(
                "The state of the {shown} most urgent areas of {total} in each period.",
                shown=MOST_NAMED,
                total=number(len(members)),
            )
            yield _heat_map("heat-map", members[:MOST_NAMED], first)
            yield _heat_map("heat-map-all", members, every)
        elif len(members) > 1:
            yield _heat_map("heat-map", members, every)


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
        Status.UNKNOWN: _("Not judged"),
    }

    def draw(figure: Figure, panels: list[Axes]) -> None:
        from matplotlib.colors import to_rgb
        from matplotlib.patches import Patch

        (axes,) = panels
        picture = np.array([to_rgb(colour) for colour in _COLOURS])[states]
        extent = (first - 0.5, last + 0.5, len(areas) + 0.5, 0.5)
        axes.imshow(picture, aspect="auto", interpolation="none", extent=extent)
        charts.period_axis(axes, calendar, first, last, 5)
        axes.set_xlim(extent[:2])
        axes.spines[:].set_visible(True)
        if by_name:
            rows = np.arange(1, len(areas) + 1)
            axes.set_yticks(rows, [charts.shortened(area.name) for area in areas], fontsize=8)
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
    if unknown := (states[:, -1] == Status.UNKNOWN).sum():
        alt += " " + _("Not judged: {n}.", n=number(unknown))
    height = 0.9 + 0.165 * len(areas) if by_name else 6.5
    return Chart(name, charts.panels(draw, 1, height=height, grid=""), caption, alt)
