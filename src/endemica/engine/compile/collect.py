"""The same expressions in fewer operations, by collecting the parameters of like terms.

`beta * share * I / N * S` becomes one coefficient, computed once a run, times `I * S / N`, which
every flow of that form shares. The value changes by rounding only.
"""

from collections import Counter
from collections.abc import Sequence

from endemica.model.expr import ONE, STATES, TIME, ZERO, Expr, apply, constant, total, walk

# A sum: for each varying factor, its coefficient. The factor ONE holds the fixed part.
Terms = dict[Expr, Expr]

_VARYING = STATES | TIME
_MINUS_ONE = constant(-1)
# Longer sums are split, so that the processor can add their parts at the same time.
_IN_A_ROW = 6
_DIVISION = 5


def collected(roots: Sequence[Expr]) -> list[Expr]:
    """The collected expressions, unless they are dearer, as they can be with few like terms."""
    return min(_collect(roots), list(roots), key=_cost)


def _cost(roots: Sequence[Expr]) -> int:
    return sum(_DIVISION if node.op == "div" else 1 for node in walk(roots, _VARYING))


def _collect(roots: Sequence[Expr]) -> list[Expr]:
    nodes = walk(roots, _VARYING)
    readers = Counter([*roots, *(arg for node in nodes for arg in node.args)])
    found: dict[Expr, Terms] = {}
    order: dict[Expr, int] = {}

    def terms(node: Expr) -> Terms:
        return found.get(node) or {ONE: node}

    def product(a: Terms, b: Terms) -> Terms:
        (x, p), (y, q) = _as_one(a), _as_one(b)
        x, y = sorted((x, y), key=lambda factor: order.setdefault(factor, len(order)))
        return {x * y: p * q}

    for node in nodes:
        args = [terms(arg) for arg in node.args]
        if node.op in ("add", "sub", "neg"):
            new = _added({} if node.op == "neg" else args[0], args[-1], node.op)
        elif node.op == "mul":
            new = product(*args)
        elif node.op == "div":
            factor, weight = _as_one(args[1])
            new = product(args[0], {ONE / factor: ONE / weight})
        elif node.op in ("lt", "le") or not args:
            # Rounding must not move the point at which a comparison flips.
            new = {node: ONE}
        else:
            new = {apply(node.op, *map(_summed, args)): ONE}
        # A sum that is used twice is added up once.
        found[node] = dict([_as_one(new)]) if readers[node] > 1 and len(new) > 1 else new
    return [_summed(terms(root)) for root in roots]


def _added(a: Terms, b: Terms, op: str) -> Terms:
    both = dict(a)
    for factor, weight in b.items():
        both[factor] = apply("add" if op == "add" else "sub", both.get(factor, ZERO), weight)
    return both


def _as_one(terms: Terms) -> tuple[Expr, Expr]:
    return next(iter(terms.items())) if len(terms) == 1 else (_summed(terms), ONE)


def _summed(terms: Terms) -> Expr:
    # Terms that need no multiplication come first, to start a run of fused operations.
    listed = sorted(terms.items(), key=lambda term: ONE not in term)
    parts = []
    for first in range(0, len(listed), _IN_A_ROW):
        part = ZERO
        for factor, weight in listed[first : first + _IN_A_ROW]:
            if part is not ZERO and (weight.op == "neg" or weight is _MINUS_ONE):
                part -= factor * -weight
            else:
                part += factor * weight
        parts.append(part)
    return total(parts)
