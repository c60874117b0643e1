"""Dated rows to the series asked for: their window, running totals, zeros and longer periods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from endemica.common.arrays import Bools
from endemica.common.message import S_, Setting, warn
from endemica.options.declaration import choice
from endemica.options.tables import CountOptions
from endemica.tables.areas.find import Areas
from endemica.tables.count_column.find import CountColumn
from endemica.tables.counts.absent import (
    ABSENT,
    doubt_final_zeros,
    dropped_zeros,
    state_gaps,
    with_rows,
    with_zeros,
)
from endemica.tables.counts.cumulative import doubt_running, new_counts
from endemica.tables.counts.lengths import settle_lengths
from endemica.tables.counts.series import Series, add_up
from endemica.tables.counts.sums import Reports, to_series
from endemica.tables.counts.total_areas import mark_totals
from endemica.tables.counts.window import Window, believable_dates, outside, today, windows, without
from endemica.tables.names import fold, quoted
from endemica.tables.table import BLANK, combine, first_rows
from endemica.tables.time.periods import FREQUENCIES, Calendar, Weeks
from endemica.tables.time.weeks import assume_iso
from endemica.tables.vocabulary.count_words import OTHER_MEASURES
from endemica.tables.vocabulary.matching import has
from endemica.tables.vocabulary.time_words import DHIS2_NAMES


@dataclass(frozen=True)
class Use:
    """What a caller asks of the reader beyond the user's options."""

    # The columns of areas if the user names none, and those whose values stay apart in any case.
    places: Sequence[str] = ()
    apart: Sequence[str] = ()
    # Whether it adds the periods up, which running totals forbid.
    added: bool = False
    # The flag for a row that has no count, which tells it from a period that has no row.
    awaited: str = ""
    # A column of flags, whatever its name.
    flags: str | None = None
    # Whether a few repeated rows are revisions, and which of them to keep.
    revision: Literal["first", "last"] | None = None
    # The cases beside these deaths. Being larger they show totals better, and their gaps are told.
    beside: CountColumn | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """What the rows count, in which areas and weeks. `title` is all that the file calls it."""

    measure: CountColumn
    title: str
    areas: Areas
    weeks: Weeks
    use: Use
    # For each kind of period, the first and last in the rows that `where` left out too.
    spans: Mapping[int, tuple[int, int]]


def assemble(reports: Reports, source: Source, options: CountOptions) -> list[Series]:
    """A series for each area, after a word on whatever makes it hard to believe."""
    measure, name = source.measure, source.measure.table.name
    absent = choice("absent", options.absent, ABSENT)
    spans = windows(options, reports, source.weeks)
    reports, cut = _in_window(reports, spans, source, options)
    reports = believable_dates(reports, spans, name)
    spans = {kind: span for kind, span in spans.items() if (reports.kind == kind).any()}
    dropped = 0.0
    if not measure.line_list:
        for kind, span in spans.items():
            # Whoever names the last period has answered for the zeros at the end.
            if not source.use.beside and (span.last is None or span.last != reports.index.max()):
                doubt_final_zeros(reports, kind, span.calendar, name)
        dhis2 = not DHIS2_NAMES.isdisjoint(map(fold, measure.table.columns))
        dropped = 0 if absent or options.cumulative else dropped_zeros(reports, dhis2)
    written = len(reports.index)
    for kind, span in spans.items():
        reports = _filled(reports, kind, span, cut, source, absent == "zero")
    every = _series(reports, source, options)
    if measure.line_list and absent == "missing":
        ones = (np.arange(len(reports.index)) < written).astype(float)
        listed = _series(replace(reports, value=ones), source, options)
        every = [_hidden(each, n.observed == 0) for each, n in zip(every, listed, strict=True)]
    every = [each for each in every if each.area != BLANK or not np.isnan(each.observed).all()]
    if source.use.beside:
        return every
    every = mark_totals(every, source.areas) if measure.adds_up else every
    state_gaps(every, dropped)
    return every


def _in_window(
    reports: Reports, spans: dict[int, Window], source: Source, options: CountOptions
) -> tuple[Reports, Reports]:
    """The new counts from `since` to `as_of`, and the rows before them."""
    name, summed = source.measure.table.name, source.measure.adds_up
    as_of, since = Setting("as_of", str(options.as_of)), Setting("since", str(options.since))
    after = outside(reports, spans)[1]
    reports = without(reports, after, as_of, name, summed and not options.cumulative)
    # The first count in the window needs the total before it.
    before = outside(reports, spans)[0]
    if options.cumulative:
        reports = new_counts(reports, source.weeks, source.title, name, ~before)
    return without(reports, before, since, name, summed), reports.select(before)


def _filled(
    reports: Reports, kind: int, span: Window, cut: Reports, source: Source, zeros: bool
) -> Reports:
    """The reports, with rows that carry every series to the ends of the window."""
    rows, calendar = np.flatnonzero(reports.kind == kind), span.calendar
    first, last = int(reports.index[rows].min()), int(reports.index[rows].max())
    start, end = source.spans.get(kind, (first, last))
    start, end = first if source.measure.line_list else min(start, first), max(end, last)
    if span.last is not None:
        end = max(last, min(span.last, int(calendar.index(today()))))
    if span.first is not None:
        # Only earlier rows show that the file covers the periods before the first one kept.
        recent = (cut.kind == kind) & (cut.index > first - calendar.per_year)
        start = span.first if recent.any() else max(start, span.first)
        gone = np.flatnonzero(recent & ~np.isin(cut.area, reports.area))
        if len(gone) and (zeros or source.measure.line_list):
            gone = gone[first_rows(combine([cut.part[gone]], len(gone)))]
            reports = with_rows(reports, cut.select(gone), start, 0)
        elif len(gone) and not source.use.beside:
            names = quoted(source.areas.labels[area] for area in np.unique(cut.area[gone]))
            warn(
                S_(
                    "These areas have no row from {since} on, and are left out: {names}.",
                    names=names,
                )
            )
    if source.measure.line_list:
        ends = np.setdiff1d([start, end], [first, last])
        return with_rows(reports, reports.select(np.repeat(rows[0], len(ends))), ends, 0)
    if zeros:
        return with_zeros(reports, kind, calendar, (start, end), source.measure.table.name)
    if span.last is None:
        return reports
    areas = rows[first_rows(combine([reports.area[rows]], len(rows)))]
    areas = areas[~np.isin(reports.area[areas], reports.area[rows][reports.index[rows] == end])]
    return with_rows(reports, reports.select(areas), end, np.nan)


def _series(reports: Reports, source: Source, options: CountOptions) -> list[Series]:
    measure, per = source.measure, choice("per", options.per, FREQUENCIES)
    name = measure.table.name
    if measure.adds_up and not measure.line_list:
        reports = settle_lengths(reports, source.weeks, per, name)
    every = to_series(reports, source.areas, source.weeks, name, measure.line_list)
    stock = has(measure.name, OTHER_MEASURES - {"tested", "testes"})
    if not (measure.line_list or options.cumulative or stock) and measure.adds_up:
        added = source.use.added or any(per not in (None, each.frequency) for each in every)
        doubt_running(every, source.title, measure.table, added)
    if not per:
        return every
    if per == "week" and not options.calendar and any(each.frequency == "day" for each in every):
        assume_iso()
    return [add_up(each, Calendar(per, source.weeks), options.cumulative) for each in every]


def _hidden(series: Series, periods: Bools) -> Series:
    observed, complete = (np.where(periods, np.nan, x) for x in (series.observed, series.complete))
    return replace(series, observed=observed, complete=complete)
