"""`[sensitivity]` as a section of a study."""

from endemica.study.core.section import Section
from endemica.study.sections.sensitivity.indices import (
    find_sensitivity,
    of_the_comparison,
    read_sensitivity,
)
from endemica.study.sections.sensitivity.part import sensitivity_part
from endemica.study.sections.sensitivity.schema import SensitivityEntry

SECTION = Section(
    schema=SensitivityEntry,
    check=read_sensitivity,
    implied=of_the_comparison,
    run=find_sensitivity,
    part=sensitivity_part,
)
