"""Run a model."""

from dataclasses import replace

from endemica.api.public import public
from endemica.common.language import _
from endemica.common.message import EndemicaError, Setting, collecting, doubts
from endemica.engine.ensemble import Ensemble
from endemica.engine.ode.solve import solve, solve_all
from endemica.engine.times import output_times
from endemica.model.load import load_model
from endemica.model.values import read_values
from endemica.options.models import SimulateOptions


@public(SimulateOptions)
def simulate(options: SimulateOptions) -> Ensemble:
    """Run a model from its initial state, for one set of parameters or for many.

    A parameter is a number, a text with a unit, or an array with one value a run. `outputs` may
    also name a formula, a flow or the sum of a compartment's groups.

    Returns:
        An ensemble. `result["I"]` is an array of runs by `result.times`, and `result.to_frame()`
        a table. A run that fails is NaN and marked in `result.failed`. If all do, it is an error.
        `result.warnings` holds the doubts that could change a number.
    """
    with collecting() as notes:
        result = _simulate(options)
    return replace(result, warnings=tuple(doubts(notes))) if notes else result


def _simulate(options: SimulateOptions) -> Ensemble:
    model, outputs, tolerance = load_model(options.model), options.outputs, options.tolerance
    values = read_values(model, options.parameters)
    times = output_times(model.clock, options.until, options.every)
    keep = [outputs] if isinstance(outputs, str) else list(outputs or model.columns)
    if options.stochastic:
        from endemica.engine.stochastic.run import run_stochastic

        runs, method = 1 if options.runs is None else options.runs, options.method or "auto"
        result = run_stochastic(
            model, times, values, runs=runs, seed=options.seed, method=method, keep=keep
        )
        return result.checked()
    if options.runs not in (None, 1) or options.method is not None:
        raise EndemicaError(
            _(
                "{runs} and {method} apply only to runs with chance.",
                runs=Setting("runs"),
                method=Setting("method"),
            ),
            _("Add {stochastic}, or leave them out.", stochastic=Setting("stochastic")),
        )
    if outputs:
        return solve(model, times, values, keep=keep, tolerance=tolerance).checked()
    return solve_all(model, times, values, tolerance=tolerance).checked()
