"""The words that head a column of dates or periods, and the names of months."""

import re
from functools import lru_cache
from typing import Literal

from endemica.tables.names import fold, plain, words_of
from endemica.tables.vocabulary.matching import word_set

# Which day of its period a date is.
Edge = Literal["start", "end"]

TIME_WORDS = {
    "week": word_set(
        "week weeks wk semaine semaines sem se epiweek isoweek mmwrweek weeknum weekno"
    )
    | word_set("yearweek yearwk yw anneesemaine epiwk weeknumber semepi"),
    "month": word_set("month months mois mth yearmonth anneemois"),
    "quarter": word_set("quarter qtr trimestre trim"),
    "year": word_set("year years yr annee annees an ano epiyear isoyear mmwryear"),
    "day": word_set("day jour"),
}
# Spanish, Portuguese, German and Italian. Some are also words of other languages, or of the names
# of places, so they count only in a heading that is all about time.
_OTHER_TIME_WORDS = {
    "week": word_set(
        "semana semanas semanaepi semanaepidemiologica settimana woche kw kalenderwoche meldewoche"
        " sterbewoche ew"
    ),
    "month": word_set("mes meses mese monat meldemonat"),
    "quarter": word_set("quartal"),
    "year": word_set("anio anho anno jahr meldejahr kalenderjahr"),
    "day": word_set("dia giorno tag"),
}
_UNIT_WORDS = frozenset[str]().union(*TIME_WORDS.values(), *_OTHER_TIME_WORDS.values())
DATE_NAMES = word_set("date fecha datum meldedatum")
PERIOD_NAMES = word_set(
    "period periode periodid periodcode periodname pe time temps timeperiod timedim dimtime"
    " periodo zeitraum"
)
# DHIS2 writes 201903 for a month and 2019W3 for a week.
DHIS2_NAMES = word_set("periodid periodcode pe dataelement orgunit organisationunit")
# A year so named is that of the weeks beside it, which differs from the date's around 1 January.
WEEK_YEARS = word_set("epi epiyear iso isoyear mmwr mmwryear epidemiological epidemiologique")
_ABOUT_TIME = WEEK_YEARS | word_set(
    "number numero no n de la of nr nro nu num del da do di der epid epidemiologica epidemiologico"
    " estadistica calendario notificacion notificacao notifica reporte"
)
ONSET = word_set("onset debut symptoms symptomes sintomas sintomi erkrankungsbeginn")
STARTS = word_set("start starting starts begin beginning commencing debut du from")
STARTS |= word_set("commencant debutant inicio inicial desde inizio dal beginn anfang von")
ENDS = word_set("end ending ended ends fin au to")
ENDS |= word_set("terminant finissant terminee termina terminada terminando finalizada hasta fim")
ENDS |= word_set("terminante termino ate ende endend bis")
_WEEK = r"(?:(?:epi|iso|mmwr)?(?:week|wk)s?|semaines?|semanas?|settimana|wochen?)"
_LINK = r"(?:date|de|du|da|di|la|of|the|se|qui|que|fecha|data|datum|dt|period|periode|on|le)"
# Words that mean an edge only beside words of time: not in "Date du rapport".
_WEAK = word_set("du from desde dal von au to ate bis hasta")
_EDGE_WORDS: dict[Edge, str] = {
    "start": "|".join(sorted(STARTS - _WEAK | {"first ?day", "premier ?jour"}, reverse=True)),
    "end": "|".join(sorted(ENDS - _WEAK | {"fine", "last ?day", "dernier ?jour"}, reverse=True)),
}
# In words joined or apart: "week ending", "fin de semaine", "W/E"; but not "week of onset".
WEEK_EDGES: dict[Edge, str] = {
    edge: rf"{_WEEK}[ (-]{{0,2}}(?:(?:se|qui|que) ){{0,2}}(?:{words})(?:date)?"
    rf"|(?:{words}) ?(?:{_LINK} ?){{0,2}}{_WEEK}"
    + (r"|w[/.][cb]\.?|(?:week of|semaine du)(?! [a-z])" if edge == "start" else r"|w[/.]e\.?")
    for edge, words in _EDGE_WORDS.items()
}
_JOINED = {
    edge: re.compile(
        rf"(?:{_WEEK}|{_LINK})*(?:{words})(?:{_WEEK}|{_LINK})*"
        rf"|{_LINK}?(?:{'w[cb]|weekof' if edge == 'start' else 'we|eow'}){_LINK}?"
    )
    for edge, words in _EDGE_WORDS.items()
}
_PHRASES = {
    edge: re.compile(rf"(?<![a-z])(?:{each})(?![a-z])") for edge, each in WEEK_EDGES.items()
}
# As in "Last week" and "Cette semaine", which head the figures of a period and not its number.
EARLIER = word_set("last previous past prior derniere dernier precedente precedent passee anterior")
RELATIVE = EARLIER | word_set("this current per ce cette cours courante courant par esta actual")
# Dates that are about a person or a record, not about when cases happened.
OTHER_DATES = word_set(
    "birth naissance dob updated lastupdated update modified created extracted export exported maj"
    " nacimiento nascimento nascita geburtsdatum"
)
_UNKNOWN = re.compile(
    r"\b(unk|unknown|inconnue?s?|indeterminee?|non precisee?|not stated"
    r"|desconocid[oa]|ignorad[oa]|unbekannt|sconosciut[oa])\b"
)

