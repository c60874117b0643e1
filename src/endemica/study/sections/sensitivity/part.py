"""How a result depends on the parameters: the tornado and the Sobol indices."""

from collections.abc import Iterator

import numpy as np

from endemica.common.formats import fixed, listing, percent
from endemica.common.language import _
from endemica.report.page import Block, Chapter, Grid, Numbers, Part, Text
from endemica.report.words import capital, quoted
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.words import quantity
from endemica.study.sections.compare.subject import Subject, subject_of
from endemica.study.sections.sensitivity.charts import tornado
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
        blocks.append(tornado(study, found, swings[:_MOST_BARS], subject))
    else:
        blocks.append(Text(_("No uncertain value changes {result}.", result=subject.name)))
    if any(np.isnan(each.width) for each in swings) or (swings and not found.shares):
        blocks.append(Text(_("Some runs failed, so some of this analysis is missing.")))
    blocks += _shares(study, found)
    return Part(
        [] if study.file.compare else answer,
        chapters=[Chapter(_("What the result depends on"), blocks)],
    )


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


def _shares(study: Study, found: Sensitivity) -> Iterator[Block]:
    def cell(share: float, margin: float) -> str:
        both = fixed(100 * share) + (f" ± {fixed(100 * margin)}" if margin > 0.005 else "")
        return _("{number}%", number=both.replace(" ", "\N{NO-BREAK SPACE}"))

    rows = []
    for each in (share for share in found.shares if share.total >= 0.005):
        names = capital(listing(quantity(study.plain, name).caption for name in each.names))
        rows.append(
            [names, cell(each.first, each.first_margin), cell(each.total, each.total_margin)]
        )
        rows += [
            [f"– {quantity(study.plain, name).caption}", percent(round(share, 2)), ""]
            for name, share in sorted(each.within.items(), key=lambda item: -item[1])
        ]
    header = [_("Uncertain value"), Numbers(_("Alone")), Numbers(_("With its interactions"))]
    yield Grid(header, rows, _("Share of the variance (Sobol indices), where it is 1% or more"))
    if any(each.within for each in found.shares):
        yield Text(
            _(
                "Values that were estimated together count as one. Under them is the share that"
                " knowing each would remove; these shares overlap."
            ),
            small=True,
        )
