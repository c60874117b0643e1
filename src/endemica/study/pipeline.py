"""A study to its results: every section is checked, then each is run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from endemica.common.language import _
from endemica.common.message import warn
from endemica.report.page import Part
from endemica.study.core.bounds import check_measures
from endemica.study.core.context import Context, Refitted
from endemica.study.core.definition import Study
from endemica.study.core.faults import faulty, isolated
from endemica.study.core.sample import draw
from endemica.study.core.section import Findings
from endemica.study.sections.registry import FIRST_SHEETS, SECTIONS

_FEW_DRAWS = 100


@dataclass(frozen=True, eq=False)
class Results:
    """`found` holds the findings of each section that had something to do."""

    context: Context
    found: Mapping[str, Findings]

    def part(self, name: str) -> Part:
        """What this section adds to the report."""
        return SECTIONS[name].part(self.context, self.found[name])

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table by the name of its file."""
        names = [name for name in dict.fromkeys([*FIRST_SHEETS, *SECTIONS]) if name in self.found]
        return {key: table for name in names for key, table in self.found[name].tables().items()}


def check_sections(study: Study) -> tuple[Context, dict[str, Any]]:
    """Each section's plan. All are read before any long work, so that a mistake shows at once."""
    made: list[object] = []
    context, plans = Context(study, draw(study), made), {}
    for name, section in SECTIONS.items():
        entry = getattr(study.file, name) if section.schema else None
        with isolated(study.document, name):
            plan = section.implied(context) if entry is None else section.check(context, entry)
            if plan is not None:
                plans[name] = plan
                made.append(plan)
    if study.priors and (count := study.file.draws) < _FEW_DRAWS:
        warn(
            _("With draws = {count}, the intervals are rough. Use 1000 or more.", count=count),
            source=study.document.place("draws"),
        )
    # A fit may bring the draws within bounds, so they are checked after it.
    if not study.has("calibrate") and not faulty("parameters", "estimate"):
        check_measures(study, context.sample.values)
    return context, plans


def run_study(study: Study) -> Results:
    context, plans = check_sections(study)
    found = {}
    for name, plan in plans.items():
        if (findings := SECTIONS[name].run(context, plan)) is not None:
            found[name] = findings
            context = replace(context, made=[*context.made, findings])
        if isinstance(findings, Refitted):
            context = replace(context, study=findings.study, sample=findings.sample)
            check_measures(context.study, context.sample.values)
    return Results(context, found)
