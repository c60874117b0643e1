"""Run a model."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from endemica.common.errors import EndemicaError, speaking
from endemica.common.language import _
from endemica.engine.ensemble import Ensemble
from endemica.engine.ode.solve import TOLERANCE, solve
from endemica.engine.outputs import solve_all
from endemica.engine.times import output_times
from endemica.model.load import ModelSource, load_model
from endemica.model.values import read_values


def simulate(
    model: ModelSource,
    until: float | str,
    every: float | str | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    outputs: str | Iterable[str] | None = None,
    stochastic: bool = False,
    runs: int | None = None,
    seed: int | None = None,
    method: str | None = None,
    tolerance: float = TOLERANCE,
    workers: int | None = None,
    lang: str | None = None,
) -> Ensemble:
    """Run a model from its initial state, for one set of parameters or for many.

    Args:
        model: A bundled model's name, or a model file.
        until: When to stop: a number in the model's unit of time, or a text such as "8 years".
        every: The time between two records; by default one unit, or one step of a chain.
        parameters: By name, a number, a text with a unit, or an array with one value a run.
        outputs: The compartments and outputs to keep; by default all. A formula, a flow or the
            sum of a compartment's groups can be named too.
        stochastic: Follow whole people by chance instead of the equations.
        runs: The number of stochastic runs.
        seed: The same seed gives the same stochastic runs.
        method: "exact", "leap" or "auto": how stochastic runs advance.
        tolerance: The solver's relative error in each step.
        workers: The number of threads; by default one for each core.
        lang: "en" or "fr"; by default the system's language.

    Returns:
        An ensemble. `result["I"]` is an array of runs by `result.times`, and `result.to_frame()`
        a table. A run that fails is NaN, is marked in `result.failed`, and is reported.

    Raises:
        EndemicaError: The model or a value cannot be used, or every run fails.
    """
    with speaking(lang):
        found = load_model(model)
        values = read_values(found, parameters)
        times = output_times(found.clock, until, every)
        keep = [outputs] if isinstance(outputs, str) else list(outputs or found.columns)
        if stochastic:
            from endemica.engine.stochastic.run import run_stochastic

            result = run_stochastic(
                found,
                times,
                values,
                runs=1 if runs is None else runs,
                seed=seed,
                method=method or "auto",
                keep=keep,
                workers=workers,
            )
            return replace(result, stochastic=True).checked()
        if runs not in (None, 1) or method is not None:
            raise EndemicaError(
                _("--runs and --method apply only to runs with chance."),
                _("Add --stochastic, or leave them out."),
            )
        if outputs:
            result = solve(found, times, values, keep=keep, tolerance=tolerance, workers=workers)
        else:
            result = solve_all(found, times, values, tolerance=tolerance, workers=workers)
        return result.checked()
