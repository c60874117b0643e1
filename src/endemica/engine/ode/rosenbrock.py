"""RODAS, Hairer and Wanner's linearly implicit method of order 4, for stiff runs.

The Jacobian and its factorisation are expressions too, so stiff runs advance side by side like
any others. No pivoting is needed: a bad pivot spoils the step's error, and the step is shortened.
"""

from collections.abc import Sequence

from endemica.engine.compile.tape import Layout
from endemica.engine.ode.control import Attempt, Step
from endemica.engine.ode.dopri import weighted
from endemica.model.algebra import gradients, substitute
from endemica.model.definition import Model
from endemica.model.expr import NOW, ZERO, Expr, state

# The factorisation grows with the cube of the compartments. Past this, SciPy is the cheaper way.
MOST_COMPARTMENTS = 40

_GAMMA = 0.25
_NODES = (0, 0.386, 0.21, 0.63, 1, 1)
_DRIFTS = (0.25, -0.1043, 0.1035, -0.0362, 0, 0)
_FIFTH = (1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950)
_REACH = (
    (),
    (1.544,),
    (0.9466785280815826, 0.2557011698983284),
    (3.314825187068521, 2.896124015972201, 0.9986419139977817),
    _FIFTH,
    (*_FIFTH, 1),
)
_COUPLING = (
    (),
    (-5.6688,),
    (-2.430093356833875, -0.2063599157091915),
    (-0.1073529058151375, -9.594562251023355, -20.47028614809616),
    (7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160),
    (
        8.083246795921522,
        -7.981132988064893,
        -31.52159432874371,
        16.31930543123136,
        -6.058818238834054,
    ),
)

Matrix = list[dict[int, Expr]]


def rodas(layout: Layout, model: Model, step: Step) -> Attempt:
    states, pace = [state(name) for name in model.states], 1 / step.size
    at_start = substitute(model.changes, {NOW: step.time(0)})
    jacobian = gradients(at_start, [*states, NOW])
    drifts = [row.pop(len(states), ZERO) for row in jacobian]
    factors = _factorised(
        [
            {j: -x for j, x in row.items()} | {i: pace * (1 / _GAMMA) - row.get(i, ZERO)}
            for i, row in enumerate(jacobian)
        ]
    )
    stages: list[list[Expr]] = [[] for _state in states]
    for node, drift, reach, coupling in zip(_NODES, _DRIFTS, _REACH, _COUPLING, strict=True):
        trial = {x: weighted(x, reach, own) for x, own in zip(states, stages, strict=True)}
        slopes = substitute(model.changes, {NOW: step.time(node), **trial})
        known = [
            slope + weighted(ZERO, coupling, own) * pace + in_time * (step.size * drift)
            for slope, own, in_time in zip(slopes, stages, drifts, strict=True)
        ]
        for own, found in zip(stages, _solved(factors, known), strict=True):
            own.append(found)
    errors = [own[-1] for own in stages]
    return Attempt([], [x + error for x, error in zip(trial.values(), errors, strict=True)], errors)


def _factorised(rows: Matrix) -> Matrix:
    """Sparse L and U in one matrix, with the reciprocals of the pivots on the diagonal."""
    for k, pivot_row in enumerate(rows):
        pivot_row[k] = 1 / pivot_row[k]
        for row in rows[k + 1 :]:
            if k in row:
                row[k] *= pivot_row[k]
                for j, entry in pivot_row.items():
                    if j > k:
                        row[j] = row.get(j, ZERO) - row[k] * entry
    return [dict(sorted(row.items())) for row in rows]


def _solved(factors: Matrix, known: Sequence[Expr]) -> list[Expr]:
    found = list(known)
    for i, row in enumerate(factors):
        for j in (j for j in row if j < i):
            found[i] -= row[j] * found[j]
    for i, row in reversed(list(enumerate(factors))):
        for j in (j for j in reversed(row) if j > i):
            found[i] -= row[j] * found[j]
        found[i] *= row[i]
    return found
