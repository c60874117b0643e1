"""The weekly bulletin, after the tables of the Weekly Epidemiological Record of 1973."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, Setting, note
from endemica.surveillance.bulletin.columns import divides_people
from endemica.surveillance.bulletin.figures import (
    AWAITED,
    IMPORTED,
    NEW,
    PRELIMINARY,
    REMOVED,
    REVISED,
    SUSPECTED,
    Notification,
)
from endemica.tables.counts.repeats import many_repeats, state_revisions, too_many
from endemica.tables.names import fold
from endemica.tables.vocabulary.count_words import REMARKS

FIGURE_MARKS = (SUSPECTED, IMPORTED, PRELIMINARY, REVISED, AWAITED)
NEWLY_INFECTED, INFECTED, TAKEN_OFF, CLEAR = "newly infected", "infected", "removed", "clear"
SILENT = "silent"


@dataclass(frozen=True)
class Figure:
    """A notification in force. `since` is the day its period was first notified."""

    now: Notification
    since: int
    replaced: Notification | None = None


@dataclass(frozen=True)
class Bulletin:
    """What was received from the day `first` to the day `last`. Undated files have neither."""

    file: str
    first: int | None
    last: int | None
    areas: pd.DataFrame
    notifications: pd.DataFrame
    waits: Mapping[str, int]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"areas": self.areas, "notifications": self.notifications}


def make_bulletin(
    file: str,
    rows: Sequence[Notification],
    days: tuple[int, int] | None,
    waits: Mapping[str, int],
    zero_after: float,
) -> Bulletin:
    """The bulletin for `days`, or the latest week. `waits` holds each disease's days to removal.

    After the day `zero_after`, an area that sends nothing has had no case.
    """
    dated = any(row.received is not None or row.last is not None for row in rows)
    first, last = days or _latest(rows)
    rows = [row for row in rows if row.day <= last]
    if not rows:
        raise EndemicaError(
            _("Nothing had been notified by that date."),
            S_("Give {on} a later one."),
            Setting("on").place,
        )
    has_past = any(row.day < first for row in rows)
    if not has_past:
        note(
            _(
                "The file has no earlier notifications, so an area is shown as newly infected "
                "or removed only where it is marked so."
            )
        )
    groups: dict[tuple[str, str], list[Notification]] = {}
    for row in rows:
        groups.setdefault((row.disease, row.area), []).append(row)
    order = list(dict.fromkeys(row.disease for row in rows))
    areas, notifications = [], []
    revisions: list[tuple[int, int]] = []
    for (disease, area), own in sorted(groups.items(), key=lambda item: order.index(item[0][0])):
        figures = in_force(own, file, revisions)
        names = {"disease": disease, "area": area}
        status = _status(figures, first, last, waits[disease], has_past)
        report, silent = _last_report(figures, first, last, first > zero_after)
        # Only a report, or a decision, shows that there is no case.
        if silent and status in (TAKEN_OFF, CLEAR) and REMOVED not in figures[-1].now.marks:
            status = SILENT
        reporting = {"last_report": report, "reported": not silent}
        areas.append(names | _area_row(figures, first, status) | reporting)
        notifications += [names | _notification_row(figure) for figure in figures]
    if revisions:
        if too_many(len(revisions), len(rows), revisions=True):
            raise many_repeats(file, *revisions[0])
        state_revisions(len(revisions), file, *revisions[0])
    return Bulletin(
        file,
        first if dated else None,
        last if dated else None,
        pd.DataFrame(areas),
        pd.DataFrame(notifications),
        waits,
    )


def in_force(
    rows: Iterable[Notification], file: str, unmarked: list[tuple[int, int]]
) -> list[Figure]:
    """One area's figures once each has replaced the earlier ones for its period.

    Imported and suspected cases stand beside the others, unless those are marked as revised.
    `unmarked` gains the two lines of each replacement that neither a mark nor a date explains.
    """

    def precedence(row: Notification) -> tuple[int, bool, bool, int]:
        return row.day, REVISED in row.marks, not row.marks & {PRELIMINARY, AWAITED}, row.line

    periods: dict[tuple[object, ...], list[Figure]] = {}
    for row in sorted(rows, key=precedence):
        undated = row.received if row.last is None else None
        key = row.part, row.first, row.last, undated, IMPORTED in row.marks
        standing = periods.setdefault(key, [])
        earlier = [figure for figure in standing if _replaces(row, figure.now)]
        for figure in earlier:
            if not _is_revision(row, figure.now, file):
                unmarked.append((figure.now.line, row.line))
            standing.remove(figure)
        # A period whose figures were awaited is first notified when they come.
        since = [figure.since for figure in earlier if not math.isnan(figure.now.cases)]
        replaced = earlier[-1].now if earlier else row.replaces
        standing.append(Figure(row, min([*since, row.day]), replaced))
    figures = [figure for standing in periods.values() for figure in standing]
    return sorted(figures, key=lambda figure: (figure.now.happened, figure.now.line))


def _replaces(later: Notification, earlier: Notification) -> bool:
    if (SUSPECTED in later.marks) == (SUSPECTED in earlier.marks) or math.isnan(earlier.cases):
        return True
    revised_together = REVISED in earlier.marks and earlier.day == later.day
    return REVISED in later.marks and not revised_together


def _is_revision(later: Notification, earlier: Notification, file: str) -> bool:
    marked = REVISED in later.marks or earlier.marks & {PRELIMINARY, AWAITED}
    for column, cell in later.others.items():
        matters = divides_people(column) if marked else fold(column) not in REMARKS
        if matters and cell != earlier.others[column]:
            raise EndemicaError(
                _(
                    'Line {line} has the same disease, area and period, but another "{column}".',
                    line=earlier.line,
                    column=column,
                ),
                S_(
                    "If these are different people, name that column with {by} as well as "
                    "the area's. If this is a revision, mark it r."
                ),
                Place(file, later.line),
            )
    return bool(marked) or later.day > earlier.day


def _last_report(figures: Sequence[Figure], first: int, last: int, zeros: bool) -> tuple[str, bool]:
    """The latest period with a figure, and whether the next is overdue on the day `last`."""
    rows = (each.now for each in figures if not each.now.doubtful)
    given = [row for row in rows if not math.isnan(row.cases) or row.deaths > 0]
    decided = any(each.now.marks & {NEW, REMOVED} and each.now.day >= first for each in figures)
    if not given:
        return "", not decided
    latest = max(given, key=lambda row: row.day)
    # A monthly figure is not overdue after a week, and the next month may be three days shorter.
    length = max(7, latest.happened - (latest.first or latest.happened) + 1)
    awaited = any(each.now.day > latest.day for each in figures)
    overdue = latest.day + length - 3 * (length > 27) <= last
    label = given[-1].period or (str(np.datetime64(latest.day, "D")) if latest.day else "")
    return label, not decided and latest.day < first and (awaited or (overdue and not zeros))


def _status(figures: Sequence[Figure], first: int, last: int, wait: int, has_past: bool) -> str:
    marks = {mark for f in figures if f.now.day >= first for mark in f.now.marks}
    was, is_now = _listed(figures, first - 1, wait), _listed(figures, last, wait)
    if not is_now:
        return TAKEN_OFF if was or REMOVED in marks else CLEAR
    return NEWLY_INFECTED if NEW in marks or (has_past and not was) else INFECTED


def _listed(figures: Sequence[Figure], day: int, wait: int) -> bool:
    """Whether the area is on the list on `day`. Imported cases alone do not put it there."""
    until: float = -math.inf
    for figure in sorted(figures, key=lambda figure: figure.since):
        row = figure.now
        if figure.since > day:
            break
        if REMOVED in row.marks:
            until = -math.inf
        elif NEW in row.marks or (_has_cases(row) and IMPORTED not in row.marks):
            until = max(until, figure.since + wait)
        elif math.isnan(row.cases) and figure.since <= until:
            # Figures still awaited are not a time without a case.
            until = max(until, figure.since + wait)
    return day < until


def _area_row(figures: Sequence[Figure], first: int, status: str) -> dict[str, object]:
    counted = [figure for figure in figures if REMOVED not in figure.now.marks]
    new = [figure.now for figure in counted if figure.since >= first]
    every = [figure.now for figure in counted]
    marks = {mark for row in new for mark in row.marks}
    if any(figure.since < first <= figure.now.day for figure in counted):
        marks.add(REVISED)
    ill = [row for row in every if _has_cases(row)]
    return {
        "period": ", ".join(dict.fromkeys(row.period for row in new if row.period)),
        **totals([(row.cases, row.deaths) for row in new]),
        "marks": _written(marks),
        "status": status,
        **totals([(row.cases, row.deaths) for row in every], "total_"),
        "total_marks": _written({mark for row in every for mark in row.marks}),
        "last_case": ill[-1].period if ill else "",
    }


def _notification_row(figure: Figure) -> dict[str, object]:
    row, replaced = figure.now, figure.replaced
    return {
        "period": row.period,
        **totals([(row.cases, row.deaths)]),
        "marks": _written({*row.marks, *([REVISED] if replaced else [])}),
        "received": np.datetime64(row.received, "D"),
        "replaced_cases": replaced.cases if replaced else np.nan,
        "replaced_deaths": replaced.deaths if replaced else np.nan,
    }


def totals(figures: Iterable[tuple[float, float]], prefix: str = "") -> dict[str, float]:
    """Cases, deaths and fatality. Fatality is a share, of the cases whose deaths are known.

    A sum of nothing known is unknown. Deaths of earlier weeks' cases can outnumber this week's
    cases, and then there is no fatality to give.
    """
    pairs = list(figures)
    cases, deaths = ([x for pair in pairs if not math.isnan(x := pair[i])] for i in (0, 1))
    ill, dead = (sum(pair[i] for pair in pairs if not math.isnan(sum(pair))) for i in (0, 1))
    return {
        f"{prefix}cases": sum(cases) if cases else np.nan,
        f"{prefix}deaths": sum(deaths) if deaths else np.nan,
        f"{prefix}fatality": dead / ill if ill > 0 and dead <= ill else np.nan,
    }


def _latest(rows: Sequence[Notification]) -> tuple[int, int]:
    """The seven days up to the latest notification; or its whole period, if that is a month."""
    latest = max(rows, key=lambda row: row.day)
    last = latest.day
    if latest.received is None and latest.first is not None and ".." not in latest.period:
        return min(latest.first, last - 6), last
    return last - 6, last


def _has_cases(row: Notification) -> bool:
    return row.cases > 0 or row.deaths > 0


def _written(marks: Iterable[str]) -> str:
    return " ".join(mark for mark in FIGURE_MARKS if mark in marks)
