"""The periods that dates stand for, by how far apart they are and which day they mark."""

import re
from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Bools, Dates, Floats, Ints
from endemica.common.formats import plural
from endemica.common.language import N_, _
from endemica.common.message import Setting, note, warn
from endemica.tables.names import fold
from endemica.tables.table import Table
from endemica.tables.time.dates import ORDERS
from endemica.tables.time.periods import FREQUENCIES, Calendar, Weeks
from endemica.tables.time.stamps import day_of, parse_stamp
from endemica.tables.time.time_columns import Role
from endemica.tables.vocabulary import time_words
from endemica.tables.vocabulary.time_words import Edge

_FRIDAY, _SATURDAY, _SUNDAY = 4, 5, 6
_DAY_NAMES = (
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    *("lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche"),
)
# Of a week that starts or ends on a date, the fourth day says best which it is.
_TO_FOURTH = {"start": 3, "end": -3, None: 0}


@dataclass(frozen=True, eq=False)
class Periods:
    """What each row's dates stand for. `weeks` is None unless some are weeks."""

    kind: Ints
    index: Ints
    share: Floats
    weeks: Weeks | None


def periods_of_dates(
    table: Table, roles: dict[str, Role], column: str, index: Ints, days: Bools, weeks: Weeks | None
) -> Periods:
    """Dates a week, a month, a quarter or a year apart, as those periods; others stay days."""
    dates = np.unique(index[days]).astype("datetime64[D]")
    calendar, shift = _monthly_calendar(dates), 0
    if calendar is None:
        calendar, shift = _weekly_calendar(table, roles, column, index, days, dates, weeks)
    else:
        period = calendar.labels(calendar.index(dates[0]))[0]
        note(
            _(
                "Each date stands for a longer period: {date} is {period}.",
                date=dates[0],
                period=period,
            )
        )
    return Periods(
        np.full(len(index), FREQUENCIES.index(calendar.frequency)),
        calendar.index((index + shift).astype("datetime64[D]")),
        np.ones(len(index)),
        calendar.weeks if calendar.frequency == "week" else None,
    )


def _monthly_calendar(dates: Dates) -> Calendar | None:
    """The months, quarters or years of these sorted dates, if each is the same day of its month."""
    if len(dates) < 2:
        return None
    monthly = Calendar("month")
    months = monthly.index(dates)
    into = (dates - monthly.starts(months)).astype(np.int64)
    steps = np.diff(months)
    if not steps.min() or not ((into == into[0]).all() or (into + 1 == monthly.days(months)).all()):
        return None
    step = int(np.gcd.reduce(steps))
    if step % 12 == 0 and months[0] % 12 in (0, 5, 6, 11):
        return Calendar("year")
    # Two dates three months apart may be two months with a gap.
    return Calendar("quarter") if step % 3 == 0 and len(dates) > 2 else monthly


def _weekly_calendar(
    table: Table,
    roles: dict[str, Role],
    column: str,
    index: Ints,
    days: Bools,
    dates: Dates,
    given: Weeks | None,
) -> tuple[Calendar, int]:
    """The weeks of dates on one day of the week, and the days from a date to its week's fourth."""
    counts = np.bincount(weekdays(dates))
    weekday = int(counts.argmax())
    if counts.max() < 0.8 * len(dates):
        return Calendar("day"), 0
    stamp = parse_stamp(table.words[table.codes(column)[days.argmax()]])
    edge = (stamp and stamp.edge) or time_words.edge_of(column)
    # Under "week ending" even one date is a week.
    named = bool((stamp and stamp.edge) or time_words.week_edge(column))
    edge = (
        edge or _numbered_edge(table, roles, index, days, weekday) or _titled_edge(table, weekday)
    )
    given = given or named_calendar(column)
    weekly, shift = Calendar("week", given or _nearest(weekday, edge)), _TO_FOURTH[edge]
    weeks = weekly.index(dates + shift)
    apart = np.diff(weeks)
    if 0 in apart or not (1 in apart or named):
        return Calendar("day"), 0
    usual = int(np.argmax(weekdays(dates) == weekday))
    date, week = dates[usual], int(weeks[usual])
    template = N_("Each date stands for a week of the {calendar} calendar: {date} is {period}.")
    note(_(template, calendar=weekly.weeks.upper(), date=date, period=weekly.labels(week)[0]))
    if edge:
        state_move(weekly, week, date + shift - 3)
    elif not given and weekday in (_SATURDAY, _SUNDAY):
        _doubt_edge(column, weekday)
    return weekly, shift


