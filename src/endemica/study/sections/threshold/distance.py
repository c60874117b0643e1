"""How far transmission is from its targets: the thresholds, the nomograms, the alternatives."""

from dataclasses import dataclass

import pandas as pd

from endemica.analysis.thresholds.targets import Target
from endemica.study.core.context import Context
from endemica.study.sections.threshold.alternatives import (
    Alternative,
    alternatives_table,
    try_alternatives,
)
from endemica.study.sections.threshold.nomograms import Nomogram, check_nomograms, draw_nomograms
from endemica.study.sections.threshold.schema import ThresholdEntry
from endemica.study.sections.threshold.thresholds import Thresholds, find_thresholds, read_targets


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
            tables["alternatives"] = alternatives_table(self.alternatives)
        return tables


def read_threshold(context: Context, entry: ThresholdEntry | None) -> ThresholdPlan:
    if entry is None:
        return ThresholdPlan(ThresholdEntry(), ())
    targets = read_targets(context.study, entry)
    check_nomograms(context.study, entry.nomograms or ())
    return ThresholdPlan(entry, targets)


def find_distance(context: Context, plan: ThresholdPlan) -> Distance:
    study, sample = context.study, context.sample
    if not plan.targets:
        return Distance(None, (), try_alternatives(study, sample, None))
    thresholds = find_thresholds(study, sample, plan.entry, plan.targets)
    goal = thresholds.goals[0]
    nomograms = draw_nomograms(study, plan.entry.nomograms, sample.central, goal)
    return Distance(thresholds, nomograms, try_alternatives(study, sample, goal))
