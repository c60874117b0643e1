"""Machine code that runs a tape on a list of frames.

The interpreter runs any tape and is compiled once for all models. A tape that is run often enough
gets code of its own. The two give the same bits.
"""

import hashlib
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from endemica.engine.compile.lanes import SLOT, WORD, pointer, word_at
from endemica.engine.compile.tape import CODES, ROW, Tape
from endemica.engine.compile.vectors import INSTRUCTIONS, WIDTH, Vector, doubles
from endemica.runtime.jit import generated

# Compiling takes a second for 3,000 rows and cannot be stopped, so longer tapes are interpreted.
LONGEST_COMPILED = 15_000

# About this many rows make one loop. Its values fit in the registers, and it is short enough for
# the processor to start on the next runs while it waits for these.
_PASSAGE = 45

# What is written into the code instead of being read from a frame, by offset.
Numbers = Mapping[int, float]

_OPERATIONS = list(INSTRUCTIONS.values())
_RESULT = CODES["result"]
_SOURCE = "def kernel(code, frames, count, out):\n    body(code, frames, count, out)  # {}\n"
_made: dict[str, Any] = {}


@cache
def interpreter() -> int:
    """The address of the kernel that runs any tape."""
    return int(_kernel("interpreter", _interpret).address)


def kernel_for(
    tape: Tape, own_code: bool, runs: int = WIDTH, numbers: Numbers | None = None
) -> tuple[int, int]:
    """The address of a kernel for this tape, and how many runs it takes at each frame's address.

    Its own code can take part of a frame. Runs that share an address wait for the slowest.
    """
    if not own_code or len(tape) > LONGEST_COMPILED:
        return interpreter(), WIDTH
    return int(own_kernel(tape, runs, numbers).address), runs


def own_kernel(tape: Tape, runs: int = WIDTH, numbers: Numbers | None = None) -> Any:
    numbers = numbers or {}
    name = hashlib.sha256(tape.code.tobytes() + repr((runs, numbers)).encode()).hexdigest()
    return _kernel(name, lambda builder, code, *x: _unroll(builder, tape, runs, numbers, *x))


@cache
def register_width() -> int:
    """How many runs to work on at once. Without AVX-512, a whole frame needs too many registers."""
    features = cpu_target.target_context.codegen().magic_tuple()[2]
    return WIDTH if "+avx512f" in features else WIDTH // 2


def _kernel(name: str, emit: Callable[..., None]) -> Any:
    def body(context: Any, code: Any, frames: Any, count: Any, out: Any) -> Any:
        signature = types.void(*[types.int64] * 4)
        return signature, lambda context, builder, signature, values: emit(builder, *values)

    if name not in _made:
        signature = "void(int64, int64, int64, int64)"
        kernel = generated(_SOURCE.format(name), signature, {"body": intrinsic(body)}, __name__)
        _made.setdefault(name, kernel)
    return _made[name]


def _at(builder: Any, frame: Any, offset: Any, width: int) -> Any:
    return builder.bitcast(builder.gep(frame, [offset]), doubles(width).as_pointer())


def _frame(builder: Any, frames: Any, index: Any) -> Any:
    return pointer(builder, builder.load(word_at(builder, frames, index)), ir.IntType(8))


class _VolatileLoad(ir.LoadInstr):  # type: ignore[misc]
    def descr(self, parts: list[str]) -> None:
        super().descr(parts)
        parts[-1] = parts[-1].replace("load ", "load volatile ", 1)


def _load(builder: Any, frame: Any, offset: Any, width: int = WIDTH) -> Vector:
    return Vector(builder, builder.load(_at(builder, frame, offset, width), align=8))


def _store(builder: Any, frame: Any, offset: Any, vector: Vector) -> None:
    builder.store(vector.value, _at(builder, frame, offset, vector.width), align=8)


def _unroll(
    builder: Any, tape: Tape, runs: int, numbers: Numbers, frames: Any, count: Any, out: Any
) -> None:
    """Each passage goes through all the frames, one register's worth of runs at a time."""
    _align_stack(builder)
    width = register_width()
    parts = WORD(runs // width)
    fixed = {at: Vector(builder, doubles(width)([x] * width)) for at, x in numbers.items()}
    for rows, lasting in _passages(tape):
        with cgutils.for_range(builder, builder.mul(count, parts)) as loop:
            within = builder.mul(builder.urem(loop.index, parts), WORD(8 * width))
            frame = builder.gep(_frame(builder, frames, builder.udiv(loop.index, parts)), [within])
            results = builder.gep(frame, [out])
            known = dict(fixed)
            for number, (code, destination, *operands) in enumerate(rows):
                arity, build = _OPERATIONS[code]
                value = build(
                    *(
                        known.get(x) or _load(builder, frame, WORD(x), width)
                        for x in operands[:arity]
                    )
                )
                if code == _RESULT:
                    _store(builder, results, WORD(destination), value)
                else:
                    known[destination] = value
                if number in lasting:
                    _store(builder, frame, WORD(destination), value)


def _passages(tape: Tape) -> list[tuple[list[list[int]], set[int]]]:
    """The tape's rows in even parts, each with the positions of those that a later part reads."""
    wanted: set[int] = set()
    passages = []
    parts = round(len(tape) / _PASSAGE) if len(tape) > 2 * _PASSAGE else 1
    for part in reversed(np.array_split(tape.code[:-1], parts)):
        rows, later, lasting = part.tolist(), set(wanted), set()
        for number, (code, destination, *operands) in reversed(list(enumerate(rows))):
            if code != _RESULT:
                if destination in later:
                    lasting.add(number)
                later.discard(destination)
                wanted.discard(destination)
            wanted.update(operands[: _OPERATIONS[code][0]])
        passages.append((rows, lasting))
    return passages[::-1]


def _align_stack(builder: Any) -> None:
    """Without this, spilt registers straddle cache lines in some processes and slow them."""
    anchor = cgutils.alloca_once(builder, WORD)
    anchor.align = SLOT
    builder.load(anchor).__class__ = _VolatileLoad


def _interpret(builder: Any, code: Any, frames: Any, count: Any, out: Any) -> None:
    field = ir.IntType(32)
    cursor = cgutils.alloca_once_value(builder, pointer(builder, code, field))
    fetch, end = builder.append_basic_block("fetch"), builder.append_basic_block("end")
    builder.branch(fetch)
    builder.position_at_end(fetch)
    row = builder.load(cursor)
    builder.store(builder.gep(row, [WORD(ROW)]), cursor)
    operation, destination, *operands = (
        builder.zext(builder.load(builder.gep(row, [WORD(column)])), WORD) for column in range(ROW)
    )
    switch = builder.switch(operation, end)
    for number, (arity, build) in enumerate(_OPERATIONS):
        case = builder.append_basic_block("operation")
        switch.add_case(WORD(number), case)
        builder.position_at_end(case)
        offset = builder.add(destination, out) if number == _RESULT else destination
        with cgutils.for_range(builder, count) as loop:
            frame = _frame(builder, frames, loop.index)
            value = build(*(_load(builder, frame, x) for x in operands[:arity]))
            _store(builder, frame, offset, value)
        builder.branch(fetch)
    builder.position_at_end(end)
