"""Counts, as `tidy` reads them, to a notification for each disease, area and period."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from endemica.common.arrays import Ints
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, Setting, collecting, muted, note, tell
from endemica.options.surveillance import BulletinOptions
from endemica.surveillance.bulletin.columns import (
    find_column,
    find_places,
    mentions_cases,
    names_deaths,
    without_measure,
)
from endemica.surveillance.bulletin.figures import (
    AWAITED,
    PRELIMINARY,
    Notification,
    known_marks,
    read_people,
)
from endemica.tables.areas.find import ALL
from endemica.tables.count_column.candidates import names_disease
from endemica.tables.count_column.find import CountColumn
from endemica.tables.counts.absent import last_before_shared_zeros
from endemica.tables.counts.assemble import Use
from endemica.tables.counts.cumulative import names_new, names_running
from endemica.tables.counts.read import counts_of
from endemica.tables.counts.series import Counts, Series
from endemica.tables.names import fold, name_key, quoted
from endemica.tables.rows import Wanted
from endemica.tables.table import BLANK
from endemica.tables.time.periods import Calendar, Weeks
from endemica.tables.time.time_columns import time_roles
from endemica.tables.vocabulary import count_words, label_words
from endemica.tables.vocabulary.matching import has, word_set

_INDICATORS = label_words.KINDS - word_set("unit unite")
_LINKS = re.compile(r"^(?:(?:de|du|des|of|from|par) |d['’]|[-:,/ ])+|(?: de| of|[-:,/ ])+$", re.I)
# A zero from fewer of an area's parts than this, WHO's target for completeness, clears nothing.
_COMPLETE = 0.8

# Series by their disease and area.
_Named = dict[tuple[str, str], Series]


@dataclass(frozen=True)
class Counted:
    """`weeks` is the calendar of a file that numbers them. `repeats` is for one with revisions."""

    rows: list[Notification]
    weeks: Weeks | None
    repeats: bool


def read_counted(
    cases: CountColumn,
    deaths: CountColumn | None,
    wanted: Wanted,
    options: BulletinOptions,
    mark: str | None = None,
) -> Counted:
    """`mark` is a column that says which figures are preliminary."""
    if cases.line_list:
        options = replace(options, per=options.per or "week")
    disease = find_column(cases.table, "disease", options.disease)
    indicators = _indicators(cases)
    cases = _without_other_measures(cases, [name for name in indicators if name != disease])
    for each in (cases, deaths):
        if each and not each.line_list:
            read_people(each.table, str(each.column))
    places = [] if cases.line_list else find_places(cases.table)
    kinds = list(dict.fromkeys([*filter(None, [disease]), *indicators]))

    def read(revision: Literal["first", "last"]) -> Counted:
        use = Use(places, kinds, added=True, awaited=AWAITED, revision=revision, flags=mark)
        with collecting() as said:
            counts = counts_of(cases, wanted, options, use)
        # What else the reader keeps apart is a smaller area, unless its labels are diseases.
        keys = list(counts.keys.values())
        others = [name for name in keys[0] if not options.by and name not in (*places, *kinds)]
        naming = kinds + [
            x for x in others if any(names_disease(each.get(x, "")) for each in keys[:200])
        ]
        ill, dead = _named(counts, disease, naming)
        if not ill and not (options.cases or options.count):
            cure = S_("Name their column with {cases}.")
            raise EndemicaError(_("The file has no cases."), cure, Place(counts.name))
        ill, dead = (ill, dead) if ill else (dead, {})
        if deaths:
            died = _deaths(deaths, wanted, options, replace(use, beside=cases), said)
            both = _named(died, disease, naming)
            dead = {key: series for key, series in (both[0] | both[1]).items() if key in ill}
        stated = options.as_of is not None or cases.line_list
        filled = None if stated else last_before_shared_zeros(ill.values())
        rows = _notifications(ill, dead, {} if options.per else counts.dates, filled, cases)
        weekly = [each.calendar.weeks for each in counts.series if each.frequency == "week"]
        numbered = weekly and (options.per or not counts.dates)
        return Counted(list(rows), weekly[0] if numbered else None, counts.repeats)

    latest = read("last")
    if not latest.repeats or options.repeats:
        return latest
    with muted():
        pairs = zip(read("first").rows, latest.rows, strict=True)
    rows = [new if old.is_like(new) else replace(new, replaces=old) for old, new in pairs]
    return replace(latest, rows=rows)


def _deaths(
    deaths: CountColumn, wanted: Wanted, options: BulletinOptions, use: Use, said: list[str]
) -> Counts:
    """The deaths, with the doubts about them that were not already `said` of the cases."""
    running = names_running(deaths.name) or (options.cumulative and not names_new(deaths.name))
    if running != options.cumulative:
        note(
            _('"{name}" was read as running totals.', name=deaths.name)
            if running
            else _('"{name}" was read as new counts.', name=deaths.name)
        )
    with muted() as messages:
        counts = counts_of(deaths, wanted, replace(options, cumulative=running), use)
    for message in messages:
        if message.level == "warning" and str(message) not in said:
            problem, cure = _("Deaths: {problem}", problem=message.problem), message.cure
            if str(Setting("cumulative")) in cure and not options.cumulative:
                cure += " " + _('If only the deaths are, write "cumulative" in their heading.')
            tell(replace(message, problem=problem, cure=cure))
    return counts


def _indicators(measure: CountColumn) -> list[str]:
    """The columns whose labels say what is counted, and perhaps of which disease."""
    table, found = measure.table, []
    aside = {measure.column, *time_roles(table)}
    for name in [] if measure.line_list else table.columns:
        if name in aside or table.is_numeric(name) or not table.codes(name).any():
            continue
        labels = table.distinct(name)[1][:50]
        telling = any(map(mentions_cases, labels)) and not has(name, count_words.REMARKS)
        if fold(name) in _INDICATORS or (len(labels) > 1 and (telling or has(name, _INDICATORS))):
            found.append(name)
    return [name for name in found if not label_words.is_code(name)] or found


def _without_other_measures(measure: CountColumn, indicators: list[str]) -> CountColumn:
    """Without the rows of populations and rates, unless there is nothing else."""

    def is_other(label: str) -> bool:
        return count_words.is_rate(label) or has(label, count_words.OTHER_MEASURES)

    table = measure.table
    names: list[str] = []
    for column in indicators:
        if (rows := table.matching(column, is_other)).any() and not rows.all():
            names += filter(is_other, table.distinct(column)[1])
            table = table.select(~rows)
    if names:
        others = quoted(names)
        note(_("These are neither cases nor deaths, and were left out: {names}.", names=others))
    return replace(measure, table=table)


def _named(counts: Counts, disease: str | None, kinds: list[str]) -> tuple[_Named, _Named]:
    """The series of cases, and those of deaths. `kinds` are the columns that name no place."""
    cases: _Named = {}
    deaths: _Named = {}
    spelt: dict[str, str] = {}
    for series in (each for each in counts.series if not each.is_total):
        keys = counts.keys.get(series.area) or counts.keys.get(series.area.rpartition(" (")[0], {})
        labels = [text for column, text in keys.items() if column in kinds and column != disease]
        places = [text for column, text in keys.items() if column not in kinds]
        area = " / ".join(filter(None, places)) or (BLANK if places else ALL)
        names = [_LINKS.sub("", " ".join(without_measure(label))) for label in labels]
        name = " / ".join(filter(None, [keys.get(disease or "", ""), *names]))
        found = deaths if any(map(names_deaths, [*labels, counts.measure])) else cases
        key = spelt.setdefault(name_key(name), name), area
        # Two lengths of period, or two labels for one disease, must not hide each other.
        found[(key[0], series.area) if key in found else key] = series
    return cases, deaths


def _notifications(
    cases: _Named, deaths: _Named, dates: Mapping[int, int], filled: int | None, of: CountColumn
) -> Iterator[Notification]:
    """One for each period that has a row. Zeros after the period `filled` may be no reports."""
    for key in dict.fromkeys([*cases, *deaths]):
        own = [each for each in (cases.get(key), deaths.get(key)) if each is not None]
        calendar = own[0].calendar
        index = np.arange(min(x.index[0] for x in own), max(x.index[-1] for x in own) + 1)
        figures, flags = np.full((2, len(index)), np.nan), np.full(len(index), "", dtype=object)
        for row, series in zip(figures, (cases.get(key), deaths.get(key)), strict=True):
            if series is not None and series.calendar == calendar:
                row[series.index - index[0]] = series.observed
                flags[series.index - index[0]] += " " + series.flags
        doubtful = index > (index[-1] if filled is None else filled)
        doubtful[own[0].index - index[0]] |= (own[0].complete < _COMPLETE) & (not of.line_list)
        doubtful &= figures[0] == 0
        marks = [_marks(flag) for flag in flags]
        rows = np.flatnonzero(~np.isnan(figures).all(axis=0) | [AWAITED in x for x in marks])
        periods = zip(rows.tolist(), *_periods(calendar, index[rows], dates), strict=True)
        ill, dead = figures.tolist()
        for i, first, last, label in periods:
            yield Notification(
                *key, first, last, label, None, ill[i], dead[i], marks[i], doubtful=doubtful[i]
            )


@cache
def _marks(flags: str) -> frozenset[str]:
    return frozenset(known_marks(flags) & {AWAITED, PRELIMINARY})


def _periods(
    calendar: Calendar, index: Ints, dates: Mapping[int, int]
) -> tuple[list[int], list[int], list[str]]:
    """Each period's first and last day, and its label. One that the file dates keeps that date."""
    firsts, lasts = ((calendar.starts(index + x).astype(np.int64) - x).tolist() for x in (0, 1))
    if not dates:
        return firsts, lasts, calendar.labels(index)
    known = min(dates)
    shift = dates[known] - int(calendar.starts(known).astype(np.int64))
    days = [dates.get(i, first + shift) for i, first in zip(index.tolist(), firsts, strict=True)]
    return days, days, Calendar("day").labels(days)
