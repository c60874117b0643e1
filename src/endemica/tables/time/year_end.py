"""Weeks 0 and 53 that the calendar lacks: the way of numbering weeks that explains them.

Offices split the week of 1 January between the two years, or count their weeks from that day, or
from the year's first whole week. A way is taken only if it leaves the counts at the turn of each
year like those around them, so that two whole weeks are never added up.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.language import N_, _
from endemica.common.message import warn
from endemica.tables.table import Table
from endemica.tables.time.periods import Calendar, Weeks

SPLIT = N_("The week of 1 January is given in two parts, one in each year: they were put together.")
_WHOLE = N_("The weeks seem to be numbered from the first whole week of each year.")
_JANUARY = N_("The weeks seem to be numbered from the one that holds 1 January.")
# In standard errors: how much better a rarer way must fit.
_MARGIN = 2
# Fewer cases a week than this may be halved by chance.
_BUSY = 50
# Fewer cases than this in a week may equal the rest of its year by chance.
_TOTAL = 10


@dataclass(frozen=True, eq=False)
class Numbering:
    """A way to number weeks, with the period that it gives each row and the year of its days."""

    reason: str
    calendar: Calendar
    index: Ints
    possible: Bools


def year_totals(table: Table, years: Ints, numbers: Ints, values: Floats) -> Bools:
    """The weeks 0, or past 53, that hold the sum of their year's other weeks."""
    odd, counts = (numbers == 0) | (numbers > 53), np.nan_to_num(values)
    if not counts[odd].any():
        return np.zeros(len(odd), dtype=bool)
    year = np.unique(years, return_inverse=True)[1]
    own, rest, weeks = (
        np.bincount(year, each) for each in (counts * odd, counts * ~odd, (counts > 0) & ~odd)
    )
    equal, large = np.isclose(own, rest) & (own > 0), (own >= _TOTAL) & (weeks > 2)
    # One year that is no coincidence vouches for the others.
    equal &= (equal & large).any()
    if (near := odd & (large & ~equal & (own >= 0.9 * rest))[year]).any():
        row = int(near.argmax())
        warn(
            _(
                "Week {week} of {year} counts about as much as all its other weeks, or more.",
                week=numbers[row],
                year=years[row],
            ),
            _("If it is the year's total, write Total in place of its number."),
            source=table.place(row),
        )
    totals: Bools = odd & equal[year]
    return totals


def find_numbering(
    years: Ints, numbers: Ints, values: Floats, calendars: Sequence[Weeks]
) -> Numbering | None:
    """The likeliest way to number weeks under which every row with a count has a week."""
    counted, best, least = np.nan_to_num(values) != 0, None, np.inf
    known = ~np.isnan(values)
    for each in _numberings(years, numbers, [Calendar("week", weeks) for weeks in calendars]):
        if not each.possible[counted].all():
            continue
        rows = known & each.possible
        misfit = _misfit(years[rows], numbers[rows], each.index[rows], values[rows])
        if misfit < least - _MARGIN:
            best, least = each, misfit
    return best


def _numberings(years: Ints, numbers: Ints, calendars: list[Calendar]) -> list[Numbering]:
    """The ways to try, the commonest first."""
    new_year, next_year = ((years + n - 1970).astype("datetime64[Y]") for n in (0, 1))
    eve = next_year.astype("datetime64[D]") - 1
    found: dict[str, list[Numbering]] = {SPLIT: [], _WHOLE: [], _JANUARY: []}
    for calendar in calendars:
        first, last = calendar.index(new_year), calendar.index(eve)
        usual = calendar.index_of(years, numbers)
        # The first days of January may keep the number 53 of the week that they end.
        early = (numbers == 53) & (usual > last) & (calendar.numbers(first) == 53)
        ways = [(SPLIT, usual), (SPLIT, np.where(early, first, usual))]
        ways += [(_JANUARY, first + numbers - 1)]
        if (numbers == 0).any():
            ways += [(_WHOLE, first + numbers - (calendar.starts(first) == new_year))]
        for reason, index in ways:
            possible = (index >= first) & (index <= last)
            found[reason].append(Numbering(reason, calendar, index, possible))
    return [each for ways in found.values() for each in ways]


def _misfit(years: Ints, numbers: Ints, index: Ints, values: Floats) -> float:
    """How unlike their neighbours the weeks at the turns of the year are; infinite if too much."""
    rows = pd.DataFrame({"index": index, "year": years, "number": numbers, "value": values})
    written = rows.groupby(["index", "year", "number"], as_index=False)["value"].sum()
    weeks = written.groupby("index")["value"].agg(["sum", "size"])
    sums, misfit = weeks["sum"].to_dict(), 0.0
    turn = written[(written["number"] <= 1) | (written["number"] >= 53)]
    for week, number in zip(turn["index"], turn["number"], strict=True):
        around = [sums[each] for each in (week - 1, week + 1) if each in sums]
        if not around:
            if number != 1:
                return np.inf
            continue
        level = abs(float(np.mean(around)))
        error = np.sqrt(level + 1 + (0.1 * level) ** 2)
        if weeks["size"][week] > 1 and sums[week] > 1.4 * level + 2 * np.sqrt(level) + 1:
            return np.inf
        # A missing week before a week 1 is as unlikely as a count far from its neighbours.
        gap = number == 1 and week - 1 not in sums and week - 2 in sums
        misfit += abs(sums[week] - level) / error + 2 * _MARGIN * gap
    return misfit


def doubt_week_53(
    table: Table, calendar: Calendar, index: Ints, last: Bools, values: Floats
) -> None:
    """Point out a week 53 and a week 1 that together hold the counts of one week."""
    for week in np.unique(index[last]).tolist():
        near = (index >= week - 2) & (index <= week + 3) & ~np.isnan(values)
        sums = np.bincount(index[near] - (week - 2), values[near], minlength=6)
        parts, around = sums[2:4], sums[[0, 1, 4, 5]]
        if parts.min() > 0 and around.min() >= _BUSY and parts.sum() < 1.15 * around.min():
            warn(
                _(
                    "{first} and {second} together hold about as much as one week: they may be "
                    "the two parts of the week of 1 January.",
                    first=calendar.labels(week)[0],
                    second=calendar.labels(week + 1)[0],
                ),
                _("If so, add a column with the first day of each week."),
                source=table.place(last & (index == week)),
            )
            return


def shares(calendar: Calendar, index: Ints, years: Ints, numbers: Ints) -> Floats:
    """The share of its week that each row holds: less than 1 in a week given in both its years."""
    starts = calendar.starts(index)
    new_year = (starts + 6).astype("datetime64[Y]")
    december = (new_year - starts).astype("timedelta64[D]").astype(np.int64)
    turn, later = december > 0, years == new_year.astype(np.int64) + 1970
    both = np.intersect1d(index[turn & later], index[turn & ~later])
    split = turn & (
        np.isin(index, both) | (numbers == 0) | (numbers > 52) & (calendar.numbers(index) == 1)
    )
    return np.where(split, share_of_week(np.where(later, 7 - december, december)), 1.0)


def share_of_week(days: ArrayLike) -> Floats:
    """Sevenths, rounded so that the pieces of a week add up to exactly 1."""
    share: Floats = np.round(np.asarray(days, dtype=float) / 7 * 2**20) / 2**20
    return share
