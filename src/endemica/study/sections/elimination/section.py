"""`[elimination]` as a section of a study."""

from endemica.study.core.section import Section
from endemica.study.sections.elimination.outlook import long_run_only, look_ahead, read_elimination
from endemica.study.sections.elimination.part import elimination_part
from endemica.study.sections.elimination.schema import EliminationEntry

SECTION = Section(
    schema=EliminationEntry,
    check=read_elimination,
    implied=long_run_only,
    run=look_ahead,
    part=elimination_part,
)
