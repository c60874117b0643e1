"""The English and French words by which columns and labels are recognised."""

import re

from endemica.tables.names import fold, plain, words_of


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


TIME_WORDS = {
    "week": _set("week weeks wk semaine semaines sem se epiweek isoweek mmwrweek weeknum weekno")
    | _set("yearweek yearwk yw anneesemaine"),
    "month": _set("month months mois mth yearmonth anneemois"),
    "quarter": _set("quarter qtr trimestre trim"),
    "year": _set("year years yr annee annees an ano epiyear isoyear mmwryear"),
    "day": _set("day jour"),
}
PERIOD_NAMES = _set(
    "period periode periodid periodcode periodname pe time temps timeperiod timedim dimtime"
)
# DHIS2 writes 201903 for a month and 2019W3 for a week.
DHIS2_NAMES = _set("periodid periodcode pe dataelement orgunit organisationunit")
_ABOUT_TIME = _set("number numero no n de la of epi epidemiological epidemiologique iso mmwr")
ONSET = _set("onset debut symptoms symptomes")
STARTS = _set("start starting starts begin beginning commencing debut du from")
ENDS = _set("end ending ended ends fin au to")
# Dates that are about a person or a record, not about when cases happened.
OTHER_DATES = _set(
    "birth naissance dob updated lastupdated update modified created extracted export exported maj"
)

# Names that settle the column of counts, best first, and words that suggest one.
VALUE_NAMES = ("observed", "obsvalue", "factvaluenumeric", "numericvalue", "numeric")
COUNT_WORDS = _set(
    "count counts cases case cas deaths death deces morts value valeur n nb nbr nbre number nombre"
    " effectif notifications admissions consultations confirmed confirmes positive positifs"
)
# Counts that often stand beside the cases, which may be headed by the disease's name alone.
BESIDE_CASES = _set("deaths death deces morts admissions consultations confirmed confirmes")
RATE_WORDS = _set("rate taux percent percentage pourcentage pct prct % ratio proportion 100k")
RATE_WORDS |= _set("prevalence mean moyenne average median mediane letalite cfr temperature")
RATE_WORDS |= _set("coverage couverture completeness completude positivity positivite")
OTHER_MEASURES = _set(
    "population pop expected attendu threshold seuil tested testes low high lo hi incidence"
    " rainfall rain pluie target cible"
)
IDENTIFIERS = _set("id patient epid caseid identifiant")
PERSON_WORDS = IDENTIFIERS | _set("age sex sexe gender dob outcome issue")
# Numbers that are not counts.
NOT_COUNTS = _set(
    "id uid code no index lat latitude lon long longitude age weight poids phone tel telephone"
    " unnamed complete numerator denominator factor multiplier divisor"
)

# Places, from the largest to the smallest.
PLACE_LEVELS = (
    _set("country countries pays iso iso2 iso3 iso3c countrycode nation geo entity spatialdim"),
    _set("region regions state etat province governorate wilaya admin1 adm1 departement drs dps"),
    _set("district county zone lga prefecture cercle department admin2 adm2 ds zs woreda"),
    _set("city ville town commune municipality ward subcounty aire admin3 adm3 area location lieu")
    | _set("place locality localite jurisdiction territory"),
    _set("facility hospital hopital clinic site village fosa structure formation centre center")
    | _set("organisationunit organisationunitname organisationunitid organisationunitcode")
    | _set("orgunit orgunitname ou etablissement uniteorganisation unitedorganisation"),
)
_ABOUT_PLACES = _set("name nom de du la d of health sante sanitaire who hhs reporting")
# Columns that name the very unit that reports, whatever larger places stand beside them.
OWN_PLACES = _set("area organisationunitname organisationunit orgunit orgunitname ou")
NOT_PLACES = _set("parent type level niveau")
CODE_WORDS = _set("id uid code iso iso2 iso3 iso3c pcode numeric")
# Columns that divide people into groups, which add up, and columns that name different things.
STRATA = _set("sex sexe gender genre age ages agegroup agegp tranche setting milieu")
STRATA |= _set("categoryoptioncombo catoptcombo")
KINDS = _set(
    "disease maladie pathologie indicator indicateur data dataelement dataname dataid datacode dx"
    " donnees element measure mesure metric variable unit unite gho cause series statistic"
)
# Labels that name different things, whatever their column is called.
KIND_LABELS = _set(
    "cases cas deaths deces tested testes population suspected suspects confirmed confirmes"
    " preliminary provisional provisoire revised revise"
)
FLAG_NAMES = _set("flag flags obsflag obsstatus flagandfootnotes")
REMARKS = _set(
    "comment comments commentaire commentaires note notes remark remarks remarque remarques"
    " observation observations storedby description flag flags footnotes followup total"
)

