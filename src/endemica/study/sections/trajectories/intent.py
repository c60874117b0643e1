"""What a measure was meant to do, as far as its keys show."""

import re
from collections.abc import Iterator

from endemica.analysis.steady.infection import infection_of
from endemica.common.formats import number
from endemica.common.language import _
from endemica.model.expr import ZERO, base_name
from endemica.model.rounds import Measure
from endemica.planning.programmes import BASELINE, Programme
from endemica.study.core.context import ByArea, Context
from endemica.study.core.definition import Study

# A multiplier in this range may be a percentage.
_PERCENTAGES = (10, 100)
# A value in this range may be a multiplier, if it moves its parameter by more than these factors.
_MULTIPLIERS, _FALL, _RISE = (0.1, 10), 50, 10
_MEANT_TO_HARM = re.compile(
    r"(?<![^\W_])(withdr|stop|halt|ceas|suspen|interrupt|disrupt|stock.?out|outbreak|epidemic"
    r"|r[eé]sist|r[eé]intro|importation|imported|resurg|shock|flood|wors|pessimis|loss|wear|no[_ ]"
    r"|without|retrait|arr[eê]t|abandon|rupture|[eé]pid[eé]mie|flamb[eé]e|choc|inond|pire|perte"
    r"|usure|sans[_ ])",
    re.IGNORECASE,
)


def likely_slips(context: Context, measure: Measure) -> Iterator[str]:
    """A percentage typed as a multiplier, or a multiplier typed as a value."""
    study, by_area = context.study, context.found(ByArea)
    entry = study.file.measures[measure.name]
    own_programmes = (each for each in study.programmes.values() if measure in each.measures)
    if all(means_harm(study, each, measure) for each in own_programmes):
        return
    for key, typed in entry.multiply.items():
        if not isinstance(typed, str) and _PERCENTAGES[0] < typed <= _PERCENTAGES[1]:
            yield _(
                '"{name}" multiplies {key} by {value}. For {value}%, write "{value}%", in quotes.',
                name=measure.name,
                key=key,
                value=number(typed),
            )
    for key, typed in entry.set.items():
        own = study.plain.parameters_named(key)[0]
        usual = context.sample.central.get(own.name, own.value)
        known = not by_area or base_name(key) not in map(base_name, by_area.columns)
        if isinstance(typed, str) or own.max <= 1 or usual <= 0 or not known:
            continue
        if _MULTIPLIERS[0] <= typed <= _MULTIPLIERS[1] and not 1 / _FALL < typed / usual < _RISE:
            yield _(
                '"{name}" sets {key} to {value}, from {usual}. If {value} is a multiplier, write'
                " multiply in place of set.",
                name=measure.name,
                key=key,
                value=number(typed),
                usual=number(usual),
            )


def means_harm(study: Study, programme: Programme, measure: Measure) -> bool:
    """Whether it is plainly no way to fight the disease: a background, a shock or a withdrawal."""
    entry, infection = study.file.measures[measure.name], infection_of(study.plain)
    if entry.always:
        return True
    if any(
        x.target in infection.infected and x.source not in infection.infected for x in measure.moves
    ):
        return True
    if entry.cost is not None:
        return False
    changed = {*measure.sets, *measure.multiply}
    undoes = any(
        each.start < measure.start
        and not study.file.measures[each.name].always
        and changed & {*each.sets, *each.multiply}
        for each in programme.measures
    )
    ends = [*measure.set.values(), *measure.multiply.values()]
    ends += [each.values[-1] for each in measure.schedule.values()]
    words = [measure.name, entry.label, *changed]
    if {*programme.measures} - {*study.programmes[BASELINE].measures} == {measure}:
        words += [programme.name, programme.label]
    return undoes or ZERO in ends or any(map(_MEANT_TO_HARM.search, words))
