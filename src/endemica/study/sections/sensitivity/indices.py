"""`[sensitivity]` and `[surface]`: how a result depends on the parameters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from endemica.analysis.sensitivity.indices import SobolIndex, Swing, sobol, tornado
from endemica.analysis.sensitivity.surface import Surface, fit_surface
from endemica.common.arrays import Floats
from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.common.limits import SURFACE_INPUTS
from endemica.model.values import Values, check_bounds, read_value
from endemica.planning.cost_model import CostModel
from endemica.runtime.job import progress
from endemica.study.core.definition import Study
from endemica.study.core.sample import Sample
from endemica.study.sections.compare.comparison import Comparison
from endemica.study.sections.compare.result import Result, read_result
from endemica.study.sections.compare.schema import SurfaceEntry

# By default, the Sobol design has no more points than the study has draws, and about this many
# runs at most.
_SOBOL_POINTS, _SOBOL_RUNS = 1024, 12_288


@dataclass(frozen=True, eq=False)
class SurfaceDesign:
    """What a response surface is fitted to. A range of None is that of the parameter's draws."""

    entry: SurfaceEntry
    result: Result
    ranges: Mapping[str, tuple[float, float] | None]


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
class ResponseSurface:
    """A result's response surface."""

    result: Result
    surface: Surface

    def tables(self) -> dict[str, pd.DataFrame]:
        surface = self.surface
        coded = [
            f"({name} - {(low + high) / 2:.12g}) / {(high - low) / 2:.12g}"
            for name, (low, high) in surface.ranges.items()
        ]
        return {
            "surface": pd.DataFrame(
                {
                    "term": [" * ".join(coded[x] for x in term) or "1" for term in surface.terms],
                    "estimate": surface.coefficients,
                    "low": surface.coefficients - surface.margins,
                    "high": surface.coefficients + surface.margins,
                    "logarithmic": surface.logarithmic,
                }
            ),
            "surface_test": pd.DataFrame({"model": surface.held_out, "formula": surface.predicted}),
        }


def find_sensitivity(study: Study, sample: Sample, result: Result) -> Sensitivity | None:
    """None if nothing is uncertain."""
    varied = _varied(sample)
    if not varied:
        return None
    together = {name: names for names in sample.joint for name in names}
    groups = [
        {name: varied[name] for name in names if name in varied}
        for names in dict.fromkeys(together.get(name, (name,)) for name in varied)
    ]
    entry = study.file.sensitivity
    usual = max(64, min(_SOBOL_POINTS, sample.count, _SOBOL_RUNS // (len(groups) + 2)))
    runs = (entry and entry.runs) or usual
    with progress(_("Varying the parameters"), len(groups) + 3) as advance:

        def response(inputs: Mapping[str, Floats]) -> Floats:
            found = result.at(study, inputs)
            advance(1)
            return found

        central, swings = tornado(response, groups)
        return Sensitivity(
            result, central, swings, sobol(response, groups, runs, study.rng("sobol"))
        )


def read_design(study: Study, entry: SurfaceEntry, cost_model: CostModel | None) -> SurfaceDesign:
    ranges: dict[str, tuple[float, float] | None] = {}
    for name, ends in (entry.vary or dict.fromkeys(study.priors)).items():
        with study.document.at("surface", "vary", name):
            if ends is not None:
                ranges[name] = read_ends(study, name, ends.low, ends.high)
                continue
            study.plain.parameters_named(name)
            if name not in study.priors:
                raise EndemicaError(
                    _("{name} is not uncertain, so it has no range.", name=name),
                    _("Give it one: {example}.", example=f"vary.{name} = {{ low = …, high = … }}"),
                )
            ranges[name] = None
    if not 1 <= len(ranges) <= SURFACE_INPUTS:
        raise EndemicaError(
            _("A response surface needs from 1 to {limit} parameters.", limit=SURFACE_INPUTS),
            _("List them under vary."),
            study.document.place("surface", "vary"),
        )
    return SurfaceDesign(entry, read_result(study, "surface", entry, cost_model), ranges)


def read_ends(study: Study, name: str, low: float | str, high: float | str) -> tuple[float, float]:
    parameter = study.plain.parameters_named(name)[0]
    ends = [float(read_value(study.plain, parameter, typed)) for typed in (low, high)]
    check_bounds(parameter, np.array(ends))
    if ends[0] >= ends[1]:
        raise EndemicaError(
            _("The low of {name} is not below its high.", name=name), _("Swap them, or widen them.")
        )
    return ends[0], ends[1]


def fit_response_surface(
    study: Study, sample: Sample, experiment: SurfaceDesign, comparison: Comparison | None
) -> ResponseSurface:
    entry, result, varied = experiment.entry, experiment.result.chosen(comparison), _varied(sample)
    box = {
        name: ends or _rounded_ends(study, name, varied[name])
        for name, ends in experiment.ranges.items()
        if ends or name in varied
    }
    fitted: Values = {
        name: sample.central[study.plain.parameters_named(name)[0].name] for name in sample.fitted
    }
    with study.document.at("surface"):
        surface = fit_surface(
            lambda inputs: result.at(study, {**fitted, **inputs}),
            box,
            entry.runs,
            entry.terms,
            study.rng("surface"),
        )
    return ResponseSurface(result, surface)


def _varied(sample: Sample) -> dict[str, Floats]:
    return {name: draws for name, draws in sample.inputs.items() if np.ptp(draws)}


def _rounded_ends(study: Study, name: str, draws: Floats) -> tuple[float, float]:
    """The draws' 95% interval, in numbers short enough to work with on paper."""
    parameter = study.plain.parameters_named(name)[0]
    ends = np.quantile(draws, [0.025, 0.975])
    decimals = 1 - int(np.floor(np.log10(np.ptp(ends) or np.ptp(draws))))
    low, high = np.clip(ends.round(decimals), parameter.min, parameter.max)
    return float(low), float(high)
