"""The bulletin as a page, after the tables of the Weekly Epidemiological Record."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from babel.dates import format_date

from endemica.common.formats import UNKNOWN, number, percent
from endemica.common.language import _, language
from endemica.common.message import Setting
from endemica.report.page import Block, Bullets, Chapter, Date, Grid, Heading, Numbers, Page, Text
from endemica.surveillance.bulletin.figures import AWAITED
from endemica.surveillance.bulletin.summary import (
    INFECTED,
    NEWLY_INFECTED,
    TAKEN_OFF,
    Bulletin,
    totals,
)
from endemica.surveillance.bulletin.words import key_to_marks, summary


def bulletin_page(bulletin: Bulletin, notes: Sequence[str], title: str | None) -> Page:
    """The period's notifications by disease, the revisions, and the list of infected areas."""
    areas = bulletin.areas
    subtitle = bulletin.file
    if bulletin.first is not None and bulletin.last is not None:
        days = _(
            "Notifications from {first} to {last}",
            first=_date(bulletin.first),
            last=_date(bulletin.last),
        )
        subtitle = f"{days} · {subtitle}"
    return Page(
        title or _("Epidemiological bulletin"),
        summary(bulletin),
        [
            Chapter(_("Areas newly infected"), [_listing(areas, NEWLY_INFECTED)]),
            Chapter(_("Areas removed from the list"), [_listing(areas, TAKEN_OFF)]),
            Chapter(_("Areas that sent no figure"), list(_silent(areas[~areas["reported"]]))),
            Chapter(_("Notifications received"), list(_received(areas))),
            Chapter(_("Revised figures"), [_revisions(bulletin)]),
            Chapter(_("Areas that remain infected"), [_listing(areas, INFECTED)]),
            Chapter(_("Method and limits"), [_rules(bulletin)]),
        ],
        subtitle=subtitle,
        notes=notes,
    )


def _date(day: int) -> str:
    return format_date(pd.Timestamp(day, unit="D").date(), "d MMMM y", locale=language())


def _period(label: str) -> str:
    """A list of several periods is free to wrap."""
    text = label.replace("..", " – ")
    return Date(text) if text and "," not in text else text or UNKNOWN


def _rows(frame: pd.DataFrame) -> list[Any]:
    return list(frame.itertuples())


def _listing(areas: pd.DataFrame, status: str) -> Grid:
    header = [_("Disease"), _("Area"), _("Last case")]
    header += map(Numbers, (_("Cases in all"), _("Deaths in all")))
    rows = [
        [
            *(row.disease or UNKNOWN, row.area, _period(row.last_case.rpartition("..")[2])),
            *(number(row.total_cases), number(row.total_deaths)),
        ]
        for row in _rows(areas[areas["status"] == status])
    ]
    # The Record gives its lists of removed areas with no figures.
    if all(row[2:] == [UNKNOWN] * 3 for row in rows):
        return Grid(header[:2], [row[:2] for row in rows])
    return Grid(header, rows, folded=None if status == INFECTED else False)


def _silent(areas: pd.DataFrame) -> Iterator[Block]:
    if len(areas):
        yield Text(
            _(
                "No figure is not the same as no case. If an area sends nothing when it has no "
                "case, {absent} says so.",
                absent=Setting("absent", "zero"),
            ),
            small=True,
        )
    header = [_("Disease"), _("Area"), _("Last report"), _("Last case"), Numbers(_("Cases in all"))]
    rows = [
        [
            *(row.disease or UNKNOWN, row.area, _period(row.last_report)),
            *(_period(row.last_case.rpartition("..")[2]), number(row.total_cases)),
        ]
        for row in _rows(areas)
    ]
    yield Grid(header, rows)


def _received(areas: pd.DataFrame) -> Iterator[Block]:
    notified = areas[areas["cases"].notna() | areas["deaths"].notna() | (areas["marks"] != "")]
    yield Text(key_to_marks() if len(notified) else "", small=True)
    figures = _("Cases"), _("Deaths"), _("Fatality")
    header = [_("Area"), _("Period"), *map(Numbers, figures), _("Marks")]
    for disease, own in notified.groupby("disease", sort=False):
        rows = [
            [
                *(row.area, _period(row.period)),
                *(_figure(row.cases, row.marks), _figure(row.deaths, row.marks)),
                *(percent(row.fatality), row.marks),
            ]
            for row in _rows(own)
        ]
        cases, deaths, fatality = totals(zip(own["cases"], own["deaths"], strict=True)).values()
        rows.append([_("Total"), "", number(cases), number(deaths), percent(fatality), ""])
        if disease:
            yield Heading(str(disease))
        yield Grid(header, rows, marked=[len(rows) - 1], folded=False)


def _figure(value: float, marks: str) -> str:
    return AWAITED if pd.isna(value) and AWAITED in marks else number(value)


def _revisions(bulletin: Bulletin) -> Grid:
    header = [_("Disease"), _("Area"), _("Period"), Numbers(_("Cases")), Numbers(_("Deaths"))]
    rows = [
        [
            *(row.disease or UNKNOWN, row.area, _period(row.period)),
            f"{number(row.replaced_cases)} → {number(row.cases)}",
            f"{number(row.replaced_deaths)} → {number(row.deaths)}",
        ]
        for row in _rows(bulletin.notifications.dropna(subset="replaced_cases"))
        if bulletin.first is None
        or pd.isna(row.received)
        or row.received >= pd.Timestamp(bulletin.first, unit="D")
    ]
    return Grid(header, rows)


def _rules(bulletin: Bulletin) -> Bullets:
    diseases: dict[int, list[str]] = {}
    for disease, days in bulletin.waits.items():
        diseases.setdefault(days, []).append(disease)
    waits = [
        _(
            "An area is removed after {days} days with no case notified, or when it is marked so.",
            days=days,
        )
        + (f" ({', '.join(names)})" if len(diseases) > 1 else "")
        for days, names in diseases.items()
    ]
    return Bullets(
        [
            *waits,
            _("An area that has stopped reporting is not removed: it is listed as silent."),
            _("Totals include suspected and imported cases."),
            _("Cases that were all imported do not put an area on the list."),
            _("A later figure for the same disease, area and period replaces the earlier one."),
            _(
                "Fatality is deaths over cases, where both are known. Deaths lag behind cases, so "
                "it is rough in a single period."
            ),
        ]
    )
