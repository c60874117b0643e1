"""The parts of a report that help to choose a programme."""

from collections.abc import Iterator

from endemica.report.part import Part
from endemica.study.results import Results
from endemica.study.sections.compare.part import compare_part
from endemica.study.sections.goal.part import goal_part
from endemica.study.sections.sensitivity.part import sensitivity_part
from endemica.study.sections.spacing.part import spacing_part
from endemica.study.sections.surface.part import surface_part


def decision_parts(results: Results) -> Iterator[Part]:
    study, choices = results.study, results.choices
    if choices.comparison is not None:
        yield compare_part(study, choices.comparison)
    if choices.spacing is not None:
        yield spacing_part(study, choices.spacing)
    if choices.reach is not None:
        yield goal_part(study, choices.reach)


def sensitivity_parts(results: Results) -> Iterator[Part]:
    study, choices = results.study, results.choices
    if choices.sensitivity is not None:
        yield sensitivity_part(study, choices.sensitivity)
    if choices.shortcut is not None:
        yield surface_part(study, choices.shortcut)
