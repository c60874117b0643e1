"""Which columns of a table tell the time, and which only look as if they did."""

import re
from functools import lru_cache
from string import digits
from typing import Literal

import numpy as np

from endemica.common.arrays import Bools, Dates, Ints
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Quoted, Setting, muted, warn
from endemica.tables.names import fold, plain, quoted, words_of
from endemica.tables.numbers import is_missing
from endemica.tables.table import Table, combine
from endemica.tables.time.dates import is_day, is_serial
from endemica.tables.time.periods import Frequency
from endemica.tables.time.stamps import DAY_FORMS, UNKNOWN_WEEK, parse_stamp
from endemica.tables.vocabulary import count_words, label_words, time_words
from endemica.tables.vocabulary.matching import has, word_set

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
_EDGES = word_set("start starting begin beginning debut du from end ending ended fin au to")
# Weeks, but also Sweden, Kuwait, and England and Wales.
_CODES = word_set("se kw ew")
_PARTS = word_set("week semaine semana settimana woche month mois mes mese monat")
_MEASURES = count_words.COUNT_WORDS - {"n", "number"} | count_words.RATE_WORDS | {"age", "old"}
_OF_COUNTS = time_words.RELATIVE | count_words.DISEASES
_TIMELY = time_words.PERIOD_NAMES | time_words.ONSET
_WIDE = 30


class UnitError(EndemicaError):
    """A column whose unit of time is in doubt, which another column may settle."""


