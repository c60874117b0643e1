"""A parameter, or all the levels of a divided one, as a single number to vary."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.common.language import file_text
from endemica.model.definition import Model, Parameter
from endemica.model.expr import ONE, PARAMETERS, base_name, walk
from endemica.model.values import Values

_MOST_LEVELS = 25


@dataclass(frozen=True, eq=False)
class Lever:
    """`start` is each draw's value: that of the largest level, which the others follow.

    `weights` is [levels, draws], or [levels, 1].
    """

    name: str
    levels: tuple[Parameter, ...]
    start: Floats
    weights: Floats
    lowest: Floats
    highest: Floats

    @property
    def caption(self) -> str:
        first = self.levels[0]
        return first.caption if first.name == self.name else file_text(first.label) or self.name

    def shown(self, points: Floats) -> Floats:
        """The points as values of the parameter: NaN where its levels differ."""
        return np.where((self.weights == 1).all(axis=0), points, np.nan)

    def change(self, points: Floats) -> Floats:
        """The signed fraction of the start: NaN where that is 0."""
        return np.asarray((points - self.start) / np.where(self.start, abs(self.start), np.nan))

    def at(self, points: Floats, draws: Ints) -> dict[str, Floats]:
        """The value of each level at these points, which belong to these draws."""
        weights = self.weights[:, draws] if self.weights.shape[1] > 1 else self.weights
        return {x.name: row for x, row in zip(self.levels, weights * points, strict=True)}


def lever_of(model: Model, values: Values, name: str, runs: int) -> Lever:
    """Where bounds are missing, a parameter that is not negative is kept so, and one that a flow
    uses as `1 - p` is kept to 1.
    """
    levels = model.parameters_named(name)
    given = [np.atleast_1d(values.get(each.name, each.value)) for each in levels]
    width = max(map(len, given))
    now = np.array([each if len(each) == width else np.repeat(each, width) for each in given])
    start = now[abs(now).argmax(axis=0), np.arange(width)]
    weights = np.where(start != 0, now / np.where(start, start, 1.0), 1.0)
    floor = np.where((now >= 0).all(axis=0) & np.isinf(levels[0].min), 0.0, levels[0].min)
    share = np.isinf(levels[0].max) and levels[0].name in _complemented(model)
    ceiling = np.where(share & (now <= 1).all(axis=0), 1.0, levels[0].max)
    with np.errstate(all="ignore"):
        ends = np.sort([floor / weights, ceiling / weights], axis=0)
    lowest = np.where(weights != 0, ends[0], -np.inf).max(axis=0)
    highest = np.where(weights != 0, ends[1], np.inf).min(axis=0)
    start, lowest, highest = (np.broadcast_to(each, runs) for each in (start, lowest, highest))
    return Lever(
        levels[0].name if len(levels) == 1 else name, levels, start, weights, lowest, highest
    )


@lru_cache(maxsize=16)
def _complemented(model: Model) -> set[str]:
    nodes = walk((each.size for each in model.flows), PARAMETERS)
    return {node.args[1].name for node in nodes if node.op == "sub" and node.args[0] is ONE}


def lever_names(model: Model) -> list[str]:
    """Every parameter. A divided one comes whole, then level by level unless it has very many."""
    counts = Counter(base_name(each.name) for each in model.parameters)
    names: dict[str, None] = {}
    for each in model.parameters:
        whole = base_name(each.name)
        if counts[whole] > 1:
            names[whole] = None
        if counts[whole] <= _MOST_LEVELS:
            names[each.name] = None
    return list(names)