def _nearest(weekday: int, edge: Edge | None) -> Weeks:
    from_sunday = (weekday, edge) in (
        (_SUNDAY, "start"),
        (_SUNDAY, None),
        (_SATURDAY, "end"),
        (_SATURDAY, None),
    )
    return "mmwr" if from_sunday else "iso"


def _numbered_edge(
    table: Table, roles: dict[str, Role], index: Ints, days: Bools, weekday: int
) -> Edge | None:
    """Whether the dates start or end their weeks, as only one agrees with the weeks' numbers."""
    for name in roles:
        if weekday < _SATURDAY or roles[name] == "date":
            continue
        positions, texts = table.distinct(name)
        weekly = time_words.time_unit(name) in ("week", None)
        stamps = map(parse_stamp, texts)
        written = [s.number if s and (weekly or s.form == "week") else 0 for s in stamps]
        numbers = np.array(written)[positions][days]
        fitting: list[Edge] = []
        for edge in ("start", "end"):
            calendar = Calendar("week", _nearest(weekday, edge))
            weeks = calendar.index((index[days] + _TO_FOURTH[edge]).astype("datetime64[D]"))
            if (calendar.numbers(weeks) == numbers).mean() > 0.9:
                fitting.append(edge)
        if len(fitting) == 1:
            return fitting[0]
    return None


def _titled_edge(table: Table, weekday: int) -> Edge | None:
    """What a title or a sheet's name says, unless it only dates the report."""
    for text in (table.title, table.name.partition(" [")[2]):
        if not (phrase := time_words.week_edge(text)):
            continue
        edge, words = phrase[0], re.findall(r"[\w/.-]+", phrase[1])
        runs = (" ".join(words[i:j]) for i in range(2) for j in range(i + 1, i + 5))
        stamps = filter(None, map(parse_stamp, runs))
        named = {day.weekday() for each in stamps for o in ORDERS if (day := day_of(each, o))}
        named |= {i % 7 for i, day in enumerate(_DAY_NAMES) if day in words[:2]}
        dated = named or any(word[0].isdigit() for word in words[:2] if len(word) < 4)
        # Mondays under "Report for the week ending …" still start their weeks.
        if weekday in named or (not dated and (edge == "start" or weekday >= _FRIDAY)):
            return edge
    return None


def _doubt_edge(column: str, weekday: int) -> None:
    if weekday == _SUNDAY:
        problem = N_('The dates in "{column}" are Sundays, read as the first day of each week.')
        cure = _(
            "If they are its last day, add {iso}; {mmwr} confirms the first.",
            iso=Setting("calendar", "iso"),
            mmwr=Setting("calendar", "mmwr"),
        )
    else:
        problem = N_('The dates in "{column}" are Saturdays, read as the last day of each week.')
        cure = _(
            'If they are its first day, write "week starting" in their heading; {mmwr} confirms '
            "the last.",
            mmwr=Setting("calendar", "mmwr"),
        )
    warn(_(problem, column=column), cure)


def state_move(calendar: Calendar, week: int, start: np.datetime64) -> None:
    """Say how far the file's weeks were moved, if its week from `start` does not start so."""
    first = calendar.starts(week)
    if days := abs(int((first - start).astype(np.int64))):
        say = note if days <= 3 else warn
        say(
            plural(
                "The weeks were moved by {n} day: the file's week from {start} is {period}, which "
                "starts on {first}.",
                "The weeks were moved by {n} days: the file's week from {start} is {period}, which "
                "starts on {first}.",
                days,
                start=start,
                period=calendar.labels(week)[0],
                first=first,
            )
        )


def named_calendar(heading: str) -> Weeks | None:
    """The calendar that a heading such as "MMWR week" names."""
    key = fold(heading)
    return "mmwr" if "mmwr" in key else "iso" if re.search("(?<!ep)(?<!av)iso", key) else None


def weekdays(dates: Dates) -> Ints:
    """From 0 for Monday."""
    return (dates.astype(np.int64) + 3) % 7
