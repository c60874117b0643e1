"""How a result depends on the parameters: the tornado and the Sobol indices."""

from collections.abc import Iterator, Sequence

import numpy as np

from endemica.analysis.sensitivity.indices import Swing
from endemica.common.formats import between, fixed, listing, percent
from endemica.common.language import _
from endemica.report import charts
from endemica.report.page import Block, Chapter, Chart, Grid, Text
from endemica.report.part import Part
from endemica.study.core.context import Context
from endemica.study.core.cost_words import quoted, rounded
from endemica.study.core.definition import Study
from endemica.study.core.words import capital, quantity
from endemica.study.sections.compare.subject import Subject, subject_of
from endemica.study.sections.sensitivity.indices import Sensitivity

_MOST_BARS = 12
# A swing this small, for the size of the result, is the solver's error.
_NOISE = 1e-6


def sensitivity_part(context: Context, found: Sensitivity) -> Part:
    study = context.study
    subject = subject_of(study, found.result)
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


def _captions(study: Study, names: Sequence[str]) -> list[str]:
    return [quantity(study.plain, name).caption for name in names]


def _main_cause(study: Study, found: Sensitivity, subject: Subject) -> str:
    causes = {x.names[0]: x.total for x in found.shares if not x.within}
    causes |= {name: share for each in found.shares for name, share in each.within.items()}
    cause = max(causes, key=causes.__getitem__)
    return _(
        "The largest source of doubt about {result} is {name}, with {share} of the variance.",
        result=subject.name,
        name=quoted(quantity(study.plain, cause).caption),
        share=percent(round(causes[cause], 2)),
    )


def _tornado(study: Study, found: Sensitivity, swings: Sequence[Swing], subject: Subject) -> Chart:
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
