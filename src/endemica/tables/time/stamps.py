"""What one cell says about time. Whatever needs the rest of its column is left open."""

import datetime
import re
from functools import lru_cache
from typing import Literal, NamedTuple

from endemica.tables.names import plain

Form = Literal[
    "date",
    "day or month first",
    "week",
    "month",
    "quarter",
    "year",
    "week or month",
    "month or week",
    "number",
]

DAY_FORMS = ("date", "day or month first")
FIRST_YEAR, LAST_YEAR = 1500, 2199
UNKNOWN_WEEK = 99
_SUNDAY = 6


class Stamp(NamedTuple):
    """A time as written. `year` is 0 where the cell has none, as in "S03" or "janvier".

    A date's month is its `number`. In "day or month first", `number` and `day` are the first and
    second figures. "week or month" is 201903, and "month or week" is 2019-03, which is a month
    unless its column shows otherwise.
    """

    form: Form
    year: int = 0
    number: int = 0
    day: int = 0
    sunday: bool = False
    short_year: bool = False


_MONTH_NAMES = (
    "january janvier|february fevrier|march mars|april avril|may mai|june juin|july juillet"
    "|august aout|september septembre|october octobre|november novembre|december decembre"
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES.split("|"), start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}

_Y = r"(?P<year>\d{4})"
_YY = r"(?P<year>\d{4}|\d\d)"
_N = r"(?P<number>\d\d?)"
_D = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_GAP = r"[-/._, ]{0,3}"
_CUT = r"[-/._, ]{1,3}"
_WEEK = r"(?:(?:epi|iso|mmwr)[-_ ]?)?(?:w|wk|week|ew|s|se|sem|semaine(?: epi)?)\.?(?: ?no\.?)?"
_QUARTER = r"(?:q|t|quarter|trim|trimestre)\.?"
_OF = r"(?: of| de)?"

_FORMS: tuple[tuple[Form, re.Pattern[str]], ...] = tuple(
    (form, re.compile(pattern, re.ASCII))  # type: ignore[misc]
    for form, pattern in (
        ("date", rf"{_Y}(?P<cut>[-/._ ]){_N}(?P=cut){_D}"),
        ("date", rf"{_Y}(?P<number>\d\d)(?P<day>\d\d)"),
        ("date", rf"{_Y}m{_N}d{_D}"),
        ("day or month first", rf"{_N}(?P<cut>[-/. ]){_D}(?P=cut){_YY}"),
        ("week", rf"{_Y}{_GAP}(?P<sunday>sun)?{_WEEK}{_GAP}{_N}"),
        ("week", rf"{_WEEK}{_GAP}{_N}{_OF}{_CUT}{_Y}"),
        ("week", rf"{_WEEK}{_GAP}{_N}"),
        ("month", rf"{_Y}{_GAP}m{_N}"),
        ("month", rf"m{_N}(?:{_CUT}{_Y})?"),
        ("quarter", rf"{_Y}{_GAP}{_QUARTER} ?{_N}"),
        ("quarter", rf"{_QUARTER} ?{_N}(?:{_CUT}{_Y})?"),
        ("quarter", rf"{_N}(?:st|nd|rd|th|er|e|eme)? ?{_QUARTER}(?:{_CUT}{_Y})?"),
        ("month", rf"{_NAME}(?:{_GAP}{_YY})?"),
        ("month", rf"{_Y}{_GAP}{_NAME}"),
        ("date", rf"{_D}{_OF}{_GAP}{_NAME}{_GAP}{_YY}"),
        ("date", rf"{_NAME}{_GAP}{_D}{_CUT}{_YY}"),
        ("date", rf"{_Y}{_GAP}{_NAME}{_GAP}{_D}"),
        ("week or month", rf"{_Y}(?P<number>\d\d)(?:\.0)?"),
        ("month or week", rf"{_Y}[-/_ ]{_N}"),
        ("month or week", rf"{_N}[-/_ ]{_Y}"),
        ("year", rf"[xy]?{_Y}(?:\.0+| ?[pre])?"),
        ("number", rf"{_N}(?:[.,]0+)?"),
    )
)
_CLOCK = re.compile(
    r"(?<=\d)(?:t|,? (?:a |at )?)\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)?"
    r" ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_FOOTNOTE = re.compile(r"(?<=\w) ?(?:[*†‡]+|[⁰¹²³⁴-⁹]+|\[[a-zA-Z][^\[\]]*\]|\([a-zA-Z*]\))$")
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|(?:lun|mercre|jeu|vendre|same)(?:di)?|mardi|mer|ven|sam|dim(?:anche)?)\.?,? "
)
# DHIS2 names a week "Week 3 2019-01-14 - 2019-01-20".
_WEEK_AND_DAYS = re.compile(
    rf"{_WEEK} ?{_N} \(?{_Y}-(?P<month>\d\d)-(?P<day>\d\d) - [-\d]{{10}}\)?", re.ASCII
)
_TO = r"(?: ?- ?| to | au? )"
_DAYS = re.compile(rf"(?:du |from )?([-/.\d]{{8,10}}){_TO}([-/.\d]{{8,10}})", re.ASCII)
_MONTH_RANGE = re.compile(rf"([a-z]+)\.?{_TO}([a-z]+)\.? {_Y}", re.ASCII)


