"""What one cell says about time. Whatever needs the rest of its column is left open."""

import datetime
import re
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

from endemica.tables.names import plain
from endemica.tables.vocabulary.time_words import MONTHS, WEEK_EDGES, Edge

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
Weeks = Literal["iso", "tuesday", "wednesday", "thursday", "friday", "saturday", "mmwr"]

# The weeks that start on each day, from Monday.
WEEK_STARTS: tuple[Weeks, ...] = get_args(Weeks)
DAY_FORMS = ("date", "day or month first")
FIRST_YEAR, LAST_YEAR = 1500, 2199
UNKNOWN_WEEK = 99
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class Stamp(NamedTuple):
    """A time as written. `year` is 0 where the cell has none, as in "S03" or "janvier".

    A date's month is its `number`. In "day or month first", `number` and `day` are the first and
    second figures. "week or month" is 201903, and "month or week" is 2019-03, which is a month
    unless its column shows otherwise. `weeks` is the calendar that a week shows, as 2024WedW1
    does, and `edge` is that of a date such as "w/e 08/01/2023".
    """

    form: Form
    year: int = 0
    number: int = 0
    day: int = 0
    weeks: Weeks | None = None
    short_year: bool = False
    edge: Edge | None = None


_Y = r"(?P<year>\d{4})"
_YY = r"(?P<year>\d{4}|\d\d)"
_N = r"(?P<number>\d\d?)"
_D = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|o)?"
_NAME = r"(?P<name>[a-z]{3,10})\.?"
_GAP = r"[-/._, ]{0,3}"
_CUT = r"[-/._, ]{1,3}"
_WEEK = (
    r"(?:(?:epi|iso|mmwr|epidemiological)[-_. ]{0,2})?"
    r"(?:w|wk|week|[ekc]w|s|s\.?e|sem|sett|settimana|(?:kalender)?woche"
    r"|(?:semaine|semana)(?: epi(?:demiologi(?:que|ca))?)?)\.?(?: ?(?:no|nr|#)\.?)?"
)
_FROM = rf"(?P<weekday>{'|'.join(_WEEKDAYS)})?"
_QUARTER = r"(?:q|t|qtr|quarter|quartal|trim|trimestre)\.?"
_OF = r"(?: (?:of|del?)\b)?"
_NTH = r"(?:st|nd|rd|th|er|e|eme|\.?[oa]|\.)?"

