"""One step with error control, as a tape: size it, let a method try it, then keep it or not.

Each run has its own step size, so its result does not depend on the runs beside it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from endemica.engine.compile.tape import Layout, Tape, joined
from endemica.engine.ode.discontinuities import discontinuity_times, longest_step
from endemica.model.definition import Model
from endemica.model.expr import (
    NOW,
    ONE,
    TIME,
    ZERO,
    Expr,
    apply,
    combine,
    names_in,
    parameter,
    state,
    total,
)

# 1 until a run fails a check or is given up.
SOUND = state(":sound")
# The time to reach, whether a run has yet to, the step that it plans, and the steps left to it.
STOP, GOING, PLANNED, CREDIT = map(state, (":stop", ":going", ":planned", ":credit"))
VARIABLES = (SOUND, STOP, GOING, PLANNED, CREDIT)
# A run earns steps as it advances, up to a reserve, and is given up when it has spent them all.
TOLERANCE, EARNING, RESERVE = map(parameter, (":tolerance", ":earning", ":reserve"))
_STEPS_A_STOP = 30

# Errors add up over a run, so each step is held this much tighter than the tolerance.
_MARGIN = 4
# Stages lie a little inside their step, so that they see one side only of a discontinuity in time.
INSIDE = 1e-9
# A state is held to the relative tolerance until it is below this share of its own highest value
# and of its kind's total. The infected are a kind apart: a handful of them can start an epidemic.
_SMALL = 1e-4
_NEGLIGIBLE = 1e-12
_EXTINCT = 1e-100
# Shorter steps, relative to the time, are lost in rounding. They cross any jump in the slopes.
_SHORTEST = 1e-13


class Step(NamedTuple):
    """What a method is asked to try."""

    size: Expr
    piecewise: bool

    def time(self, share: float) -> Expr:
        return NOW + self.size * (min(max(share, INSIDE), 1 - INSIDE) if self.piecewise else share)


class Attempt(NamedTuple):
    """A method's tapes, the new states, and their errors as `errors` times `error_unit`.

    `carried` are leaves to update if the step is kept, and `restart` sets them after a jump.
    """

    tapes: Sequence[Tape]
    states: Sequence[Expr]
    errors: Sequence[Expr]
    error_unit: Expr = ONE
    carried: Mapping[Expr, Expr] = {}
    restart: Sequence[Tape] = ()


Method = Callable[[Layout, Model, Step], Attempt]


def controlled(layout: Layout, model: Model, method: Method) -> tuple[Tape, Sequence[Tape]]:
    """The tape of one step, and those to run after a jump."""
    discontinuities, target = discontinuity_times(model.changes), STOP
    for discontinuity in discontinuities:
        target = _if(apply("lt", NOW, discontinuity), _least(discontinuity, target), target)
    wanted = _most(_least(longest_step(model.changes), PLANNED), _SHORTEST * STOP)
    left = target - NOW
    last = apply("le", left, 1.05 * wanted)
    going = _if(apply("lt", NOW, STOP), SOUND, ZERO)
    size, end, lands = map(layout.variable, ("size", "end", "lands"))
    chosen = _if(going, _if(last, left, _least(wanted, 0.5 * left)), ZERO)
    choice = layout.passing({size: chosen, end: _if(last, target, NOW + chosen), lands: last})
    attempt = method(layout, model, Step(size, bool(discontinuities)))
    verdict = layout.update(_error_control(layout, model, attempt, size, end, lands), quick=True)
    return joined([choice, *attempt.tapes, verdict]), attempt.restart


def plain_counters(model: Model) -> set[str]:
    """The counters that only add up flows which do not vary with the time, and feed no other.

    Those flows' errors are the compartments' own, so these counters have no say in the steps, and
    can be left out when nobody asks for them.
    """
    slopes = dict(zip(model.states, model.changes, strict=True))
    terms = (x for each in model.counters for x in (each.per_time, *each.weights.values()))
    read = set(names_in(terms, "state"))
    return {
        each.name
        for each in model.counters
        if each.per_time is ZERO
        and each.name not in read
        and not slopes[each.name].uses & TIME
        and all(weight.op == "constant" for weight in each.weights.values())
    }


def _error_control(
    layout: Layout, model: Model, attempt: Attempt, size: Expr, end: Expr, lands: Expr
) -> dict[Expr, Expr]:
    people = len(model.compartments)
    old = [state(name) for name in model.states]
    peaks = [layout.variable(f"peak {name}") for name in model.states]
    weights = _weights(model, old, attempt.states, peaks)
    exempt = plain_counters(model)
    worst = [
        apply("abs", error) * weight
        for name, error, weight in zip(model.states, attempt.errors, weights, strict=True)
        if name not in exempt
    ]
    worst = [each for each in worst if each.op != "constant"] or worst[:1]
    error = _most(
        combine("most", worst) * (attempt.error_unit * (_MARGIN / TOLERANCE)), size * 1e-300
    )
    lowest = combine(
        "least", [x * w for x, w in zip(attempt.states, weights[:people], strict=False)]
    )
    finite = apply("lt", apply("abs", total([*worst, *attempt.states[:people]])), math.inf)
    valid = _if(finite, apply("le", -TOLERANCE, lowest), ZERO)
    going = apply("lt", 0, size)
    small_enough = _if(apply("le", error, 1), ONE, apply("le", size, 1.1 * _SHORTEST * STOP))
    kept = _if(going, _if(valid, small_enough, ZERO), ZERO)

    new = {leaf: _if(kept, value, leaf) for leaf, value in attempt.carried.items()}
    for index, (before, after) in enumerate(zip(old, attempt.states, strict=True)):
        cleared = _if(apply("lt", after, _EXTINCT**2), ZERO, after) if index < people else after
        new[before] = _if(kept, cleared, before)
        if before.name not in exempt:
            new[peaks[index]] = _most(new[before], peaks[index])
    factor = _if(valid, _most(_least(0.9 * apply("step_factor", error), 6.0), 0.1), 0.2)
    # A step cut short by a stop says nothing against the longer one that was planned.
    longer = _if(apply("le", 1, factor), _if(apply("lt", PLANNED, math.inf), PLANNED, ZERO), ZERO)
    new[PLANNED] = _if(going, _most(longer, size * factor), PLANNED)
    new[NOW] = _if(kept, end, NOW)
    earned = _if(kept, size * EARNING + _STEPS_A_STOP * lands, ZERO)
    new[CREDIT] = _if(going, _least(CREDIT + earned, RESERVE) - 1, CREDIT)
    new[SOUND] = _if(apply("lt", 0, new[CREDIT]), SOUND, ZERO)
    new[GOING] = _if(apply("lt", new[NOW], STOP), new[SOUND], ZERO)
    return new


def _weights(
    model: Model, old: Sequence[Expr], new: Sequence[Expr], peaks: Sequence[Expr]
) -> list[Expr]:
    """One over the size against which each state's error is measured."""
    people = len(model.compartments)
    sizes = [
        _most(after, before) if index < people else _most(apply("abs", after), apply("abs", before))
        for index, (before, after) in enumerate(zip(old, new, strict=True))
    ]
    is_infected = [each.infected for each in model.compartments] + [False] * len(model.counters)
    everyone = total(sizes[:people]) + _EXTINCT**2
    infected = total(x for x, flag in zip(sizes, is_infected, strict=True) if flag)
    kinds = [infected + everyone * _EXTINCT if flag else everyone for flag in is_infected]
    return [
        1 / (_least(peak, kind) * _SMALL + kind * _NEGLIGIBLE + size)
        for size, peak, kind in zip(sizes, peaks, kinds, strict=True)
    ]


def _if(condition: Expr, yes: Expr | float, no: Expr | float) -> Expr:
    return apply("if", condition, yes, no)


def _least(a: Expr, b: Expr | float) -> Expr:
    return apply("least", a, b)


def _most(a: Expr, b: Expr | float) -> Expr:
    return apply("most", a, b)
