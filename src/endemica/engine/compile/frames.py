"""The memory that kernels work in, and the copying of runs into it and out of it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.engine.compile.lanes import SLOT, address_of, load, peek, poke, prefetch, store
from endemica.engine.compile.tape import Layout
from endemica.engine.compile.vectors import WIDTH
from endemica.model.values import Values
from endemica.runtime.jit import inner

# Frames worked on in turn, so that the processor overlaps their chains of dependent steps.
FRAMES = 4
BLOCK = FRAMES * WIDTH


class Inputs(NamedTuple):
    """What fills the frames: a number for each slot, then for some `slots` one for each run."""

    shared: Floats
    slots: Ints
    varying: Floats


class Filler:
    """Turns parameter values into the inputs of one layout."""

    def __init__(self, layout: Layout, defaults: Mapping[str, float]) -> None:
        self.parameters = {x.name: at for x, at in layout.slots.items() if x.op == "parameter"}
        self._shared = np.zeros(layout.size)
        for node, slot in layout.slots.items():
            self._shared[slot] = defaults[node.name] if node.op == "parameter" else node.number

    def __call__(
        self, values: Values, runs: int, states: Floats | None, time: float | Floats = 0.0
    ) -> Inputs:
        given = [(self.parameters[x], values[x]) for x in values if x in self.parameters]
        shared, slots, rows = self._shared.copy(), [], []
        for slot, value in ((0, time), *given):
            if isinstance(value, np.ndarray) and value.ndim:
                slots.append(slot)
                rows.append(value)
            else:
                shared[slot] = value
        if states is not None and states.ndim == 1:
            shared[1 : len(states) + 1] = states
        elif states is not None:
            slots += range(1, len(states) + 1)
        varying = np.empty((len(slots), runs))
        for row, value in enumerate(rows):
            varying[row] = value
        if len(slots) > len(rows):
            varying[len(rows) :] = states
        return Inputs(shared, np.array(slots, dtype=np.int64), varying)


def aligned(*shape: int) -> Floats:
    """An empty array that starts on a cache line, so that a slot's copy does not straddle two."""
    size = math.prod(shape)
    memory = np.empty(size + WIDTH)
    skip = -memory.ctypes.data % SLOT // memory.itemsize
    return memory[skip : skip + size].reshape(shape)


def memory_for(slots: int, runs: int) -> Floats:
    """Room for the frames of one block, and for lists of their addresses and their halves'."""
    return np.empty(WIDTH * (slots * min(FRAMES, -(-runs // WIDTH)) + 1) + 3 * FRAMES)


@inner
def lay_out(memory: Floats, shared: Floats, count: int) -> int:
    """Fill `count` frames with what all runs share, and return the address of their list."""
    frames: int = address_of(memory)
    first = (frames + 24 * FRAMES + SLOT - 1) // SLOT * SLOT
    for index in range(count):
        frame = first + index * len(shared) * SLOT
        poke(frames, index, frame)
        for slot in range(len(shared)):
            store(frame + slot * SLOT, shared[slot])
    return frames


@inner
def take(frames: int, slots: Ints, varying: Floats, first: int, runs: int) -> None:
    """Copy in the values of `runs` runs. Spare lanes repeat the last one."""
    for row in range(len(slots)):
        source = address_of(varying) + 8 * (row * varying.shape[1] + first)
        for index in range(runs // WIDTH):
            store(peek(frames, index) + slots[row] * SLOT, load(source + index * SLOT))
        if runs % WIDTH:
            target = peek(frames, runs // WIDTH) + slots[row] * SLOT
            for lane in range(WIDTH):
                poke(target, lane, peek(source, min(runs - runs % WIDTH + lane, runs - 1)))


@inner
def put(frames: int, offset: int, rows: int, target: int, stride: int, runs: int) -> None:
    """Copy out `rows` slots of `runs` runs, to rows that are `stride` bytes apart."""
    for row in range(rows):
        for index in range(runs // WIDTH):
            store(target + index * SLOT, load(peek(frames, index) + offset + row * SLOT))
            prefetch(target + (FRAMES + index) * SLOT)
        for lane in range(runs % WIDTH):
            source = peek(frames, runs // WIDTH) + offset + row * SLOT
            poke(target, runs - runs % WIDTH + lane, peek(source, lane))
        target += stride
