"""The bulletin in sentences, for the terminal and the page."""

import math

import pandas as pd

from endemica.common.formats import abridged, number, percent, plural
from endemica.common.language import _
from endemica.surveillance.bulletin.figures import AWAITED
from endemica.surveillance.bulletin.summary import (
    NEWLY_INFECTED,
    SILENT,
    TAKEN_OFF,
    Bulletin,
    totals,
)

_MOST_NAMES = 8


def summary(bulletin: Bulletin) -> list[str]:
    """The changes to the list of infected areas, then each disease's cases and deaths."""
    areas = bulletin.areas
    changes = _(
        "Areas newly infected: {new}. Areas removed from the list: {removed}.",
        new=number((areas["status"] == NEWLY_INFECTED).sum()),
        removed=number((areas["status"] == TAKEN_OFF).sum()),
    )
    return [
        changes,
        *(_disease(str(name), own) for name, own in areas.groupby("disease", sort=False)),
        *_silence(areas),
    ]


def _silence(areas: pd.DataFrame) -> list[str]:
    """Who sent no figure, those still on the list first, and then the latest to stop."""
    if (silent := areas[~areas["reported"]]).empty:
        return []
    silent = silent.assign(off=silent["status"] == SILENT)
    silent = silent.sort_values(["off", "last_report"], ascending=[True, False])
    several = areas["disease"].nunique() > 1
    names = []
    for disease, area, period in silent[["disease", "area", "last_report"]].values:
        since = _("silent since {period}", period=period) if period else _("no figure yet")
        names.append(f"{area} ({f'{disease}, ' if several else ''}{since})")
    return [
        plural(
            "{n} area sent no figure, or too few, so it is not known to be clear: {names}.",
            "{n} areas sent no figure, or too few, so they are not known to be clear: {names}.",
            silent["area"].nunique(),
            names=abridged(names, _MOST_NAMES),
        )
    ]


def _disease(name: str, areas: pd.DataFrame) -> str:
    cases, deaths, fatality = totals(zip(areas["cases"], areas["deaths"], strict=True)).values()
    if math.isnan(cases):
        text = _("No figure was received.")
    else:
        text = _(
            "{cases} in {areas}.",
            cases=plural("{n} case", "{n} cases", cases),
            areas=plural("{n} area", "{n} areas", int((areas["cases"] > 0).sum())),
        )
    if not math.isnan(deaths):
        text += " " + plural("{n} death.", "{n} deaths.", deaths)
    if fatality > 0 and (areas["deaths"].isna() & (areas["cases"] > 0)).any():
        text += " " + _("Where deaths are known, fatality is {share}.", share=percent(fatality))
    elif fatality > 0:
        text += " " + _("Fatality is {share}.", share=percent(fatality))
    if awaited := sum(AWAITED in marks for marks in areas["marks"]):
        text += " " + plural(
            "Figures are awaited from {n} area.", "Figures are awaited from {n} areas.", awaited
        )
    return _("{disease}: {figures}", disease=name, figures=text) if name else text


def key_to_marks() -> str:
    return _(
        "Marks: s suspected cases, i imported cases, p preliminary figures, r revised figures, "
        "... figures not yet received."
    )
