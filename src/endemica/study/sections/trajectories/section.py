"""The programmes over time as a section of a study."""

from collections.abc import Sequence

from endemica.model.validation import Entry
from endemica.study.core.context import Context
from endemica.study.core.section import Section
from endemica.study.core.trajectories import Trajectories, shown
from endemica.study.sections.areas.country import Country
from endemica.study.sections.trajectories.part import trajectories_part
from endemica.study.sections.trajectories.simulate import follow_programmes


def _shown(context: Context) -> Sequence[str] | None:
    return shown(context.study) if context.study.follows_programmes else None


def _run(context: Context, names: Sequence[str]) -> Trajectories:
    country = context.found(Country)
    return country.trajectories if country else follow_programmes(context.study, context.sample)


SECTION: Section[Entry, Sequence[str], Trajectories] = Section(
    implied=_shown, run=_run, part=trajectories_part
)
