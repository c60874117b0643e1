"""`[spacing]` as a section of a study."""

from endemica.study.core.section import Section
from endemica.study.sections.spacing.part import spacing_part
from endemica.study.sections.spacing.schema import SpacingEntry
from endemica.study.sections.spacing.timetables import read_spacing, try_spacings

SECTION = Section(schema=SpacingEntry, check=read_spacing, run=try_spacings, part=spacing_part)
