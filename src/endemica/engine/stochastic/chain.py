"""Multinomial draws: a chain's steps, and the moves of a measure."""

import numpy as np

from endemica.common.arrays import Floats
from endemica.engine.stochastic.slots import (
    ELAPSED,
    EXACT,
    OUTSIDE,
    ROUNDING,
    STOP,
    TIME,
    TOTAL,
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
    run_at,
    run_tape,
)
from endemica.engine.stochastic.variates import binomial, poisson
from endemica.runtime.jit import inner

# Far past the limit on a count, and far short of overflow.
_MOST = 1e18


@outer
def draw_steps(plan: Plan, stretch: Stretch, count: int, steps: int, length: float) -> None:
    """Take up to `steps` steps of this length. Moves are a step of length 0."""
    for step in range(steps + 1):
        if arrive(plan, stretch, count) or step == 0:
            count = gather(plan, stretch.work, count, EXACT)
        if count == 0 or step == steps:
            break
        run_tape(plan.rates, stretch, count)
        for lane in range(count):
            run = run_at(stretch.work, lane)
            alive = run[plan.alive] > 0
            sound = not alive or _share_out(plan.flows, run)
            if not (alive and sound):
                for flow in plan.flows:
                    run[flow["fired"]] = 0.0
            run[TOTAL], run[ELAPSED] = (0.0, length) if sound else (np.nan, 0.0)
            if run[ELAPSED] > 0:
                now = (np.rint(run[TIME] / length) + 1) * length
                run[TIME] = run[STOP] if run[STOP] - now < length / 2 else now
        frames = stretch.frames[: frames_for(count)]
        add_gains(plan.accruals, frames)
        apply_flows(plan, frames)


@inner
def _share_out(flows: Table, run: Floats) -> bool:
    """Share each compartment among its flows, by one binomial draw after another.

    Arrivals from outside are Poisson. False if a probability is out of its range.
    """
    source, people, left, declared, spent = OUTSIDE, 0.0, 0.0, 0.0, 0.0
    for flow in flows:
        amount, drawn = run[flow["amount"]], 0.0
        if flow["source"] != source:
            source, declared, spent = flow["source"], 0.0, 0.0
            people = left = run[source]
        if run[source] > 0 or np.isfinite(amount):
            declared += amount * flow["per_head"]
            if not (-ROUNDING < amount <= _MOST and declared < 1 + ROUNDING):
                return False
        if source == OUTSIDE:
            drawn = poisson(run, amount)
        elif left > 0 and amount > 0:
            share = amount if flow["per_head"] else amount / people
            drawn = binomial(run, left, share / max(1 - spent, share))
            left -= drawn
            spent += share
        run[flow["fired"]] = drawn
    return True
