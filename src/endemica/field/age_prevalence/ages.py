"""Ages and age bands as people write them, in years."""

import math
import re
from typing import NamedTuple

import numpy as np

from endemica.common.arrays import Bools, Floats
from endemica.common.language import _
from endemica.common.message import S_, Setting, note, warn
from endemica.field import cells
from endemica.field.result import DAYS_A_YEAR
from endemica.options.declaration import choice
from endemica.options.estimate import EstimateOptions
from endemica.tables.names import fold, plain, words_of
from endemica.tables.numbers import is_missing
from endemica.tables.table import Table

OLDEST = 125
_READINGS = ("exact", "completed", "upper", "lower")
_UNITS = {"years": 1.0, "months": 1 / 12, "weeks": 7 / DAYS_A_YEAR, "days": 1 / DAYS_A_YEAR}

_SPELLINGS = {
    "years": "years|year|yrs|yr|y|annees|annee|ans|an",
    "months": "months|month|mois|mths|mos|mo|m",
    "weeks": "weeks|week|wks|wk|w|semaines|semaine|sem",
    "days": "days|day|d|jours|jour|j",
}
_YEARS_IN = {word: _UNITS[unit] for unit, words in _SPELLINGS.items() for word in words.split("|")}
_NUMBER = r"[0-9]{1,5}(?:[.,][0-9]{1,20})?(?:e[-+]?[0-9]{1,2})?"
_AGE = rf"({_NUMBER}) ?({'|'.join(_YEARS_IN)})?(?: old)?"
_SINGLE = re.compile(_AGE)
_RANGE = re.compile(
    rf"(?:de |from )?([\[\](])? ?{_AGE} ?(?:[-–—_;]|\.\.|to|a|(?<=[0-9]),(?=.*[\[\])]$)) ?"
    rf"(<|moins de |under )? ?{_AGE} ?([\[\])])? ?({'|'.join(_YEARS_IN)})?"
)
_UNDER = re.compile(rf"(?:(<=|≤)|<|under|less than|below|moins de|-) ?{_AGE}")
_OVER = re.compile(
    rf"(?:>=?|≥|over|above|plus de|\+ de) ?{_AGE}"
    rf"|{_AGE} ?(?:\+|(?:and|or|et|ou|&) (?:over|above|older|more|up|plus|\+)) ?(\w*)"
)
_BARE = re.compile(r"-?[0-9., ]+([eE][-+]?[0-9]+)?")
_UNIT = cells.names("age unit, age units, unité âge, unité d'âge")
_BAND_WORDS = ("bin", "band", "group", "class", "tranche", "categor")


class Band(NamedTuple):
    """`step` is the unit of an end that may be a completed age, as the 4 of `0-4`; else 0."""

    start: float
    end: float
    step: float = 0


def parse_band(text: str, unit: float = 1.0) -> Band | None:
    """What a cell says, with `unit` years to a bare number. None if it is not an age."""
    text = plain(text).strip()

    def years(figure: str, word: str | None) -> float:
        return float(figure.replace(",", ".")) * _YEARS_IN.get(word or "", unit)

    if found := _SINGLE.fullmatch(text):
        return Band(age := years(found[1], found[2]), age)
    if found := _UNDER.fullmatch(text):
        return Band(0, years(found[2], found[3]), years("1", found[3]) if found[1] else 0)
    if found := _OVER.fullmatch(text):
        if found[5] and found[5] not in _YEARS_IN:
            return None
        return Band(years(found[1] or found[3], found[2] or found[4] or found[5]), math.inf)
    if found := _RANGE.fullmatch(text):
        opening, start, start_unit, below, end, end_unit, closing, last_unit = found.groups()
        end_unit = end_unit or last_unit
        exact = below or not end.isdigit() or closing in ("[", ")") or opening in ("(", "]")
        band = Band(years(start, start_unit or end_unit), years(end, end_unit))
        if band.start <= band.end:
            return band._replace(step=0 if exact else years("1", end_unit))
    return None


def close_bands(bands: list[Band]) -> list[tuple[float, float]]:
    """Decide whether `0-4` ends at 4 or at 5: where the next band starts, else as the others do."""
    starts = {round(band.start, 6) for band in bands}
    touching = [round(b.end, 6) in starts and b.end > b.start for b in bands]
    stepping = [round(b.end + b.step, 6) in starts for b in bands]
    votes = sum(-1 if t else s for b, t, s in zip(bands, touching, stepping, strict=True) if b.step)
    return [
        (band.start, band.end + band.step * (not touches and (steps or votes >= 0)))
        for band, touches, steps in zip(bands, touching, stepping, strict=True)
    ]


