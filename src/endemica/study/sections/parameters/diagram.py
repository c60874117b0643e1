"""Any model's diagram: a box for each compartment, a numbered arrow for each way between them."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from endemica.analysis.steady.infection import infection_of
from endemica.common.arrays import Floats
from endemica.common.formats import listing
from endemica.common.language import _, file_text
from endemica.model.definition import Compartment, Flow, Model
from endemica.model.expr import base_name, names_in
from endemica.report import charts
from endemica.report.page import Chart
from endemica.report.words import sentences
from endemica.study.sections.parameters import layers

Way = tuple[str | None, str | None]

_MOST_BOXES, _MOST_ARROWS = 40, 90
# A compartment that nobody leaves and this many feed, such as the dead, is drawn as the outside.
_SINK_FEEDERS = 5
_TEXT: dict[str, Any] = {"ha": "center", "va": "center", "color": "black"}
_DISC = {"boxstyle": "circle,pad=0.12", "facecolor": "white", "edgecolor": "none"}


def ways(model: Model) -> dict[Way, list[Flow]]:
    """The flows between each two compartments, a divided compartment or flow counting once."""
    found: dict[Way, dict[str, Flow]] = {}
    for each in model.flows:
        way = (each.source and base_name(each.source), each.target and base_name(each.target))
        found.setdefault(way, {}).setdefault(base_name(each.name), each)
    return {way: list(flows.values()) for way, flows in found.items()}


def diagram(model: Model) -> list[Chart]:
    """The diagram, with its arrows numbered in the order of `ways`; none if it cannot be read."""
    boxes = {base_name(each.name): each for each in model.compartments}
    numbers = {way: number for number, way in enumerate(ways(model), start=1)}
    flows = {(a, b): each for (a, b), each in ways(model).items() if a != b}
    sinks = [name for name in boxes if _is_sink(name, list(flows))]
    boxes = {name: each for name, each in boxes.items() if name not in sinks}
    links = [(a, None if b in sinks else b) for a, b in flows]
    if len(boxes) > _MOST_BOXES or len(links) > _MOST_ARROWS or (None, None) in links:
        return []
    groups = layers.families(list(boxes), [(a, b) for a, b in links if a and b])
    hosts = {way: _other_hosts(moving, boxes, groups) for way, moving in flows.items()}
    counted = {base_name(each.name) for each in infection_of(model).flows}

    def draw(figure: charts.Figure, panels: list[charts.Axes]) -> None:
        centres = layers.positions(groups, charts.WIDTH)
        arrows = layers.route(centres, links, charts.WIDTH)
        heights = [point[1] for arrow in arrows for point in arrow.path]
        heights += [c[1] + side * layers.BOX[1] / 2 for c in centres.values() for side in (-1, 1)]
        bottom, top, half = min(heights) - 0.15, max(heights) + 0.15, charts.WIDTH / 2
        figure.set(figheight=top - bottom, layout_engine=None)
        (axes,) = panels
        axes.set(xlim=(-half, half), ylim=(bottom, top), position=(0, 0, 1, 1))
        axes.set_axis_off()
        for name, each in boxes.items():
            _box(axes, centres[name], name, each)
        for arrow, (way, moving) in zip(arrows, flows.items(), strict=True):
            infects = any(base_name(each.name) in counted for each in moving)
            _arrow(axes, arrow.path, charts.RED if infects else charts.GREY)
            axes.text(
                arrow.label[0], arrow.label[1], str(numbers[way]), size=8, bbox=_DISC, **_TEXT
            )
            for name in hosts[way]:
                path = layers.curve(centres[name], 2 * arrow.label - centres[name])
                _arrow(axes, path[: len(path) // 2 - 2], charts.RED, dotted=True)

    caption = sentences(
        _("Shaded compartments carry the infection. Red arrows count as a generation in R0."),
        _("Dotted arrows show who infects another population.") if any(hosts.values()) else "",
        _("Arrows that lead nowhere go to {names}.", names=listing(sinks)) if sinks else "",
        _("Flows within a compartment are not drawn.") if len(flows) < len(numbers) else "",
        _("The numbers are those of the table of flows."),
    )
    alt = _("The compartments {names}, joined by arrows.", names=listing(boxes))
    return [Chart("model", charts.panels(draw, 1, grid=""), caption, alt)]


def _is_sink(name: str, links: Sequence[Way]) -> bool:
    feeders = sum(target == name for _source, target in links)
    return feeders >= _SINK_FEEDERS and all(source != name for source, _target in links)


def _other_hosts(
    flows: Sequence[Flow],
    boxes: Mapping[str, Compartment],
    groups: Sequence[Sequence[Sequence[str]]],
) -> list[str]:
    """The infected compartments of another population on which these flows depend."""
    family = {name: n for n, group in enumerate(groups) for layer in group for name in layer}
    home = family.get(base_name(flows[0].target or ""))
    if home is None or not boxes[base_name(flows[0].target or "")].infected:
        return []
    used = dict.fromkeys(map(base_name, names_in((each.size for each in flows), "state")))
    return [
        name for name in used if name in boxes and boxes[name].infected and family[name] != home
    ]


def _box(axes: charts.Axes, centre: Floats, name: str, compartment: Compartment) -> None:
    from matplotlib.patches import FancyBboxPatch

    inner = layers.BOX - 0.1
    axes.add_patch(
        FancyBboxPatch(
            tuple(centre - inner / 2),
            inner[0],
            inner[1],
            boxstyle="round,pad=0.05",
            facecolor="#fbe3d0" if compartment.infected else "white",
            edgecolor=charts.INK,
            linewidth=0.9,
        )
    )
    lines = textwrap.wrap(file_text(compartment.label), 17, max_lines=3, placeholder="…")
    top = centre[1] + 0.065 * len(lines)
    shown = name if len(name) <= 18 else f"{name[:17]}…"
    size = min(9.5, 105 / len(shown))
    axes.text(centre[0], top, shown, weight="bold", size=size, **_TEXT)
    for rank, line in enumerate(lines):
        axes.text(centre[0], top - 0.15 - 0.12 * rank, line, size=7.5, **_TEXT)


def _arrow(axes: charts.Axes, path: Floats, colour: str, *, dotted: bool = False) -> None:
    from matplotlib.patches import FancyArrowPatch
    from matplotlib.path import Path

    axes.plot(*path[:-1].T, color=colour, linewidth=1.1, linestyle=":" if dotted else "-")
    tip = path[-1] - path[-2]
    head = Path([path[-1] - 0.1 * tip / np.hypot(*tip), path[-1]])
    axes.add_patch(FancyArrowPatch(path=head, arrowstyle="-|>", mutation_scale=11, color=colour))
