"""What each programme does over the period."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from endemica.common.arrays import Floats
from endemica.common.formats import listing, number
from endemica.common.language import _
from endemica.model.definition import Model
from endemica.model.scope import base_name
from endemica.report import charts
from endemica.report.page import Block, Chapter, Chart, Grid, Text
from endemica.report.part import Part
from endemica.study.core.charts import programme_style, time_axis
from endemica.study.core.context import Context
from endemica.study.core.sample import Interval
from endemica.study.core.trajectories import Trajectories, Trajectory, shown
from endemica.study.core.words import Quantity, capital, end_words, quantity
from endemica.study.sections.trajectories.measures_table import measures_table

# With more programmes than this, bands would hide the lines.
_MOST_BANDS = 4


def trajectories_part(context: Context, trajectories: Trajectories) -> Part:
    study = context.study
    names = shown(study)
    blocks: list[Block] = [
        *(_chart(study.plain, trajectories, name, context.sample.count) for name in names),
        _outcomes(study.plain, trajectories, names),
        measures_table(study),
    ]
    if context.sample.count > 1:
        text = _("Figures are medians over the draws. Brackets hold 95% intervals.")
        blocks.insert(len(names) + 1, Text(text, small=True))
    title = (
        _("The programmes over time") if len(trajectories.each) > 1 else _("The course over time")
    )
    # These sections give a more telling answer of their own.
    answer = (
        []
        if study.has("compare", "elimination")
        else [_answer(study.plain, trajectories, names[0])]
    )
    warnings = [*_no_infection(study.plain, trajectories), *_failures(trajectories)]
    return Part(answer, warnings=warnings, sections=[Chapter(title, blocks)])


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


def _chart(model: Model, trajectories: Trajectories, name: str, draws: int) -> Chart:
    measured = quantity(model, name)
    figure, axes = charts.new_figure(3.3)
    times = time_axis(axes, trajectories.period)
    banded = len(trajectories.each) <= _MOST_BANDS
    for index, trajectory in enumerate(trajectories.each):
        style, (middle, low, high) = programme_style(index), trajectory.bands[name]
        if draws > 1 and (banded or not index):
            charts.band(axes, times, low, high, str(style["color"]))
        label = trajectory.programme.caption if len(trajectories.each) > 1 else ""
        axes.plot(times, middle, label=label, **style)
    _value_axis(axes, measured, [trajectory.bands[name] for trajectory in trajectories.each])
    charts.legend(figure)
    alt = _("{name} over time.", name=capital(measured.caption))
    shading = (
        _("Shading shows a 95% interval.")
        if banded
        else _("Shading shows the baseline's 95% interval.")
    )
    ends = listing(
        f"{measured.amount(_at_end(each, name).estimate)} ({each.programme.caption})"
        for each in trajectories.each
    )
    told = _("The lines end at {values}.", values=ends)
    return Chart(
        f"course-{name}", figure, f"{alt} {shading}" if draws > 1 else alt, f"{alt} {told}"
    )


def _value_axis(axes: Axes, measured: Quantity, drawn: Sequence[Floats]) -> None:
    axes.set_ylabel(measured.heading)
    if not any((each < -1e-9).any() for each in drawn):
        axes.set_ylim(0, axes.get_ylim()[1] * 1.04)
    if measured.share:
        charts.percent_axis(axes.yaxis)


def _outcomes(model: Model, trajectories: Trajectories, names: Sequence[str]) -> Grid:
    measured = [quantity(model, name) for name in names]
    rows = [
        [
            capital(trajectory.programme.caption),
            *(
                each.cell(_at_end(trajectory, name))
                for name, each in zip(names, measured, strict=True)
            ),
        ]
        for trajectory in trajectories.each
    ]
    header = [_("Programme"), *(each.heading for each in measured)]
    return Grid(header, rows, _("Outcomes {when}", when=end_words(trajectories.period)))
