"""Many events at a time, for large populations.

A leap is the weak trapezoidal method of Anderson and Mattingly: two Poisson draws a flow, right to
second order in means and variances alike. A flow that touches a small count is rare: it is never
leapt, and its next event ends the leap. A run whose leaps hold too few events turns exact.
"""

import math

import numpy as np

from endemica.common.arrays import Floats
from endemica.engine.compile.lanes import SLOT, store
from endemica.engine.stochastic.slots import (
    ARRIVAL,
    ELAPSED,
    EXACT,
    FIRST_STATE,
    LEAP,
    LEAPING,
    OUTSIDE,
    PICK,
    ROUNDING,
    STATUS,
    STEPS,
    STOP,
    TIME,
    TOTAL,
    UNTIL,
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
from endemica.engine.stochastic.variates import poisson, uniform
from endemica.runtime.jit import inner

_SMALL_COUNT = 50
# In one leap, at most this share of a compartment is expected to leave,
_TURNOVER = 0.1
# and a flow is expected to change by at most this share of itself, plus this many events.
_CHANGE, _SLACK = 0.06, 0.02
# One event may change the number of its own kind in the leap by this much.
_FEEDBACK = 0.2
# Rare events are proposed this much too often and thinned, as their rates drift during the leap.
_MARGIN = 1.25
# What a leap counts for against the limit on a run's steps.
_COST = 10


@outer
def take_leaps(plan: Plan, stretch: Stretch, count: int, steps: int, fewest: float) -> None:
    """Take up to `steps` leaps in each LEAPING run, for as long as they hold `fewest` events."""
    work = stretch.work
    for step in range(steps + 1):
        arrive(plan, stretch, count)
        count = gather(plan, work, count, LEAPING)
        if count == 0 or step == steps:
            break
        frames = stretch.frames[: frames_for(count)]
        run_tape(plan.rates, stretch, count)
        for lane in range(count):
            _try_length(plan, run_at(work, lane), fewest)
        run_tape(plan.bounds, stretch, count)
        for frame in frames:
            store(frame + PICK * SLOT, roughness(plan.watched, frame))
        for lane in range(count):
            _predict(plan, run_at(work, lane))
        run_tape(plan.rates, stretch, count)
        for lane in range(count):
            _settle_length(plan, run_at(work, lane), fewest, stretch.instant)
            _half_leap(plan.flows, run_at(work, lane), np.bool_(False))
        run_tape(plan.rates, stretch, count)
        for lane in range(count):
            _half_leap(plan.flows, run_at(work, lane), np.bool_(True))
        add_gains(plan.accruals, frames)
        add_gains(plan.tallies, frames)
        run_tape(plan.rates, stretch, count)
        for lane in range(count):
            _choose_rare(plan.flows, run_at(work, lane))
        apply_flows(plan, frames)


@inner
def _size(run: Floats, flow: np.void) -> float:
    """0 out of an empty compartment, and NaN if it is negative."""
    size = run[flow["amount"]] if run[flow["source"]] > 0 else 0.0
    return max(size, 0.0) if size > -ROUNDING else np.nan


@inner
def _try_length(plan: Plan, run: Floats, fewest: float) -> None:
    """Sort the flows into rare and common, and propose a length. TOTAL is the common rate."""
    source, common, seldom, leaving = OUTSIDE, 0.0, 0.0, 0.0
    length = rest = run[STOP] - run[TIME]
    for flow in plan.flows:
        size = run[flow["rate"]] = _size(run, flow)
        if flow["source"] != source:
            source, leaving = flow["source"], 0.0
        run[flow["rare"]] = min(run[source], run[flow["felt"]]) < _SMALL_COUNT
        if run[flow["rare"]]:
            seldom += size
        else:
            common += size
            leaving += size
            length = min(length, _TURNOVER * run[source] / leaving)
    worth = common * min(length, 1 / (_MARGIN * seldom)) >= fewest
    if worth and common + seldom < np.inf and run[plan.alive] > 0:
        length = min(length, max(run[LEAP], fewest / common))
    else:
        run[STATUS], length, common = EXACT, 0.0, 0.0
    run[TOTAL], run[ELAPSED] = common, length
    run[UNTIL] = run[STOP] if length >= rest else run[TIME] + length


@inner
def _predict(plan: Plan, run: Floats) -> None:
    """Note how far time alone moves each rate, and put the state where the leap should end."""
    for i in range(plan.compartments):
        run[plan.held + i] = run[FIRST_STATE + i]
    for flow in plan.flows:
        varies = run[flow["source"]] > 0
        run[flow["spread"]] = run[flow["high"]] - run[flow["low"]] if varies else 0.0
    for flow in plan.flows:
        if not run[flow["rare"]]:
            run[flow["source"]] -= run[flow["rate"]] * run[ELAPSED]
            run[flow["target"]] += run[flow["rate"]] * run[ELAPSED]
    run[OUTSIDE] = np.inf


@inner
def _settle_length(plan: Plan, run: Floats, fewest: float, instant: float) -> None:
    """Drop a leap over which rates would change too much; end any other at its first rare event.

    The verdict comes before any draw, so dropping a leap biases nothing.
    """
    length, steady, proposals, strain = run[ELAPSED], run[PICK] == 0, 0.0, 0.0
    for flow in plan.flows:
        rate = run[flow["rate"]]
        change = run[flow["spread"]] + abs(_size(run, flow) - rate)
        steady &= change < np.inf
        strain = max(strain, change / (_CHANGE * rate + _SLACK / length))
        if run[flow["rare"]]:
            proposals += _MARGIN * (rate + change)
        elif run[flow["stiffness"]] * length > strain * _FEEDBACK:
            strain = run[flow["stiffness"]] * length / _FEEDBACK
    for i in range(plan.compartments):
        run[FIRST_STATE + i] = run[plan.held + i]
    run[PICK], run[ARRIVAL] = np.nan, run[TIME]
    run[STEPS] += _COST
    if run[STATUS] == EXACT:
        return
    if not steady or strain > 1:
        run[LEAP] = length / 2
        if length * run[TOTAL] < 1.01 * fewest or length < instant:
            run[STATUS] = EXACT
    else:
        run[LEAP] = length * min(2.0, 0.9 / strain)
        due = run[TIME] - math.log1p(-uniform(run)) / proposals
        run[ARRIVAL], run[PICK] = (due, proposals) if due < run[UNTIL] else (run[UNTIL], np.nan)
    run[ELAPSED] = run[ARRIVAL] - run[TIME]


@inner
def _half_leap(flows: Table, run: Floats, second: np.bool_) -> None:
    """The first half uses the starting rates; the second, twice the midpoint's less those."""
    half = run[ELAPSED] / 2
    for flow in flows:
        if second:
            run[flow["rate"]] = 2 * _size(run, flow) - run[flow["rate"]]
        else:
            run[flow["fired"]] = 0.0
    for flow in flows:
        if not run[flow["rare"]] and run[flow["rate"]] < np.inf:
            people = min(poisson(run, run[flow["rate"]] * half), run[flow["source"]])
            run[flow["fired"]] += people
            run[flow["source"]] -= people
            run[flow["target"]] += people
    run[TIME] = run[ARRIVAL] if second else run[TIME] + half


@inner
def _choose_rare(flows: Table, run: Floats) -> None:
    """Fire the rare flow that ended the leap, unless thinning rejects it."""
    pick, total = run[PICK], 0.0
    if pick > 0:
        for flow in flows:
            run[flow["rate"]] = _size(run, flow) if run[flow["rare"]] else 0.0
            total += run[flow["rate"]]
        pick = max(pick, total) * uniform(run)
    for flow in flows:
        run[flow["fired"]] = 0 <= pick < run[flow["rate"]]
        pick -= run[flow["rate"]]
