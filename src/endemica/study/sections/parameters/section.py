"""The parameters and R0 as a section of a study."""

from endemica.model.validation import Entry
from endemica.study.core.definition import Study
from endemica.study.core.section import Section
from endemica.study.sections.parameters.estimates import Estimates, estimate_all
from endemica.study.sections.parameters.part import basis_part

SECTION: Section[Entry, Study, Estimates] = Section(
    implied=lambda context: context.study,
    run=lambda context, plan: estimate_all(context.study, context.sample),
    part=basis_part,
)
