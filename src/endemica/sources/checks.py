"""Each published number beside ours, and whether they agree."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from endemica.common.formats import number, plural
from endemica.common.language import _, file_text
from endemica.common.message import EndemicaError, muted
from endemica.runtime.job import progress
from endemica.sources import published
from endemica.sources.asking import Asker, Interface
from endemica.sources.published import Figure, Printed
from endemica.sources.schema import Paper

Verdict = Literal["agrees", "misprint", "explained", "unexplained"]


@dataclass(frozen=True, eq=False)
class Check:
    """`problem` is the message of a call that was refused; `computed` is then NaN."""

    paper: Paper
    figure: Figure
    computed: float
    problem: str = ""

    @property
    def verdict(self) -> Verdict:
        figure, remark = self.figure, self.figure.remark
        if self.problem:
            return "unexplained"
        if remark is None or remark.kind == "note":
            return "agrees" if self._meets(figure.printed, figure.tolerance) else "unexplained"
        # A reason explains one value, not whatever the model may give after a change.
        instead = Printed(figure.cell.instead)
        return remark.kind if self._meets(instead, instead.unit) else "unexplained"

    @property
    def note(self) -> str:
        remark = self.figure.remark
        reason = file_text(remark.description) if remark else ""
        match self.verdict:
            case "misprint":
                return _("Misprint. {reason}", reason=reason)
            case "explained":
                return _("Explained difference. {reason}", reason=reason)
            case "unexplained":
                return _("Unexplained difference. {reason}", reason=self._failure()).strip()
        if math.isnan(self.computed):
            return reason or _("There is no solution, as the paper says.")
        return reason

    def _meets(self, printed: Printed, tolerance: float) -> bool:
        if math.isnan(printed.value):
            return math.isnan(self.computed)
        return abs(self.computed - printed.value) <= tolerance

    def _failure(self) -> str:
        if self.problem or not self.figure.cell.instead:
            return self.problem
        expected = Printed(self.figure.cell.instead).value
        return _("The known difference would give {value}.", value=number(expected, 6))


def check_papers(public: Interface) -> list[Check]:
    papers = [published.read_paper(name) for name in published.PAPERS]
    figures = [(paper, figure) for paper in papers for figure in published.figures_of(paper)]
    asker, checks = Asker(public), []
    # The calls' guesses and warnings are about the papers' inputs, not the user's.
    with progress(_("Recomputing the published figures"), len(figures)) as advance, muted():
        for paper, figure in figures:
            try:
                checks.append(Check(paper, figure, asker.computed(figure.cell)))
            except EndemicaError as error:
                checks.append(Check(paper, figure, math.nan, error.problem))
            advance(1)
    return checks


def to_frame(checks: Sequence[Check]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "source": check.paper.name,
            "item": check.figure.item,
            "published": check.figure.printed.value,
            "computed": check.computed,
            "agrees": check.verdict == "agrees",
            "note": check.note,
            "tolerance": check.figure.tolerance,
        }
        for check in checks
    )


def summary(checks: Sequence[Check]) -> list[str]:
    counts = Counter(check.verdict for check in checks)
    sentences = [
        _(
            "Of {total} published figures, {agreeing} agree with ours within their tolerance.",
            total=number(len(checks)),
            agreeing=number(counts["agrees"]),
        ),
        _(
            "Misprints account for {misprints} of the others, and other stated reasons for"
            " {explained}.",
            misprints=number(counts["misprint"]),
            explained=number(counts["explained"]),
        ),
    ]
    if not counts["unexplained"]:
        return [*sentences, _("No difference is unexplained.")]
    alarm = plural(
        "{n} difference is unexplained: do not rely on this installation until the cause is found.",
        "{n} differences are unexplained: do not rely on this installation until the cause is"
        " found.",
        counts["unexplained"],
    )
    return [*sentences, alarm]
