"""Whether infection can appear when no one is infected: a reservoir, importation or relapse."""

from collections.abc import Iterable, Sequence

import numpy as np

from endemica.analysis.steady.infection import infection_of
from endemica.engine.evaluate import evaluate
from endemica.model.algebra import substitute
from endemica.model.definition import Flow, Model, Move
from endemica.model.expr import ZERO, Expr, constant, parameter, state
from endemica.model.measures import Jump
from endemica.model.values import Values, count_runs, select_runs

_PROBES = 1009


def is_closed(model: Model, values: Values, jumps: Sequence[Jump]) -> bool:
    """True only where algebra proves that a run with no one infected stays so."""
    moved = {measure for jump in jumps for measure in jump.moves}
    switched = {name for jump in jumps for name in jump.switches}
    fixed = {name: x for name, x in {**model.defaults, **values}.items() if name not in switched}
    flows: list[Flow | Move] = [*model.flows, *(x for x in model.moves if x.measure in moved)]
    return not _entries(model, flows, fixed)


def ways_back(model: Model, values: Values, time: float) -> list[str]:
    """The flows that can still infect someone after `time`, with no one infected.

    Algebra cannot see that `min(S, I)` is 0, or that an importation has ended, so the flows that it
    leaves are tried on small and large populations over a year, or as long again as `time`.
    """
    entries = _entries(model, model.flows, {**model.defaults, **values})
    if not entries:
        return []
    times = time + np.linspace(0, max(time, model.clock.length("year")), _PROBES)
    states = np.ones((len(model.states), 1)) * 100.0 ** (np.arange(_PROBES) % 5)
    draws = select_runs(values, np.arange(_PROBES) % count_runs(values))
    sizes = evaluate(model, entries.values(), draws, states, times)
    return [name for name, size in zip(entries, sizes, strict=True) if (size > 0).any()]


def _entries(model: Model, flows: Iterable[Flow | Move], values: Values) -> dict[str, Expr]:
    """By name, the ways into the infected that do not plainly stop when there are none."""
    infected = set(infection_of(model).infected)
    entries = [each for each in flows if each.target in infected and each.source not in infected]
    known = {state(name): ZERO for name in infected} | {
        parameter(name): constant(np.min(x)) for name, x in values.items() if np.ptp(x) == 0
    }
    sizes = substitute((each.size for each in entries), known)
    return {x.name: size for x, size in zip(entries, sizes, strict=True) if size is not ZERO}
