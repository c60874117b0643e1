"""Each operation of the model language as LLVM instructions on several runs at once.

The system's `exp`, `log`, `pow`, `sin` and `cos` take one number at a time. The `quick_` versions
stay in the vector registers, and agree with them to about 1e-14.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba.core import cgutils

WIDTH = 8

# Adding this rounds a number to a whole one, which then sits in the low bits of the sum.
_ROUNDER = 1.5 * 2**52
# Split so that a whole multiple of the first part is exact (Cody and Waite).
_LN2 = (float.fromhex("0x1.62e42feep-1"), 1.9082149292705877e-10)
_PI = (float.fromhex("0x1.921fb544p+1"), 1.2154201013012384e-10)
_ONE_BITS, _ROOT_HALF_BITS = 0x3FF0000000000000, 0x3FE6A09E667F3BCD


def doubles(width: int) -> Any:
    return ir.VectorType(ir.DoubleType(), width)


DOUBLES = doubles(WIDTH)


@dataclass(frozen=True)
class Vector:
    """A value in the code being built. Arithmetic on it adds instructions."""

    builder: Any
    value: Any

    def do(self, instruction: str, other: "Vector | float") -> "Vector":
        return self.new(getattr(self.builder, instruction)(self.value, self.like(other).value))

    def new(self, value: Any) -> "Vector":
        return Vector(self.builder, value)

    @property
    def width(self) -> int:
        return int(self.value.type.count)

    @property
    def is_whole(self) -> bool:
        return isinstance(self.value.type.element, ir.IntType)

    def like(self, other: "Vector | float") -> "Vector":
        if isinstance(other, Vector):
            return other
        number = other if self.is_whole else float(other)
        return self.new(ir.Constant(self.value.type, [number] * self.width))

    def call(self, name: str, *others: "Vector | float") -> "Vector":
        arguments = [self.value, *(self.like(other).value for other in others)]
        kind = ir.FunctionType(self.value.type, [self.value.type] * len(arguments))
        function = cgutils.get_or_insert_function(
            self.builder.module, kind, f"llvm.{name}.v{self.width}f64"
        )
        return self.new(self.builder.call(function, arguments))

    def compare(self, relation: str, other: "Vector | float") -> "Vector":
        """A mask. As in Python, only `!=` holds for NaN."""
        compare = self.builder.fcmp_unordered if relation == "!=" else self.builder.fcmp_ordered
        return self.new(compare(relation, self.value, self.like(other).value))

    def select(self, yes: "Vector | float", no: "Vector | float") -> "Vector":
        number = self.new(ir.Constant(doubles(self.width), None))
        return self.new(
            self.builder.select(self.value, number.like(yes).value, number.like(no).value)
        )

    def bitcast(self) -> "Vector":
        """The same bits, as whole numbers if they were doubles, and the other way round."""
        kind = ir.VectorType(ir.DoubleType() if self.is_whole else ir.IntType(64), self.width)
        return self.new(self.builder.bitcast(self.value, kind))

    def __add__(self, other: "Vector | float") -> "Vector":
        return self.do("add" if self.is_whole else "fadd", other)

    def __sub__(self, other: "Vector | float") -> "Vector":
        return self.do("sub" if self.is_whole else "fsub", other)

    def __mul__(self, other: "Vector | float") -> "Vector":
        return self.do("fmul", other)

    def __truediv__(self, other: "Vector | float") -> "Vector":
        return self.do("fdiv", other)

    def __neg__(self) -> "Vector":
        return self.new(self.builder.fneg(self.value))


def _step_factor(x: Vector) -> Vector:
    """x^(-13/64), or about x^(-1/5), within a tenth: a double's bits are nearly its logarithm."""
    power = x.bitcast() - _ONE_BITS
    for_each = power.do("ashr", 3) + power.do("ashr", 4) + power.do("ashr", 6)
    return (power.like(_ONE_BITS) - for_each).bitcast()


def _polynomial(x: Vector, coefficients: Sequence[float]) -> Vector:
    """Even and odd powers are summed apart, which halves the chain of dependent steps."""
    square, halves = x * x, []
    for half in (coefficients[::2], coefficients[1::2]):
        total = x.like(half[-1])
        for coefficient in reversed(half[:-1]):
            total = total.call("fmuladd", square, coefficient)
        halves.append(total)
    return halves[1].call("fmuladd", x, halves[0])


def _clip(x: Vector, low: float, high: float) -> Vector:
    return x.compare("<", low).select(low, x.compare(">", high).select(high, x))


def _reduced(x: Vector, multiple: Vector, parts: tuple[float, float]) -> Vector:
    return multiple.call("fmuladd", -parts[1], multiple.call("fmuladd", -parts[0], x))


