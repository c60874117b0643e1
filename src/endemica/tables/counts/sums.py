"""Rows to series: the parts of each area added up, with how complete each sum is."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Floats, Ints, Texts
from endemica.common.formats import number, plural
from endemica.common.language import _
from endemica.common.limits import SERIES_VALUES
from endemica.common.message import S_, EndemicaError, Place, note, warn
from endemica.tables.counts.series import Series, gather_flags
from endemica.tables.counts.totals import sums_of_others
from endemica.tables.names import quoted
from endemica.tables.table import BLANK
from endemica.tables.time.periods import FREQUENCIES, Calendar, Weeks
from endemica.tables.vocabulary.label_words import is_aside, is_bare_total, is_total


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
    # Whether nothing is written in the cell, not even that its count is unknown.
    empty: Bools

    def select(self, rows: Bools | Ints) -> "Reports":
        return Reports(*(getattr(self, field.name)[rows] for field in fields(self)))


def to_series(
    reports: Reports, labels: list[str], weeks: Weeks, name: str, line_list: bool
) -> list[Series]:
    """A series for each area, in the order met."""
    order = np.argsort(reports.area, kind="stable")
    every, size = [], 0
    left_out: list[int] = []
    span = (int(reports.index.min()), int(reports.index.max()))
    for rows in np.split(order, np.flatnonzero(np.diff(reports.area[order])) + 1):
        area = labels[reports.area[rows[0]]]
        for label, own in _by_frequency(reports.select(rows), area, weeks):
            calendar = Calendar(FREQUENCIES[own.kind[0]], weeks)
            first, last = span if line_list else (int(own.index.min()), int(own.index.max()))
            index = np.arange(first, last + 1)
            size += len(index)
            _check_size(size, SERIES_VALUES, calendar, index, name)
            if line_list:
                sums = _count_people(own, index)
            else:
                own = _without_totals(own, calendar, name, left_out)
                sums = _add_parts(own, calendar, index)
            every.append(Series(label, calendar, index, *sums))
    if left_out:
        warn(
            plural(
                "{n} series equals the sum of others, so it was not added to them (line {line}).",
                "{n} series equal sums of others, so they were not added to them (line {line}).",
                len(left_out),
                line=min(left_out),
            ),
            source=Place(name, min(left_out)),
        )
    return every


def mark_totals(every: list[Series]) -> list[Series]:
    """The series, with those marked that are totals of the others."""
    totals = np.array([is_total(each.area.rpartition(" / ")[2]) for each in every])
    totals |= np.array([is_total(each.area.partition(" / ")[0]) for each in every])
    totals |= np.array([is_aside(each.area) for each in every])
    if totals.all():
        return every
    for calendar in {each.calendar for each in every}:
        rows = [i for i, each in enumerate(every) if each.calendar == calendar and not totals[i]]
        first = min((every[i].index[0] for i in rows), default=0)
        length = max((every[i].index[-1] for i in rows), default=0) - first + 1
        if len(rows) * length <= 4 * SERIES_VALUES:
            counts = np.zeros((len(rows), length))
            for row, i in enumerate(rows):
                counts[row, every[i].index - first] = every[i].observed
            unnamed = np.array([every[i].area.startswith(BLANK) for i in rows], dtype=bool)
            totals[rows] = sums_of_others(counts, unnamed)
    every = [replace(each, is_total=bool(total)) for each, total in zip(every, totals, strict=True)]
    every = [each for each in every if not _is_redundant_total(each, every)]
    if names := quoted(each.area for each in every if each.is_total):
        note(
            _(
                "These repeat counts of other areas, and are not to be added to them: {names}.",
                names=names,
            )
        )
    return every


def _is_redundant_total(series: Series, every: list[Series]) -> bool:
    """Whether a series is a sheet's row of totals, and agrees with the other rows."""
    if not is_bare_total(series.area):
        return False
    added = np.zeros(len(series))
    for each in every:
        if not each.is_total and each.calendar == series.calendar:
            inside = (each.index >= series.index[0]) & (each.index <= series.index[-1])
            added[each.index[inside] - series.index[0]] += np.nan_to_num(each.observed[inside])
    differs = ~np.isclose(added, series.observed) & ~np.isnan(series.observed)
    if differs.any():
        warn(
            _(
                '"{area}" is not the sum of the other areas in {period}.',
                area=series.area,
                period=series.periods[np.argmax(differs)],
            )
        )
    else:
        note(_('"{area}" was left out as the sum of the other areas.', area=series.area))
    return not differs.any()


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


def _without_totals(own: Reports, calendar: Calendar, name: str, left_out: list[int]) -> Reports:
    """The reports, with parts numbered from 0 and none that is the sum of others."""
    part = pd.factorize(own.part)[0].astype(np.int64)
    if not part.any():
        return replace(own, part=part)
    column, periods = pd.factorize(own.index)
    parts = int(part.max()) + 1
    _check_size(parts * len(periods), 4 * SERIES_VALUES, calendar, own.index, name)
    counts, suspect = np.zeros((parts, len(periods))), np.zeros(parts, dtype=bool)
    counts[part, column], suspect[part] = own.value, own.unnamed
    totals = sums_of_others(counts, suspect)
    left_out += [int(own.line[np.argmax(part == i)]) for i in np.flatnonzero(totals)]
    return replace(own, part=(np.cumsum(~totals) - 1)[part]).select(~totals[part])


def _count_people(own: Reports, index: Ints) -> tuple[Floats, Floats, Texts]:
    """A period with no row has no case. One whose rows all lack their 0 or 1 is missing."""
    n, into = len(index), own.index - index[0]
    cases = np.bincount(into, np.nan_to_num(own.value), minlength=n)
    rows, blank = np.bincount(into, minlength=n), np.bincount(into, np.isnan(own.value), n)
    complete = 1 - blank / np.maximum(rows, 1)
    known = np.where(complete > 0, 1, np.nan)
    return cases.astype(float) * known, complete * known, np.full(n, "", dtype=object)


def _add_parts(own: Reports, calendar: Calendar, index: Ints) -> tuple[Floats, Floats, Texts]:
    n, into, known = len(index), own.index - index[0], ~np.isnan(own.value)
    reported = np.bincount(into[known], minlength=n) > 0
    observed = np.bincount(into[known], own.value[known], minlength=n)
    shares = np.bincount(into[known], own.complete[known], minlength=n)
    expected = _parts_expected(own.part, into, n, calendar) if own.part.any() else 1
    return (
        np.where(reported, observed, np.nan),
        np.where(reported, shares / expected, np.nan),
        gather_flags(own.flag, into, n),
    )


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
