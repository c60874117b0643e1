"""What each programme does over the period, and the measures that it is made of."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from endemica.common.formats import number, percent, plural
from endemica.common.language import _
from endemica.model.definition import Model
from endemica.model.expr import base_name
from endemica.model.measures import Measure
from endemica.model.units import Clock
from endemica.report.page import Block, Chapter, Grid, Numbers, Part, Text
from endemica.report.words import capital, quoted
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.sample import Interval
from endemica.study.core.trajectories import Trajectories, Trajectory, shown
from endemica.study.core.words import end_words, quantity, time_words
from endemica.study.sections.trajectories.charts import trajectory_chart


def trajectories_part(context: Context, trajectories: Trajectories) -> Part:
    study, draws = context.study, context.sample.count
    names = shown(study)
    key = _("Figures are medians over the draws. Brackets hold 95% intervals.")
    blocks: list[Block] = [
        *(trajectory_chart(study.plain, trajectories, name, draws) for name in names),
        _outcomes(study.plain, trajectories, names),
        Text(key if draws > 1 else "", small=True),
        measures_table(study),
    ]
    title = (
        _("The programmes over time") if len(trajectories.each) > 1 else _("The course over time")
    )
    # These sections give a more telling answer of their own.
    told = study.has("compare", "elimination")
    answer = [] if told else [_answer(study.plain, trajectories, names[0])]
    warnings = [*_no_infection(study.plain, trajectories), *_failures(trajectories)]
    return Part(answer, warnings=warnings, chapters=[Chapter(title, blocks)])


def _at_end(trajectory: Trajectory, name: str) -> Interval:
    return Interval(*trajectory.bands[name][:, -1].tolist())


def _answer(model: Model, trajectories: Trajectories, name: str) -> str:
    measured, (baseline, *others) = quantity(model, name), trajectories.each
    fields = {
        "name": measured.caption,
        "value": measured.phrase(_at_end(baseline, name)),
        "when": end_words(trajectories.period),
    }
    if not others:
        return _("The model puts “{name}” at {value} {when}.", **fields)
    best = min(others, key=lambda each: np.nan_to_num(_at_end(each, name)[0], nan=math.inf))
    first = _("With nothing more done, the model puts “{name}” at {value} {when}.", **fields)
    figures = {"programme": best.programme.caption, "value": measured.phrase(_at_end(best, name))}
    if len(others) == 1:
        return f"{first} {_('With “{programme}”, the figure is {value}.', **figures)}"
    return f"{first} {_('The programme with the lowest is “{programme}”: {value}.', **figures)}"


def _no_infection(model: Model, trajectories: Trajectories) -> Iterator[str]:
    """Every programme looks useless if there is nothing to act on."""
    infected = {x for c in model.compartments if c.infected for x in (c.name, base_name(c.name))}
    bands = [band for x in trajectories.each for name, band in x.bands.items() if name in infected]
    if not bands or any(band.any() for band in bands):
        return
    if trajectories.period.from_equilibrium:
        yield _(
            "No one is ever infected, because the period starts from an equilibrium with no"
            ' infection. To follow an outbreak, write from = "initial".'
        )
    else:
        yield _("No one is ever infected, because the model starts with no infection.")


def _failures(trajectories: Trajectories) -> Iterator[str]:
    for trajectory in trajectories.each:
        if trajectory.failed.any():
            yield _(
                "“{programme}” could not be run on {count} of {total} draws, which its figures"
                " leave out. {problem}",
                programme=trajectory.programme.caption,
                count=number(int(trajectory.failed.sum())),
                total=number(len(trajectory.failed)),
                problem=" ".join(str(trajectory.problem or "").splitlines()),
            ).strip()


def _outcomes(model: Model, trajectories: Trajectories, names: Sequence[str]) -> Grid:
    measured = {name: quantity(model, name) for name in names}
    rows = [
        [capital(each.programme.caption), *(measured[x].cell(_at_end(each, x)) for x in names)]
        for each in trajectories.each
    ]
    header = [_("Programme"), *(Numbers(measured[name].heading) for name in names)]
    return Grid(header, rows, _("Outcomes {when}", when=end_words(trajectories.period)))


def measures_table(study: Study) -> Grid:
    rows = [
        (
            capital(study.caption(measure)),
            _clauses(_effects(study, name)),
            ", ".join(_timing(measure, study.period.clock)),
            _clauses(x.caption for x in study.programmes.values() if measure in x.measures),
        )
        for name, measure in study.measures.items()
    ]
    header = (_("Measure"), _("What it does"), _("When"), _("Programmes"))
    return Grid(header, rows, _("The measures"))


def _clauses(texts: Iterable[str]) -> str:
    *first, last = list(texts) or [""]
    return " ".join([*(_("{clause};", clause=each) for each in first), last])


def _effects(study: Study, name: str) -> Iterator[str]:
    entry, model = study.file.measures[name], study.plain
    for key, value in entry.multiply.items():
        yield _("multiplies {name} by {value}", name=_named(model, key), value=_typed(model, value))
    for key, value in entry.set.items():
        yield _setting(model, key, value)
    for key in entry.schedule:
        yield _("varies {name} on a schedule", name=_named(model, key))
    for move in entry.move:
        share = _named(model, move.share) if isinstance(move.share, str) else percent(move.share, 3)
        fields = {"share": share, "source": _named(model, move.source)}
        if move.to is None:
            yield _("removes {share} of {source}", **fields)
        else:
            yield _("moves {share} of {source} to {to}", to=_named(model, move.to), **fields)


def _setting(model: Model, key: str, value: float | str) -> str:
    name, unit = _named(model, key), quantity(model, key).unit
    floor = re.fullmatch(rf"max\({re.escape(key)}, *(\d+\.?\d*)\)", str(value))
    # In an expression, a number with a unit of time is not in the parameter's own unit.
    if floor and not unit:
        return _("raises {name} to at least {value}", name=name, value=number(float(floor[1]), 4))
    amount = _typed(model, value) if isinstance(value, str) else f"{_typed(model, value)} {unit}"
    return _("sets {name} to {value}", name=name, value=amount.strip())


def _typed(model: Model, value: float | str) -> str:
    return _named(model, value) if isinstance(value, str) else number(value, 4)


def _named(model: Model, text: str) -> str:
    """A name's label, in quotes. An expression, or a name with no label, stays as typed."""
    caption = quantity(model, text).caption
    return text if caption == text else quoted(caption)


def _timing(measure: Measure, clock: Clock) -> Iterator[str]:
    start = time_words(abs(measure.start), clock)
    if measure.start < 0:
        yield _("{time} before the start", time=start)
    else:
        yield _("after {time}", time=start) if measure.start else _("from the start")
    if measure.duration is not None:
        yield _("for {time}", time=time_words(measure.duration, clock))
    if measure.half_life is not None and measure.half_life.op == "constant":
        yield _("waning by half in {time}", time=time_words(measure.half_life.number, clock))
    elif measure.half_life is not None:
        yield _("waning")
    if measure.every is not None:
        yield _("repeated at intervals of {time}", time=time_words(measure.every, clock))
        if measure.rounds:
            yield plural("{n} round", "{n} rounds", measure.rounds)
