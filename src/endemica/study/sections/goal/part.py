"""The least effort that reaches a goal, in words."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from endemica.common.formats import number, percent
from endemica.common.language import _
from endemica.report.page import Block, Chapter, Part, Text
from endemica.report.words import chance, sentences
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.words import end_words, quantity
from endemica.study.sections.goal.charts import goal_chart
from endemica.study.sections.goal.search import Goal, Reach


def goal_part(context: Context, found: Reach) -> Part:
    study = context.study
    answer = sentences(*_least(study, found))
    meaning = Text(sentences(*_meaning(found.goal)), small=True)
    blocks: list[Block] = [Text(answer), meaning, goal_chart(study, found)]
    return Part([answer], chapters=[Chapter(_("The least effort that reaches the goal"), blocks)])


def _aim(study: Study, goal: Goal) -> str:
    measured = quantity(study.plain, goal.output)
    fields = {
        "name": measured.caption,
        "value": measured.amount(goal.value),
        "when": end_words(replace(study.period, times=np.array([goal.by]))),
    }
    if goal.above:
        return _("“{name}” at {value} or more {when}", **fields)
    return _("“{name}” at {value} or less {when}", **fields)


def _level(study: Study, found: Reach, level: float) -> str:
    """A level in words, rounded towards more effort so that the figure as printed is enough."""
    goal, tried = found.goal, list(found.effort.tried)
    toward = math.ceil if tried[-1] > tried[0] else math.floor

    def safely(value: float) -> float:
        unit = 10.0 ** (math.floor(math.log10(abs(value) or 1)) - 2)
        return toward(round(value / unit, 6)) * unit

    if goal.lever == "parameter" or goal.measure is None:
        measured = quantity(study.plain, goal.vary)
        return _("“{name}” at {value}", name=measured.caption, value=measured.amount(safely(level)))
    measure = study.caption(goal.measure)
    if goal.lever == "coverage":
        share = percent(safely(level), 3)
        return _("“{measure}” at a coverage of {share}", measure=measure, share=share)
    days = number(safely(level / study.period.clock.length("day")))
    return _("a round of “{measure}” every {days} days", measure=measure, days=days)


def _least(study: Study, found: Reach) -> Iterator[str]:
    goal, effort = found.goal, found.effort
    fields = {"aim": _aim(study, goal), "chance": percent(goal.probability, 3)}
    if study.has("areas"):
        yield _("The goal describes no area: it is sought with the study's own parameters.")
    if study.priors:
        yield _("The goal is to have {aim}, with a chance of {chance}.", **fields)
    else:
        yield _("The goal is to have {aim}.", **fields)
    least, most = next(iter(effort.tried)), next(reversed(effort.tried))
    level = _level(study, found, most if effort.level is None else effort.level)
    if effort.level == least:
        yield _("The least that was tried is enough: {level}.", level=level)
    elif effort.level is not None:
        yield _("The least that reaches it is {level}.", level=level)
    elif effort.tried[most]:
        fields = {"level": level, "chance": chance(effort.tried[most])}
        yield _("It is out of reach: even with {level}, the chance is only {chance}.", **fields)
    else:
        yield _("It is out of reach, even with {level}.", level=level)
    if others := [study.caption(x) for x in goal.programme.measures if x is not goal.measure]:
        yield _("Also in force: {names}.", names=", ".join(others))


def _meaning(goal: Goal) -> Iterator[str]:
    if goal.lever == "frequency":
        yield _("Rounds go on until that date.")
    elif goal.lever == "coverage" and goal.measure is not None:
        if goal.measure.moves:
            yield _("Coverage is the share of people that each round moves.")
        if goal.measure.multiply or goal.measure.set or goal.measure.schedule:
            yield _("Coverage scales the measure's effect: 100% is the measure as written.")
