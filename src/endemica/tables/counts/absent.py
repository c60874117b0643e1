"""Zero or missing: periods with no row, blank cells, and zeros that stand for no report."""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from endemica.common.arrays import Floats, Ints
from endemica.common.formats import number, percent, plural
from endemica.common.language import _
from endemica.common.limits import SERIES_VALUES
from endemica.common.message import EndemicaError, Place, Setting, note, warn
from endemica.tables.counts.series import Series
from endemica.tables.counts.sums import Reports
from endemica.tables.table import Table, combine, first_rows
from endemica.tables.time.periods import Calendar
from endemica.tables.vocabulary.label_words import is_bare_total

Absent = Literal["zero", "missing"]
ABSENT: tuple[Absent, ...] = ("zero", "missing")

# A period with no row at all, where those around have this many, is a report that never came.
_BUSY = 4
# Final zeros are doubted if the periods just before would have put this many cases in them.
LEAST_LOST = 20
# With more counts lacking than this for each zero written, a file probably leaves out its zeros.
_LIKELY = 10
_ZERO = Setting("absent", "zero")


def with_rows(reports: Reports, like: Reports, index: Ints | int, value: float) -> Reports:
    """The reports, then rows for the parts of `like` with these periods and this value."""
    if not len(like.index):
        return reports
    n = len(reports.index)
    both = zip(vars(reports).values(), vars(like).values(), strict=True)
    more = Reports(*map(np.concatenate, both))
    more.index[n:], more.value[n:], more.complete[n:], more.flag[n:] = index, value, 1, ""
    return more


def dashes_as_zeros(table: Table, column: str) -> Table:
    """The table with 0 for the dash that many bulletins print for no case."""
    if not (rows := table.matching(column, lambda text: text in ("-", "–", "—"))).any():
        return table
    note(_("Dashes were read as 0."))
    return table.with_texts(column, rows, ["0"] * int(rows.sum()))


def blanks_as_zeros(
    table: Table, column: str, values: Floats, period: Ints, part: Ints, labels: Sequence[str]
) -> Floats:
    """The values, with zeros in the empty cells that stand for them. A total may prove it."""
    totals = np.zeros(len(table), dtype=bool)
    for name in labels:
        totals |= table.matching(name, is_bare_total)
    period = combine([period], len(table))
    room = np.bincount(period, np.nan_to_num(np.where(totals, values, -values)))[period]
    totalled = np.bincount(period, totals & ~np.isnan(values))[period] > 0
    # Where every period has a cell, a blank is the only way to leave one out.
    wide = len(pd.unique(table.lines)) < len(table)
    full = len(table) == (period.max() + 1) * (part.max() + 1) and not (values == 0).any()
    zero = (table.codes(column) == 0) & np.where(totalled, room <= 0, wide or full)
    if zero.any():
        note(plural("{n} blank was read as 0.", "{n} blanks were read as 0.", int(zero.sum())))
    return np.where(zero, 0, values)


def with_zeros(
    reports: Reports, kind: int, calendar: Calendar, span: tuple[int, int], name: str
) -> Reports:
    """A zero for each part and each period of the `span` in which it has no row."""
    rows = np.flatnonzero(reports.kind == kind)
    part, into = combine([reports.part[rows]], len(rows)), reports.index[rows] - span[0]
    shape = int(part.max()) + 1, span[1] - span[0] + 1
    if shape[0] * shape[1] > SERIES_VALUES:
        raise EndemicaError(
            _("With {absent}, the series pass {n} values.", absent=_ZERO, n=number(SERIES_VALUES)),
            _("Keep fewer periods with {since}.", since=Setting("since")),
            Place(name),
        )
    absent = np.ones(shape, dtype=bool)
    absent[part, into] = False
    listed = (~absent).sum(axis=0)
    lost = (listed == 0) & (_around(listed[listed > 0], listed) >= _BUSY)
    like = rows[first_rows(part)]
    if lost.any():
        warn(
            plural(
                "{period} has no row at all, unlike the periods around it: it was left missing.",
                "{n} periods have no row at all, unlike those around them, such as {period}: "
                "they were left missing.",
                int(lost.sum()),
                period=calendar.labels(span[0] + lost.argmax())[0],
            ),
            _("If there was no case, add a row with 0."),
            source=Place(name),
        )
    totals = np.bincount(into, np.nan_to_num(reports.value[rows]), shape[1])[listed > 0]
    if (abrupt := (listed == 0) & ~lost & (_around(totals, listed) >= LEAST_LOST)).any():
        warn(
            _(
                "{period} has no row at all, and was read as 0, though the periods around it have "
                "many cases.",
                period=calendar.labels(span[0] + abrupt.argmax())[0],
            ),
            _("Check that its report is not simply lacking."),
            source=Place(name),
        )
    for value, marked in ((0, absent & ~lost), (np.nan, absent & lost)):
        parts, periods = np.nonzero(marked)
        reports = with_rows(reports, reports.select(like[parts]), periods + span[0], value)
    if filled := int((absent & ~lost).sum()):
        note(
            plural(
                "{n} count with no row was read as 0.",
                "{n} counts with no row were read as 0.",
                filled,
            )
        )
    return reports


