"""Where an expression uses a parameter that has a unit, and what stands around it there."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from endemica.common.message import Place
from endemica.model.expr import (
    FLOWS,
    NOW,
    ONE,
    ZERO,
    Expr,
    base_name,
    constant,
    names_in,
    parameter,
    walk,
)

POPULATIONS = ("population", "pop", "people", "habitants", "inhabitants")
# Formulas that use one another twice over have more paths than could ever be followed.
_MOST_STEPS = 20_000

Around = tuple[tuple[Expr, int], ...]


@dataclass(frozen=True)
class Declared:
    """What a parameter's unit says. Expressions always receive its number times `size`.

    `scale` and `time` are applied only where they are wanted. `typed_scale` and `typed_time` are
    those that it has had already. `value` is NaN unless it is a bare number.
    """

    name: str
    unit: str
    value: float
    power: int
    size: float
    scale: float
    time: float
    typed_scale: float
    typed_time: float
    share: bool
    people: bool
    percent: bool
    given_as_share: bool
    place: Place | None

    @property
    def factor(self) -> float:
        return self.scale * self.time

    @property
    def matters(self) -> bool:
        return (self.factor, self.typed_scale, self.typed_time) != (1, 1, 1)


class Role(NamedTuple):
    """What an expression gives: whether it is `plain`, with no scale, and its power of time.

    `shown` holds the factors of the unit that its result is read in.
    """

    plain: bool = False
    power: int | None = None
    shown: tuple[float, ...] = ()


class Use(NamedTuple):
    """A part of an expression, which multiplies it (`sign` 1) or divides it, and its role there.

    `around` are the other factors, and with the sign 0 what it is added to or compared with. It is
    a `gain` in `1 + gain`.
    """

    node: Expr
    plain: bool = False
    power: int | None = None
    shown: tuple[float, ...] = ()
    sign: int = 1
    around: Around = ()
    gain: bool = False


class Uses:
    def __init__(self, value: Expr, declared: Mapping[str, Declared]) -> None:
        self.value, self.declared = value, declared
        self.holding: dict[Expr, Declared] = {}
        self.pure = {ONE}
        for node in walk([value]):
            each = self.parameter(node)
            if held := each or next(
                (self.holding[x] for x in node.args if x in self.holding), None
            ):
                self.holding |= {node: held} if held.matters else {}
            if each:
                pure = each.share or each.people or (each.scale < 1 and not each.power)
            elif node.op in ("add", "sub", "mul", "div"):
                pure = self.pure.issuperset(node.args)
                pure |= node.op in ("add", "sub") and node.args[0] is ONE
            else:
                pure = node.op in ("state", "flow")
            self.pure |= {node} if pure else set()

    def parameter(self, node: Expr) -> Declared | None:
        """The parameter that this is, as its name gives it."""
        own = node.args[0] if node.op == "mul" else node
        each = self.declared.get(base_name(own.name)) if own.op == "parameter" else None
        return each if each and (own is node or node.args[1] is constant(each.size)) else None

    def is_pure(self, node: Expr) -> bool:
        """Whether it is made of people and shares alone."""
        return node in self.pure

    def number(self, node: Expr) -> float | None:
        """The size of a number, or of a parameter that may be there to convert."""
        each = self.parameter(node)
        if each and (each.share or each.factor != 1 or each.power < 0):
            return None
        if each and each.name.lower() in (*POPULATIONS, "n"):
            return None
        size = abs(each.value * each.size if each else node.number)
        return (size if 1e-30 < size < 1e30 else math.nan) if each or not node.uses else None

    def powers(self, around: Around, *, sure: bool = False) -> list[float]:
        """What these numbers multiply by. A parameter is `sure` to convert if it counts days."""
        return [
            number**sign
            for x, sign in around
            if (number := self.number(x)) and not math.isnan(number)
            if not (sure and x.uses) or 360 <= number <= 366 or re.match("(days|jours)_", x.name)
        ]

    def scaled_by(self, node: Expr) -> Declared | None:
        """The parameter in whose unit this is, as `100 - coverage` is."""
        summed = node.op in ("add", "sub", "min", "max") and node.args[0] is not ONE
        found = filter(None, map(self.parameter, node.args if summed else [node]))
        return next((each for each in found if each.factor != 1), None)

    def of_parameters(self, role: Role) -> dict[str, list[Use]]:
        found: dict[str, list[Use]] = {}
        stack, steps = [Use(self.value, *role)], 0
        while stack and steps < _MOST_STEPS:
            use = stack.pop()
            if use.node not in self.holding:
                continue
            steps += 1 + len(use.around) // 20
            if each := self.parameter(use.node):
                found.setdefault(each.name, []).append(use)
            else:
                stack += self._inside(use)
        for node in walk(use.node for use in stack):
            if (each := self.parameter(node)) and each.matters:
                found.setdefault(each.name, []).append(Use(node))
        return found

    def _inside(self, use: Use) -> Iterator[Use]:
        op, args = use.node.op, use.node.args
        if op in ("mul", "div"):
            signs = (use.sign, use.sign if op == "mul" else -use.sign)
            for own, other in ((0, 1), (1, 0)):
                more = self._factors(args[other], signs[other])
                yield use._replace(node=args[own], sign=signs[own], around=(*use.around, *more))
        elif op in ("add", "sub") and _starts_with_one(args[0]):
            yield Use(args[0])
            yield Use(args[1], plain=op == "sub", gain=op == "add")
        elif op in ("add", "sub", "min", "max", "lt", "le"):
            base = Use(use.node) if op in ("lt", "le") else use
            for own, other in ((0, 1), (1, 0)):
                yield self._beside(base._replace(node=args[own]), args[other], op)
        elif op == "log" and args[0].op == "add":
            # `log(1 + x)` is taken of any quantity that may be 0.
            yield from map(Use, args[0].args)
        else:
            passed = args[op == "if" :] if op in ("if", "neg", "abs") else ()
            yield from (use._replace(node=x) if x in passed else Use(x) for x in args)

    def _beside(self, use: Use, other: Expr, op: str) -> Use:
        """A number with no unit may be in the parameter's own: the 50 of `humidity - 50`."""
        number, each = self.number(other), self.parameter(other)
        if other is NOW or (number and number > 1 and not (each and (each.power or each.people))):
            return use._replace(around=(*use.around, (other, 0)))
        if number is None or other is ZERO or (each and each.unit):
            return use
        return use._replace(plain=use.plain and other is ONE and op == "min", power=None)

    def _factors(self, node: Expr, sign: int) -> Iterable[tuple[Expr, int]]:
        found: list[tuple[Expr, int]] = []
        stack = [(node, sign)]
        while stack and len(found) + len(stack) < 50:
            node, sign = stack.pop()
            if node.op in ("mul", "div") and not self.parameter(node):
                stack += zip(node.args, (sign, sign if node.op == "mul" else -sign), strict=True)
            else:
                found.append((node, sign))
        return found + stack


