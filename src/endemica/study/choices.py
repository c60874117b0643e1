"""The sections that help to choose a programme: read together, then answered together."""

from dataclasses import dataclass

import pandas as pd

from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.common.notes import note
from endemica.planning.cost_model import Appraisal, CostModel
from endemica.study.core.definition import Study
from endemica.study.core.sample import Sample
from endemica.study.sections.compare.comparison import (
    Comparison,
    compare_programmes,
    comparison_of,
    read_compare,
)
from endemica.study.sections.compare.result import Result, read_result
from endemica.study.sections.goal.search import Goal, Reach, read_goal, seek_goal
from endemica.study.sections.sensitivity.indices import Sensitivity, find_sensitivity
from endemica.study.sections.sensitivity.schema import SensitivityEntry
from endemica.study.sections.spacing.timetables import (
    Spacing,
    Timetables,
    read_spacing,
    try_spacings,
)
from endemica.study.sections.surface.fit import (
    ResponseSurface,
    SurfaceDesign,
    fit_response_surface,
    read_design,
)


@dataclass(frozen=True, eq=False)
class Questions:
    cost_model: CostModel | None
    varied: Result | None
    experiment: SurfaceDesign | None
    timetables: Timetables | None
    goal: Goal | None


@dataclass(frozen=True, eq=False)
class Choices:
    comparison: Comparison | None = None
    sensitivity: Sensitivity | None = None
    shortcut: ResponseSurface | None = None
    spacing: Spacing | None = None
    reach: Reach | None = None

    def tables(self) -> dict[str, pd.DataFrame]:
        parts = (self.comparison, self.spacing, self.reach, self.sensitivity, self.shortcut)
        return {name: table for part in parts if part for name, table in part.tables().items()}


def read_questions(study: Study) -> Questions:
    file = study.file
    cost_model = read_compare(study) if file.compare else None
    if cost_model is None and not file.budget and any(each.cost for each in file.measures.values()):
        note(_("The measures have costs, but there is no [compare] section to weigh them."))
    if cost_model is None and file.spacing:
        raise EndemicaError(
            _("The study does not say what the programmes should reduce."),
            _("Add a [compare] section, with minimise."),
            study.document.place("spacing"),
        )
    if file.sensitivity and not study.priors:
        raise EndemicaError(
            _("No parameter is uncertain, so there is nothing to vary."),
            _("Give some a low and a high under [parameters]."),
            study.document.place("sensitivity"),
        )
    if file.areas and (file.sensitivity or file.surface or file.spacing or file.goal):
        note(
            _(
                "Sensitivity, the response surface, spacing and the goal use the study's own"
                " parameters, not those of its areas."
            )
        )
    varied = file.sensitivity or (SensitivityEntry() if cost_model and not file.areas else None)
    return Questions(
        cost_model,
        read_result(study, "sensitivity", varied, cost_model) if varied else None,
        read_design(study, file.surface, cost_model) if file.surface else None,
        read_spacing(study, file.spacing) if file.spacing else None,
        read_goal(study, file.goal) if file.goal else None,
    )


def answer_questions(
    study: Study, sample: Sample, asked: Questions, national: Appraisal | None = None
) -> Choices:
    """`national` is the programmes' appraisal over all areas, in a study that has some."""
    cost_model, comparison = asked.cost_model, None
    if cost_model and national:
        comparison = comparison_of(study, sample, cost_model, national)
    elif cost_model:
        comparison = compare_programmes(study, sample, cost_model)
    return Choices(
        comparison,
        find_sensitivity(study, sample, asked.varied.chosen(comparison)) if asked.varied else None,
        fit_response_surface(study, sample, asked.experiment, comparison)
        if asked.experiment
        else None,
        try_spacings(study, sample, cost_model, asked.timetables)
        if cost_model and asked.timetables
        else None,
        seek_goal(study, sample, asked.goal) if asked.goal else None,
    )
