"""A study's report, put together from the part that each section adds."""

from collections.abc import Iterator, Sequence

from endemica.common.language import file_text
from endemica.report.page import Page, Part
from endemica.study.pipeline import Results
from endemica.study.sections.registry import BASIS, DECISIONS, SECTIONS

_MOST_HEADLINES = 4


def study_page(results: Results, notes: Sequence[str]) -> Page:
    parts = list(_parts(results))
    return Page(
        title=results.context.study.title,
        subtitle=file_text(results.context.study.file.description),
        answer=[sentence for part in parts for sentence in part.answer],
        headlines=[each for part in parts for each in part.headlines][:_MOST_HEADLINES],
        warnings=[warning for part in parts for warning in part.warnings],
        chapters=[chapter for part in parts for chapter in part.chapters],
        notes=notes,
    )


def _parts(results: Results) -> Iterator[Part]:
    """In the order of the report: the decision, then what it rests on."""
    decides = "budget" in results.found or "compare" in results.found
    between = [name for name in SECTIONS if name not in (*DECISIONS, *BASIS)]
    for name in (*DECISIONS, *between, *BASIS):
        if name in results.found:
            part = results.part(name)
            yield part.in_support() if decides and name not in DECISIONS else part