def people_power(value: Expr, counts: Iterable[str]) -> float:
    """1 if the value doubles when the states and the parameters `counts` do, 0 if it stays."""
    leaves = {*map(parameter, counts)}
    powers: dict[Expr, float] = {}
    for node in walk([value]):
        args = [powers[arg] for arg in node.args]
        match node.op:
            case "mul":
                powers[node] = args[0] + args[1]
            case "div":
                powers[node] = args[0] - args[1]
            case "pow":
                powers[node] = args[0] * node.args[1].number
            case "add" | "sub" | "neg" | "abs" | "max" | "if":
                powers[node] = max(args[node.op == "if" :])
            case "min":
                powers[node] = min(args)
            case _:
                powers[node] = float(node.op == "state" or node in leaves)
    return powers[value]


def counts_people(value: Expr, declared: Mapping[str, Declared]) -> bool:
    """A number per 1000 that is not multiplied by people may be a count, out of 1000 of them."""
    if not any(each.factor != 1 for each in declared.values()):
        return False
    known = {name for name, each in declared.items() if each.people}
    people = [x for x in names_in([value], "parameter") if base_name(x) in known]
    return bool(value.uses & FLOWS) or people_power(value, people) > 0


def _starts_with_one(node: Expr) -> bool:
    """Whether this is 1, or `1 - share` before another term."""
    return node is ONE or (node.op in ("add", "sub") and node.args[0] is ONE)
