"""Dormand and Prince's explicit method of order 5, with an error estimate of order 4 (1980)."""

from collections.abc import Sequence

from endemica.engine.compile.collect import collected
from endemica.engine.compile.tape import Layout
from endemica.engine.ode.control import Attempt, Step
from endemica.model.definition import Model
from endemica.model.expr import NOW, ZERO, Expr, names_in, state

_NODES = (1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1)
_WEIGHTS = (
    (1 / 5,),
    (3 / 40, 9 / 40),
    (44 / 45, -56 / 15, 32 / 9),
    (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
    (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
    (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84),
)
_ERRORS = (71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)


def dormand_prince(layout: Layout, model: Model, step: Step) -> Attempt:
    """The model's tape is made once, and moved to each stage's slots."""
    states = [state(name) for name in model.states]
    time, *trial = (layout.variable(f"trial {name}") for name in ("t", *model.states))
    slopes = [[layout.variable(f"slope {n} {name}") for name in model.states] for n in range(7)]
    first = layout.passing(dict(zip(slopes[0], collected(model.changes), strict=True)))
    # The last slopes of a step are the first of the next, unless they jump in between.
    tapes = [layout.passing({time: step.time(0)}), layout.moved(first, [NOW], [time])]
    tapes *= step.piecewise
    read = set(names_in(model.changes, "state"))
    for stage, (node, weights) in enumerate(zip(_NODES, _WEIGHTS, strict=True), start=1):
        # Only the last stage needs a state that no slope depends on, as most counters are.
        needed = [i for i, x in enumerate(model.states) if x in read or stage == len(_NODES)]
        reach = [step.size * weight for weight in weights]
        moves = {trial[i]: weighted(states[i], reach, [each[i] for each in slopes]) for i in needed}
        tapes.append(layout.passing({time: step.time(node), **moves}))
        tapes.append(
            layout.moved(first, [NOW, *states, *slopes[0]], [time, *trial, *slopes[stage]])
        )
    errors = [weighted(ZERO, _ERRORS, each) for each in zip(*slopes, strict=True)]
    carried = dict(zip(slopes[0], slopes[-1], strict=True))
    return Attempt(tapes, trial, errors, step.size, carried, [first])


def weighted(start: Expr, weights: Sequence[Expr | float], terms: Sequence[Expr]) -> Expr:
    """`start` plus the first terms, weighted. The latest term is added last, as it comes last."""
    for weight, term in zip(weights, terms, strict=False):
        start += term * weight
    return start
