"""The response surface as a formula, with its test and its ranges."""

from collections.abc import Iterator

from endemica.analysis.sensitivity.surface import Term
from endemica.common.formats import between, number, percent, ungrouped
from endemica.common.language import _
from endemica.report.page import Block, Chapter, Formula, Grid, Numbers, Part, Text
from endemica.report.words import rounded
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.words import quantity
from endemica.study.sections.compare.subject import subject_of
from endemica.study.sections.surface.fit import ResponseSurface

# A formula that accounts for less of the variance than this is not fit to plan with.
_GOOD_FORMULA = 0.95


def surface_part(context: Context, found: ResponseSurface) -> Part:
    study = context.study
    surface, subject = found.surface, subject_of(study, found.result, scaled=False)
    test = _(
        "On {runs} runs that it was not fitted to, where the result ranged from {low} to {high},"
        " its typical error is {error} and its worst {worst}. It accounts for {share} of the"
        " variance.",
        runs=number(len(surface.held_out)),
        low=rounded(surface.held_out.min()),
        high=rounded(surface.held_out.max()),
        error=number(surface.error, 2),
        worst=number(surface.worst_error, 2),
        share=percent(max(surface.explained, 0), 3),
    )
    if surface.explained < _GOOD_FORMULA:
        test += " " + _("That is too rough to plan with: narrow the ranges, or allow more terms.")
    lead = _(
        "This formula gives {result}. It stands in for the model within the ranges below only.",
        result=subject.name,
    )
    blocks = [
        Text(lead),
        Formula(_formula(found), f"y = {subject.heading}"),
        Text(test),
        *_surface_tables(study, found),
    ]
    return Part(chapters=[Chapter(_("A formula to work with on paper"), blocks)])


def _term(term: Term) -> str:
    if len(term) == 2 and term[0] == term[1]:
        return f"x{term[0] + 1}²"
    return " × ".join(f"x{position + 1}" for position in term)


def _coded(name: str, low: float, high: float) -> str:
    middle, half = (low + high) / 2, (high - low) / 2
    return f"({name} {'+' if middle < 0 else '−'} {ungrouped(abs(middle))}) / {ungrouped(half)}"


def _formula(found: ResponseSurface) -> str:
    surface = found.surface
    lines = [
        f"{'−' if value < 0 else '+'} {number(abs(value), 4)} {_term(term)}".strip()
        for term, value in zip(surface.terms, surface.coefficients, strict=True)
    ]
    summed = " ".join(lines).removeprefix("+ ")
    return f"y = exp({summed})" if surface.logarithmic else f"y = {summed}"


def _surface_tables(study: Study, found: ResponseSurface) -> Iterator[Block]:
    surface = found.surface
    used = {position for term in surface.terms for position in term}
    rows = [
        [
            quantity(study.plain, name).heading,
            between(number(low, 8), number(high, 8)),
            f"x{position + 1} = {_coded(name, low, high)}" if position in used else _("not needed"),
        ]
        for position, (name, (low, high)) in enumerate(surface.ranges.items())
    ]
    yield Grid([_("Parameter"), Numbers(_("Range")), _("In the formula")], rows)
    rows = [
        [_term(term) or "1", number(value, 4), f"± {number(margin, 2)}"]
        for term, value, margin in zip(
            surface.terms, surface.coefficients, surface.margins, strict=True
        )
    ]
    caption = _("Coefficients fitted to {runs} designed runs", runs=number(surface.runs))
    header = [_("Term"), Numbers(_("Coefficient")), _("95% jackknife interval")]
    yield Grid(header, rows, caption, folded=True)
