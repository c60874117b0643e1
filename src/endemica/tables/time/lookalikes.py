"""Texts that read as periods, but that their whole column shows to be something else."""

import re
from itertools import pairwise

from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.tables import vocabulary as known
from endemica.tables.table import Table
from endemica.tables.time.stamps import Stamp
from endemica.tables.time.time_columns import year_in


class UnitError(EndemicaError):
    """A column whose unit of time is in doubt, which another column may settle."""


def check_lookalikes(table: Table, column: str, stamps: dict[str, Stamp]) -> None:
    """Refuse half-years, split years and days with no year. `stamps` are the column's periods."""
    if not stamps:
        return
    texts = table.distinct(column)[1]
    text, every, unit = next(iter(stamps)), list(stamps.values()), known.time_unit(column)
    if unit != "week" and _half_years(stamps) and not any(map(known.is_unknown, texts)):
        problem = _('"{text}" looks like a half-year, which is not read.', text=text)
        cure = _("Export months or quarters. If these are weeks, write them as 2020-W01.")
    elif unit not in ("week", "month") and _split_years(every, column):
        problem = _('"{text}" looks like a season or a financial year.', text=text)
        cure = _("Give each row its calendar year, or the year in which its period starts.")
    elif unit != "month" and _days_without_year(every):
        problem = _('"{text}" could be a month and its year, or a day with no year.', text=text)
        cure = _("Write the years in full, as in 2024-01 or 2024-01-31.")
    else:
        return
    raise UnitError(problem, cure, table.first_place(column, text))


def _half_years(stamps: dict[str, Stamp]) -> bool:
    """S is for semaine, but also for semester."""
    return all(
        stamp.form == "week" and re.search("[sS][12](?![0-9])", text)
        for text, stamp in stamps.items()
    )


def _split_years(stamps: list[Stamp], column: str) -> bool:
    """2010-11 is a month, unless it stands beside 2011-12 or under "season"."""
    named = known.time_unit(column) == "year" or known.has(column, frozenset({"season", "saison"}))
    return (named or len(stamps) > 1) and all(
        stamp.form == "month or week" and stamp.number == (stamp.year + 1) % 100 for stamp in stamps
    )


def _days_without_year(stamps: list[Stamp]) -> bool:
    """Jan 13 is a month when Feb 13 follows it, and a day when Jan 14 does."""
    if not all(
        each.form == "month" and each.short_year and 2000 < each.year < 2032 for each in stamps
    ):
        return False
    return 2 * sum(one.number == other.number for one, other in pairwise(stamps)) >= len(stamps)


def names_another_year(table: Table, year: int) -> bool:
    """Whether a sub-heading such as "Année 2022" shows that not every row is of `year`."""
    labels = (text for text in table.distinct(table.columns[0])[1] if " " in text)
    return any(year_in(text) not in (None, year) for text in labels)
