"""How far transmission is from its targets: the thresholds, the nomograms, the alternatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from endemica.analysis.thresholds.targets import R0, Target
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.sample import Interval, Sample
from endemica.study.core.surveys import Survey
from endemica.study.sections.parameters.estimates import Transmission, estimate_all
from endemica.study.sections.threshold.nomograms import Nomogram, check_nomograms, draw_nomograms
from endemica.study.sections.threshold.schema import ThresholdEntry
from endemica.study.sections.threshold.thresholds import (
    Goal,
    Thresholds,
    find_thresholds,
    goal_of,
    read_targets,
)

LEVERS_SHOWN = 2


@dataclass(frozen=True, eq=False)
class Alternative:
    """What R0 and the main thresholds would be with other field estimates."""

    survey: Survey
    parameters: Mapping[str, Interval]
    transmission: Transmission | None
    goal: Goal | None


@dataclass(frozen=True, eq=False)
class ThresholdPlan:
    """Without `[threshold]` there is no target, and only R0 is reported."""

    entry: ThresholdEntry
    targets: tuple[Target, ...]


@dataclass(frozen=True, eq=False)
class Distance:
    thresholds: Thresholds | None
    nomograms: tuple[Nomogram, ...]
    alternatives: tuple[Alternative, ...]

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = self.thresholds.tables() if self.thresholds else {}
        if self.alternatives:
            tables["alternatives"] = _table(self.alternatives)
        return tables


def read_threshold(context: Context, entry: ThresholdEntry) -> ThresholdPlan:
    targets = read_targets(context.study, entry)
    check_nomograms(context.study, entry.nomograms or ())
    return ThresholdPlan(entry, targets)


def find_distance(context: Context, plan: ThresholdPlan) -> Distance:
    study, sample = context.study, context.sample
    if not plan.targets:
        return Distance(None, (), _alternatives(study, sample, None))
    thresholds = find_thresholds(study, sample, plan.entry, plan.targets)
    goal = thresholds.goals[0]
    nomograms = draw_nomograms(study, plan.entry.nomograms, sample.central, goal)
    return Distance(thresholds, nomograms, _alternatives(study, sample, goal))


def _alternatives(study: Study, sample: Sample, goal: Goal | None) -> tuple[Alternative, ...]:
    """Each alternative's estimates replace those of the same parameters; the rest stay."""
    found = []
    for survey in study.surveys:
        if survey.entry.alternative and survey.gives:
            other, moved = _with(study, sample, survey), None
            if goal is not None:
                names = [each.name for each in goal.ranked[:LEVERS_SHOWN]]
                with study.document.at("estimate", survey.name):
                    moved = goal_of(study, other, goal.target, names, names)
            estimates = estimate_all(study, other)
            found.append(Alternative(survey, estimates.parameters, estimates.transmission, moved))
    return tuple(found)


def _table(alternatives: Sequence[Alternative]) -> pd.DataFrame:
    """R0, then the critical value of each leading lever."""
    rows = []
    for each in alternatives:
        found = {R0: each.transmission.r0} if each.transmission else {}
        for lever in each.goal.parameters if each.goal else ():
            found[f"critical {lever.name}"] = lever.critical
        rows += [(each.survey.name, name, *figures) for name, figures in found.items()]
    return pd.DataFrame(rows, columns=["data", "name", *Interval._fields])


def _with(study: Study, sample: Sample, survey: Survey) -> Sample:
    count = sample.count if sample.inputs else study.file.draws
    inputs = {**sample.inputs, **survey.draws(count, study.rng(f"estimate {survey.name}"))}
    fitted = {name: float(np.median(sample.inputs[name])) for name in sample.fitted}
    central = {name: float(x) for name, x in study.values(fitted | survey.central()).items()}
    return replace(sample, count=count, inputs=inputs, values=study.values(inputs), central=central)
