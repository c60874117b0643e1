"""`[surface]` as a section of a study."""

from endemica.study.core.section import Section
from endemica.study.sections.surface.fit import fit_response_surface, read_design
from endemica.study.sections.surface.part import surface_part
from endemica.study.sections.surface.schema import SurfaceEntry

SECTION = Section(
    schema=SurfaceEntry, check=read_design, run=fit_response_surface, part=surface_part
)
