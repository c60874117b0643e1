"""Counts, as `tidy` reads them, to a notification for each disease, area and period."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, collecting, muted, note, tell
from endemica.options.surveillance import BulletinOptions
from endemica.surveillance.bulletin.columns import WORDS, find_column, find_places
from endemica.surveillance.bulletin.figures import AWAITED, Notification, read_figures
from endemica.tables.counts.areas import ALL
from endemica.tables.counts.assemble import Use
from endemica.tables.counts.count_column import CountColumn
from endemica.tables.counts.read import counts_of
from endemica.tables.counts.series import Counts, Series
from endemica.tables.names import fold, name_key, quoted
from endemica.tables.rows import Wanted
from endemica.tables.table import BLANK
from endemica.tables.time.periods import Weeks
from endemica.tables.vocabulary import count_words, label_words
from endemica.tables.vocabulary.matching import has, word_set

_INDICATORS = label_words.KINDS - word_set("unit unite")
_MEASURE_WORDS = WORDS["cases"] | WORDS["deaths"] | word_set("nombre number nb")
_LINKS = re.compile(r"^(?:(?:de|du|des|of|from|par) |d['’]|[-:,/ ])+|(?: de| of|[-:,/ ])+$", re.I)

# Series by their disease and area.
_Named = dict[tuple[str, str], Series]


@dataclass(frozen=True)
class _Naming:
    """The columns that name a series' disease. If it is `labelled`, they may say "deaths" too."""

    disease: str | None
    kinds: Collection[str]
    labelled: bool


def read_counted(
    cases: CountColumn, deaths: CountColumn | None, wanted: Wanted, options: BulletinOptions
) -> tuple[list[Notification], Weeks | None]:
    """The notifications, and the calendar of their weeks if the file numbers them."""
    table = cases.table
    if cases.line_list:
        options = replace(options, per=options.per or "week")
    disease = find_column(table, "disease", options.disease)
    for each in (cases, deaths):
        if each and not each.line_list:
            read_figures(each.table, each.column)
    places = [] if cases.line_list else find_places(table)
    kinds = list(dict.fromkeys([*filter(None, [disease]), *_indicators(cases)]))
    use = Use(places, kinds, added=True, awaited=AWAITED)

    def read(revision: Literal["first", "last"]) -> tuple[list[Notification], Counts]:
        with collecting() as said:
            counts = counts_of(cases, wanted, options, replace(use, revision=revision))
        # Beside the places, whatever else the reader keeps apart tells diseases apart.
        keys = next(iter(counts.keys.values()))
        extra = [name for name in keys if name not in places] if places and not options.by else []
        naming = _Naming(disease, {*kinds, *extra}, labelled=not (options.cases or options.count))
        ill, dead = _named(counts, naming)
        if deaths:
            with muted() as also:
                died = counts_of(
                    deaths, wanted, options, replace(use, revision=revision, beside=cases)
                )
            dead = _named(died, replace(naming, labelled=False))[0]
            dead = {key: series for key, series in dead.items() if key in ill}
            for message in also:
                if message.level == "warning" and str(message) not in said:
                    tell(replace(message, problem=_("Deaths: {problem}", problem=message.problem)))
        return list(_notifications(ill, dead, {} if options.per else counts.dates)), counts

    rows, counts = read("last")
    if counts.set_aside:
        with muted():
            pairs = zip(read("first")[0], rows, strict=True)
        rows = [new if old.is_like(new) else replace(new, replaces=old) for old, new in pairs]
    weekly = [each.calendar.weeks for each in counts.series if each.frequency == "week"]
    return rows, weekly[0] if weekly and (options.per or not counts.dates) else None


def _indicators(measure: CountColumn) -> list[str]:
    """The columns whose labels say what is counted, and perhaps of which disease."""
    table, found = measure.table, []
    for name in [] if measure.line_list else table.columns:
        if name == measure.column or table.is_numeric(name) or not table.codes(name).any():
            continue
        labels = table.distinct(name)[1]
        several = len(labels) > 1
        telling = any(has(label, WORDS["cases"] | WORDS["deaths"]) for label in labels[:50])
        telling = has(name, _INDICATORS) or (telling and not has(name, count_words.REMARKS))
        if fold(name) in _INDICATORS or (several and telling):
            found.append(name)
    return [name for name in found if not label_words.is_code(name)] or found


def _named(counts: Counts, naming: _Naming) -> tuple[_Named, _Named]:
    """The series of cases, and those of deaths."""
    disease, labelled = naming.disease, naming.labelled
    cases: _Named = {}
    deaths: _Named = {}
    spelt: dict[str, str] = {}
    others = []
    for series in counts.series:
        keys = counts.keys.get(series.area) or counts.keys.get(series.area.rpartition(" (")[0], {})
        kinds = {name: text for name, text in keys.items() if name in naming.kinds}
        name = keys.get(disease or "", "")
        labels = [text for column, text in kinds.items() if column != disease]
        label = " ".join(labels)
        if labelled and (count_words.is_rate(label) or has(label, count_words.OTHER_MEASURES)):
            others.append(label)
        elif not series.is_total:
            places = [text for column, text in keys.items() if column not in (*kinds, disease)]
            area = " / ".join(filter(None, places)) or (BLANK if places else ALL)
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
