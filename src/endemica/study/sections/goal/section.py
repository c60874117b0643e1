"""`[goal]` as a section of a study."""

from endemica.study.core.section import Section
from endemica.study.sections.goal.part import goal_part
from endemica.study.sections.goal.schema import GoalEntry
from endemica.study.sections.goal.search import read_goal, seek_goal

SECTION = Section(schema=GoalEntry, check=read_goal, run=seek_goal, part=goal_part)
