"""What limits a window of time or a leap: the bounds of expressions, and the stiffness of flows.

The bounds are expressions themselves, by interval arithmetic, so the same interpreter computes
them. They may be wider than the truth but never narrower, which keeps thinning exact for any rate.
"""

from collections import defaultdict
from collections.abc import Sequence

from endemica.model.algebra import gradients, substitute
from endemica.model.definition import Flow, Model, Move
from endemica.model.expr import (
    NOW,
    STATES,
    TIME,
    ZERO,
    Expr,
    apply,
    base_name,
    combine,
    state,
    walk,
)

Range = tuple[Expr, Expr]
_SHIFT = state(":shift")


def over_window(expressions: Sequence[Expr], end: Expr) -> list[Range]:
    """Bounds from now to `end`, with states and parameters held."""
    ranges: dict[Expr, Range] = {NOW: (NOW, end)}
    for node in walk(expressions, TIME):
        if node.args:
            ranges[node] = _range(node, *(ranges.get(arg, (arg, arg)) for arg in node.args))
    return [ranges.get(each, (each, each)) for each in expressions]


def stiffness_of(model: Model, flows: Sequence[Flow | Move]) -> list[Expr]:
    """How fast a flow's own events change its size, where that is faster than its turnover shows.

    That takes a difference or a power, as in births that fill the room left, K - N. At equilibrium
    such a flow looks steady, yet a long leap would overshoot and inflate the variance. A
    compartment's levels are shifted together, which keeps the work linear in their number.
    """
    steep: set[Expr] = set()
    for node in walk((each.size for each in flows), STATES):
        if node.op in ("sub", "neg", "pow", "exp") or not steep.isdisjoint(node.args):
            steep.add(node)
    touching: dict[str, list[int]] = defaultdict(list)
    for row, each in enumerate(flows):
        if each.size in steep:
            for name in dict.fromkeys(base_name(x) for x in (each.source, each.target) if x):
                touching[name].append(row)
    found = [ZERO] * len(flows)
    for name, rows in touching.items():
        levels = [state(each) for each in model.states if base_name(each) == name]
        shifted = substitute((flows[row].size for row in rows), {x: x + _SHIFT for x in levels})
        slopes = (each.get(0, ZERO) for each in gradients(shifted, [_SHIFT]))
        for row, slope in zip(rows, substitute(slopes, {_SHIFT: ZERO}), strict=True):
            found[row] += apply("abs", slope)
    return found


def _range(node: Expr, a: Range, *others: Range) -> Range:
    op, b = node.op, (a, *others)[-1]
    match op:
        case "add" | "min" | "max":
            return apply(op, a[0], b[0]), apply(op, a[1], b[1])
        case "sub":
            return a[0] - b[1], a[1] - b[0]
        case "neg":
            return -a[1], -a[0]
        case "exp":
            return apply(op, a[0]), apply(op, a[1])
        case "log" | "sqrt":
            return apply(op, apply("max", a[0], 0)), apply(op, apply("max", a[1], 0))
        case "abs":
            return apply(op, _nearest_zero(a)), apply("max", -a[0], a[1])
        case "sin" | "cos":
            # Their slope is never above 1.
            middle, reach = apply(op, (a[0] + a[1]) * 0.5), (a[1] - a[0]) * 0.5
            return apply("max", middle - reach, -1), apply("min", middle + reach, 1)
        case "lt" | "le":
            return apply(op, a[1], b[0]), apply(op, a[0], b[1])
        case "mul" if node.args[0] is node.args[1]:
            return _hull([x * x for x in (*a, _nearest_zero(a))])
        case "mul" if any(arg.op == "state" for arg in node.args):
            # Counts are never negative.
            return a[0] * b[0], a[1] * b[1]
        case "mul":
            return _hull([x * y for x in a for y in b])
        case "div":
            return _unless_pole(_hull([x / y for x in a for y in b]), _holds_zero(b))
        case "pow":
            return _power(a, b)
        case _:
            return _choice(a, *others)


def _power(base: Range, exponent: Range) -> Range:
    values = [x**y for x in (*base, _nearest_zero(base)) for y in exponent]
    if base[0] is base[1]:
        return _hull(values)
    # A base that only its bounds make negative has no fractional power: use that of zero.
    known = [apply("if", apply("le", x, x), x, values[-1]) for x in values]
    return _unless_pole(_hull(known), _holds_zero(base) * apply("lt", exponent[0], 0))


def _choice(test: Range, yes: Range, no: Range) -> Range:
    if test[0] is test[1]:
        return apply("if", test[0], yes[0], no[0]), apply("if", test[0], yes[1], no[1])
    may_fail, may_hold = _holds_zero(test), apply("max", -test[0], test[1])
    low, high = (
        apply("if", may_fail, apply("if", may_hold, apply(op, x, y), y), x)
        for op, x, y in zip(("min", "max"), yes, no, strict=True)
    )
    return low, high


def _hull(values: list[Expr]) -> Range:
    distinct = list(dict.fromkeys(values))
    return combine("min", distinct), combine("max", distinct)


def _nearest_zero(a: Range) -> Expr:
    return a[0] if a[0] is a[1] else apply("min", apply("max", a[0], 0), a[1])


def _holds_zero(a: Range) -> Expr | float:
    return 0.0 if a[0] is a[1] else apply("le", a[0], 0) * apply("le", 0, a[1])


def _unless_pole(a: Range, pole: Expr | float) -> Range:
    return apply("if", pole, -float("inf"), a[0]), apply("if", pole, float("inf"), a[1])
