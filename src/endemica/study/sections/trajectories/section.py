"""The programmes over time as a section of a study."""

from dataclasses import dataclass

from endemica.common.message import Message
from endemica.model.validation import Entry
from endemica.study.core.context import Context
from endemica.study.core.faults import faulty, foresee
from endemica.study.core.section import Section
from endemica.study.core.trajectories import Trajectories, shown
from endemica.study.sections.areas.country import Country
from endemica.study.sections.trajectories.harm import note_harm
from endemica.study.sections.trajectories.idle import note_idle_rounds, uses
from endemica.study.sections.trajectories.intent import likely_slips
from endemica.study.sections.trajectories.part import trajectories_part
from endemica.study.sections.trajectories.simulate import follow_programmes


@dataclass(frozen=True)
class _Plan:
    """`idle` names the measures that were seen to do nothing before any run."""

    idle: frozenset[str] = frozenset()


def _check(context: Context) -> _Plan | None:
    if not context.study.follows_programmes:
        return None
    shown(context.study)
    if faulty("parameters", "estimate", "period", "measures", "programmes"):
        return _Plan()
    for measure, _programmes in uses(context.study):
        for slip in likely_slips(context, measure):
            foresee(Message("warning", slip, source=measure.place))
    return _Plan(note_idle_rounds(context))


def _run(context: Context, plan: _Plan) -> Trajectories:
    country = context.found(Country)
    found = country.trajectories if country else follow_programmes(context.study, context.sample)
    note_harm(context, found, plan.idle)
    return found


SECTION: Section[Entry, _Plan, Trajectories] = Section(
    implied=_check, run=_run, part=trajectories_part
)
