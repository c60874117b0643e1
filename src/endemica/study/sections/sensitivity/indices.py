"""The tornado and the Sobol indices of one result of a study."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from endemica.analysis.sensitivity.indices import SobolIndex, Swing, sobol, tornado
from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.runtime.job import progress
from endemica.study.core.context import Context
from endemica.study.core.faults import faulty
from endemica.study.sections.compare.comparison import Comparison
from endemica.study.sections.compare.result import Result, ResultEntry, read_result
from endemica.study.sections.sensitivity.schema import SensitivityEntry

# By default, the Sobol design has no more points than the study has draws, and about this many
# runs at most.
_SOBOL_POINTS, _SOBOL_RUNS = 1024, 12_288


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """`central` is the result at the parameters' medians."""

    result: Result
    central: float
    swings: list[Swing]
    shares: list[SobolIndex]

    def tables(self) -> dict[str, pd.DataFrame]:
        swings = [(x.name, x.low, x.high, x.at_low, x.at_high, self.central) for x in self.swings]
        shares = [
            (", ".join(x.names), x.first, x.total, x.first_margin, x.total_margin)
            for x in self.shares
        ]
        within = [(*x, np.nan, np.nan, np.nan) for each in self.shares for x in each.within.items()]
        tables = {
            "tornado": pd.DataFrame(
                swings, columns=["parameter", "low", "high", "at_low", "at_high", "at_median"]
            ),
            "sobol": pd.DataFrame(
                shares + within,
                columns=["parameter", "first", "total", "first_margin", "total_margin"],
            ),
        }
        return {name: table for name, table in tables.items() if len(table)}


@dataclass(frozen=True, eq=False)
class SensitivityPlan:
    result: Result
    runs: int | None


def read_sensitivity(context: Context, entry: SensitivityEntry) -> SensitivityPlan:
    if not context.study.priors and not faulty("parameters", "estimate"):
        raise EndemicaError(
            _("No parameter is uncertain, so there is nothing to vary."),
            _("Give some a low and a high under [parameters]."),
        )
    return SensitivityPlan(read_result(context, "sensitivity", entry), entry.runs)


def of_the_comparison(context: Context) -> SensitivityPlan | None:
    """A comparison in one place has this section, whether the file names it or not."""
    if context.costs is None or context.study.has("areas"):
        return None
    return SensitivityPlan(read_result(context, "sensitivity", ResultEntry()), None)


def find_sensitivity(context: Context, plan: SensitivityPlan) -> Sensitivity | None:
    """None if nothing is uncertain."""
    study, sample, varied = context.study, context.sample, context.sample.varied
    result = plan.result.chosen(context.found(Comparison))
    if not varied:
        return None
    together = {name: names for names in sample.joint for name in names}
    groups = [
        {name: varied[name] for name in names if name in varied}
        for names in dict.fromkeys(together.get(name, (name,)) for name in varied)
    ]
    usual = max(64, min(_SOBOL_POINTS, sample.count, _SOBOL_RUNS // (len(groups) + 2)))
    runs = plan.runs or usual
    with progress(_("Varying the parameters"), len(groups) + 3) as advance:

        def response(inputs: Mapping[str, Floats]) -> Floats:
            found = result.at(study, inputs)
            advance(1)
            return found

        central, swings = tornado(response, groups)
        return Sensitivity(
            result, central, swings, sobol(response, groups, runs, study.rng("sobol"))
        )
