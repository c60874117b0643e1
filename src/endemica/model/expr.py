"""Expressions as a shared, immutable graph.

Equal expressions are one object, so `is` compares them, and a formula used in a hundred flows is
computed once.
"""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

# What an expression depends on, as bits of `Expr.uses`.
PARAMETERS, STATES, TIME, FLOWS = 1, 2, 4, 8
_LEAVES = {"constant": 0, "parameter": PARAMETERS, "state": STATES, "time": TIME, "flow": FLOWS}

# Every operation, with its meaning on numbers. A comparison gives 1 or 0.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "neg": np.negative,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "lt": np.less,
    "le": np.less_equal,
    "if": np.where,
}


@dataclass(frozen=True, eq=False, repr=False, slots=True, weakref_slot=True)
class Expr:
    """An operation on `args`, or a leaf: a constant's `number`, or the `name` of something."""

    op: str
    args: tuple["Expr", ...]
    name: str
    number: float
    uses: int

    def __add__(self, other: "Expr | float") -> "Expr":
        return apply("add", self, other)

    def __radd__(self, other: float) -> "Expr":
        return apply("add", other, self)

    def __sub__(self, other: "Expr | float") -> "Expr":
        return apply("sub", self, other)

    def __rsub__(self, other: float) -> "Expr":
        return apply("sub", other, self)

    def __mul__(self, other: "Expr | float") -> "Expr":
        return apply("mul", self, other)

    def __rmul__(self, other: float) -> "Expr":
        return apply("mul", other, self)

    def __truediv__(self, other: "Expr | float") -> "Expr":
        return apply("div", self, other)

    def __rtruediv__(self, other: float) -> "Expr":
        return apply("div", other, self)

    def __pow__(self, other: "Expr | float") -> "Expr":
        return apply("pow", self, other)

    def __neg__(self) -> "Expr":
        return apply("neg", self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _node, (self.op, self.args, self.name, self.number)

    def __repr__(self) -> str:
        return f"Expr({self.op} {self.name or (self.number if not self.args else '…')})"


_nodes: WeakValueDictionary[tuple[Any, ...], Expr] = WeakValueDictionary()
_lock = threading.Lock()


def uses_of(expressions: Iterable[Expr]) -> int:
    bits = 0
    for each in expressions:
        bits |= each.uses
    return bits


def _node(op: str, args: tuple[Expr, ...] = (), name: str = "", number: float = 0.0) -> Expr:
    key = (op, name, number, *map(id, args))
    with _lock:
        node = _nodes.get(key)
        if node is None:
            uses = _LEAVES.get(op, 0) | uses_of(args)
            node = _nodes[key] = Expr(op, args, name, number, uses)
        return node


def constant(number: float) -> Expr:
    return _node("constant", number=float(number) + 0.0)


def parameter(name: str) -> Expr:
    return _node("parameter", name=name)


def state(name: str) -> Expr:
    return _node("state", name=name)


def flow(name: str) -> Expr:
    """A flow's size, kept as a name so that its events can be counted."""
    return _node("flow", name=name)


ZERO, ONE, NOW = constant(0), constant(1), _node("time")


def apply(op: str, *operands: Expr | float) -> Expr:
    """The operation on these operands, with constants folded and identities removed."""
    args = tuple(x if isinstance(x, Expr) else constant(x) for x in operands)
    if all(arg.op == "constant" for arg in args):
        with np.errstate(all="ignore"):
            return constant(OPERATIONS[op](*(arg.number for arg in args)))
    return _simpler(op, *args) or _node(op, args)


def _simpler(op: str, a: Expr, b: Expr | None = None, c: Expr | None = None) -> Expr | None:
    if b is None:
        return a.args[0] if op == "neg" and a.op == "neg" else None
    if op == "if":
        return b if b is c else (b if a.number else c) if a.op == "constant" else None
    if op == "add":
        return b if a is ZERO else a if b is ZERO else a - b.args[0] if b.op == "neg" else None
    if op == "sub":
        return a if b is ZERO else -b if a is ZERO else ZERO if a is b else None
    if op == "mul":
        return ZERO if a is ZERO or b is ZERO else b if a is ONE else a if b is ONE else None
    if op == "div":
        return a if a is ZERO or b is ONE else None
    if op == "pow":
        return ONE if b is ZERO else a if b is ONE else None
    return None


def total(terms: Iterable[Expr]) -> Expr:
    """A sum, added in pairs so that a long one stays shallow."""
    return combine("add", list(terms) or [ZERO])


def combine(op: str, terms: Sequence[Expr]) -> Expr:
    """An associative operation over one or more terms."""
    if len(terms) == 1:
        return terms[0]
    middle = math.ceil(len(terms) / 2)
    return apply(op, combine(op, terms[:middle]), combine(op, terms[middle:]))


def walk(roots: Iterable[Expr], uses: int | None = None) -> list[Expr]:
    """Each node under `roots` once, after its arguments; with `uses`, those with these bits."""
    seen: set[Expr] = set()
    order: list[Expr] = []
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, opened = stack.pop()
        if opened:
            order.append(node)
        elif node not in seen and (uses is None or node.uses & uses):
            seen.add(node)
            stack.append((node, True))
            stack.extend((arg, False) for arg in reversed(node.args))
    return order


def base_name(name: str) -> str:
    """`I` for `I[child]`."""
    return name.partition("[")[0]


def names_in(roots: Iterable[Expr], op: str) -> list[str]:
    """The names of the parameters, states or flows (`op`) that these expressions use."""
    return [node.name for node in walk(roots, _LEAVES[op]) if node.op == op]