@lru_cache(maxsize=50_000)
def parse_stamp(text: str) -> Stamp | None:
    """The time that a text spells, or None."""
    if len(text) > 60:
        return None
    # Before accents are dropped, which would turn S1¹ into S11.
    text = _FOOTNOTE.sub("", text)
    text = _CLOCK.sub("", " ".join(plain(text).replace("–", "-").replace("°", "o").split()))
    if named := _WEEK_AND_DAYS.fullmatch(text):
        week, year = int(named["number"]), int(named["year"])
        start = date_of(year, int(named["month"]), int(named["day"]))
        sunday = start is not None and start.weekday() == _SUNDAY
        year += week == 1 and named["month"] == "12"
        return Stamp("week", year, week, sunday=sunday) if FIRST_YEAR <= year <= LAST_YEAR else None
    text = _WEEKDAY.sub("", text)
    for form, pattern in _FORMS:
        if (match := pattern.fullmatch(text)) and (stamp := _stamp(form, match.groupdict())):
            return stamp
    return _week_of_days(text) or _quarter_of_months(text)


def _week_of_days(text: str) -> Stamp | None:
    """Seven days from a Monday or a Sunday. Only one order of day and month makes them seven."""
    match = _DAYS.fullmatch(text)
    ends = [parse_stamp(each) for each in match.groups()] if match else [None]
    for order in ("dmy", "mdy"):
        first, last = (day_of(stamp, order) if stamp else None for stamp in (ends[0], ends[-1]))
        if first and last and (last - first).days == 6 and first.weekday() in (0, _SUNDAY):
            fourth = (first + datetime.timedelta(3)).timetuple()
            week = (fourth.tm_yday + 6) // 7
            return Stamp("week", fourth.tm_year, week, sunday=first.weekday() == _SUNDAY)
    return None


def _quarter_of_months(text: str) -> Stamp | None:
    """DHIS2 names a quarter "January - March 2023"."""
    if match := _MONTH_RANGE.fullmatch(text):
        first, last = _MONTHS.get(match[1], 0), _MONTHS.get(match[2], 0)
        if first % 3 == 1 and last == first + 2:
            return _stamp("quarter", {"year": match["year"], "number": str(last // 3)})
    return None


def day_of(stamp: Stamp, order: str | None) -> datetime.date | None:
    """The date that a stamp spells, with the day first unless `order` is "mdy"."""
    if stamp.form == "day or month first" and order != "mdy":
        return date_of(stamp.year, stamp.day, stamp.number)
    return date_of(stamp.year, stamp.number, stamp.day) if stamp.form in DAY_FORMS else None


def _stamp(form: Form, parts: dict[str, str | None]) -> Stamp | None:
    written, name = parts.get("year"), parts.get("name")
    year, short = int(written or 0), len(written or "") == 2
    if short:
        year = full_year(year)
    if (written and not FIRST_YEAR <= year <= LAST_YEAR) or (name and name not in _MONTHS):
        return None
    number = _MONTHS[name] if name else int(parts.get("number") or 1)
    day = int(parts.get("day") or 0)
    if form == "date" and not date_of(year, number, day):
        return None
    if number > {"month": 12, "quarter": 4}.get(form, UNKNOWN_WEEK):
        return None
    return Stamp(form, year, number, day, bool(parts.get("sunday")), short)


def full_year(year: int) -> int:
    """A two-digit year, by Excel's rule of 1950 to 2049."""
    return year + (2000 if year < 50 else 1900)


def date_of(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
