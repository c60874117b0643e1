"""A study's report, put together from the part that each section adds."""

from collections.abc import Iterator, Sequence

from endemica.common.language import file_text
from endemica.report.page import Page
from endemica.report.part import Part
from endemica.study.choices_parts import decision_parts, sensitivity_parts
from endemica.study.results import Results
from endemica.study.sections.areas.part import areas_part
from endemica.study.sections.budget.part import budget_part
from endemica.study.sections.calibrate.part import calibration_part
from endemica.study.sections.elimination.part import elimination_part
from endemica.study.sections.parameters.part import basis_part
from endemica.study.sections.threshold.part import threshold_part
from endemica.study.sections.trajectories.part import programmes_part

_MOST_HEADLINES = 4


def study_page(results: Results, notes: Sequence[str]) -> Page:
    parts = list(_parts(results))
    return Page(
        title=results.study.title,
        subtitle=file_text(results.study.file.description),
        answer=[sentence for part in parts for sentence in part.answer],
        headlines=[each for part in parts for each in part.headlines][:_MOST_HEADLINES],
        warnings=[warning for part in parts for warning in part.warnings],
        sections=[section for part in parts for section in part.sections],
        notes=notes,
    )


def _parts(results: Results) -> Iterator[Part]:
    """In the order of the report: the decision, then what it rests on."""
    if results.plans is not None:
        yield budget_part(results.plans)
    if results.country is not None:
        yield areas_part(results.country)
    yield from decision_parts(results)
    decides = results.plans is not None or results.choices.comparison is not None
    for part in _grounds(results):
        yield part.in_support() if decides else part


def _grounds(results: Results) -> Iterator[Part]:
    yield threshold_part(results)
    yield programmes_part(results)
    yield elimination_part(results)
    yield from sensitivity_parts(results)
    if results.fitted is not None:
        yield calibration_part(results.fitted)
    yield basis_part(results)
