"""Rows to series: the parts of each area added up, with how complete each sum is."""

from dataclasses import dataclass, field, fields, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Floats, Ints, Texts
from endemica.common.formats import number, plural
from endemica.common.language import _
from endemica.common.limits import SERIES_VALUES
from endemica.common.message import S_, EndemicaError, Place, note, warn
from endemica.tables.areas.equal_sums import share_of, sums_of_others
from endemica.tables.areas.find import Areas
from endemica.tables.counts.series import Series, gather_flags
from endemica.tables.counts.total_areas import doubt_totals
from endemica.tables.time.periods import FREQUENCIES, Calendar, Weeks


@dataclass(frozen=True, eq=False)
class Reports:
    """One value for each part of an area and each period in which it has a row."""

    area: Ints
    part: Ints
    kind: Ints
    index: Ints
    value: Floats
    complete: Floats
    flag: Texts
    unnamed: Bools
    line: Ints
    # Whether the row is the total of all the parts of its area.
    whole: Bools

    def select(self, rows: Bools | Ints | slice) -> "Reports":
        return Reports(*(getattr(self, each.name)[rows] for each in fields(self)))


@dataclass
class _Totals:
    """The first line of each part that was left out as a total, or that perhaps should be."""

    searches: int
    left_out: list[int] = field(default_factory=list)
    doubted: list[int] = field(default_factory=list)
    doubted_parts: list[int] = field(default_factory=list)
    # The largest share of an area's counts that is in doubt.
    share: float = 0


def to_series(
    reports: Reports, areas: Areas, weeks: Weeks, name: str, line_list: bool
) -> list[Series]:
    """A series for each area, in the order met."""
    if (np.diff(reports.area) < 0).any():
        reports = reports.select(np.argsort(reports.area, kind="stable"))
    starts = np.flatnonzero(np.diff(reports.area, prepend=-1))
    every, size = [], 0
    found = _Totals(searches=len(areas.labels))
    span = (int(reports.index.min()), int(reports.index.max()))
    calendars = [Calendar(frequency, weeks) for frequency in FREQUENCIES]
    ready = {} if line_list else _undivided(reports, starts)
    for start, stop in pairwise([*starts.tolist(), len(reports.area)]):
        own_number = int(reports.area[start])
        area, total = areas.labels[own_number], own_number in areas.repeating
        if start in ready:
            calendar = calendars[reports.kind[start]]
            size += len(index := ready[start][0])
            _check_size(size, SERIES_VALUES, calendar, index, name)
            every.append(Series(area, calendar, *ready[start], total))
            continue
        for label, own in _by_frequency(reports.select(slice(start, stop)), area, weeks):
            calendar = calendars[own.kind[0]]
            first, last = span if line_list else (int(own.index.min()), int(own.index.max()))
            index = np.arange(first, last + 1)
            size += len(index)
            _check_size(size, SERIES_VALUES, calendar, index, name)
            if line_list:
                sums = _count_people(own, index)
            else:
                own = _without_totals(own, calendar, name, found)
                sums = _add_parts(own, calendar, index)
            every.append(Series(label, calendar, index, *sums, total))
    if found.doubted:
        line = min(found.doubted)
        # Rows with no name are numbered afresh, and the other parts with them.
        rows = np.isin(areas.part, found.doubted_parts)
        doubt_totals(
            _(
                "The series that starts on line {line} may be a total, since it is the sum of "
                "others or nearly so. It was still added to them.",
                line=line,
            ),
            areas.dropping(rows, [] if areas.unnamed.any() else areas.summed),
            found.share,
            Place(name, line),
        )
    if left_out := found.left_out:
        note(
            plural(
                "{n} series equals the sum of others, so it was not added to them (line {line}).",
                "{n} series equal sums of others, so they were not added to them (line {line}).",
                len(left_out),
                line=min(left_out),
            ),
            source=Place(name, min(left_out)),
        )
    return every


def _undivided(reports: Reports, starts: Ints) -> dict[int, tuple[Ints, Floats, Floats, Texts]]:
    """By its first row, the series of each area with one part and one frequency.

    They may be thousands, so they are laid end to end and added up as one.
    """
    (first, last), parts, kinds = (
        (np.minimum.reduceat(each, starts), np.maximum.reduceat(each, starts))
        for each in (reports.index, reports.part, reports.kind)
    )
    simple = np.equal(*parts) & np.equal(*kinds)
    lengths, heights = (last - first + 1) * simple, np.diff(starts, append=len(reports.index))
    if not 0 < lengths.sum() <= SERIES_VALUES:
        return {}
    ends = np.cumsum(lengths)
    shift = ends - lengths - first
    laid = replace(reports, index=reports.index + np.repeat(shift, heights))
    laid = laid if simple.all() else laid.select(np.repeat(simple, heights))
    index = np.arange(ends[-1]) - np.repeat(shift, lengths)
    observed, shares, flags = _add(laid, laid.index, len(index))
    own = map(slice, (ends - lengths)[simple].tolist(), ends[simple].tolist())
    return {
        start: (index[at], observed[at], shares[at], flags[at])
        for start, at in zip(starts[simple].tolist(), own, strict=True)
    }