def _exp(x: Vector) -> Vector:
    x = _clip(x, -746, 710)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    series = [1 / math.factorial(k) for k in range(14)]
    result = _polynomial(_reduced(x, rounded - _ROUNDER, _LN2), series)
    power = rounded.bitcast() - x.like(_ROUNDER).bitcast()
    # In two halves, so that overflow and underflow come out as they should.
    half = power.do("ashr", 1)
    for part in (half, power - half):
        result = result * (part + 1023).do("shl", 52).bitcast()
    return result


def _log(x: Vector) -> Vector:
    tiny = x.compare("<", 2.0**-1022)
    bits = tiny.select(x * 2.0**54, x).bitcast()
    power = (bits - _ROOT_HALF_BITS).do("ashr", 52)
    mantissa = (bits - power.do("shl", 52)).bitcast()
    whole = (power + x.like(_ROUNDER).bitcast()).bitcast() - _ROUNDER - tiny.select(54, 0)
    ratio = (mantissa - 1) / (mantissa + 1)
    series = ratio * _polynomial(ratio * ratio, [2 / (2 * k + 1) for k in range(11)])
    result = whole.call("fmuladd", _LN2[0], whole.call("fmuladd", _LN2[1], series))
    edge = x.compare("==", 0).select(-math.inf, math.nan)
    return x.compare(">", 0).select(x.compare("==", math.inf).select(x, result), edge)


def _pow(base: Vector, power: Vector) -> Vector:
    size = _exp(power * _log(base.call("fabs")))
    half = power * 0.5
    sign = half.call("floor").compare("==", half).select(1, -1)
    negative = power.call("floor").compare("==", power).select(size * sign, math.nan)
    one = power.compare("==", 0).do("or_", base.compare("==", 1))
    return one.select(1, base.compare("<", 0).select(negative, size))


def _sine(x: Vector, shift: float) -> Vector:
    """sin(x + shift × π)."""
    rounded = x * (1 / math.pi) + shift + _ROUNDER
    rest = _reduced(x, rounded - _ROUNDER - shift, _PI)
    series = [(-1) ** k / math.factorial(2 * k + 1) for k in range(11)]
    size = _clip(rest * _polynomial(rest * rest, series), -1, 1)
    return size.bitcast().do("xor", rounded.bitcast().do("shl", 63)).bitcast()


def _extreme(relation: str) -> Callable[[Vector, Vector], Vector]:
    """The smaller or larger of two values, or NaN if either is."""
    return lambda a, b: a.compare(relation, b).do("or_", a.compare("!=", a)).select(a, b)


# By name, the number of operands and what builds the result. An operation's code is its position.
INSTRUCTIONS: dict[str, tuple[int, Callable[..., Vector]]] = {
    "add": (2, Vector.__add__),
    "sub": (2, Vector.__sub__),
    "mul": (2, Vector.__mul__),
    "div": (2, Vector.__truediv__),
    "pow": (2, lambda a, b: a.call("pow", b)),
    "neg": (1, Vector.__neg__),
    "exp": (1, lambda a: a.call("exp")),
    "log": (1, lambda a: a.call("log")),
    "sqrt": (1, lambda a: a.call("sqrt")),
    "sin": (1, lambda a: a.call("sin")),
    "cos": (1, lambda a: a.call("cos")),
    "abs": (1, lambda a: a.call("fabs")),
    "min": (2, _extreme("<")),
    "max": (2, _extreme(">")),
    "lt": (2, lambda a, b: a.compare("<", b).select(1, 0)),
    "le": (2, lambda a, b: a.compare("<=", b).select(1, 0)),
    "if": (3, lambda a, b, c: a.compare("!=", 0).select(b, c)),
    "quick_exp": (1, _exp),
    "quick_log": (1, _log),
    "quick_pow": (2, _pow),
    "quick_sin": (1, lambda a: _sine(a, 0)),
    "quick_cos": (1, lambda a: _sine(a, 0.5)),
    # For the solver: fused products, extremes that give `b` for NaN, and its step control.
    "mul_add": (3, lambda a, b, c: a.call("fmuladd", b, c)),
    "mul_sub": (3, lambda a, b, c: a.call("fmuladd", b, -c)),
    "sub_mul": (3, lambda a, b, c: (-a).call("fmuladd", b, c)),
    "least": (2, lambda a, b: a.compare("<", b).select(a, b)),
    "most": (2, lambda a, b: a.compare(">", b).select(a, b)),
    "step_factor": (1, _step_factor),
    "copy": (1, lambda a: a),
    "result": (1, lambda a: a),
}