_MONTH_NAMES = (
    "january janvier|february fevrier|march mars|april avril|may mai|june juin|july juillet"
    "|august aout|september septembre|october octobre|november novembre|december decembre"
)
# Babel has these, but loading four more languages would slow the reading of every small file.
_OTHER_MONTH_NAMES = (
    "enero ene janeiro januar janner gennaio gen|febrero fevereiro februar febbraio"
    "|marzo marco marz maerz mrz|abril abr aprile|mayo maio maggio mag"
    "|junio junho juni giugno giu|julio julho juli luglio lug|agosto ago"
    "|septiembre setiembre setembro settembre set|octubre outubro out oktober okt ottobre ott"
    "|noviembre novembro|diciembre dic dezembro dezember dez dicembre"
)
MONTHS = {
    name[:length]: month
    for every, shortest in ((_MONTH_NAMES, 3), (_OTHER_MONTH_NAMES, 0))
    for month, names in enumerate(every.split("|"), start=1)
    for name in names.split()
    for length in range(shortest or len(name), len(name) + 1)
    if name[:length] != "jui"
}


def is_unknown(text: str) -> bool:
    """Whether a label stands for a period that is not known."""
    return _UNKNOWN.search(plain(text)) is not None


@lru_cache(maxsize=4096)
def time_unit(name: str) -> str | None:
    """The shortest unit of time that a column's name mentions."""
    words = {*words_of(name), fold(name)}
    if words.isdisjoint(_UNIT_WORDS):
        return None
    timely = _is_all_about_time(name)
    for unit, usual in TIME_WORDS.items():
        if words & usual or (timely and words & _OTHER_TIME_WORDS[unit]):
            return unit
    return None


def _is_all_about_time(name: str) -> bool:
    return set(words_of(name)) <= _UNIT_WORDS | _ABOUT_TIME | STARTS | ENDS


def is_time_heading(name: str) -> bool:
    """Whether a name heads periods, as "Week number" does and "An Giang" not."""
    return time_unit(name) is not None and _is_all_about_time(name)


def edge_of(name: str) -> Edge | None:
    """Whether the dates under a heading start or end their periods, if it says."""
    if phrase := week_edge(name):
        return phrase[0]
    words = set(words_of(name))
    if words - _WEAK - DATE_NAMES - PERIOD_NAMES - _UNIT_WORDS - _ABOUT_TIME:
        words -= _WEAK - {words_of(name)[0], words_of(name)[-1]}
    found = [
        edge
        for edge, joined in _JOINED.items()
        if words & (STARTS if edge == "start" else ENDS) or joined.fullmatch(fold(name)[:40])
    ]
    return found[0] if len(found) == 1 else None


def week_edge(text: str) -> tuple[Edge, str] | None:
    """The edge that a phrase such as "week ending" gives a text, and what follows the phrase."""
    text = plain(text).replace("_", " ")
    found = [(edge, match) for edge, each in _PHRASES.items() if (match := each.search(text))]
    return (found[0][0], text[found[0][1].end() :]) if len(found) == 1 else None
