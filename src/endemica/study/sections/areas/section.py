"""`[areas]` as a section of a study."""

from endemica.study.core.section import Section
from endemica.study.sections.areas.country import run_country
from endemica.study.sections.areas.part import areas_part
from endemica.study.sections.areas.schema import AreasEntry
from endemica.study.sections.areas.table import read_areas

SECTION = Section(schema=AreasEntry, check=read_areas, run=run_country, part=areas_part)
