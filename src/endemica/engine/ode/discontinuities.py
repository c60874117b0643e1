"""What a solver must not step over in equations that depend on time.

Error control sees only the times that it samples, so a short pulse in a long calm run can pass
unseen. The edges of such pulses are found here, from the expressions.
"""

import math
from collections.abc import Iterable

from endemica.model.algebra import gradients, substitute
from endemica.model.expr import NOW, STATES, TIME, ZERO, Expr, apply, combine, constant, walk

_STEPS_A_WAVE = 12
# A wave that switches something on may do so for a small part of its period.
_STEPS_A_SWITCHED_WAVE = 400
_SWITCHES = ("lt", "le", "min", "max")


def discontinuity_times(expressions: Iterable[Expr]) -> list[Expr]:
    """When a comparison with the time flips, or a bell or a V in time has its centre."""
    lines = []
    for node in walk(expressions, TIME):
        if node.op in _SWITCHES:
            lines.append(node.args[0] - node.args[1])
        elif node.op in ("abs", "pow") or (node.op == "mul" and node.args[0] is node.args[1]):
            lines.append(node.args[0])
    slopes = _slopes(lines)
    starts = substitute(slopes, {NOW: ZERO})
    return list(
        dict.fromkeys(-at / slope for at, slope in zip(starts, slopes.values(), strict=True))
    )


def longest_step(expressions: Iterable[Expr]) -> Expr:
    """A small part of the shortest period of the waves in time."""
    nodes = walk(expressions, TIME)
    switched = set(walk((x for x in nodes if x.op in _SWITCHES and not x.uses & STATES), TIME))
    waves = [node for node in nodes if node.op in ("sin", "cos")]
    slopes = _slopes([wave.args[0] for wave in waves])
    limits = [
        2 * math.pi / (_STEPS_A_SWITCHED_WAVE if wave in switched else _STEPS_A_WAVE)
        / apply("abs", slopes[wave.args[0]])
        for wave in waves
        if wave.args[0] in slopes
    ]  # fmt: skip
    return combine("min", limits or [constant(math.inf)])


def _slopes(candidates: list[Expr]) -> dict[Expr, Expr]:
    """The slope of each candidate that is a straight line in time."""
    lines = [each for each in candidates if each.uses & TIME and not each.uses & STATES]
    return {
        line: slope[0]
        for line, slope in zip(lines, gradients(lines, [NOW]), strict=True)
        if slope and not slope[0].uses & TIME and not _steps_in_time(line)
    }


def _steps_in_time(line: Expr) -> bool:
    return any(node.op in ("lt", "le") for node in walk([line], TIME))
