"""Periods and calendars that are not read, named as such so that they are not taken for others."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise

from endemica.common.language import N_, _
from endemica.common.message import EndemicaError
from endemica.tables.names import plain
from endemica.tables.table import Table
from endemica.tables.time.stamps import Stamp, parse_stamp
from endemica.tables.time.time_columns import UnitError
from endemica.tables.vocabulary import time_words
from endemica.tables.vocabulary.matching import has

_MONTH = rf"(?:{'|'.join(time_words.MONTHS)})\.?"
_DAY = rf"(?:[0-9][-/.0-9]{{7,9}}|[0-9]{{1,2}} {_MONTH} [0-9]{{4}})"
# DHIS2's ids and names come first. Each is tried only on a text that is no period.
_KINDS = {
    N_("a period of two weeks"): r"\d{4}biw\d+|bi-?week.*|quinzaine.*",
    N_("a period of two months"): r"\d{6}b",
    N_("a half-year"): r"\d{4}(?:april|nov)s[12]|\d{4}[- ]?h[12]|h[12][- ]\d{4}|.*\bsemest[re]+.*",
    N_("a quarter of a financial year"): r"\d{4}[a-z]{3,5}q[1-4]|fy.*q[1-4]|q[1-4].?fy.*",
    N_("a financial year"): r"e?fy ?\d\d.*|\d{4} ?[-/] ?(?:19|20)\d\d"
    rf"|{_MONTH} \d{{4}} (?:-|to|a) {_MONTH} \d{{4}}",
    N_("a span other than a week, a month or a calendar quarter or year"): (
        rf"{_MONTH} ?- ?{_MONTH} \d{{4}}|(?:du )?{_DAY} (?:-|to|au) {_DAY}"
    ),
}
_FINANCIAL_ID = re.compile(r"\d{4}(?:Feb|April|July|Aug|Sep|Oct|Nov)")

_ETHIOPIAN, _NEPALI = N_("Ethiopian"), N_("Nepali (Bikram Sambat)")
_HIJRI, _PERSIAN = N_("Hijri"), N_("Persian")
_OTHER_MONTHS = {
    _ETHIOPIAN: "meskerem|t[ie]k[ie]?mi?t|h[ie]dar|tahi?sas|t[ie]rr?|yekatit|megabit|miy?azi?y?a"
    "|g[ie]nbot|sene|hamle|nehass?i?e|pagumen?",
    _NEPALI: "baish?akh?|jesh?tha?|ash?a[dr]h?|sh?rawan|bhadra|ash?win|asoj|kartik|mangsir|poush"
    "|magh|[fp]h?algun|chaitra?",
    _HIJRI: "muharram|safar|rajab|shaban|ramadan|shawwal",
    _PERSIAN: "farvardin|ordibehesht|khordad|mordad|shahrivar|mehr|aban|azar|bahman|esfand",
}
# The years of our time in each.
_OTHER_YEARS = {
    _PERSIAN: range(1369, 1416),
    _HIJRI: range(1416, 1463),
    N_("Thai Buddhist"): range(2533, 2584),
    _NEPALI: range(2060, 2098),
}
_YEAR = re.compile(r"(?<![0-9])([12][0-9]{3})(?:[0-9]{2}){0,2}(?![0-9])")
# How many columns, and texts in each, are searched for a cause.
_SEARCHED = 200


def unread_kind(text: str) -> tuple[str, str] | None:
    """The problem and cure for a text that is a period of a kind that is not read."""
    found = (kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, plain(text[:80])))
    return _named(text, kind) if (kind := next(found, None)) else None


def _named(text: str, kind: str) -> tuple[str, str]:
    return (
        _('"{text}" looks like {kind}: such periods are not read.', text=text, kind=_(kind)),
        _("Export the counts by day, week, month, calendar quarter or calendar year."),
    )


def likely_cause(table: Table, found_none: bool) -> EndemicaError | None:
    """Why a table's time could not be read, if it is in another calendar.

    Where no column of times was found, periods of a kind that is not read are a cause too.
    """
    for column in table.columns[:_SEARCHED]:
        texts = [text for text in table.distinct(column)[1][:_SEARCHED] if text]
        timely = has(column, time_words.PERIOD_NAMES | time_words.DATE_NAMES)
        timely = timely or time_words.is_time_heading(column)
        named = [(text, name) for text in texts if (name := _other_calendar(text, timely))]
        if len(named) > len(texts) / 2 and (timely or len(named) > 1):
            text, name = named[0]
            return EndemicaError(*_in_other_calendar(text, name), table.first_place(column, text))
        if found_none and texts and not parse_stamp(texts[0]) and (kind := unread_kind(texts[0])):
            return EndemicaError(*kind, table.first_place(column, texts[0]))
    return None


def check_headings(table: Table, columns: Sequence[str], read: int = 0) -> None:
    """Refuse periods of a kind or a calendar that is not read, if they outnumber those `read`."""
    found = []
    for text in columns[:_SEARCHED]:
        name = _other_calendar(text, timely=False)
        if cause := _in_other_calendar(text, name) if name else unread_kind(text):
            found.append(cause)
    if len(found) > max(1, read):
        raise table.error(*found[0])


def other_years(texts: list[str]) -> tuple[str, str] | None:
    """The problem and cure for a row whose figures are successive years of another calendar."""
    years = [int(text) for text in texts if re.fullmatch("[0-9]{4}", text)]
    successive = {after - before for before, after in pairwise(years)} in ({1}, {-1})
    name = _other_calendar(str(years[0]), timely=True) if successive else None
    return _in_other_calendar(str(years[0]), name) if name else None


def _other_calendar(text: str, timely: bool) -> str | None:
    for name, months in _OTHER_MONTHS.items():
        if re.fullmatch(rf"[-0-9 ,/]*(?:{months})[-0-9 ,/]*", plain(text[:40])):
            return name
    year = _YEAR.search(text) if timely or re.search("[0-9][-/W][0-9]", text) else None
    found = (name for name, years in _OTHER_YEARS.items() if year and int(year[1]) in years)
    return next(found, None)


def _in_other_calendar(text: str, name: str) -> tuple[str, str]:
    return (
        _('"{text}" seems to be in the {name} calendar.', text=text, name=_(name)),
        _("Only Gregorian dates are read: export the counts with those, or convert the dates."),
    )


def no_such_month(text: str) -> str:
    """The problem with a period such as 2016-13 or 2016-02-30."""
    if text[5:7] == "13":
        return _('There is no period "{text}", unless in the Ethiopian calendar.', text=text)
    return _('There is no period "{text}".', text=text)


def other_calendar(year: int) -> str:
    """The cure for a file dated from this future year. Nepali years, 57 ahead, read as ours."""
    if 30 < year - datetime.date.today().year <= 58:
        return " ".join(_in_other_calendar(str(year), _NEPALI))
    return _("The file's calendar may not be the Gregorian one: convert its dates.")


def check_lookalikes(table: Table, column: str, stamps: dict[str, Stamp]) -> None:
    """Refuse half-years, financial years and days with no year among a column's `stamps`."""
    if not stamps:
        return
    texts = table.distinct(column)[1]
    text, every, unit = next(iter(stamps)), list(stamps.values()), time_words.time_unit(column)
    if unit != "week" and _half_years(stamps) and not any(map(time_words.is_unknown, texts)):
        problem = _('"{text}" looks like a half-year, which is not read.', text=text)
        cure = _("Export months or quarters. If these are weeks, write them as 2020-W01.")
    elif financial := _financial_years(stamps):
        text = financial[0]
        problem, cure = _named(text, N_("a financial year"))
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


def _financial_years(stamps: dict[str, Stamp]) -> list[str]:
    """DHIS2's 2020July runs to June 2021. Beside 2020June or 2020Aug, it is a month."""
    joined = {text: each for text, each in stamps.items() if re.fullmatch(r"\d{4}[A-Za-z]+", text)}
    months = {each.number for each in joined.values()}
    apart = not any(month + 1 in months for month in months)
    return list(joined) if apart and all(map(_FINANCIAL_ID.fullmatch, joined)) else []
