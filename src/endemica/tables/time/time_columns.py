"""Which columns of a table tell the time, and which only look as if they did."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np

from endemica.common.language import _
from endemica.common.message import S_, EndemicaError
from endemica.tables.names import fold, plain, quoted
from endemica.tables.numbers import is_missing
from endemica.tables.table import Table, combine
from endemica.tables.time.dates import is_serial
from endemica.tables.time.periods import Frequency
from endemica.tables.time.stamps import DAY_FORMS, UNKNOWN_WEEK, Stamp, parse_stamp
from endemica.tables.vocabulary import count_words, label_words, time_words
from endemica.tables.vocabulary.matching import has

# A part is a week, month, quarter or day without its year.
Role = Literal["period", "date", "year", "part"]

UNITS: dict[str, Frequency] = {
    word: unit  # type: ignore[misc]
    for unit, words in {
        "week": "week weekly w semaine hebdomadaire",
        "month": "month monthly m mois mensuel mensuelle",
        "quarter": "quarter quarterly q trimestre trimestriel trimestrielle",
    }.items()
    for word in words.split()
}


class UnitError(EndemicaError):
    """A column whose unit of time is in doubt, which another column may settle."""


def time_roles(table: Table) -> dict[str, Role]:
    """The columns that hold times, judged by their names and a sample of their cells."""
    roles: dict[str, Role] = {}
    unread = []
    for j, column in enumerate(table.columns):
        codes = table.cells[:, j]
        codes = codes[codes > 0]
        sample = codes[:: 1 + len(codes) // 40]
        texts = [text for text in table.words[sample] if not is_missing(text)]
        votes = [_role(column, text, j == 0) for text in texts if not label_words.is_total(text)]
        found = [vote for vote in votes if vote]
        if len(found) > len(votes) / 2:
            mixed = len(set(found)) > 1 and "part" not in found
            roles[column] = "period" if mixed else max(found, key=found.count)
        elif votes and fold(column) in ("week", "semaine", "month", "mois"):
            # Its cells will be refused by name, where leaving it out would merge its periods.
            unread.append(column)
    if set(roles.values()) <= {"year"}:
        roles |= dict.fromkeys(unread, "part")
    return roles


def _role(name: str, text: str, leading: bool) -> Role | None:
    stamp = parse_stamp(text)
    if not re.fullmatch(r"[0-9]+([.,][0-9]+)?", text):
        if stamp is None or stamp.form == "number" or has(name, label_words.STRATA):
            return None
        if stamp.form in DAY_FORMS:
            return "date"
        if stamp.form == "year":
            return "year" if _names_time(name) else None
        return "period" if stamp.year else "part" if label_words.place_level(name) is None else None
    # Plain figures are times only under a name that says so.
    unnamed = leading and name == "column 1"
    if not (_names_time(name) or unnamed):
        return None
    if is_serial(text):
        return None if unnamed else "date"
    if stamp is None:
        return None
    if stamp.form == "number":
        return "part" if not unnamed and time_words.time_unit(name) != "year" else None
    return "date" if stamp.form == "date" else "year" if stamp.form == "year" else "period"


@lru_cache(maxsize=4096)
def _names_time(name: str) -> bool:
    measures = count_words.COUNT_WORDS - {"n", "number"} | count_words.RATE_WORDS | {"age", "old"}
    if has(name, frozenset({"date"})):
        return True
    timely = time_words.time_unit(name) or has(name, time_words.PERIOD_NAMES | time_words.ONSET)
    return bool(timely or fold(name) in time_words.STARTS | time_words.ENDS) and not has(
        name, measures
    )


def guess_time(table: Table, roles: dict[str, Role]) -> list[list[str]]:
    """Sets of columns that each give the periods, best first."""
    usable = [name for name in roles if not has(name, time_words.OTHER_DATES)]
    periods, dates, years, parts = (
        [name for name in usable if roles[name] == role]
        for role in ("period", "date", "year", "part")
    )
    # Endemica's own `period` is the time, whether it holds days or years.
    if "period" in periods + dates + years and "start" in dates:
        return [["period"]]
    options = [[name] for name in periods]
    if parts and (years or not (periods or dates)):
        options += _composed(table, years[:1], parts)
    if dates and not options:
        options.append([_main_date(table, dates)])
    elif dates:
        onset = [name for name in dates if has(name, time_words.ONSET)]
        options.append((onset or dates)[:1])
    if not options and years:
        options = [years[:1]]
    if not options:
        raise table.error(
            _("No column of dates or periods was found."),
            S_("Add {time} with one of: {names}.", names=quoted(table.columns)),
        )
    # The finest comes first: days with their month beside them are days.
    return sorted(options, key=lambda names: -combine(map(table.codes, names), len(table)).max())


def _composed(table: Table, year: list[str], parts: list[str]) -> list[list[str]]:
    by_unit = {time_words.time_unit(name): name for name in reversed(parts)}
    if "day" in by_unit and "month" in by_unit:
        return [[*year, by_unit["month"], by_unit["day"]]]
    order = [by_unit[unit] for unit in ("week", None, "month", "quarter") if unit in by_unit]
    return [[*year, name] for name in order[:1]]


def _main_date(table: Table, dates: list[str]) -> str:
    if onset := [name for name in dates if has(name, time_words.ONSET - {"debut"})]:
        return onset[0]
    # The first and last day of one week go together, and either will do.
    starts = [name for name in dates if has(name, time_words.STARTS)]
    ends = [name for name in dates if has(name, time_words.ENDS)]
    # With no end beside it, this is the French for the date of onset.
    onset = [name for name in dates if fold(name) in ("datededebut", "datedebut")]
    if onset and not ends:
        return onset[0]
    if len(dates) == 1 or (starts and ends and len(dates) == 2):
        return (starts or dates)[0]
    raise table.unclear("time", quoted(dates))


def check_lookalikes(table: Table, column: str, stamps: dict[str, Stamp]) -> None:
    """Refuse half-years, split years and days with no year. `stamps` are the column's periods."""
    if not stamps:
        return
    texts = table.distinct(column)[1]
    text, every, unit = next(iter(stamps)), list(stamps.values()), time_words.time_unit(column)
    if unit != "week" and _half_years(stamps) and not any(map(time_words.is_unknown, texts)):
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
    named = time_words.time_unit(column) == "year" or has(column, frozenset({"season", "saison"}))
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


