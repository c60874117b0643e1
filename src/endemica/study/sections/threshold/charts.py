"""The levers ranked, two levers together, and the nomograms."""

import math
from collections.abc import Sequence

import numpy as np

from endemica.analysis.thresholds.targets import R0, Target
from endemica.common.formats import number
from endemica.common.language import _
from endemica.model.definition import Model
from endemica.report import charts
from endemica.report.page import Chart
from endemica.report.words import capital, sentences, signed, with_unit
from endemica.study.core.charts import quantity_axis
from endemica.study.core.words import quantity, unit_words
from endemica.study.sections.threshold.nomograms import Nomogram
from endemica.study.sections.threshold.thresholds import Lever, TradeOffCurve

_MOST_BARS = 12


def ranking_chart(levers: Sequence[Lever], target: str) -> list[Chart]:
    levers = [x for x in levers if math.isfinite(x.factor * x.change.estimate)][:_MOST_BARS]
    if len(levers) < 2:
        return []
    caption = _(
        "The change that each lever needs, alone, to reach {target}. A shorter bar is a smaller"
        " change, though not always a cheaper one.",
        target=target,
    )
    if any(each.change.low < each.change.high for each in levers):
        caption += " " + _("A line shows a 95% interval.")
    alt = _("Bars of the change needed. The least is in {lever}.", lever=levers[0].best.caption)
    draw = charts.one_panel(lambda axes: _bars(axes, levers), 0.9 + 0.42 * len(levers), grid="x")
    return [Chart("levers", draw, caption, alt)]


def _bars(axes: charts.Axes, levers: Sequence[Lever]) -> None:
    farthest = 1.0
    for row, each in enumerate(levers):
        rises = each.change.estimate > 0
        axes.barh(row, each.factor - 1, 0.55, left=1, color=charts.ORANGE if rises else charts.SKY)
        ends = np.clip(1 + np.array(each.change[1:]), 1e-12, None) ** (1 if rises else -1)
        ends = np.maximum(np.where(np.isnan(ends), each.factor, ends), 1)
        axes.plot(ends, [row, row], color=charts.INK, linewidth=1.1, solid_capstyle="butt")
        right = max(each.factor, *ends)
        label, tip = signed(each.change.estimate), (right, row)
        axes.annotate(label, tip, (5, 0), textcoords="offset points", va="center", size=10, c="k")
        farthest = max(farthest, right)
    axes.set_xscale("log")
    axes.set_xlim(1, max(farthest, 1.01) ** 1.22)
    axes.set_yticks(range(len(levers)), [charts.wrap(capital(x.best.caption), 30) for x in levers])
    axes.invert_yaxis()
    axes.set_xlabel(_("Times smaller (blue) or larger (orange) than today"))


def trade_off_chart(curve: TradeOffCurve, target: str) -> Chart:
    one, other = (each.best.caption for each in curve.levers)
    across, up = (1 if np.nansum(each) > 0 else -1 for each in (curve.first, curve.second[0]))
    x, (y, low, high) = curve.first * across, curve.second * up

    def draw(axes: charts.Axes) -> None:
        charts.band(axes, x, low, high)
        axes.plot(x, y, color=charts.BLUE)
        _label(axes.xaxis, curve.levers[0], across)
        _label(axes.yaxis, curve.levers[1], up)
        axes.set_xlim(left=0)
        axes.set_ylim(0, 1.08 * float(np.nanmax([y, low, high])) or None)

    caption = _(
        "Two levers together. Each pair of changes on the curve reaches {target}.", target=target
    )
    if (low != high).any():
        caption += " " + _("Shading shows a 95% interval.")
    alt = _("The change needed in {other} as {one} changes.", one=one, other=other)
    return Chart("trade-off", charts.one_panel(draw, grid="both"), caption, alt)


def nomogram_chart(model: Model, nomogram: Nomogram, targets: Sequence[Target]) -> Chart:
    of, against = quantity(model, nomogram.of), quantity(model, nomogram.against)
    marks = {float(each.value) for each in targets if each.name == nomogram.of}
    marks |= {1.0} if nomogram.of == R0 else set()

    def draw(figure: charts.Figure, panels: list[charts.Axes]) -> None:
        (axes,) = panels
        for index, (x, y) in enumerate(zip(nomogram.x, nomogram.y, strict=True)):
            label = number(nomogram.levels[index]) if nomogram.by else ""
            axes.plot(x, y, label=label, linewidth=1.4, **charts.series(index))
        for mark in sorted(marks):
            axes.axhline(mark, color=charts.INK, linewidth=0.8)
        axes.plot(*nomogram.here, "o", color=charts.INK, markerfacecolor="white", markersize=7)
        _scale(axes, nomogram)
        quantity_axis(axes.xaxis, against)
        quantity_axis(axes.yaxis, of)
        if nomogram.by:
            title = charts.wrap(quantity(model, nomogram.by).heading, 24)
            figure.legend(title=title, loc="outside right upper", alignment="left")

    alt = _("{one} against {other}.", one=capital(of.caption), other=against.caption)
    level = _("A level line is a target.") if marks else ""
    caption = sentences(alt, _("The circle marks today's values."), level)
    drawing = charts.panels(draw, 1, height=4.0 if nomogram.by else 3.2, grid="both")
    return Chart(f"nomogram-{nomogram.of}", drawing, caption, alt)


def _scale(axes: charts.Axes, nomogram: Nomogram) -> None:
    shown = nomogram.y[np.isfinite(nomogram.y)]
    if shown.min() > 0 and shown.max() > 300 * shown.min():
        axes.set_yscale("log")
        axes.set_ylim(bottom=max(shown.min(), shown.max() * 1e-6))
    elif shown.min() >= 0:
        axes.set_ylim(bottom=0)


def _label(axis: charts.Axis, lever: Lever, direction: int) -> None:
    name = lever.best.caption
    label = _("Rise in {lever}", lever=name) if direction > 0 else _("Fall in {lever}", lever=name)
    axis.set_label_text(with_unit(label, unit_words(lever.best.unit) if lever.from_nothing else ""))
    if not lever.from_nothing:
        charts.percent_axis(axis)