_TOTAL = re.compile(
    r"((grand|sub|sous)[- ]?)?(totals?|totaux|totale)\b.*|.*\b(sub-?)?total\)?|_t|btsx|sex_btsx"
    r"|all|overall|sum|somme|cumul|tous|toutes|ensemble|national|nationwide|both|les deux"
    r"|world|monde"
    r"|(all|both|tous( les)?|toutes( les)?|deux|ensemble d(es|u)) "
    r"(ages?|sexe?s|age groups|regions|districts|areas|persons|causes|pays|countries)( confondus)?"
)
_EVERYONE = re.compile(
    r"t|persons|people|personnes|mf|m ?[+&] ?f|h ?[+&] ?f|tou[st] ages?|.*\W (all ages|both sexes)"
)
_ASIDE = re.compile(r"(dont|of which|of whom)\b.*|(moyenne|mean|average|mediane?)( nationale)?")
_PER_HEAD = re.compile(r"\b(per|pour) ?(10|cent|mill|thousand|capita)")
_UNKNOWN = re.compile(r"\b(unk|unknown|inconnue?s?|indeterminee?|non precisee?|not stated)\b")
_NOTE = re.compile(
    r"[*†#`]|\(?\d\)|(sources?|notes?|nb|n\.b|footnotes?|remarques?|legende?|champ|lecture"
    r"|(export|generat|extract|download|print|creat|updat)ed|exporte|genere|extrait|imprime)\b"
)


def is_total(text: str) -> bool:
    return len(text) < 120 and _TOTAL.fullmatch(plain(text).rstrip(" :*")) is not None


def is_everyone(text: str) -> bool:
    """Whether a label in a column of ages or sexes covers them all."""
    return is_total(text) or _EVERYONE.fullmatch(plain(text[:120])) is not None


def is_aside(text: str) -> bool:
    """Whether a label names a mean of other rows or a part of one, which no sum may include."""
    return _ASIDE.fullmatch(plain(text)) is not None


def is_bare_total(text: str) -> bool:
    """Whether a label says "total" and nothing of what it totals."""
    return fold(text) in ("total", "totals", "totaux", "grandtotal", "totalgeneral")


def is_unknown(text: str) -> bool:
    """Whether a label stands for a period that is not known."""
    return _UNKNOWN.search(plain(text)) is not None


def opens_note(text: str) -> bool:
    """Whether a text begins as the notes under a table do."""
    return _NOTE.match(plain(text)) is not None


def has(name: str, words: frozenset[str]) -> bool:
    """Whether a name is one of these words, or holds one."""
    return fold(name) in words or not words.isdisjoint(words_of(name))


def time_unit(name: str) -> str | None:
    """The shortest unit of time that a column's name mentions."""
    found = (unit for unit, words in TIME_WORDS.items() if has(name, words))
    return next(found, None)


def place_level(name: str) -> int | None:
    """How small the places in a column of this name are, from 0 for countries."""
    if re.fullmatch(r"orgunitlevel\d", fold(name)):
        return 1
    levels = [level for level, words in enumerate(PLACE_LEVELS) if has(name, words)]
    if len(levels) > 1 and has(name, _set("area location")):
        levels.remove(3)
    return max(levels, default=None)


def is_place_heading(name: str) -> bool:
    """Whether a name heads a column of places, as "District name" does and "Kati District" not."""
    rest = [word for word in words_of(name) if not any(word in each for each in PLACE_LEVELS)]
    whole = any(fold(name) in each for each in PLACE_LEVELS)
    return place_level(name) is not None and (whole or set(rest) <= _ABOUT_PLACES | CODE_WORDS)


def is_time_heading(name: str) -> bool:
    """Whether a name heads periods, as "Week number" does and "An Giang" not."""
    rest = [word for word in words_of(name) if not time_unit(word)]
    return time_unit(name) is not None and set(rest) <= _ABOUT_TIME | STARTS | ENDS


def is_column_name(text: str) -> bool:
    usual = COUNT_WORDS | PERIOD_NAMES | STRATA | {"date", "observed"}
    return fold(text) in usual or is_time_heading(text) or is_place_heading(text)


def is_rate(name: str) -> bool:
    """Whether a name is that of a rate or share."""
    return has(name, RATE_WORDS) or _PER_HEAD.search(" ".join(words_of(name))) is not None


def is_code(name: str) -> bool:
    """Whether a column holds codes rather than names."""
    return has(name, CODE_WORDS) or fold(name).endswith(("unitid", "code", "dataid"))
