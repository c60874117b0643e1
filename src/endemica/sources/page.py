"""The report of `reproduce`."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from endemica.common.formats import UNKNOWN, fixed, number
from endemica.common.language import _, file_text
from endemica.report.page import Block, Bullets, Chapter, Grid, Heading, Numbers, Page, Text
from endemica.sources.checks import Check, Verdict, summary
from endemica.sources.published import Printed

_LONGEST_OPEN = 12


def reproduce_page(checks: Sequence[Check]) -> Page:
    papers = [list(each) for _name, each in groupby(checks, lambda check: check.paper.name)]
    answer = summary(checks)
    failed = any(check.verdict == "unexplained" for check in checks)
    return Page(
        title=_("Does Endemica give its sources' figures?"),
        answer=answer[:-1] if failed else answer,
        warnings=answer[-1:] if failed else (),
        chapters=[
            Chapter(_("All the papers"), _overview(papers)),
            *(Chapter(each[0].paper.name, list(_paper(each))) for each in papers),
        ],
    )


def _verdicts() -> dict[Verdict, str]:
    return {
        "agrees": _("agrees"),
        "misprint": _("misprint"),
        "explained": _("explained"),
        "unexplained": _("unexplained"),
    }


def _overview(papers: Sequence[Sequence[Check]]) -> list[Block]:
    kinds = _("Agreeing"), _("Misprints"), _("Explained"), _("Unexplained")
    header = [_("Paper"), *map(Numbers, kinds)]
    rows = []
    for checks in papers:
        counts = Counter(check.verdict for check in checks)
        rows.append([checks[0].paper.name, *(number(counts[each]) for each in _verdicts())])
    method = _(
        "Each figure is recomputed by the commands that you use. Unless a table says otherwise, it"
        " agrees if it is within one unit of the last printed digit. A misprint or an explained"
        " difference never counts as agreeing, and becomes unexplained if our value moves."
    )
    return [Grid(header, rows, _("The number of published figures of each kind.")), Text(method)]


def _paper(checks: Sequence[Check]) -> Iterator[Block]:
    paper = checks[0].paper
    yield Text(file_text(paper.source), small=True)
    for place, found in groupby(checks, lambda check: check.figure.table.source):
        yield Heading(file_text(place))
        yield from _place(list(found))
    yield Heading(_("Not recomputed"))
    yield Bullets([file_text(text) for text in paper.limits])


def _place(checks: Sequence[Check]) -> Iterator[Block]:
    figures = [check.figure for check in checks]
    texts = [each.table.description for each in figures]
    texts += [each.rule.description for each in figures if each.rule]
    yield Text(" ".join(file_text(text) for text in dict.fromkeys(texts) if text))
    differing = [index for index, check in enumerate(checks) if check.verdict != "agrees"]
    yield Grid(
        [_("Item"), *map(Numbers, (_("Published"), _("Computed"), _("Tolerance"))), _("Verdict")],
        [_row(check) for check in checks],
        marked=differing,
        folded=len(checks) > _LONGEST_OPEN and not differing,
    )
    items: dict[str, list[str]] = {}
    for check in checks:
        if check.figure.remark or check.problem:
            items.setdefault(check.note, []).append(check.figure.name)
    yield Bullets([f"{' / '.join(names)} — {note}" for note, names in items.items()])


def _row(check: Check) -> list[str]:
    figure = check.figure
    decimals = max(figure.printed.decimals, Printed(figure.cell.instead).decimals) + 1
    unsolved = math.isnan(figure.printed.value)
    return [
        figure.name,
        fixed(figure.printed.value, figure.printed.decimals),
        number(check.computed) if unsolved else fixed(check.computed, decimals),
        UNKNOWN if math.isnan(figure.tolerance) else number(figure.tolerance, 2),
        _verdicts()[check.verdict],
    ]
