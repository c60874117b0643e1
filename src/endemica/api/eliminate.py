"""How long until elimination?"""

import numpy as np
import pandas as pd

from endemica.analysis.elimination.extinction import RUNS, elimination
from endemica.analysis.elimination.reintroduction import outbreak_probability, restart_sentence
from endemica.api.public import noted, public
from endemica.engine.times import output_times
from endemica.model.load import load_model
from endemica.model.values import read_values
from endemica.options.models import EliminateOptions


@public(EliminateOptions)
@noted
def eliminate(options: EliminateOptions, notes: list[str]) -> pd.DataFrame:
    """The chance that no one is infected by each time, from runs with whole people.

    Args:
        model: A bundled model's name, or a model file.
        until: When to stop: a number in the model's unit of time, or a text such as "8 years".
        every: The time between two rows; by default one unit, or one step of a chain.
        parameters: By name, a number, a text with a unit, or an array of draws. The runs use the
            draws in turn, so the chance allows for their uncertainty.
        runs: The number of runs: by default 1,000, and at least one for each draw.
        seed: The same seed gives the same table.
        method: "exact", "leap" or "auto": how the runs advance.
        restart: Also find the chance that one imported case restarts transmission.
        workers: The number of threads; by default one for each core.
        lang: "en" or "fr"; by default the system's language.

    Returns:
        `time`, `probability`, and its 95% interval `low` to `high`. In `attrs`: `summary`, the
        answer in sentences; `median` and `mean`, of the time to elimination (NaN if too few runs
        end to tell, or if infection can return); `notes`; and if asked for, `restart`, the chance
        for a case in each infected compartment.

    Raises:
        EndemicaError: The model or a value cannot be used, the model is written in proportions, or
            more than one run in a hundred fails.
    """
    loaded = load_model(options.model)
    values = read_values(loaded, options.parameters)
    found = elimination(
        loaded,
        output_times(loaded.clock, options.until, options.every),
        values,
        runs=RUNS if options.runs is None else options.runs,
        seed=options.seed,
        method=options.method or "auto",
    )
    frame, summary = found.to_frame(), found.sentences(loaded.clock)
    for name, time in (("median", found.time_to(0.5)), ("mean", float(found.ends.mean()))):
        frame.attrs[name] = time if found.lasting and np.isfinite(time) else np.nan
    if options.restart:
        chances = {
            name: float(x.mean()) for name, x in outbreak_probability(loaded, values).items()
        }
        frame.attrs["restart"] = chances
        summary.append(restart_sentence(loaded, chances))
    frame.attrs["summary"] = summary
    return frame
