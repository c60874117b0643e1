"""`[compare]` as a section of a study."""

from endemica.planning.cost_model import CostModel
from endemica.study.core.context import Context
from endemica.study.core.schema.cost import CompareEntry
from endemica.study.core.section import Section
from endemica.study.sections.areas.country import Country
from endemica.study.sections.compare.comparison import Comparison, compare_programmes, comparison_of
from endemica.study.sections.compare.part import compare_part


def _run(context: Context, costs: CostModel) -> Comparison:
    if country := context.found(Country):
        return comparison_of(context.study, context.sample, costs, country.appraisal)
    return compare_programmes(context.study, context.sample, costs)


SECTION = Section(
    schema=CompareEntry,
    check=lambda context, entry: context.costs,
    implied=lambda context: context.costs,
    run=_run,
    part=compare_part,
)
