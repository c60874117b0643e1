"""A large ensemble that holds only its states, and works out an output when it is asked for.

Most callers read one or two columns, and recording the others would double the memory.
"""

from dataclasses import dataclass, field

import numpy as np

from endemica.common.arrays import Floats
from endemica.engine.ensemble import Ensemble, check_size
from endemica.engine.evaluate import evaluate
from endemica.engine.ode.solve import solve
from endemica.model.definition import Model
from endemica.model.expr import state
from endemica.model.values import Values, count_runs

# Outputs are worked out one time after another, which pays only with many runs, and with at least
# this many outputs for each state.
_MANY_RUNS, _MANY_OUTPUTS = 1000, 0.25


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _OfStates(Ensemble):
    """Here `data` holds the model's states, not its `names`."""

    model: Model
    values: Values
    known: dict[str, Floats] = field(default_factory=dict)

    def columns(self, names: tuple[str, ...]) -> list[Floats]:
        rows = {state(name): row for name, row in zip(self.model.states, self.data, strict=True)}
        wanted = {name: self.model.quantity(name) for name in names if name not in self.known}
        self.known.update({name: rows[x] for name, x in wanted.items() if x in rows})
        if wanted := {name: x for name, x in wanted.items() if x not in rows}:
            found = np.empty((len(wanted), *self.data.shape[1:]))
            for at, time in enumerate(self.times):
                states = self.data[:, at]
                found[:, at] = evaluate(self.model, wanted.values(), self.values, states, time)
            found[:, :, self.failed] = np.nan
            self.known.update(zip(wanted, found, strict=True))
        return [self.known[name] for name in names]


def solve_all(model: Model, times: Floats, values: Values, *, tolerance: float) -> Ensemble:
    """`solve` for every compartment and output."""
    runs = count_runs(values)
    derived = sum(output.value.op != "state" for output in model.outputs)
    if runs < _MANY_RUNS or derived < _MANY_OUTPUTS * len(model.states):
        return solve(model, times, values, tolerance=tolerance)
    check_size(len(model.columns), len(times), runs)
    keep = {name: state(name) for name in model.states}
    found = solve(model, times, values, keep=keep, tolerance=tolerance)
    # The caller may change its arrays before it asks for an output.
    copies = {name: np.copy(value) if np.ndim(value) else value for name, value in values.items()}
    parts = (found.times, model.columns, found.data, found.failed, found.problem)
    return _OfStates(*parts, model=model, values=copies)
