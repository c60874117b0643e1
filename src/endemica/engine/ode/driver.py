"""The compiled loop over blocks of runs: step to each output time or event, and record.

It knows no model and no method: they are tapes, run by kernels whose addresses it is given.
"""

from typing import NamedTuple

from endemica.common.arrays import Floats, Ints
from endemica.engine.compile.frames import BLOCK, FRAMES, lay_out, put, take
from endemica.engine.compile.lanes import SLOT, address_of, call, load, peek, poke, some, store
from endemica.engine.compile.vectors import WIDTH
from endemica.runtime.jit import cached, inner


class Code(NamedTuple):
    """Addresses of kernels and tapes, then offsets within a frame.

    The stepper takes `lanes` runs at each address that it is given.
    """

    interpreter: int
    stepper: int
    lanes: int
    step: int
    recorder: int
    record: int
    recorded: int
    sound: int
    stop: int
    going: int


class Events(NamedTuple):
    """In order of time. Each runs the tape at an address or, with none, sets a slot.

    The slot gets the event's value or, if it has one, its row of `readings`: a number for each run.
    """

    times: Floats
    tapes: Ints
    slots: Ints
    values: Floats
    rows: Ints
    readings: Floats


@cached
def drive(
    code: Code,
    step: float,
    times: Floats,
    events: Events,
    memory: Floats,
    shared: Floats,
    slots: Ints,
    varying: Floats,
    begin: int,
    end: int,
    spell: int,
    data: Floats,
    sound: Floats,
) -> int:
    """Fill `data` (names, times, runs) and `sound` for the runs from `begin` to `end`.

    `step` is a chain's, or 0 for equations. An event comes after the record made at its time.
    Once it has taken `spell` steps it starts no more blocks. Returns the first run that is left.
    """
    names, rows, total = data.shape
    for first in range(begin, end, BLOCK):
        if spell < 0:
            return first
        runs = min(BLOCK, end - first)
        count = (runs + WIDTH - 1) // WIDTH
        frames = lay_out(memory, shared, count)
        take(frames, slots, varying, first, runs)
        now, row, event = 0.0, 0, 0
        while row < rows:
            is_event = event < len(events.times) and events.times[event] < times[row]
            stop = events.times[event] if is_event else times[row]
            if stop > now:
                spell -= _advance(code, frames, count, now, stop, step)
                now = stop
            if not is_event:
                call(code.recorder, code.record, frames, count, code.recorded)
                target = address_of(data) + 8 * (row * total + first)
                put(frames, code.recorded, names, target, 8 * rows * total, runs)
                row += 1
            elif events.tapes[event]:
                call(code.interpreter, events.tapes[event], frames, count, 0)
            elif events.rows[event] < 0:
                _set(frames, count, events.slots[event] * SLOT, events.values[event])
            else:
                reading = events.readings[events.rows[event] :]
                take(frames, events.slots[event : event + 1], reading, first, runs)
            event += is_event
        put(frames, code.sound, 1, address_of(sound) + 8 * first, 0, runs)
    return end


@inner
def _advance(code: Code, frames: int, count: int, now: float, stop: float, step: float) -> int:
    """Bring the frames from `now` to `stop`, and count the steps."""
    parts, waiting = frames + 8 * FRAMES, 0
    for index in range(count):
        for lane in range(0, WIDTH, code.lanes):
            poke(parts, waiting, peek(frames, index) + 8 * lane)
            waiting += 1
    if step:
        for number in range(int(now / step + 0.5), int(stop / step + 0.5)):
            call(code.stepper, code.step, parts, waiting, 0)
            _set(frames, count, 0, (number + 1) * step)
        return int((stop - now) / step + 0.5)
    _set(frames, count, code.stop, stop)
    steps = 0
    while waiting:
        call(code.stepper, code.step, parts, waiting, 0)
        left = 0
        for index in range(waiting):
            part = peek(parts, index)
            poke(parts, left, part)
            left += some(load(part + code.going) > 0.0, code.lanes)
        waiting, steps = left, steps + 1
    return steps


@inner
def _set(frames: int, count: int, offset: int, value: float) -> None:
    for index in range(count):
        store(peek(frames, index) + offset, value)
