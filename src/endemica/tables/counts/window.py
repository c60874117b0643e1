"""The periods to use: from `since` to `as_of`, less those that have not come yet."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Ints
from endemica.common.formats import number, plural
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, Setting, note, warn
from endemica.options.tables import CountOptions
from endemica.tables.counts.sums import Reports
from endemica.tables.time.periods import FREQUENCIES, Calendar, Weeks
from endemica.tables.time.stamps import parse_stamp
from endemica.tables.time.unread import other_calendar

# A date is far from the rest after a gap of this many days, and this many times any of theirs.
_FAR_DAYS, _FAR_GAPS = 250, 12


def today() -> np.datetime64:
    return np.datetime64(date.today(), "D")


@dataclass(frozen=True)
class Window:
    """The first and last period that the user asks for, in the calendar of a file's rows."""

    calendar: Calendar
    first: int | None
    last: int | None


def _typed(given: object) -> str:
    return str(given.date() if isinstance(given, datetime) else given)


def days_of(given: object, weeks: Weeks, option: str) -> tuple[int, int]:
    """The first and last day of a typed date or period. `weeks` says when a week starts."""
    stamp, calendar = parse_stamp(_typed(given)), Calendar("day")
    if stamp and stamp.form == "week":
        calendar = Calendar("week", stamp.weeks or weeks)
    first, last = calendar.span(_typed(given), option)
    start, after = calendar.starts([first, last + 1]).astype(np.int64).tolist()
    return start, after - 1


def window(options: CountOptions, calendar: Calendar, weeks: Weeks) -> Window:
    def end(option: str, given: object, side: int) -> int | None:
        if given is None:
            return None
        if calendar.frequency == "day":
            return days_of(given, weeks, option)[side]
        return calendar.span(_typed(given), option)[side]

    first, last = end("since", options.since, 0), end("as_of", options.as_of, 1)
    if first is not None and last is not None and first > last:
        raise EndemicaError(
            S_("{since} is later than {as_of}."), _("Swap them."), Setting("since").place
        )
    return Window(calendar, first, last)


def windows(options: CountOptions, reports: Reports, weeks: Weeks) -> dict[int, Window]:
    """The window of each kind of period in the file."""
    kinds = np.flatnonzero(np.bincount(reports.kind)).tolist()
    return {kind: window(options, Calendar(FREQUENCIES[kind], weeks), weeks) for kind in kinds}


def outside(reports: Reports, every: dict[int, Window]) -> tuple[Bools, Bools]:
    """The rows before the window, and those after it."""
    before, after = np.zeros((2, len(reports.kind)), dtype=bool)
    for kind, each in every.items():
        if each.first is not None:
            before |= (reports.kind == kind) & (reports.index < each.first)
        if each.last is not None:
            after |= (reports.kind == kind) & (reports.index > each.last)
    return before, after


def leaves_no_row(option: Setting, name: str) -> EndemicaError:
    return EndemicaError(
        _("{option} leaves no row.", option=option),
        _("Give a period that the file has, or leave it out."),
        Place(name),
    )


def without(reports: Reports, rows: Bools, option: Setting, name: str, summed: bool) -> Reports:
    """The reports less the `rows` that `option` leaves out, whose counts may be `summed`."""
    if not rows.any():
        return reports
    if rows.all():
        raise leaves_no_row(option, name)
    said = plural(
        "{n} row was left out by {option}.",
        "{n} rows were left out by {option}.",
        len(pd.unique(reports.line[rows])) if not summed else int(rows.sum()),
        option=option,
    )
    total = _("The counts left out add up to {n}.", n=number(np.nansum(reports.value[rows])))
    note(said, total if summed else "", source=Place(name, int(reports.line[rows][0])))
    return reports.select(~rows)


def believable_dates(reports: Reports, every: dict[int, Window], name: str) -> Reports:
    """The reports less those that cannot have come yet, after a word on each doubtful date."""
    dropped = np.zeros(len(reports.kind), dtype=bool)
    for kind, each in every.items():
        rows = np.flatnonzero(reports.kind == kind)
        counted = np.nan_to_num(reports.value[rows]) != 0
        dropped[rows] = doubt_dates(each, reports.index[rows], counted, reports.line[rows], name)
    return reports.select(~dropped) if dropped.any() else reports


def doubt_dates(within: Window, index: Ints, counted: Bools, lines: Ints, name: str) -> Bools:
    """Point out periods far from the rest or in the future. Returns the rows to leave out."""
    if not len(index):
        return np.zeros(0, dtype=bool)
    calendar, periods = within.calendar, np.sort(pd.unique(index))
    first, last = _bulk(calendar.starts(periods).astype(np.int64))
    early, late = index < periods[first], index > periods[last]
    early &= first == 1 or early.mean() <= 0.1
    late &= last == len(periods) - 2 or late.mean() <= 0.1
    future = index > calendar.index(today())
    dropped = np.zeros(len(index), dtype=bool)
    if within.last is None and not future.all():
        # A form has its rows ready for the rest of the year.
        unfilled = future & (index > index[counted & ~late].max(initial=periods[0]))
        dropped = unfilled & (late | ~counted)
        if (dropped & ~counted).any():
            note(_("Periods that have not come yet, and have no case, were left out."))

    def found(rows: Bools) -> dict[str, object]:
        return {"line": lines[rows][0], "period": calendar.labels(index[rows][0])[0]}

    def place(rows: Bools) -> Place:
        return Place(name, int(lines[rows][0]))

    for rows, option, end in ((early, "since", first), (late, "as_of", last)):
        if not (rows := rows & (counted | ~dropped)).any():
            continue
        far = plural(
            "Line {line} is dated {period}, far from the rest: its year may be mistyped.",
            "{n} rows are dated far from the rest, such as {period} on line {line}: "
            "their years may be mistyped.",
            int(rows.sum()),
            **found(rows),
        )
        setting = Setting(option, calendar.labels(periods[end])[0])
        cure = (
            _("What is in the future was left out, as by {option}.", option=setting)
            if dropped[rows].all()
            else _("Correct the file, or leave that out with {option}.", option=setting)
        )
        warn(far, cure, source=place(rows))
    if (ahead := future & counted & ~late).any():
        warn(
            _("Counts are dated in the future, such as {period} on line {line}.", **found(ahead)),
            other_calendar(int(calendar.years(periods[0])))
            if periods[0] > calendar.index(today()) + 20 * calendar.per_year
            else S_("Check the year and the order of day and month, or add {as_of}."),
            source=place(ahead),
        )
    return dropped


def usual_span(calendar: Calendar, index: Ints) -> tuple[int, int]:
    """The first and last of these periods, but for any that is far from the rest or to come."""
    periods = np.unique(index.clip(max=max(index.min(), calendar.index(today()))))
    first, last = _bulk(calendar.starts(periods).astype(np.int64))
    return int(periods[first]), int(periods[last])


def _bulk(days: Ints) -> tuple[int, int]:
    """The positions of the first and last of these sorted days that are not far from the rest."""
    n = len(days)
    if n < 4:
        return 0, n - 1
    gaps, edge = np.diff(days), max(1, n // 5)
    far = np.flatnonzero(gaps > max(_FAR_DAYS, _FAR_GAPS * gaps[edge:-edge].max()))
    return int(far[far < edge].max(initial=-1)) + 1, int(far[far >= edge].min(initial=n - 1))
