"""What only the areas together tell: their sum, and the present period."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from endemica.common.arrays import Bools
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Setting
from endemica.surveillance.marks import mean_before
from endemica.tables.counts.series import Counts, Series
from endemica.tables.time.periods import Calendar

# How far the reports of one calendar may lag behind those of another.
LAG = np.timedelta64(62, "D")


def latest_period(every: Sequence[Series], calendar: Calendar, as_of: bool) -> int:
    """The period that the answer is for: the user's own, or the latest that any area reported."""
    ends: dict[Calendar, int] = {}
    for each in every:
        for last in (each.index if as_of else each.index[~np.isnan(each.observed)])[-1:]:
            ends[each.calendar] = max(int(last), ends.get(each.calendar, int(last)))
    if calendar not in ends:
        return max(int(each.index[-1]) for each in every if each.calendar == calendar)
    day = max(own.starts(end) for own, end in ends.items())
    return max(ends[calendar], int(calendar.index(day - LAG)) - 1)


def total_of(counts: Counts, additive: bool) -> Series:
    """The sum of the areas. Its completeness is the share of them that reported."""
    parts = [each for each in counts.series if not each.is_total]
    if not additive or len({each.calendar for each in parts}) != 1:
        raise EndemicaError(
            _("Only counts that share one calendar can be added up."),
            S_("Leave out {total}, or choose the areas with {where}."),
            Setting("total").place,
        )
    index = np.arange(min(s.index[0] for s in parts), max(s.index[-1] for s in parts) + 1)
    sums, reports, due = np.zeros((3, len(index)))
    for each in parts:
        at = each.index - index[0]
        sums[at] += np.nan_to_num(each.observed)
        reports[at] += np.nan_to_num(each.complete)
        if len(known := at[~np.isnan(each.observed)]):
            due[known[0] :] += 1
    nothing = np.where(reports > 0, 0, np.nan)
    taken = {each.area for each in counts.series}
    name = next(name for n in range(len(taken) + 1) if (name := "all" + "*" * n) not in taken)
    return replace(
        parts[0],
        area=name,
        index=index,
        observed=sums + nothing,
        complete=reports / np.maximum(due, 1) + nothing,
        flags=np.full(len(index), "", dtype=object),
        is_total=True,
    )


def lacks_an_area(total: Series, every: Iterable[Series], length: int) -> Bools:
    """The periods whose sum is without an area that had reported in the year before."""
    lacking = np.zeros(length, dtype=bool)
    for each in every:
        if not each.is_total:
            observed = np.full(length, np.nan)
            observed[each.index - total.index[0]] = each.observed
            lately = mean_before(observed, round(total.calendar.per_year))
            lacking |= np.isnan(observed) & ~np.isnan(lately)
    return lacking
