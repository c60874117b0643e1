"""A Numba type for eight runs side by side, so that the solver's arithmetic is always vectorised.

Left to itself, a compiler vectorises a loop across runs only when it can prove that the arrays do
not overlap, and gives up without a word when it cannot.

Memory is reached by address. A *frame* holds all the numbers of eight runs, one *slot* each.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from endemica.engine.compile.vectors import DOUBLES, INSTRUCTIONS, WIDTH, Vector

SLOT = 8 * WIDTH
WORD = ir.IntType(64)

# What the type checker sees of a value that exists only in compiled code.
Lanes = Any


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_NUMBERS, _MASK = _LanesType("Lanes"), _LanesType("Mask")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        vector = DOUBLES if kind == _NUMBERS else ir.VectorType(ir.IntType(1), WIDTH)
        super().__init__(manager, kind, vector)


def pointer(builder: Any, address: Any, kind: Any = DOUBLES) -> Any:
    return builder.inttoptr(address, kind.as_pointer())


def word_at(builder: Any, address: Any, index: Any) -> Any:
    return builder.gep(pointer(builder, address, WORD), [index])


def _vector(builder: Any, value: Any) -> Vector:
    """A value as a vector. A single number goes to every lane."""
    if not isinstance(value.type, ir.VectorType):
        first = builder.insert_element(ir.Constant(DOUBLES, None), value, ir.IntType(32)(0))
        zeros = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
        value = builder.shuffle_vector(first, first, zeros)
    return Vector(builder, value)


def _on_vectors(build: Callable[..., Vector]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(*(_vector(builder, each) for each in values)).value

    return lower


def _operator(function: Any, result: Any, build: Callable[..., Vector]) -> None:
    def typer(a: Any, b: Any) -> Any:
        return result if isinstance(a, _LanesType) or isinstance(b, _LanesType) else None

    type_callable(function)(lambda context: typer)
    for pair in ((_LanesType, _LanesType), (_LanesType, types.Float), (types.Float, _LanesType)):
        lower_builtin(function, *pair)(_on_vectors(build))


_operator(operator.add, _NUMBERS, Vector.__add__)
_operator(operator.sub, _NUMBERS, Vector.__sub__)
_operator(operator.mul, _NUMBERS, Vector.__mul__)
_operator(operator.truediv, _NUMBERS, Vector.__truediv__)
_operator(operator.lt, _MASK, lambda a, b: a.compare("<", b))
_operator(operator.le, _MASK, lambda a, b: a.compare("<=", b))
_operator(operator.gt, _MASK, lambda a, b: a.compare(">", b))
_operator(operator.ge, _MASK, lambda a, b: a.compare(">=", b))
_operator(operator.and_, _MASK, lambda a, b: a.do("and_", b))
_operator(operator.or_, _MASK, lambda a, b: a.do("or_", b))


def _built(signature: Any, build: Callable[..., Any]) -> Any:
    return signature, lambda context, builder, signature, values: build(builder, *values)


_typed: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


@_typed
def where(context: Any, mask: Any, yes: Any, no: Any) -> Any:
    return _NUMBERS(mask, yes, no), _on_vectors(Vector.select)


@_typed
def broadcast(context: Any, number: Any) -> Any:
    return _NUMBERS(types.float64), _on_vectors(lambda a: a)


@_typed
def size(context: Any, a: Any) -> Any:
    return _NUMBERS(a), _on_vectors(lambda a: a.call("fabs"))


@_typed
def least(context: Any, a: Any, b: Any) -> Any:
    """The smaller, or `b` if either is NaN."""
    return _NUMBERS(a, b), _on_vectors(INSTRUCTIONS["least"][1])


@_typed
def most(context: Any, a: Any, b: Any) -> Any:
    """The larger, or `b` if either is NaN."""
    return _NUMBERS(a, b), _on_vectors(INSTRUCTIONS["most"][1])


@_typed
def some(context: Any, mask: Any, count: Any) -> Any:
    """Whether the mask holds in any of its first `count` lanes."""

    def build(builder: Any, mask: Any, count: Any) -> Any:
        bits = builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), WORD)
        return builder.icmp_unsigned("!=", builder.shl(bits, builder.sub(WORD(64), count)), WORD(0))

    return _built(types.boolean(mask, types.int64), build)


@_typed
def load(context: Any, address: Any) -> Any:
    return _built(_NUMBERS(types.int64), lambda b, address: b.load(pointer(b, address), align=8))


@_typed
def store(context: Any, address: Any, value: Any) -> Any:
    def build(builder: Any, address: Any, value: Any) -> None:
        builder.store(_vector(builder, value).value, pointer(builder, address), align=8)

    return _built(types.void(types.int64, value), build)


@_typed
def prefetch(context: Any, address: Any) -> Any:
    """Start to fetch memory that will be written soon. Any address is safe."""

    def build(builder: Any, address: Any) -> None:
        byte, flag = ir.IntType(8), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte.as_pointer(), flag, flag, flag])
        prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(prefetch, [pointer(builder, address, byte), flag(0), flag(2), flag(1)])

    return _built(types.void(types.int64), build)


@_typed
def address_of(context: Any, array: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ptrtoint(context.make_array(array)(context, builder, values[0]).data, WORD)

    return types.int64(array), lower


@_typed
def peek(context: Any, address: Any, index: Any) -> Any:
    """An entry of a list of 8-byte words."""
    return _built(types.int64(types.int64, types.int64), lambda b, *at: b.load(word_at(b, *at)))


@_typed
def poke(context: Any, address: Any, index: Any, word: Any) -> Any:
    def build(builder: Any, address: Any, index: Any, word: Any) -> None:
        builder.store(word, word_at(builder, address, index))

    return _built(types.void(types.int64, types.int64, types.int64), build)


@_typed
def call(context: Any, kernel: Any, code: Any, frames: Any, count: Any, out: Any) -> Any:
    """Run the kernel at this address on `count` frames. Its results go to the offset `out`."""

    def build(builder: Any, kernel: Any, *arguments: Any) -> None:
        builder.call(
            pointer(builder, kernel, ir.FunctionType(ir.VoidType(), [WORD] * 4)), arguments
        )

    return _built(types.void(*[types.int64] * 5), build)
