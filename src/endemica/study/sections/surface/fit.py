"""A response surface for one result of a study."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from endemica.analysis.sensitivity.surface import Surface, fit_surface
from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.limits import SURFACE_INPUTS
from endemica.common.message import EndemicaError
from endemica.model.values import Values
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.faults import faulty, isolated
from endemica.study.core.read_parameters import read_ends
from endemica.study.sections.compare.comparison import Comparison
from endemica.study.sections.compare.result import Result, read_result
from endemica.study.sections.surface.schema import SurfaceEntry


@dataclass(frozen=True, eq=False)
class SurfaceDesign:
    """What a response surface is fitted to. A range of None is that of the parameter's draws."""

    entry: SurfaceEntry
    result: Result
    ranges: Mapping[str, tuple[float, float] | None]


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


def read_design(context: Context, entry: SurfaceEntry) -> SurfaceDesign:
    study = context.study
    ranges: dict[str, tuple[float, float] | None] = {}
    for name, ends in (entry.vary or dict.fromkeys(study.priors)).items():
        with isolated(study.document, "surface", "vary", name):
            if ends is not None:
                ranges[name] = read_ends(study.plain, name, ends.low, ends.high)
                continue
            study.plain.parameters_named(name)
            if name not in study.priors:
                raise EndemicaError(
                    _("{name} is not uncertain, so it has no range.", name=name),
                    _("Give it one: {example}.", example=f"vary.{name} = {{ low = …, high = … }}"),
                )
            ranges[name] = None
    if not 1 <= len(ranges) <= SURFACE_INPUTS and not faulty("surface", "parameters", "estimate"):
        raise EndemicaError(
            _("A response surface needs from 1 to {limit} parameters.", limit=SURFACE_INPUTS),
            _("List them under vary."),
            study.document.place("surface", "vary"),
        )
    return SurfaceDesign(entry, read_result(context, "surface", entry), ranges)


def fit_response_surface(context: Context, design: SurfaceDesign) -> ResponseSurface:
    study, sample, varied = context.study, context.sample, context.sample.varied
    entry, result = design.entry, design.result.chosen(context.found(Comparison))
    box = {
        name: ends or _rounded_ends(study, name, varied[name])
        for name, ends in design.ranges.items()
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


def _rounded_ends(study: Study, name: str, draws: Floats) -> tuple[float, float]:
    """The draws' 95% interval, in numbers short enough to work with on paper."""
    parameter = study.plain.parameters_named(name)[0]
    ends = np.quantile(draws, [0.025, 0.975])
    decimals = 1 - int(np.floor(np.log10(np.ptp(ends) or np.ptp(draws))))
    low, high = np.clip(ends.round(decimals), parameter.min, parameter.max)
    return float(low), float(high)