def _by_frequency(own: Reports, label: str, weeks: Weeks) -> list[tuple[str, Reports]]:
    """An area's reports at each frequency. Years beside their own months are totals."""
    if own.kind.min() == own.kind.max():
        return [(label, own)]
    finest, *longer = np.unique(own.kind).tolist()
    fine = own.select(own.kind == finest)
    days = Calendar(FREQUENCIES[finest], weeks).anchors(fine.index)
    found = [(label, fine)]
    for kind in longer:
        covered = np.isin(own.index, Calendar(FREQUENCIES[kind], weeks).index(days))
        if (covered & (own.kind == kind)).any():
            note(_("Longer periods that stand beside their own parts were left out as totals."))
        if (rest := ~covered & (own.kind == kind)).any():
            warn(_("An area with periods of two lengths has a series for each."))
            found.append((f"{label} ({FREQUENCIES[kind]})", own.select(rest)))
    return found


def _without_totals(own: Reports, calendar: Calendar, name: str, found: _Totals) -> Reports:
    """The reports, with parts numbered from 0 and none that is the sum of others."""
    part = pd.factorize(own.part)[0].astype(np.int64)
    if not part.any():
        return replace(own, part=part)
    column, periods = pd.factorize(own.index)
    parts = int(part.max()) + 1
    _check_size(parts * len(periods), 4 * SERIES_VALUES, calendar, own.index, name)
    counts, suspect = np.zeros((parts, len(periods))), np.zeros(parts, dtype=bool)
    counts[part, column], suspect[part] = own.value, own.unnamed
    totals, doubtful = sums_of_others(counts, suspect, searches=found.searches)
    for lines, rows in ((found.left_out, totals), (found.doubted, doubtful)):
        lines += [int(own.line[np.argmax(part == i)]) for i in np.flatnonzero(rows)]
    if doubtful.any():
        found.doubted_parts += np.unique(own.part[doubtful[part]]).tolist()
        found.share = max(found.share, share_of(counts, doubtful))
    return replace(own, part=(np.cumsum(~totals) - 1)[part]).select(~totals[part])


def _count_people(own: Reports, index: Ints) -> tuple[Floats, Floats, Texts]:
    """A period with no row has no case. One whose rows all lack their 0 or 1 is missing."""
    n, into = len(index), own.index - index[0]
    cases = np.bincount(into, np.nan_to_num(own.value), minlength=n)
    rows, blank = np.bincount(into, minlength=n), np.bincount(into, np.isnan(own.value), n)
    complete = 1 - blank / np.maximum(rows, 1)
    known = np.where(complete > 0, 1, np.nan)
    return cases.astype(float) * known, complete * known, np.full(n, "", dtype=object)


def _add(own: Reports, into: Ints, n: int) -> tuple[Floats, Floats, Texts]:
    """For each of `n` periods, the sum of the rows, how many reports they make, and their flags."""
    known = ~np.isnan(own.value)
    reported = np.bincount(into[known], minlength=n) > 0
    observed, shares = (
        np.where(reported, np.bincount(into[known], each[known], minlength=n), np.nan)
        for each in (own.value, own.complete)
    )
    return observed, shares, gather_flags(own.flag, into, n)


def _add_parts(own: Reports, calendar: Calendar, index: Ints) -> tuple[Floats, Floats, Texts]:
    n, into = len(index), own.index - index[0]
    observed, shares, flags = _add(own, into, n)
    expected = np.ones(n, dtype=np.int64)
    if own.part.any():
        # A total that stands in for the parts is not one part more.
        rows = ~own.whole
        if rows.any():
            part = pd.factorize(own.part[rows])[0]
            expected = _parts_expected(part, into[rows], n, calendar)
            expected[np.bincount(into[rows], minlength=n) == 0] = 1
    return observed, shares / expected, flags


def _parts_expected(part: Ints, into: Ints, n: int, calendar: Calendar) -> Ints:
    """How many parts should report in each period.

    All of them, but for any that has no row for over a year at either end of the series: it had not
    joined yet, or has left.
    """
    first, last = np.full(part.max() + 1, n), np.zeros(part.max() + 1, dtype=np.int64)
    np.minimum.at(first, part, into)
    np.maximum.at(last, part, into)
    year = calendar.per_year + 0.5
    first, last = np.where(first > year, first, 0), np.where(n - 1 - last > year, last, n - 1)
    if first.any() or (last < n - 1).any():
        warn(_("Some parts of the sums join or leave over the years, which moves their level."))
    joined = np.bincount(first, minlength=n + 1) - np.bincount(last + 1, minlength=n + 1)
    return np.maximum(np.cumsum(joined)[:n], 1)


def _check_size(size: int, limit: int, calendar: Calendar, index: Ints, name: str) -> None:
    if size > limit:
        start, end = calendar.labels([index.min(), index.max()])
        raise EndemicaError(
            _(
                "The series are too large: from {start} to {end}, they pass {limit} values.",
                start=start,
                end=end,
                limit=number(limit),
            ),
            S_("Look for a mistyped year, or keep fewer rows with {where}."),
            Place(name),
        )
