"""Rows whose periods overlap or fit together: a week in pieces, a year beside some of its weeks."""

from dataclasses import replace

import numpy as np

from endemica.common.arrays import Bools, Ints
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import Place, Setting, warn
from endemica.tables.counts.sums import Reports
from endemica.tables.table import combine, first_rows
from endemica.tables.time.periods import FREQUENCIES, Calendar, Frequency, Weeks
from endemica.tables.time.written import WEEK, YEAR


def join_pieces(reports: Reports) -> Reports:
    """One row for each part and period, where several hold different days of it."""
    n, known = len(reports.index), ~np.isnan(reports.value)
    undated = np.where(reports.kind < 0, np.arange(n), -1)
    key = combine([reports.part, reports.kind, reports.index, undated], n)
    value = np.bincount(key, np.nan_to_num(reports.value))
    reported = np.bincount(key, known) > 0
    return replace(
        reports.select(first_rows(key)),
        value=np.where(reported, value, np.nan),
        complete=np.where(reported, np.bincount(key, reports.complete * known), 1),
    )


def settle_lengths(reports: Reports, weeks: Weeks, per: Frequency | None, name: str) -> Reports:
    """The reports, where a longer period that holds more than its parts is not taken for their sum.

    If `per` asks for periods as long, it stands for them. Otherwise it is pointed out.
    """
    if reports.kind.min() == reports.kind.max():
        return reports
    for kind in np.unique(reports.kind)[1:].tolist():
        calendar = Calendar(FREQUENCIES[kind], weeks)
        index, pieces = _within(reports, calendar, weeks)
        key = combine([reports.area, index], len(index))
        finest = np.full(key.max() + 1, YEAR)
        np.minimum.at(finest, key, reports.kind)
        long, values = reports.kind == kind, np.nan_to_num(reports.value)
        parts = (reports.kind < kind) & (reports.kind == finest[key])
        whole, added = (np.bincount(key, values * rows)[key] for rows in (long, parts))
        more = (finest[key] < kind) & (whole > added) & ~np.isclose(whole, added)
        wanted = per is not None and FREQUENCIES.index(per) >= kind
        if (more & long).any():
            row = int(np.argmax(more & long))
            problem = _(
                "Line {line} gives {whole} for {period}, and its shorter periods only {added}.",
                line=reports.line[row],
                whole=number(whole[row]),
                period=calendar.labels(index[row])[0],
                added=number(added[row]),
            )
            source = Place(name, int(reports.line[row]))
            if not wanted:
                per_long = Setting("per", calendar.frequency)
                warn(
                    problem,
                    _("These were read; {per} reads the longer.", per=per_long),
                    source=source,
                )
            else:
                warn(problem, _("The longer period was read."), source=source)
        if wanted:
            shadowed = (reports.kind < kind) & ~parts
            reports = _lengthened(reports, kind, index, pieces, more, finest[key] < kind, shadowed)
    return reports


def _lengthened(
    reports: Reports,
    kind: int,
    index: Ints,
    pieces: Ints,
    more: Bools,
    divided: Bools,
    shadowed: Bools,
) -> Reports:
    """Each area that needs its periods of this `kind`, wholly in such periods."""
    long, short = reports.kind == kind, reports.kind < kind
    own = np.isin(reports.area, reports.area[long & (more | ~divided)])
    own &= ~np.isin(reports.area, reports.area[(reports.kind == WEEK) & (kind != YEAR)])
    if not own.any():
        return reports
    moved = own & short
    lengthened = replace(
        reports,
        kind=np.where(moved, kind, reports.kind),
        index=np.where(moved, index, reports.index),
        complete=np.where(moved, reports.complete / pieces, reports.complete),
    )
    joined = join_pieces(
        lengthened.select(~(own & (np.where(more, short, long & divided) | shadowed)))
    )
    # Twelve twelfths are whole.
    return replace(joined, complete=joined.complete.round(9))


def _within(reports: Reports, calendar: Calendar, weeks: Weeks) -> tuple[Ints, Ints]:
    """The period of `calendar` that holds each row, and how many like the row it holds."""
    index, pieces = np.ones((2, len(reports.index)), dtype=np.int64)
    for kind in np.unique(reports.kind).tolist():
        short, rows = Calendar(FREQUENCIES[kind], weeks), reports.kind == kind
        index[rows] = calendar.index(short.anchors(reports.index[rows]))
        edges = calendar.starts([index[rows], index[rows] + 1]) + 3 * (kind == WEEK)
        pieces[rows] = np.maximum(np.diff(short.index(edges), axis=0)[0], 1)
    return index, pieces