def _around(figures: Floats | Ints, listed: Ints) -> Floats:
    """For every period, the median nearby of the `figures` of the periods that are `listed`."""
    medians = pd.Series(figures).rolling(7, center=True, min_periods=1).median()
    return np.asarray(medians.iloc[np.maximum(np.cumsum(listed > 0) - 1, 0)], dtype=np.float64)


def last_before_zeros(index: Ints, values: Floats, calendar: Calendar) -> int | None:
    """The last period with a case, if only zeros follow it and nothing led down to them."""
    index, values = index[~np.isnan(values)], values[~np.isnan(values)]
    if not values.any():
        return None
    last = int(index[values != 0].max())
    # Days are taken a week at a time, since few report at weekends.
    step = 7 if calendar.frequency == "day" else 1
    back = (last - index) // step
    recent = (back >= 0) & (back < 4)
    totals = np.bincount(back[recent], values[recent])
    level, zeros = float(np.median(totals)), len(pd.unique(index[index > last])) // step
    sudden = level >= 3 and totals[:2].max() >= 0.75 * level
    return last if sudden and level * zeros >= LEAST_LOST else None


def last_before_shared_zeros(every: Iterable[Series]) -> int | None:
    """The last period with a case, if several areas then fall to zero at once and stay there."""
    parts = [each for each in every if not each.is_total and (each.observed > 0).any()]
    ends = np.array([each.index[each.observed > 0][-1] for each in parts])
    if len(parts) < 2 or (ends >= ends.max() - 1).sum() < 2:
        return None
    index = np.concatenate([each.index for each in parts])
    return last_before_zeros(index, np.concatenate([x.observed for x in parts]), parts[0].calendar)


def doubt_final_zeros(reports: Reports, kind: int, calendar: Calendar, name: str) -> None:
    rows = reports.kind == kind
    if (last := last_before_zeros(reports.index[rows], reports.value[rows], calendar)) is not None:
        period = calendar.labels(last)[0]
        warn(
            _(
                "Every count after {period} is 0, all at once: those periods may not have been "
                "reported yet.",
                period=period,
            ),
            _(
                "If so, add {as_of}; if they are true zeros, {last}.",
                as_of=Setting("as_of", period),
                last=Setting("as_of", calendar.labels(reports.index[rows].max())[0]),
            ),
            source=Place(name),
        )


def state_gaps(every: Sequence[Series], dropped: float) -> None:
    """Say which counts are missing or partial. `dropped` is from `dropped_zeros`."""
    missing = np.isnan(np.concatenate([each.observed for each in every]))
    ends = np.cumsum([len(each) for each in every])
    index = np.concatenate([each.index for each in every])

    def at(position: np.intp) -> dict[str, object]:
        series = every[int(np.searchsorted(ends, position, side="right"))]
        return {"area": series.area, "period": series.calendar.labels(index[position])[0]}

    dropping = _(
        "The file may leave out its zeros, as DHIS2 does: if so, add {absent}.", absent=_ZERO
    )
    if missing.any():
        gaps = plural(
            'There is a gap: the count is missing for "{area}" in {period}.',
            'There are gaps: {n} counts are missing, the first for "{area}" in {period}.',
            int(missing.sum()),
            **at(missing.argmax()),
        )
        (warn if dropped > _LIKELY else note)(gaps, dropping if dropped > 1 else "")
    complete = np.concatenate([each.complete for each in every])
    if partial := int((complete < 1).sum()):
        worst = np.nanargmin(complete)
        warn(
            plural(
                'The count for "{area}" in {period} is incomplete: {share} of it was reported.',
                "{n} counts are incomplete, for lack of some days or parts; "
                'the least complete is "{area}" in {period}, at {share}.',
                partial,
                share=percent(complete[worst]),
                **at(worst),
            ),
            dropping if dropped > _LIKELY and not missing.any() else "",
        )
    elif dropped > _LIKELY and not missing.any():
        warn(_("Some areas have no row in some periods, and hardly any count is 0."), dropping)


def dropped_zeros(reports: Reports, dhis2: bool) -> float:
    """The counts that a file lacks for each zero that it writes, if its counts go so low."""
    if reports.kind.min() < reports.kind.max():
        return 0
    known = reports.value[~np.isnan(reports.value)]
    lacking = (np.ptp(reports.index) + 1) * len(pd.unique(reports.part)) - len(known)
    ratio, lowest = float(lacking / max((known == 0).sum(), 0.01)), known[known > 0].min(initial=99)
    if dhis2 or (lowest <= 2 and lacking > 1):
        return ratio
    return min(ratio, _LIKELY) if lowest <= 9 else 0
