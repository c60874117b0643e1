"""What every method does in a step: count people, move them, and record the runs at a stop."""

from typing import cast

import numba
import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.engine.compile.lanes import SLOT, Lanes, call, least, load, size, some, store, where
from endemica.engine.compile.vectors import WIDTH
from endemica.engine.stochastic.slots import (
    DONE,
    ELAPSED,
    FAILED,
    LAST_INFECTED,
    RUN,
    STATUS,
    STOP,
    STOPS,
    TIME,
    TOTAL,
    UNTIL,
    Plan,
    Routine,
    Stretch,
    Table,
)
from endemica.runtime.jit import Function, cached, inner

# Within a window, a counter's gain may vary by this share, or bring this share of error.
_VARIATION, _NEGLIGIBLE = 0.02, 1e-6


def outer(function: Function) -> Function:
    """`cached`, without counting references to arrays, which costs more than a step itself."""
    return cached(function, _nrt=False)


def _inlined(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always")(function))


@_inlined
def run_at(work: Floats, lane: int) -> Floats:
    """One run's slots."""
    return work[lane // WIDTH, :, lane % WIDTH]


@inner
def frames_for(count: int) -> int:
    return (count + WIDTH - 1) // WIDTH


@inner
def run_tape(routine: Routine, stretch: Stretch, count: int) -> None:
    """Run a tape for the first `count` runs."""
    frames = np.int64(stretch.frames.ctypes.data)
    call(routine.kernel, routine.tape, frames, frames_for(count), routine.out)


@inner
def gather(plan: Plan, work: Floats, count: int, status: float) -> int:
    """Bring those of the first `count` runs that have this status to the front, and count them."""
    lane = 0
    while lane < count:
        run = run_at(work, lane)
        if run[STATUS] == status:
            lane += 1
            continue
        count -= 1
        other = run_at(work, count)
        if other[STATUS] == status:
            for slot in range(len(run)):
                run[slot], other[slot] = other[slot], run[slot]
    # The others in the last frame go through every step, so they must have nothing to do in it.
    for spare in range(count, frames_for(count) * WIDTH):
        run = run_at(work, spare)
        run[ELAPSED] = run[TOTAL] = 0.0
        for flow in plan.flows:
            run[flow["fired"]] = 0.0
    return count


@inner
def roughness(watched: Table, frame: int) -> Lanes:
    """Above 0 where the window is too long to integrate the counters by the midpoint rule."""
    width = load(frame + UNTIL * SLOT) - load(frame + TIME * SLOT)
    rough = width * 0.0
    for each in watched:
        low, high = load(frame + each["low"] * SLOT), load(frame + each["high"] * SLOT)
        error = (high - low - _VARIATION * least(size(low), size(high))) * width
        allowed = _NEGLIGIBLE * size(load(frame + each["counter"] * SLOT))
        rough = where(allowed < error, 1.0, rough)
    return rough


@inner
def add_gains(gains: Table, frames: Ints) -> None:
    for each in gains:
        counter, weight, by = each["counter"] * SLOT, each["weight"] * SLOT, each["by"] * SLOT
        for frame in frames:
            gain = where(load(frame + by) <= 0.0, 0.0, load(frame + weight) * load(frame + by))
            store(frame + counter, load(frame + counter) + gain)


@inner
def apply_flows(plan: Plan, frames: Ints) -> None:
    """Count and move those who go through the flows, at the runs' present time."""
    for frame in frames:
        last, free = frame + LAST_INFECTED * SLOT, load(frame + plan.infected * SLOT) <= 0.0
        store(last, where(free, load(last), load(frame + TIME * SLOT)))
    add_gains(plan.tallies, frames)
    for flow in plan.flows:
        source, target, fired = flow["source"] * SLOT, flow["target"] * SLOT, flow["fired"] * SLOT
        for frame in frames:
            people = load(frame + fired)
            store(frame + source, load(frame + source) - people)
            store(frame + target, load(frame + target) + people)


@inner
def arrive(plan: Plan, stretch: Stretch, count: int) -> bool:
    """Record the runs that are at a stop, and retire those that fail. True if any run ends."""
    ended = False
    for index in range(frames_for(count)):
        frame = stretch.frames[index]
        stop = where(load(frame + TOTAL * SLOT) < np.inf, load(frame + STOP * SLOT), 0.0)
        due = (stop <= load(frame + TIME * SLOT)) & (load(frame + STATUS * SLOT) < DONE)
        if not some(due, WIDTH):
            continue
        kernel, tape, out = plan.outputs
        call(kernel, tape, np.int64(stretch.frames.ctypes.data) + 8 * index, 1, out)
        for lane in range(WIDTH):
            run = stretch.work[index, :, lane]
            if run[STATUS] < DONE and not run[TOTAL] < np.inf:
                run[STATUS], ended = FAILED, True
            while run[STATUS] < DONE and run[TIME] >= run[STOP]:
                passed = int(run[STOPS])
                for i in range(len(stretch.record) if passed < stretch.record.shape[1] else 0):
                    stretch.record[i, passed, int(run[RUN])] = run[out // SLOT + i]
                if passed + 1 == len(stretch.stops):
                    run[STATUS], ended = DONE, True
                else:
                    run[STOPS], run[STOP] = passed + 1, stretch.stops[passed + 1]
    return ended
