"""Counts, as `tidy` reads them, to a notification for each disease, area and period."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Message, Place, muted, note, tell
from endemica.options.surveillance import BulletinOptions
from endemica.surveillance.bulletin.columns import WORDS, find_column, find_places
from endemica.surveillance.bulletin.figures import AWAITED, Notification, read_figures
from endemica.tables.counts.areas import ALL
from endemica.tables.counts.count_column import CountColumn
from endemica.tables.counts.read import Use, counts_of
from endemica.tables.counts.series import Counts, Series
from endemica.tables.names import fold, name_key, quoted
from endemica.tables.rows import Wanted
from endemica.tables.time.periods import Weeks
from endemica.tables.vocabulary import count_words, label_words
from endemica.tables.vocabulary.matching import has, word_set

# Columns whose labels say what is counted, and perhaps of which disease.
_INDICATORS = label_words.KINDS - word_set("unit unite")
_MEASURE_WORDS = WORDS["cases"] | WORDS["deaths"] | word_set("nombre number nb")
_LINKS = re.compile(r"^(?:(?:de|du|des|of|from|par) |d['’]|[-:,/ ])+|(?: de| of|[-:,/ ])+$", re.I)

# Series by their disease and area.
_Named = dict[tuple[str, str], Series]


def read_counted(
    cases: CountColumn, deaths: CountColumn | None, wanted: Wanted, options: BulletinOptions
) -> tuple[list[Notification], Weeks | None]:
    """The notifications, and the calendar of their weeks if the file numbers them."""
    if cases.line_list:
        options = replace(options, per=options.per or "week")
    elif not options.by:
        options = replace(options, by=find_places(cases.table))
    disease = find_column(cases.table, "disease", options.disease)
    for each in (cases, deaths):
        if each and not each.line_list:
            read_figures(each.table, each.column)

    def read(revision: Literal["first", "last"]) -> tuple[list[Notification], Counts]:
        with muted() as said:
            counts = _counts(cases, wanted, options, disease, revision)
        for message in said:
            tell(message)
        ill, dead = _named(counts, disease, labelled=not (options.cases or options.count))
        if deaths:
            with muted() as also:
                died = _counts(deaths, wanted, options, disease, revision)
                # The cases, being larger, tell better which areas are totals.
                died = replace(died, series=tuple(replace(x, is_total=False) for x in died.series))
                dead = {k: x for k, x in _named(died, disease, False)[0].items() if k in ill}
            _tell_of_deaths(also, said)
        dates = {} if options.per else counts.dates
        return list(_notifications(ill, dead, dates)), counts

    rows, counts = read("last")
    if counts.set_aside:
        with muted():
            pairs = zip(read("first")[0], rows, strict=True)
        rows = [new if old.is_like(new) else replace(new, replaces=old) for old, new in pairs]
    weekly = [each.calendar.weeks for each in counts.series if each.frequency == "week"]
    return rows, weekly[0] if weekly and (options.per or not counts.dates) else None


def _counts(
    measure: CountColumn,
    wanted: Wanted,
    options: BulletinOptions,
    disease: str | None,
    revision: Literal["first", "last"],
) -> Counts:
    table = measure.table
    kinds = [name for name in table.columns if has(name, _INDICATORS) and not measure.line_list]
    kinds = [name for name in kinds if name != measure.column and not table.is_numeric(name)]
    kinds = [name for name in kinds if table.codes(name).any()]
    apart = [*filter(None, [disease]), *([x for x in kinds if not label_words.is_code(x)] or kinds)]
    use = Use(list(dict.fromkeys(apart)), added=True, awaited=AWAITED, revision=revision)
    return counts_of(measure, wanted, options, use)


def _named(counts: Counts, disease: str | None, labelled: bool) -> tuple[_Named, _Named]:
    """The series of cases and of deaths. If they are `labelled`, a label may tell them apart."""
    cases: _Named = {}
    deaths: _Named = {}
    spelt: dict[str, str] = {}
    others = []
    for series in counts.series:
        keys = counts.keys.get(series.area) or counts.keys.get(series.area.rpartition(" (")[0], {})
        kinds = {name: text for name, text in keys.items() if has(name, _INDICATORS)}
        name = keys.get(disease or "", "")
        labels = [text for column, text in kinds.items() if column != disease]
        label = " ".join(labels)
        if labelled and (count_words.is_rate(label) or has(label, count_words.OTHER_MEASURES)):
            others.append(label)
        elif not series.is_total:
            places = [text for column, text in keys.items() if column not in (*kinds, disease)]
            area = " / ".join(filter(None, places)) or (series.area if places or not keys else ALL)
            name = " / ".join(filter(None, [name, *map(_disease_in, labels)]))
            dead = labelled and has(f"{label} {counts.measure}", WORDS["deaths"])
            found, key = deaths if dead else cases, (spelt.setdefault(name_key(name), name), area)
            # Two lengths of period, or two labels for one disease, must not hide each other.
            found[(key[0], series.area) if key in found else key] = series
    if others:
        names = quoted(dict.fromkeys(others))
        note(_("These are neither cases nor deaths, and were left out: {names}.", names=names))
    if not cases:
        raise EndemicaError(
            _("The file has no cases."), S_("Name their column with {cases}."), Place(counts.name)
        )
    return cases, deaths


def _disease_in(label: str) -> str:
    """A label such as "Cholera cases", without the words that say what is counted."""
    words = [word for word in label.split() if fold(word) not in _MEASURE_WORDS]
    return _LINKS.sub("", " ".join(words))


def _tell_of_deaths(messages: list[Message], said: list[Message]) -> None:
    """Pass on the doubts about the deaths that were not already raised about the cases."""

    def kind(message: Message) -> str:
        return re.sub(r'"[^"]*"|«[^»]*»|[\d\W]', "", message.problem)[:30]

    for message in messages:
        if message.level == "warning" and kind(message) not in map(kind, said):
            tell(replace(message, problem=_("Deaths: {problem}", problem=message.problem)))


def _notifications(
    cases: _Named, deaths: _Named, dates: Mapping[int, int]
) -> Iterator[Notification]:
    """One for each period that has a row. A period that the file dates keeps that date."""
    for key in dict.fromkeys([*cases, *deaths]):
        own = [each for each in (cases.get(key), deaths.get(key)) if each is not None]
        calendar = own[0].calendar
        index = np.arange(min(x.index[0] for x in own), max(x.index[-1] for x in own) + 1)
        figures, awaited = np.full((2, len(index)), np.nan), np.zeros(len(index), dtype=bool)
        for row, series in zip(figures, (cases.get(key), deaths.get(key)), strict=True):
            if series is not None and series.calendar == calendar:
                row[series.index - index[0]] = series.observed
                awaited[series.index - index[0]] |= [AWAITED in flag for flag in series.flags]
        rows = awaited | ~np.isnan(figures).all(axis=0)
        index = index[rows]
        firsts, lasts = (calendar.starts(index + x).astype(np.int64) - x for x in (0, 1))
        labels = calendar.labels(index)
        if dates:
            known = min(dates)
            shift = dates[known] - int(calendar.starts(known).astype(np.int64))
            days = [dates.get(i, x + shift) for i, x in zip(index.tolist(), firsts, strict=True)]
            firsts = lasts = np.array(days, dtype=np.int64)
            labels = firsts.astype("datetime64[D]").astype(str).tolist()
        columns = firsts.tolist(), lasts.tolist(), labels, *figures[:, rows].tolist(), awaited[rows]
        for first, last, label, ill, dead, late in zip(*columns, strict=True):
            marks = frozenset([AWAITED] if late else [])
            yield Notification(*key, first, last, label, None, ill, dead, marks)
