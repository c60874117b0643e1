"""The parameters and R0, each with its interval."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from endemica.analysis.steady.failures import failure_remarks
from endemica.analysis.steady.infection import infection_of
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.analysis.thresholds.campaign import persists
from endemica.analysis.thresholds.targets import R0
from endemica.common.arrays import Floats
from endemica.field.fit import to_frame
from endemica.model.definition import Model
from endemica.model.values import Values
from endemica.study.core.definition import Study
from endemica.study.core.sample import Interval, Sample, opened, uncut


@dataclass(frozen=True, eq=False)
class Transmission:
    """R0, and what qualifies it. `below` and `persisting` are shares of the draws.

    `failures` say which draws have no R0, and `remarks` how it was counted.
    """

    r0: Interval
    below: float
    imported: bool
    persists: bool
    persisting: float
    failures: tuple[str, ...]
    remarks: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Estimates:
    """`transmission` is None for a model with no infected compartment."""

    study: Study
    parameters: Mapping[str, Interval]
    transmission: Transmission | None

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = dict(self.parameters)
        if self.transmission is not None:
            rows[R0] = self.transmission.r0
        columns = ["name", *Interval._fields]
        tables = {"parameters": pd.DataFrame([(n, *x) for n, x in rows.items()], columns=columns)}
        if self.study.surveys:
            frames = {survey.name: to_frame(survey.fits) for survey in self.study.surveys}
            joined = pd.concat(frames, names=["data", None]).reset_index(level="data")
            tables["field_estimates"] = joined.reset_index(drop=True)
        return tables


def estimate_all(study: Study, sample: Sample) -> Estimates:
    """An interval is open where field data set no limit on what it depends on."""
    found, (far_sample, surveys) = _summarised(study, sample), uncut(study, sample)
    if not surveys:
        return found
    far = _summarised(study, far_sample)
    parameters = {name: opened(x, far.parameters[name]) for name, x in found.parameters.items()}
    for survey in surveys:
        for name, given in survey.open_ended.items():
            own = survey.fits[0][given.estimate]
            low, high = own.low * given.factor, own.high * given.factor
            for level in study.plain.parameters_named(name):
                parameters[level.name] = parameters[level.name]._replace(low=low, high=high)
    for each in study.plain.parameters:
        best, *ends = parameters[each.name]
        parameters[each.name] = Interval(best, *np.clip(ends, each.min, each.max).tolist())
    transmission = found.transmission
    if transmission and far.transmission:
        r0 = opened(transmission.r0, far.transmission.r0)
        transmission = replace(transmission, r0=r0, below=far.transmission.below)
    return Estimates(study, parameters, transmission)


def _summarised(study: Study, sample: Sample) -> Estimates:
    parameters = {}
    for each in study.plain.parameters:
        drawn = np.atleast_1d(sample.values.get(each.name, each.value))
        parameters[each.name] = sample.summary(sample.central.get(each.name, each.value), drawn)
    return Estimates(study, parameters, transmission_of(study.plain, sample))


def transmission_of(
    model: Model, sample: Sample, held: Values | None = None
) -> Transmission | None:
    """With the switches `held`, under those measures."""
    if not infection_of(model).infected:
        return None
    central, values = ({**each, **(held or {})} for each in (sample.central, sample.values))
    best, drawn = reproduction_number(model, central), reproduction_number(model, values)
    failures = failure_remarks(drawn.failure)
    r0: Floats = drawn.r0
    known = max(int((~np.isnan(r0)).sum()), 1)
    return Transmission(
        sample.summary(float(best.r0[0]), r0),
        below=float((r0 < 1).sum() / known),
        imported=bool(best.imported[0]),
        persists=bool(persists(model, central)[0]),
        persisting=float(persists(model, values).sum() / known),
        failures=tuple(failures),
        remarks=tuple(each for each in drawn.remarks() if each not in failures),
    )
