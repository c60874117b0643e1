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

    A parameter may be an array of draws. The runs use them in turn, so the chance allows for their
    uncertainty. By default there are 1,000 runs, and at least one for each draw. It is an error if
    the model is written in proportions, or if more than one run in a hundred fails.

    Returns:
        `time`, `probability`, and its 95% interval `low` to `high`. In `attrs`: `summary`, the
        answer in sentences; `median` and `mean`, of the time to elimination (NaN if too few runs
        end to tell, or if infection can return); and if asked for, `restart`, the chance for a
        case in each infected compartment.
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