def read_ages(
    table: Table, columns: list[str], options: EstimateOptions, positive: Floats
) -> tuple[Floats, Floats]:
    """Each row's youngest and oldest age, from one column or from the two that bound a band."""
    reading = choice("ages", options.ages, _READINGS)
    unit = choice("age_unit", options.age_unit, tuple(_UNITS))
    column = columns[0]
    named = [word for word in words_of(column) if word in _YEARS_IN and len(word) > 1]
    scale = _UNITS[unit] if unit else _YEARS_IN[named[-1]] if named else 1.0
    if scale != 1 and not unit:
        note(_('The ages in "{column}" were turned into years, going by its name.', column=column))
    texts = table.texts(column).tolist()
    if len(columns) > 1:
        ends = zip(texts, table.texts(columns[1]), strict=True)
        texts = [a if is_missing(a) else f"{a}+" if is_missing(b) else f"{a}-{b}" for a, b in ends]
    elif not unit and (units := cells.first_named(table, _UNIT)):
        note(_('The unit of each age was taken from the column "{column}".', column=units))
        pairs = zip(texts, table.texts(units), strict=True)
        texts = [age if is_missing(age) else f"{age} {word}" for age, word in pairs]
    elif all(is_missing(text) or _BARE.fullmatch(text) for text in set(texts)):
        ages = table.numbers(column) * scale
        _check(table, column, ages, np.isnan(ages))
        return _from_numbers(ages, scale, reading or _reading(column, ages, scale, positive))
    return _from_bands(table, column, texts, scale, reading)


def _from_bands(
    table: Table, column: str, texts: list[str], scale: float, reading: str | None
) -> tuple[Floats, Floats]:
    bands = {text: parse_band(text, scale) for text in set(texts) if not is_missing(text)}
    known = {text: band for text, band in bands.items() if band}
    if any(band.end > band.start for band in known.values()) or reading == "completed":
        # Among bands, a lone "2" or "2 years" is the year of age that starts there.
        known = {t: _completed(t, band, scale) for t, band in known.items()}
    closed = dict(zip(known, close_bands(list(known.values())), strict=True))
    ends: Floats = np.array([closed.get(text, (np.nan, np.nan)) for text in texts], dtype=float)
    youngest, oldest = ends[:, 0], ends[:, 1]
    blank = np.array([text not in bands for text in texts])
    _check(table, column, np.where(np.isinf(oldest), youngest, oldest), blank)
    if example := next((t for t in texts if t in known and known[t].step), None):
        start, end = (f"{age:.3g}" for age in closed[example])
        note(
            _(
                'The band "{band}" was read as from {start} to just under {end} years.',
                band=example,
                start=start,
                end=end,
            )
        )
    return youngest, oldest


def _completed(text: str, band: Band, scale: float) -> Band:
    found = _SINGLE.fullmatch(plain(text).strip())
    if found and found[1].isdigit():
        return band._replace(step=_YEARS_IN.get(found[2] or "", scale))
    return band


def _check(table: Table, column: str, ages: Floats, blank: Bools) -> None:
    cure = S_(
        "Write an age in years, or a band such as 0-4, <1, 15+ or 6-11 months. For ages in months "
        "or days, add {age_unit}. A spreadsheet may have turned a band into a date."
    )
    cells.refuse(table, ~blank & ~((ages >= 0) & (ages <= OLDEST)), column, cure)


def _reading(column: str, ages: Floats, scale: float, positive: Floats) -> str:
    """Guess what bare numbers stand for, and say so."""
    name, whole = fold(column), not (np.abs(ages / scale - np.round(ages / scale)) > 1e-9).any()
    banded = whole and any(word in name for word in _BAND_WORDS) and "mid" not in name
    if {"upper", "max", "sup"} & {*words_of(column)} or (banded and not (ages == 0).any()):
        note(
            S_(
                'The numbers in "{column}" were read as the upper ends of age bands; {ages} '
                "changes that.",
                column=column,
            )
        )
        return "upper"
    if banded or {"lower", "min", "inf"} & {*words_of(column)}:
        note(
            S_(
                'The numbers in "{column}" were read as the lower ends of age bands; {ages} '
                "changes that.",
                column=column,
            )
        )
        return "lower"
    if whole and ((ages == 0) & (positive > 0)).any():
        note(_("Some are positive at age 0, so ages were read as completed: 0 is from 0 to 1."))
        return "completed"
    if whole:
        warn(
            _("Ages were read as exact."),
            _("If 3 means from 3 to just under 4, add {ages}.", ages=Setting("ages", "completed")),
        )
    return "exact"


def _from_numbers(ages: Floats, scale: float, reading: str) -> tuple[Floats, Floats]:
    if reading in ("exact", "completed"):
        return ages, ages + scale * (reading == "completed")
    edges = np.r_[0, np.unique(ages[~np.isnan(ages)]), np.inf, np.nan]
    at = np.searchsorted(edges[1:-2], ages)
    return (edges[at], ages) if reading == "upper" else (ages, edges[at + 2])
