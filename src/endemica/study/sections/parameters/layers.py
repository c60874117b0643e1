"""Where the boxes and arrows of a diagram go, in inches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Bools, Floats

Link = tuple[str, str]

BOX = np.array([1.08, 0.66])
_ROW, _WIDEST_COLUMN, _MOST_COLUMNS = 1.25, 2.3, 5
_BENDS = (0.0, 0.12, -0.12, 0.22, -0.22, 0.35, -0.35, 0.5, -0.5, 0.7, -0.7)
_LABEL_PLACES = (0.42, 0.25, 0.62)
_STUB = 0.36
# What each later choice of path costs, before any clash.
_PREFERENCE = 0.3
_ALONG = np.linspace(0, 1, 81)[:, None]


@dataclass(frozen=True, eq=False)
class Arrow:
    """The points of a path, and the place of its label."""

    path: Floats
    label: Floats


def families(names: Sequence[str], links: Sequence[Link]) -> list[list[list[str]]]:
    """Each set of boxes that arrows join, in layers by distance from its first box."""
    left, found = list(names), []
    while left:
        layers = [[left.pop(0)]]
        while left:
            seen = {name for layer in layers for name in layer}
            ahead = [b for a in layers[-1] for source, b in links if source == a and b in left]
            # A box that nothing leads to still belongs with the boxes that it leads to.
            behind = [a for a, b in links if b in seen and a in left]
            if not (ahead or behind):
                break
            layers.append(list(dict.fromkeys(ahead or behind[:1])))
            left = [name for name in left if name not in layers[-1]]
        found.append(layers)
    return found


def positions(groups: Sequence[Sequence[Sequence[str]]], width: float) -> dict[str, Floats]:
    """The centre of each box. Layers run left to right, and turn back at the page's edge."""
    centres, top = {}, 0.0
    for layers in groups:
        columns = min(len(layers), _MOST_COLUMNS)
        step = min(_WIDEST_COLUMN, (width - BOX[0] - 0.2) / max(columns - 1, 1))
        for row, first in enumerate(range(0, len(layers), columns)):
            band = layers[first : first + columns]
            height = max(map(len, band)) * _ROW
            for column, layer in enumerate(band):
                across = (column - (columns - 1) / 2) * step * (-1) ** row
                for rank, name in enumerate(layer):
                    down = height / 2 + (rank - (len(layer) - 1) / 2) * _ROW
                    centres[name] = np.array([across, top - down])
            top -= height
        top -= 0.3
    return centres


def route(
    centres: Mapping[str, Floats], links: Sequence[tuple[str | None, str | None]], width: float
) -> list[Arrow]:
    """An arrow for each link, bent to miss the boxes and the arrows before it. None is outside."""
    boxes = np.array(list(centres.values()))

    def reach(index: int) -> float:
        a, b = links[index]
        return np.inf if a is None or b is None else float(np.hypot(*(centres[a] - centres[b])))

    placed: dict[int, Arrow] = {}
    for index in sorted(range(len(links)), key=reach):
        a, b = links[index]
        if a is not None and b is not None and a != b:
            bends = _BENDS[1:] if (b, a) in links else _BENDS
            paths = [curve(centres[a], centres[b], bend) for bend in bends]
            options = [Arrow(x, x[int(len(x) * at)]) for x in paths for at in _LABEL_PLACES]
        else:
            options = _stubs(centres[str(a or b)], outward=b is None)
        costs: list[float] = []
        for rank, each in enumerate(options):
            if rank * _PREFERENCE >= min(costs, default=np.inf):
                break
            costs.append(rank * _PREFERENCE + _clashes(each, boxes, list(placed.values()), width))
        placed[index] = options[int(np.argmin(costs))]
    return [placed[index] for index in range(len(links))]


def curve(start: Floats, end: Floats, bend: float = 0.0) -> Floats:
    """A quadratic Bézier curve, less its parts inside a box at either end."""
    across = np.array([start[1] - end[1], end[0] - start[0]])
    control = (start + end) / 2 + 2 * bend * across / max(1.0, float(np.hypot(*across)) / 2)
    path = (1 - _ALONG) ** 2 * start + 2 * _ALONG * (1 - _ALONG) * control + _ALONG**2 * end
    return np.asarray(path[~_inside(path, np.array([start, end]), 0.02)])


def _stubs(centre: Floats, *, outward: bool) -> list[Arrow]:
    side = -1 if outward else 1
    arrows = []
    for up in (side, -side):
        for shift in (0.0, 0.35, -0.35):
            edge = centre + np.array([shift, up * (BOX[1] / 2 + 0.02)])
            path = edge + _ALONG[::8] * np.array([0, up * _STUB * 0.7])
            label = path[-1] + np.array([0.14, -up * 0.08])
            arrows.append(Arrow(path if outward else path[::-1], label))
    return arrows


def _inside(points: Floats, boxes: Floats, margin: float) -> Bools:
    return np.asarray((np.abs(points[:, None] - boxes) < BOX / 2 + margin).all(axis=2).any(axis=1))


def _clashes(arrow: Arrow, boxes: Floats, others: Sequence[Arrow], width: float) -> float:
    length = float(np.hypot(*(arrow.path[-1] - arrow.path[0])))
    cost = 200 * length * _inside(arrow.path, boxes, 0.0).mean()
    cost += 30 * length * _inside(arrow.path[8:-8], boxes, 0.08).sum() / len(arrow.path)
    cost += 100 * (np.abs(arrow.path[:, 0]) > width / 2).any()
    for other in others:
        gaps = np.hypot(*(arrow.path[:, None] - other.path).transpose(2, 0, 1)).min(axis=1)
        cost += 25 * (gaps < 0.09).mean() + 20 * (np.hypot(*(arrow.label - other.label)) < 0.27)
        cost += 5 * (np.hypot(*(other.path - arrow.label).T).min() < 0.12)
        cost += 5 * (np.hypot(*(arrow.path - other.label).T).min() < 0.12)
    return float(cost)
