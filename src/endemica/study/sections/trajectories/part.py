"""What each programme does over the period."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from endemica.common.formats import number
from endemica.common.language import _
from endemica.model.definition import Model
from endemica.model.scope import base_name
from endemica.report.page import Block, Chapter, Grid, Numbers, Part, Text
from endemica.report.words import capital
from endemica.study.core.context import Context
from endemica.study.core.sample import Interval
from endemica.study.core.trajectories import Trajectories, Trajectory, shown
from endemica.study.core.words import end_words, quantity
from endemica.study.sections.trajectories.charts import trajectory_chart
from endemica.study.sections.trajectories.measures_table import measures_table


def trajectories_part(context: Context, trajectories: Trajectories) -> Part:
    study = context.study
    names = shown(study)
    key = _("Figures are medians over the draws. Brackets hold 95% intervals.")
    blocks: list[Block] = [
        *(
            trajectory_chart(study.plain, trajectories, name, context.sample.count)
            for name in names
        ),
        _outcomes(study.plain, trajectories, names),
        Text(key if context.sample.count > 1 else "", small=True),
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
    ranked = sorted(others, key=lambda each: np.nan_to_num(_at_end(each, name)[0], nan=math.inf))
    first = _("With nothing more done, the model puts “{name}” at {value} {when}.", **fields)
    figures = {
        "programme": ranked[0].programme.caption,
        "value": measured.phrase(_at_end(ranked[0], name)),
    }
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
