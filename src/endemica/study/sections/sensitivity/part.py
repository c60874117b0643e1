"""How a result depends on the parameters: the tornado, Sobol indices and the response surface."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from endemica.analysis.sensitivity.indices import Swing
from endemica.analysis.sensitivity.surface import Term
from endemica.common.formats import between, fixed, listing, number, percent, ungrouped
from endemica.common.language import _, file_text
from endemica.report import charts
from endemica.report.page import Block, Chapter, Chart, Formula, Grid, Text
from endemica.report.part import Part
from endemica.study.core.cost_words import Effect, quoted, rounded
from endemica.study.core.definition import Study
from endemica.study.core.words import capital, end_words, quantity
from endemica.study.sections.compare.result import Result
from endemica.study.sections.sensitivity.indices import ResponseSurface, Sensitivity

_MOST_BARS = 12
# A swing this small, for the size of the result, is the solver's error.
_NOISE = 1e-6
# A formula that accounts for less of the variance than this is not fit to plan with.
_GOOD_FORMULA = 0.95


@dataclass(frozen=True)
class _Subject:
    """A result in a sentence and on an axis, and the factor that puts it in the axis's unit."""

    name: str
    heading: str
    scale: float = 1.0


def sensitivity_part(study: Study, found: Sensitivity) -> Part:
    subject = _subject(study, found.result)
    swings = [each for each in found.swings if not each.width <= _NOISE * abs(found.central)]
    answer = [_main_cause(study, found, subject)] if found.shares else []
    blocks: list[Block] = [Text(each) for each in answer]
    if swings:
        blocks.append(_tornado(study, found, swings[:_MOST_BARS], subject))
    else:
        blocks.append(Text(_("No uncertain value changes {result}.", result=subject.name)))
    if any(np.isnan(each.width) for each in swings) or (swings and not found.shares):
        blocks.append(Text(_("Some runs failed, so some of this analysis is missing.")))
    blocks += _shares(study, found)
    return Part(
        [] if study.file.compare else answer,
        sections=[Chapter(_("What the result depends on"), blocks)],
    )


def surface_part(study: Study, found: ResponseSurface) -> Part:
    surface, subject = found.surface, _subject(study, found.result, scaled=False)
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
    return Part(sections=[Chapter(_("A formula to work with on paper"), blocks)])


def _subject(study: Study, result: Result, *, scaled: bool = True) -> _Subject:
    if result.cost_model is None:
        return _Subject(result.output, result.output)
    programme = result.programme.caption if result.programme else ""
    if result.criterion is None:
        currency = file_text(result.cost_model.currency)
        unit = f" ({currency})" if currency else ""
        if result.is_difference:
            name = _("the extra cost of “{programme}”", programme=programme)
            return _Subject(name, _("Extra cost") + unit)
        return _Subject(_("the baseline's cost"), _("Cost") + unit)
    effect = Effect.of(study.model, result.criterion)
    if effect.scale != 1 and not scaled:
        effect = Effect(result.criterion, 1.0, _("proportion"))
    name = result.criterion.label + (
        "" if effect.criterion.summed else f" {end_words(study.period)}"
    )
    if result.is_difference:
        name = _("the effect of “{programme}” on {name}", programme=programme, name=name)
        return _Subject(name, effect.averted, effect.scale)
    if len(study.programmes) > 1:
        name = _("{name} under the baseline", name=name)
    return _Subject(name, effect.level, effect.scale)


def _captions(study: Study, names: Sequence[str]) -> list[str]:
    return [quantity(study.plain, name).caption for name in names]


def _main_cause(study: Study, found: Sensitivity, subject: _Subject) -> str:
    causes = {x.names[0]: x.total for x in found.shares if not x.within}
    causes |= {name: share for each in found.shares for name, share in each.within.items()}
    cause = max(causes, key=causes.__getitem__)
    return _(
        "The largest source of doubt about {result} is {name}, with {share} of the variance.",
        result=subject.name,
        name=quoted(quantity(study.plain, cause).caption),
        share=percent(round(causes[cause], 2)),
    )


def _tornado(study: Study, found: Sensitivity, swings: Sequence[Swing], subject: _Subject) -> Chart:
    figure, axes = charts.new_figure(1.3 + 0.48 * len(swings), grid="x")
    central, rows = found.central * subject.scale, np.arange(len(swings))
    ends = np.array([(each.at_low, each.at_high) for each in swings]).T * subject.scale
    sides = ((_("at its low"), charts.BLUE, -0.17), (_("at its high"), charts.ORANGE, 0.17))
    for end, (label, colour, shift) in zip(ends, sides, strict=True):
        axes.barh(rows + shift, end - central, 0.34, left=central, color=colour, label=label)
    axes.axvline(central, color=charts.INK, linewidth=1)
    labels = [
        f"{charts.wrap(name, 48)}\n({between(rounded(each.low), rounded(each.high))})"
        for name, each in zip(_captions(study, [x.name for x in swings]), swings, strict=True)
    ]
    axes.set_yticks(rows, labels)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.locator_params(axis="x", nbins=5)
    axes.set_xlabel(subject.heading)
    charts.legend(figure)
    alt = _("The result with each uncertain value in turn at the ends of its 95% interval.")
    joint = _("Values that were estimated together move together.")
    together = any(len(share.names) > 1 for share in found.shares)
    widest = _("The widest bar is that of {name}.", name=labels[0].replace("\n", " "))
    return Chart("tornado", figure, f"{alt} {joint}" if together else alt, f"{alt} {widest}")


def _shares(study: Study, found: Sensitivity) -> Iterator[Block]:
    def cell(share: float, margin: float) -> str:
        both = fixed(100 * share) + (f" ± {fixed(100 * margin)}" if margin > 0.005 else "")
        return _("{number}%", number=both.replace(" ", "\N{NO-BREAK SPACE}"))

    rows = []
    for each in (share for share in found.shares if share.total >= 0.005):
        names = capital(listing(_captions(study, each.names)))
        rows.append(
            [names, cell(each.first, each.first_margin), cell(each.total, each.total_margin)]
        )
        rows += [
            [f"– {quantity(study.plain, name).caption}", percent(round(share, 2)), ""]
            for name, share in sorted(each.within.items(), key=lambda item: -item[1])
        ]
    header = [_("Uncertain value"), _("Alone"), _("With its interactions")]
    yield Grid(header, rows, _("Share of the variance (Sobol indices), where it is 1% or more"))
    if any(each.within for each in found.shares):
        yield Text(
            _(
                "Values that were estimated together count as one. Under them is the share that"
                " knowing each would remove; these shares overlap."
            ),
            small=True,
        )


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
    yield Grid([_("Parameter"), _("Range"), _("In the formula")], rows)
    rows = [
        [_term(term) or "1", number(value, 4), f"± {number(margin, 2)}"]
        for term, value, margin in zip(
            surface.terms, surface.coefficients, surface.margins, strict=True
        )
    ]
    caption = _("Coefficients fitted to {runs} designed runs", runs=number(surface.runs))
    header = [_("Term"), _("Coefficient"), _("95% jackknife interval")]
    yield Grid(header, rows, caption, folded=True)