_FORMS: tuple[tuple[Form, re.Pattern[str]], ...] = tuple(
    (form, re.compile(pattern, re.ASCII))  # type: ignore[misc]
    for form, pattern in (
        ("date", rf"{_Y}(?P<cut>[-/._ ]){_N}(?P=cut){_D}"),
        ("date", rf"{_Y}(?P<number>\d\d)(?P<day>\d\d)"),
        ("date", rf"{_Y}m{_N}d{_D}"),
        ("day or month first", rf"{_N}(?P<cut>[-/. ]){_D}(?P=cut){_YY}"),
        ("week", rf"{_Y}{_GAP}{_FROM}{_WEEK}{_GAP}{_N}"),
        ("week", rf"{_N}{_NTH} ?{_WEEK}{_OF}{_CUT}{_Y}"),
        # Not W01-13, which may be thirteen weeks.
        ("week", rf"{_WEEK} ?{_N}(?:/| ?')(?P<year>\d\d)"),
        ("week", r"(?P<year>\d\d)[-/ ]?(?:[ek]?w|se?)(?P<number>\d\d)"),
        ("week", rf"{_FROM}{_WEEK}{_GAP}{_N}{_OF}{_CUT}\(?{_Y}\)?"),
        ("week", rf"{_WEEK}{_GAP}{_N}"),
        ("month", rf"{_Y}{_GAP}m{_N}"),
        ("month", rf"m{_N}(?:{_CUT}{_Y})?"),
        ("quarter", rf"{_Y}{_GAP}{_QUARTER} ?{_N}"),
        ("quarter", rf"{_QUARTER} ?{_N}(?:{_OF}{_CUT}{_Y})?"),
        ("quarter", r"(?P<number>\d)[qt](?P<year>\d\d)"),
        ("quarter", r"[qt](?P<number>\d)[-/ ](?P<year>\d\d)"),
        ("quarter", rf"{_N}{_NTH} ?{_QUARTER}(?:{_OF}{_GAP}{_Y})?"),
        ("month", rf"{_NAME}{_OF}{_GAP}{_YY}"),
        ("month", rf"{_Y}{_GAP}{_NAME}"),
        ("date", rf"{_D}{_OF}{_GAP}{_NAME}{_OF}{_GAP}{_YY}"),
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
    r"|(?:lun|mercre|jeu|vendre|same)(?:di)?|mardi|mer|ven|sam|dim(?:anche)?"
    r"|lunes|martes|miercoles|jueves|viernes|saba[dt]o|domingo|domenica|[a-z]+-feira"
    r"|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|(?:lune|marte|mercole|giove|vener)di)\.?,? "
)
_ISO_DAY = re.compile(rf"{_Y}(?P<cut>-?)w(?P<number>\d\d)(?P=cut)(?P<day>[1-7])", re.ASCII)
_EDGES = {
    edge: re.compile(
        rf"(?:{phrase}{'|we' * (edge == 'end')})(?: on| le| el| em| il| am)?[ :_]*(?=\w)"
    )
    for edge, phrase in WEEK_EDGES.items()
}
# DHIS2 names a week "Week 3 2019-01-14 - 2019-01-20", with or without a dash after the number.
_BEFORE_DAYS = re.compile(
    rf"(?:(?:{_Y}{_GAP})?{_WEEK} ?{_N}(?: - |:? \(?|\())?(?:(?:semaine )?du |from |d[ae]l |vom )?"
)
_TO = r"(?: ?- ?| to | a[ul]? | bis )"
_BETWEEN_DAYS = re.compile(rf"{_TO}|(?<=-\d\d)/(?=\d{{4}}-)")
_MONTH_RANGE = re.compile(rf"([a-z]+)\.?{_TO}([a-z]+)\.? {_Y}", re.ASCII)
_LENGTHS: dict[int, Form] = {1: "month", 3: "quarter", 12: "year"}
_TWO_NUMBERS = re.compile(r"[0-9].*[-/. ][0-9]{2}")
_THEN_DAYS = re.compile(rf"(.*) \(\d\d?[^()]*{_TO}[^()]*\d[^()]*\)")
_DIGIT = re.compile("[0-9]")
_ZEROS = str.maketrans("123456789", "0" * 9)


@lru_cache(maxsize=50_000)
def parse_stamp(text: str) -> Stamp | None:
    """The time that a text spells, or None."""
    if len(text) > 60:
        return None
    # Before accents are dropped, which would turn S1¹ into S11.
    text = _FOOTNOTE.sub("", text)
    text = _CLOCK.sub("", " ".join(plain(text).replace("–", "-").replace("°", "o").split()))
    if not _DIGIT.search(text):
        month = MONTHS.get(text.removesuffix("."))
        return Stamp("month", 0, month) if month else None
    if stamp := _single(text):
        return stamp
    for edge, phrase in _EDGES.items():
        match = phrase.match(text)
        if match and (stamp := _single(text[match.end() :])) and stamp.form in DAY_FORMS:
            return stamp._replace(edge=edge)
    stamp = _day_of_iso_week(text) or _period_of_days(text) or _quarter_of_months(text)
    # A week may be followed by days with no year: "2023-W01 (2 Jan - 8 Jan)".
    if not stamp and (match := _THEN_DAYS.fullmatch(text)) and (week := _single(match[1])):
        return week if week.form == "week" else None
    return stamp


def _single(text: str) -> Stamp | None:
    text = _WEEKDAY.sub("", text)
    for form, pattern in _forms_like(text.translate(_ZEROS)):
        if (match := pattern.fullmatch(text)) and (stamp := _stamp(form, match.groupdict())):
            return stamp
    return None


@lru_cache(maxsize=1000)
def _forms_like(zeroed: str) -> list[tuple[Form, re.Pattern[str]]]:
    """The forms to try on the many texts that differ only in their digits."""
    return [(form, pattern) for form, pattern in _FORMS if pattern.fullmatch(zeroed)]


def _day_of_iso_week(text: str) -> Stamp | None:
    """2019-W08-7 is the Sunday of that week."""
    if not (match := _ISO_DAY.fullmatch(text)) or not FIRST_YEAR < int(match["year"]) < LAST_YEAR:
        return None
    try:
        day = datetime.date.fromisocalendar(*map(int, match.group("year", "number", "day")))
    except ValueError:
        return None
    return Stamp("date", day.year, day.month, day.day)


def _period_of_days(text: str) -> Stamp | None:
    """A period written as its first and last day. Only one order of day and month makes it one."""
    if not _TWO_NUMBERS.search(text):
        return None
    before = _BEFORE_DAYS.match(text)
    text = text[before.end() if before else 0 :].removesuffix(")")
    for cut in _BETWEEN_DAYS.finditer(text):
        left, rest = text[: cut.start()], text[cut.end() :]
        # In "Jan 2-8, 2023" the month is written once.
        right = _single(rest) or _single(f"{left.partition(' ')[0]} {rest}" * left[:1].isalpha())
        for order in ("dmy", "mdy"):
            if not (right and (last := day_of(right, order))):
                continue
            first = _first_day(left, last, order)
            if first and (stamp := _period_between(first, last)):
                return stamp
    return None


def _first_day(text: str, last: datetime.date, order: str) -> datetime.date | None:
    """A week's first day may leave out what its last says, as in "2 - 8 Jan 2023"."""
    if (stamp := _single(text)) and stamp.form in DAY_FORMS:
        return day_of(stamp, order)
    first = last - datetime.timedelta(6)
    written = [str(MONTHS.get(each, each)).lstrip("0") for each in re.findall(r"\w+", text)]
    day, month = str(first.day), str(first.month)
    return first if written in ([day], [day, month], [month, day]) else None


def _period_between(first: datetime.date, last: datetime.date) -> Stamp | None:
    """The week, month, quarter or year with just these days."""
    if (last - first).days == 6:
        fourth = (first + datetime.timedelta(3)).timetuple()
        week, weeks = (fourth.tm_yday + 6) // 7, WEEK_STARTS[first.weekday()]
        return Stamp("week", fourth.tm_year, week, weeks=weeks)
    whole = first.day == (last + datetime.timedelta(1)).day == 1 and first.year == last.year
    months = last.month - first.month + 1
    if whole and months in _LENGTHS and last.month % months == 0:
        return Stamp(_LENGTHS[months], first.year, last.month // months)
    return None


def _quarter_of_months(text: str) -> Stamp | None:
    """DHIS2 names a quarter "January - March 2023"."""
    if match := _MONTH_RANGE.fullmatch(text):
        first, last = MONTHS.get(match[1], 0), MONTHS.get(match[2], 0)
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
    if (written and not FIRST_YEAR <= year <= LAST_YEAR) or (name and name not in MONTHS):
        return None
    number = MONTHS[name] if name else int(parts.get("number") or 1)
    day = int(parts.get("day") or 0)
    if form == "date" and not date_of(year, number, day):
        return None
    if number > {"month": 12, "quarter": 4}.get(form, UNKNOWN_WEEK):
        return None
    weekday = parts.get("weekday")
    weeks = WEEK_STARTS[_WEEKDAYS.index(weekday)] if weekday else None
    return Stamp(form, year, number, day, weeks, short)


def full_year(year: int) -> int:
    """A two-digit year, by Excel's rule of 1950 to 2049."""
    return year + (2000 if year < 50 else 1900)


def date_of(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