def unit_column(table: Table) -> str | None:
    """A column that says, row by row, whether a period's number is a week's or a month's."""
    for j, column in enumerate(table.columns):
        sample = table.words[np.unique(table.cells[:: 1 + len(table) // 200, j])]
        if all(plain(text) in UNITS and len(text) > 1 for text in sample):
            return column
    return None


def year_in(text: str) -> int | None:
    """The year that a title names, if it names only one."""
    years = set(re.findall(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9]|[-/.][0-9])", text))
    dated = re.search(r"[0-9][-/.](19|20)[0-9]{2}", text)
    return int(years.pop()) if len(years) == 1 and not dated else None


def titled_year(table: Table) -> int | None:
    """The year in a sheet's name, or else in the titles above the table."""
    return year_in(table.name.partition(" [")[2]) or year_in(table.title)


def names_another_year(table: Table, year: int) -> bool:
    """Whether a sub-heading such as "Année 2022" shows that not every row is of `year`."""
    labels = (text for text in table.distinct(table.columns[0])[1] if " " in text)
    return any(year_in(text) not in (None, year) for text in labels)


def is_undated(text: str) -> bool:
    """Whether a cell says that its period is not known."""
    stamp = parse_stamp(text)
    return (
        stamp.number == UNKNOWN_WEEK if stamp else is_missing(text) or time_words.is_unknown(text)
    )
