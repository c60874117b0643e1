"""The report of `excess`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from endemica.common.formats import between, number, percent
from endemica.common.language import _
from endemica.report.charts import BLUE, GREY, INK, ORANGE, legend, new_panels, percent_axis, style
from endemica.report.page import Block, Bullets, Chapter, Chart, Grid, Page, Text
from endemica.report.period_axis import period_axis, shortened
from endemica.surveillance.excess.estimate import AreaExcess, cautions
from endemica.tables.counts.series import Counts

MOST_SENTENCES, MOST_PANELS, MOST_RANKED = 3, 8, 40

Row = Any


def excess_page(
    counts: Counts,
    method: str,
    areas: Sequence[AreaExcess],
    table: pd.DataFrame,
    notes: Sequence[str],
    title: str | None,
) -> Page:
    """The areas in order of their excess as a share of what was expected."""
    done = table[table["reason"] == ""].rename(columns={"from": "first", "to": "last"})
    rows = list(done.sort_values("percent_of_expected", ascending=False).itertuples())
    by_name = {area.name: area for area in areas}
    drawn = [by_name[str(row.area)] for row in rows[:MOST_PANELS]]
    figures: list[Block] = [_curves(drawn, counts.measure)] if drawn else []
    if len(shares := [row for row in rows if pd.notna(row.percent_of_expected)]) > 2:
        figures.insert(0, _ranking(shares[:MOST_RANKED]))
    return Page(
        title or _("Excess over what was expected"),
        _answer(rows, counts.measure),
        [
            Chapter(_("Reported and expected"), figures),
            Chapter(_("The figures"), _table(rows, counts.measure)),
            Chapter(_("Method and limits"), _method(method)),
        ],
        warnings=cautions(areas),
        subtitle=f"{counts.name} · {counts.measure}",
        notes=notes,
    )


def _interval(row: Row) -> str:
    return between(number(row.low), number(row.high))


def _answer(rows: Sequence[Row], measure: str) -> list[str]:
    if not rows:
        return [_("The excess cannot be estimated for any area.")]
    sentences = [
        _(
            '{area}, {first} to {last}: the excess of "{measure}" is {excess} (95% interval '
            "{interval}), or {share} of the {expected} expected in that span.",
            area=row.area,
            first=row.first,
            last=row.last,
            measure=measure,
            excess=number(row.excess),
            interval=_interval(row),
            share=percent(row.percent_of_expected / 100),
            expected=number(row.expected),
        )
        for row in rows[:MOST_SENTENCES]
    ]
    if len(rows) > MOST_SENTENCES:
        first = _(
            "Areas with a clear excess: {clear} of {total}. The highest, for their size, follow.",
            clear=number(sum(row.low > 0 for row in rows)),
            total=number(len(rows)),
        )
        return [first, *sentences]
    return sentences


def _table(rows: Sequence[Row], measure: str) -> list[Block]:
    header = [_("Area"), _("Span"), _("Reported"), _("Expected"), _("Excess (95% interval)")]
    header += [_("Share of the span's expected"), _("Share of the year's expected")]
    cells = [
        [
            *(row.area, between(row.first, row.last), number(row.observed), number(row.expected)),
            f"{number(row.excess)} ({_interval(row)})",
            *(percent(row.percent_of_expected / 100), percent(row.percent_of_annual / 100)),
        ]
        for row in rows
    ]
    unit = _('The figures are those of "{measure}".', measure=measure)
    return [Text(unit if cells else ""), Grid(header, cells, _("Excess by area"))]


def _ranking(rows: Sequence[Row]) -> Chart:
    figure, (axes,) = new_panels(1, height=0.9 + 0.18 * len(rows), grid="x")
    low, share, high = np.array([np.divide([r.low, r.excess, r.high], r.expected) for r in rows]).T
    with style():
        places = np.arange(len(rows))
        axes.hlines(places, low, high, color=BLUE)
        axes.plot(share, places, "o", ms=4, color=BLUE)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.set_yticks(places, [shortened(row.area) for row in rows], fontsize=8)
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.set_xlabel(_("Excess, as a share of what was expected in the span"))
        percent_axis(axes.xaxis)
    caption = _("The {shown} highest areas, with 95% intervals.", shown=len(rows))
    alt = _("The highest is {area}, at {share}.", area=rows[0].area, share=percent(share[0]))
    return Chart("ranking", figure, caption, alt)


def _curves(areas: Sequence[AreaExcess], measure: str) -> Chart:
    alone = len(areas) == 1
    figure, panels = new_panels(len(areas), height=3.3 if alone else 2)
    with style():
        for axes, area in zip(panels, areas, strict=True):
            used = np.flatnonzero(area.baseline | area.counted)
            part = slice(used[0], used[-1] + 1)
            x, span = area.index[part], area.index[area.counted]
            axes.axvspan(
                span[0] - 0.5, span[-1] + 0.5, color=ORANGE, alpha=0.2, lw=0, label=_("Span")
            )
            axes.plot(x, area.observed[part], "o-", ms=1.5, lw=0.6, color=INK, label=_("Reported"))
            axes.plot(x, area.expected[part], color=BLUE, lw=1.2, label=_("Expected"))
            axes.set_title(shortened(area.name, 31), loc="left")
            period_axis(axes, area.calendar, int(x[0]), int(x[-1]), 7 if alone else 3)
        figure.supylabel(shortened(measure, 22 * ((len(areas) + 1) // 2)), fontsize="medium")
    legend(figure)
    caption = _("The figures of each period, over the baseline and the span.")
    alt = _("A panel for each of: {names}.", names=", ".join(area.name for area in areas))
    return Chart("curves", figure, caption, alt)


def _method(method: str) -> list[Block]:
    if method == "serfling":
        how = _(
            "The baseline is Serfling's curve: a trend, a yearly wave and a half-yearly wave, "
            "fitted without the epidemics of the baseline years. So the excess is over a year with "
            "no epidemic. Its interval allows for the correlation of neighbouring periods."
        )
    else:
        how = _(
            "The baseline is Karlinsky and Kobak's: an effect for each week or month, and a linear "
            "trend in the year. So the excess is over an ordinary year, with its usual epidemics. "
            "Its interval takes periods as independent, and is too narrow where they are not."
        )
    limits = [
        _("An excess has no cause attached, and the trend is less sure the further it is carried."),
        _("The year's expected figure is that of the whole year in which the span starts."),
    ]
    return [Text(how), Bullets(limits)]
