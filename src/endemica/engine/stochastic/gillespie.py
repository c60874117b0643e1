"""One event at a time: Gillespie's direct method, and thinning where rates depend on time.

Thinning proposes events at a rate that bounds the true one over a window, and keeps each with the
ratio of the two. The window only sets the cost: the law of the run is exact whatever it is.
"""

import numpy as np

from endemica.common.arrays import Ints
from endemica.engine.compile.lanes import SLOT, Lanes, broadcast, least, load, most, store, where
from endemica.engine.stochastic.slots import (
    ARRIVAL,
    ELAPSED,
    EXACT,
    NOTHING,
    PICK,
    ROUNDING,
    STATUS,
    STEPS,
    STOP,
    TIME,
    TOTAL,
    UNTIL,
    WAIT,
    WINDOW,
    Plan,
    Stretch,
    Table,
)
from endemica.engine.stochastic.steps import (
    add_gains,
    apply_flows,
    arrive,
    frames_for,
    gather,
    outer,
    roughness,
    run_at,
    run_tape,
)
from endemica.engine.stochastic.variates import draw_wait_and_pick
from endemica.runtime.jit import inner


@outer
def fire_events(plan: Plan, stretch: Stretch, count: int, steps: int) -> None:
    """Take up to `steps` steps in each of the first `count` runs whose status is EXACT."""
    # The bounds do not say which runs are alive.
    run_tape(plan.rates, stretch, count)
    for step in range(steps + 1):
        if arrive(plan, stretch, count) or step == 0:
            count = gather(plan, stretch.work, count, EXACT)
        if count == 0 or step == steps:
            break
        frames = stretch.frames[: frames_for(count)]
        for frame in frames:
            draw_wait_and_pick(frame)
        if plan.timed:
            _propose_in_window(plan, stretch, count)
        run_tape(plan.rates, stretch, count)
        _add_up(plan, frames, np.bool_(False))
        for frame in frames:
            if plan.timed:
                _adapt_window(frame, stretch.instant)
            else:
                _propose(frame, load(frame + TOTAL * SLOT), load(frame + STOP * SLOT))
                store(frame + TIME * SLOT, load(frame + ARRIVAL * SLOT))
        if not len(plan.watched):
            add_gains(plan.accruals, frames)
        _choose(plan.flows, frames)
        apply_flows(plan, frames)
    for lane in range(count):
        run_at(stretch.work, lane)[STEPS] += steps


@inner
def _add_up(plan: Plan, frames: Ints, bounds: np.bool_) -> None:
    """The running sums of the flows' sizes, or of their upper bounds, and their TOTAL."""
    before = np.int64(NOTHING * SLOT)
    for flow in plan.flows:
        amount = (flow["high"] if bounds else flow["amount"]) * SLOT
        source, after = flow["source"] * SLOT, flow["rate"] * SLOT
        for frame in frames:
            size = where(load(frame + source) <= 0.0, 0.0, load(frame + amount))
            size = where(size < -ROUNDING, np.nan, most(0.0, size))
            store(frame + after, load(frame + before) + size)
        before = after
    for frame in frames:
        total = where(load(frame + plan.alive * SLOT) <= 0.0, 0.0, load(frame + before))
        store(frame + TOTAL * SLOT, where(load(frame + STATUS * SLOT) <= EXACT, total, 0.0))


@inner
def _propose(frame: int, total: Lanes, until: Lanes) -> None:
    """Set the ARRIVAL at the next event and a PICK among the flows; NaN if `until` comes first."""
    now = load(frame + TIME * SLOT)
    until = where((load(frame + STATUS * SLOT) <= EXACT) & (total < np.inf), until, now)
    due = now + load(frame + WAIT * SLOT) / total
    store(frame + PICK * SLOT, where(due < until, load(frame + PICK * SLOT) * total, np.nan))
    store(frame + ARRIVAL * SLOT, least(due, until))
    store(frame + ELAPSED * SLOT, least(due, until) - now)


@inner
def _choose(flows: Table, frames: Ints) -> None:
    """Fire the flow whose part of the running sum holds the PICK."""
    before = np.int64(NOTHING * SLOT)
    for flow in flows:
        after, fired = flow["rate"] * SLOT, flow["fired"] * SLOT
        for frame in frames:
            pick = load(frame + PICK * SLOT)
            holds = (load(frame + before) <= pick) & (pick < load(frame + after))
            store(frame + fired, where(holds, 1.0, 0.0))
        before = after


@inner
def _propose_in_window(plan: Plan, stretch: Stretch, count: int) -> None:
    """Go to the time of a proposed event. A window with no useful bound is cut instead."""
    frames = stretch.frames[: frames_for(count)]
    for frame in frames:
        end = load(frame + TIME * SLOT) + load(frame + WINDOW * SLOT)
        store(frame + UNTIL * SLOT, least(end, load(frame + STOP * SLOT)))
    run_tape(plan.bounds, stretch, count)
    _add_up(plan, frames, np.bool_(True))
    for frame in frames:
        now, until = load(frame + TIME * SLOT), load(frame + UNTIL * SLOT)
        total, window = load(frame + TOTAL * SLOT), load(frame + WINDOW * SLOT)
        unfit = where(total < np.inf, roughness(plan.watched, frame), 1.0)
        cut = (broadcast(0.0) < unfit) & (stretch.instant < window)
        cut = cut & (load(frame + STATUS * SLOT) <= EXACT)
        store(frame + WINDOW * SLOT, where(cut, (until - now) * 0.25, window))
        _propose(frame, where(total < np.inf, total, 0.0), where(cut, now, until))
        store(frame + TIME * SLOT, now + load(frame + ELAPSED * SLOT) * 0.5)
    if len(plan.watched):
        run_tape(plan.rates, stretch, count)
        add_gains(plan.accruals, frames)
    for frame in frames:
        store(frame + TIME * SLOT, load(frame + ARRIVAL * SLOT))


@inner
def _adapt_window(frame: int, instant: float) -> None:
    """Halve the window after a rejected event, and lengthen one that held none."""
    window, pick = load(frame + WINDOW * SLOT), load(frame + PICK * SLOT)
    total = load(frame + TOTAL * SLOT)
    # A run that fails keeps the state that it failed in.
    store(frame + PICK * SLOT, where(total < np.inf, pick, np.nan))
    longer = most(window, load(frame + ELAPSED * SLOT) * 1.3)
    adapted = where(pick < total, window, where(total <= pick, window * 0.5, longer))
    active = load(frame + STATUS * SLOT) <= EXACT
    store(frame + WINDOW * SLOT, where(active, most(adapted, instant), window))
