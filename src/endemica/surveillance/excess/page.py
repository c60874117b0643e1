"""The report of `excess`."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from endemica.common.formats import between, number, percent
from endemica.common.language import _
from endemica.report.page import Block, Bullets, Chapter, Grid, Numbers, Page, Text
from endemica.surveillance.excess.charts import curves_chart, ranking_chart
from endemica.surveillance.excess.doubts import cautions
from endemica.surveillance.excess.estimate import AreaExcess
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
    figures: list[Block] = [curves_chart(drawn, counts.measure)] if drawn else []
    if len(shares := [row for row in rows if pd.notna(row.percent_of_expected)]) > 2:
        figures.insert(0, ranking_chart(shares[:MOST_RANKED]))
    return Page(
        title or _("Excess over what was expected"),
        list(_answer(rows, counts.measure)),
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


def _answer(rows: Sequence[Row], measure: str) -> Iterator[str]:
    if not rows:
        yield _("The excess cannot be estimated for any area.")
    if len(rows) > MOST_SENTENCES:
        yield _(
            "Areas with a clear excess: {clear} of {total}. The highest, for their size, follow.",
            clear=number(sum(row.low > 0 for row in rows)),
            total=number(len(rows)),
        )
    for row in rows[:MOST_SENTENCES]:
        yield _(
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


def _table(rows: Sequence[Row], measure: str) -> list[Block]:
    figures = [_("Reported"), _("Expected"), _("Excess (95% interval)")]
    figures += [_("Share of the span's expected"), _("Share of the year's expected")]
    header = [_("Area"), _("Span"), *map(Numbers, figures)]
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
