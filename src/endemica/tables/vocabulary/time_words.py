"""The words that head a column of dates or periods."""

import re

from endemica.tables.names import plain, words_of
from endemica.tables.vocabulary.matching import has, word_set

TIME_WORDS = {
    "week": word_set(
        "week weeks wk semaine semaines sem se epiweek isoweek mmwrweek weeknum weekno"
    )
    | word_set("yearweek yearwk yw anneesemaine"),
    "month": word_set("month months mois mth yearmonth anneemois"),
    "quarter": word_set("quarter qtr trimestre trim"),
    "year": word_set("year years yr annee annees an ano epiyear isoyear mmwryear"),
    "day": word_set("day jour"),
}
PERIOD_NAMES = word_set(
    "period periode periodid periodcode periodname pe time temps timeperiod timedim dimtime"
)
# DHIS2 writes 201903 for a month and 2019W3 for a week.
DHIS2_NAMES = word_set("periodid periodcode pe dataelement orgunit organisationunit")
_ABOUT_TIME = word_set("number numero no n de la of epi epidemiological epidemiologique iso mmwr")
ONSET = word_set("onset debut symptoms symptomes")
STARTS = word_set("start starting starts begin beginning commencing debut du from")
ENDS = word_set("end ending ended ends fin au to")
# Dates that are about a person or a record, not about when cases happened.
OTHER_DATES = word_set(
    "birth naissance dob updated lastupdated update modified created extracted export exported maj"
)
_UNKNOWN = re.compile(r"\b(unk|unknown|inconnue?s?|indeterminee?|non precisee?|not stated)\b")


def is_unknown(text: str) -> bool:
    """Whether a label stands for a period that is not known."""
    return _UNKNOWN.search(plain(text)) is not None


def time_unit(name: str) -> str | None:
    """The shortest unit of time that a column's name mentions."""
    found = (unit for unit, words in TIME_WORDS.items() if has(name, words))
    return next(found, None)


def is_time_heading(name: str) -> bool:
    """Whether a name heads periods, as "Week number" does and "An Giang" not."""
    rest = [word for word in words_of(name) if not time_unit(word)]
    return time_unit(name) is not None and set(rest) <= _ABOUT_TIME | STARTS | ENDS