def time_roles(table: Table) -> dict[str, Role]:
    """The columns that hold times, judged by their names and a sample of their cells."""
    roles: dict[str, Role] = {}
    unread, short_years = [], []
    small = _small_figures(table)
    for j, column in enumerate(table.columns):
        if j and small[j] and not _names_time(column) and fold(column) not in _PARTS:
            continue
        codes = table.cells[:, j]
        codes = codes[codes > 0]
        sample = codes[:: 1 + len(codes) // 40]
        texts = [text for text in table.words[sample] if not is_missing(text)]
        texts = [text for text in texts if text.isdigit() or not label_words.is_total(text)]
        found = [vote for text in texts if (vote := _role(column, text, j == 0))]
        if len(found) > len(texts) / 2:
            mixed = len(set(found)) > 1 and "part" not in found
            roles[column] = "period" if mixed else max(found, key=found.count)
        elif _are_joined_dates(column, texts):
            roles[column] = "date"
        elif texts and fold(column) in _PARTS:
            # Its cells will be refused by name, where leaving it out would merge its periods.
            unread.append(column)
        elif _are_short_years(column, texts):
            short_years.append(column)
    for column in [name for name in roles if roles[name] == "part" and fold(name) in _CODES]:
        if _is_place_code(table, roles, column):
            del roles[column]
    if all(
        role == "year" or (role == "part" and has(name, _OF_COUNTS)) for name, role in roles.items()
    ):
        roles |= dict.fromkeys(unread, "part")
    for column in _counts_among(table, roles):
        del roles[column]
    if set(roles.values()) == {"part"}:
        roles |= dict.fromkeys(short_years, "year")
    return roles


def _small_figures(table: Table) -> Bools:
    """The columns of a wide table that only a name could make times. They are found all at once."""
    if len(table.columns) < _WIDE:
        return np.zeros(len(table.columns), dtype=bool)
    small = [len(text) < 5 and not text.strip(digits) for text in table.words.tolist()]
    return np.asarray(np.array(small)[table.cells].all(axis=0))


def _is_place_code(table: Table, roles: dict[str, Role], column: str) -> bool:
    """Whether "KW" or "SE" stands among the codes of countries, beside another column of times."""
    timed = any(
        role in ("date", "period") or (name != column and time_words.time_unit(name) == "week")
        for name, role in roles.items()
    )
    codes = (name for name in table.columns if len(name) == 2 and name.isalpha())
    return timed and any(
        name not in roles
        and not has(name, count_words.NOT_COUNTS | count_words.COUNT_WORDS)
        and table.is_numeric(name)
        for name in codes
    )


def _counts_among(table: Table, roles: dict[str, Role]) -> list[str]:
    """The columns such as "Cholera this week" that count, while others tell the time."""
    units = {name: time_words.time_unit(name) for name in roles}
    doubted = {x for x in roles if units[x] and has(x, _OF_COUNTS) and table.is_numeric(x)}
    others = [name for name in roles if name not in doubted]
    if not (doubted and others):
        return []
    whole = any(roles[name] in ("date", "period") for name in others)
    told, time = {units[name] for name in others}, combine(map(table.codes, others), len(table))
    return [x for x in doubted if (whole or units[x] in told) and not _numbers_time(table, x, time)]


def _numbers_time(table: Table, column: str, time: Ints) -> bool:
    """Whether figures are alike in all the rows of each time, and those are many or they run on."""
    numbers = [int(text[:9]) for text in table.distinct(column)[1] if text.isdecimal()]
    if 0 in numbers or combine([time, table.codes(column)], len(table)).max() > time.max():
        return False
    runs = (np.abs(np.diff(numbers)) == 1).sum() >= max(2, 0.8 * (len(numbers) - 1))
    return bool(runs or len(table) >= 3 * (time.max() + 1))


def _are_joined_dates(name: str, texts: list[str]) -> bool:
    """Whether figures such as 20230313 are dates, under a heading that does not say so."""
    if not all(len(text) == 8 and text.startswith(("19", "20")) and is_day(text) for text in texts):
        return False
    figures = count_words.COUNT_WORDS | count_words.OTHER_MEASURES | count_words.IDENTIFIERS
    return len(set(texts)) > 1 and not has(name, figures)


def _are_short_years(name: str, texts: list[str]) -> bool:
    """Years 1, 2 and 3 are those of a study, but 8, 9 and 10 have lost a zero."""
    if time_words.time_unit(name) != "year" or not _names_time(name):
        return False
    numbers = [re.fullmatch(r"'?([0-9]{1,2})(?:[.,]0+)?", text) for text in texts]
    return all(numbers) and any(each and len(each[1]) == 2 for each in numbers)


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
    if len(text) > 4 and (is_serial(text) or is_day(text)) and _names_edge(name):
        return "date"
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
def _names_edge(name: str) -> bool:
    """Whether a heading is "W/E" or "startdate". "WC" may be a province, and "Weekend" a count."""
    said = time_words.week_edge(name) or "date" in fold(name)
    plain_word = fold(name) == "weekend" or has(name, count_words.COUNT_WORDS)
    return bool(said and not plain_word and time_words.edge_of(name))


@lru_cache(maxsize=50_000)
def _names_time(name: str) -> bool:
    if any(word.rstrip("0123456789") in time_words.DATE_NAMES for word in words_of(name)):
        return True
    timely = time_words.time_unit(name) or has(name, _TIMELY)
    return bool(timely or fold(name) in _EDGES) and not has(name, _MEASURES)


def guess_time(table: Table, roles: dict[str, Role]) -> list[list[str]]:
    """Sets of columns that each give the periods, best first."""
    usable = [name for name in roles if not has(name, time_words.OTHER_DATES)]
    periods, dates, years, parts = (
        [name for name in usable if roles[name] == role]
        for role in ("period", "date", "year", "part")
    )
    # Figures that only look like dates give way to any column that is known to tell the time.
    known = [name for name in dates if _names_time(name) or not table.is_numeric(name)]
    dates = known if known or periods or years else dates
    # Endemica's own `period` is the time, whether it holds days or years.
    if "period" in periods + dates + years and "start" in dates:
        return [["period"]]
    options = [[name] for name in periods]
    if parts and (years or not (periods or dates)):
        options += _composed(table, years, parts)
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


def _composed(table: Table, years: list[str], parts: list[str]) -> list[list[str]]:
    by_unit = {time_words.time_unit(name): name for name in reversed(parts)}
    order = [unit for unit in ("week", None, "month", "quarter") if unit in by_unit]
    daily = "day" in by_unit and "month" in by_unit
    weekly = order[:1] == ["week"] and not daily
    year = sorted(
        years,
        key=lambda name: (
            table.missing(name).mean() > 0.5,
            has(name, time_words.WEEK_YEARS) != weekly,
        ),
    )[:1]
    if daily:
        return [[*year, by_unit["month"], by_unit["day"]]]
    return [[*year, by_unit[unit]] for unit in order[:1]]


def doubt_year(table: Table, roles: dict[str, Role], columns: list[str]) -> None:
    """Point out a second column that could be the year of these weeks or months."""
    if len(columns) < 2 or time_words.time_unit(columns[0]) != "year":
        return
    if has(columns[0], time_words.WEEK_YEARS):
        return
    for name, role in roles.items():
        aside = has(name, time_words.OTHER_DATES | time_words.WEEK_YEARS)
        if role != "year" or name == columns[0] or aside or table.missing(name).mean() > 0.5:
            continue
        if (differ := (table.codes(name) != table.codes(columns[0])) & ~table.missing(name)).any():
            warn(
                _(
                    'The year was read from "{column}", but "{other}" has another on line {line}.',
                    column=columns[0],
                    other=name,
                    line=table.lines[differ][0],
                ),
                _(
                    "If that is the year of the counts, add {time}.",
                    time=Setting("time", *map(Quoted, [name, *columns[1:]])),
                ),
                source=table.place(differ),
            )
            return


def date_pair(roles: dict[str, Role]) -> tuple[str, str] | None:
    """The columns of each row's first and last day."""
    edges = {name: time_words.edge_of(name) for name, role in roles.items() if role == "date"}
    starts, ends = ([name for name in edges if edges[name] == each] for each in ("start", "end"))
    return (starts[0], ends[0]) if len(starts) == len(ends) == 1 else None


def _main_date(table: Table, dates: list[str]) -> str:
    if onset := [name for name in dates if has(name, time_words.ONSET - {"debut"})]:
        return onset[0]
    # The first and last day of one week go together, and either will do.
    starts = [name for name in dates if time_words.edge_of(name) == "start"]
    ends = [name for name in dates if time_words.edge_of(name) == "end"]
    # With no end beside it, this is the French for the date of onset.
    onset = [name for name in dates if fold(name) in ("datededebut", "datedebut")]
    if onset and not ends:
        return onset[0]
    if len(dates) == 1 or (starts and ends and len(dates) == 2):
        return (starts or dates)[0]
    first = dates_beside(table, dates[0])
    if all((dates_beside(table, name) == first).all() for name in dates[1:]):
        return dates[0]
    raise table.unclear("time", quoted(dates))


def dates_beside(table: Table, column: str) -> Dates:
    """The dates of a column that is only evidence: none, if it cannot be read."""
    try:
        with muted():
            return table.dates(column)
    except EndemicaError:
        return np.full(len(table), np.datetime64("NaT", "D"))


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
