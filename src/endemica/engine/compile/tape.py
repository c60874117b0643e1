"""Expressions as flat lists of instructions on the slots of a frame.

A frame starts with the time and the states. What depends on parameters alone is computed once, by
the `setup` tape, and held in slots of its own.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from endemica.engine.compile.lanes import SLOT
from endemica.engine.compile.vectors import INSTRUCTIONS
from endemica.model.expr import NOW, ONE, STATES, TIME, Expr, apply, state, walk

CODES = {name: code for code, name in enumerate(INSTRUCTIONS)}
END = len(CODES)
ROW = 5

_VARYING = STATES | TIME
_SMALL_POWERS = (2, 3, 4)


@dataclass(frozen=True, eq=False)
class Tape:
    """Rows of an operation's code, its destination and three operands, as offsets in bytes.

    The results are written last, so they may replace the states that they come from.
    """

    code: NDArray[np.int32]

    @cached_property
    def address(self) -> int:
        return int(self.code.ctypes.data)

    def __len__(self) -> int:
        return len(self.code)


def joined(tapes: Sequence[Tape]) -> Tape:
    """One tape that does these in turn."""
    return Tape(np.concatenate([*(tape.code[:-1] for tape in tapes), tapes[-1].code[-1:]]))


class Layout:
    """Gives out the slots of a frame to the tapes that share it.

    A `quick` tape gives up the last digit or two for speed.
    """

    def __init__(self, states: Sequence[str]) -> None:
        self.slots: dict[Expr, int] = {NOW: 0}
        self.slots |= {state(name): slot for slot, name in enumerate(states, start=1)}
        self.size = len(self.slots)
        self._setup: list[list[int]] = []
        self._spare: list[int] = []

    def fork(self) -> "Layout":
        """A layout that can run this one's tapes, and grow without changing it."""
        other = copy(self)
        other.slots, other._setup, other._spare = {**self.slots}, [*self._setup], [*self._spare]
        return other

    def reserve(self, count: int) -> int:
        """The first of `count` new slots in a row."""
        self.size += count
        return self.size - count

    def variable(self, name: str) -> Expr:
        """A leaf with a slot of its own, for a solver's working."""
        leaf = state(f":{name}")
        if leaf not in self.slots:
            self.slots[leaf] = self.reserve(1)
        return leaf

    def tape(self, results: Sequence[Expr], *, quick: bool = False) -> Tape:
        """Write `results` in a row, from the offset that the kernel is given."""
        return self._write(dict(enumerate(results)), quick, lasting=True)

    def update(self, new: Mapping[Expr, Expr], *, quick: bool = False) -> Tape:
        """Give leaves new values, when the kernel's offset is 0."""
        return self._write({self.slots[x]: value for x, value in new.items()}, quick, lasting=True)

    def passing(self, new: Mapping[Expr, Expr]) -> Tape:
        """Give values to leaves that they do not depend on, for the rest of a `joined` tape."""
        return self._write({self.slots[x]: value for x, value in new.items()}, True, lasting=False)

    def moved(self, tape: Tape, old: Iterable[Expr], new: Iterable[Expr]) -> Tape:
        """The tape with the leaves `new` in the place of `old`."""
        offsets = np.arange(self.size, dtype=np.int32) * SLOT
        offsets[[self.slots[x] for x in old]] = [self.slots[x] * SLOT for x in new]
        code = tape.code.copy()
        code[:, 1:] = offsets[code[:, 1:] // SLOT]
        return Tape(code)

    def numbers(self, tape: Tape) -> dict[int, float]:
        """The plain numbers that a tape reads, by their offsets."""
        read = set(tape.code[:, 2:].ravel().tolist())
        held = ((slot * SLOT, node) for node, slot in self.slots.items() if node.op == "constant")
        return {offset: float(node.number) for offset, node in held if offset in read}

    def setup(self) -> Tape:
        """The tape to run first and whenever a parameter changes. Ask for it after the others."""
        return _finished(self._setup)

    def _write(self, wanted: Mapping[int, Expr], quick: bool, *, lasting: bool) -> Tape:
        results = dict(zip(wanted, _powers_as_products(list(wanted.values())), strict=True))
        self._hold(results.values())
        steps = _steps(list(results.values()), quick)
        readers = Counter(arg for _op, args in steps.values() for arg in args)
        readers.update(results.values())
        direct = {} if lasting else {node: slot for slot, node in results.items() if node in steps}
        working: dict[Expr, int] = {}
        rows = []
        for node, (op, args) in steps.items():
            operands = [working.get(arg) or self.slots[arg] for arg in args]
            for arg in args:
                readers[arg] -= 1
                if not readers[arg] and arg in working:
                    self._spare.append(working.pop(arg))
            working[node] = direct.get(node) or (self._spare or [self.reserve(1)]).pop()
            rows.append(_row(op, working[node], operands))
        for slot, node in results.items():
            if direct.get(node) != slot:
                source = working.get(node) or self.slots[node]
                rows.append(_row("result" if lasting else "copy", slot, [source]))
        self._spare += [slot for node, slot in working.items() if node not in direct]
        return _finished(rows)

    def _hold(self, results: Iterable[Expr]) -> None:
        """Find slots for what does not vary."""
        for node in walk(results):
            if not node.uses & _VARYING and node not in self.slots:
                self.slots[node] = self.reserve(1)
                if node.args:
                    operands = [self.slots[arg] for arg in node.args]
                    self._setup.append(_row(node.op, self.slots[node], operands))


def _row(op: str, destination: int, operands: list[int]) -> list[int]:
    return [CODES[op], destination, *operands, 0, 0][:ROW]


def _finished(rows: list[list[int]]) -> Tape:
    code = np.array([*rows, [END] + [0] * (ROW - 1)], dtype=np.int32)
    code[:, 1:] *= SLOT
    return Tape(code)


def _steps(results: Sequence[Expr], quick: bool) -> dict[Expr, tuple[str, tuple[Expr, ...]]]:
    """The instruction and operands of each varying node, in order."""
    steps = {node: (node.op, node.args) for node in walk(results, _VARYING) if node.args}
    if not quick:
        return steps
    readers = Counter([*results, *(arg for node in steps for arg in node.args)])
    for node in list(steps):
        if f"quick_{node.op}" in CODES:
            steps[node] = f"quick_{node.op}", node.args
        elif node.op in ("add", "sub"):
            for side in (1, 0):
                product = node.args[side]
                if product.op == "mul" and product in steps and readers[product] == 1:
                    op = "mul_add" if node.op == "add" else ("mul_sub", "sub_mul")[side]
                    steps[node] = op, (*steps.pop(product)[1], node.args[1 - side])
                    break
    return steps


def _powers_as_products(results: Sequence[Expr]) -> list[Expr]:
    new: dict[Expr, Expr] = {}
    for node in walk(results, _VARYING):
        args = [new.get(arg, arg) for arg in node.args]
        if node.op == "pow" and args[1].op == "constant" and args[1].number in _SMALL_POWERS:
            square = args[0] * args[0]
            new[node] = square * (ONE, args[0], square)[int(args[1].number) - 2]
        elif tuple(args) != node.args:
            new[node] = apply(node.op, *args)
    return [new.get(result, result) for result in results]
