"""The words of the labels of a row: places, groups of people, and totals."""

import re

from endemica.tables.names import fold, plain, words_of
from endemica.tables.vocabulary.matching import has, word_set

# Places, from the largest to the smallest.
PLACE_LEVELS = (
    word_set("country countries pays iso iso2 iso3 iso3c countrycode nation geo entity spatialdim"),
    word_set(
        "region regions state etat province governorate wilaya admin1 adm1 departement drs dps"
    ),
    word_set("district county zone lga prefecture cercle department admin2 adm2 ds zs woreda"),
    word_set(
        "city ville town commune municipality ward subcounty aire admin3 adm3 area location lieu"
    )
    | word_set("place locality localite jurisdiction territory"),
    word_set("facility hospital hopital clinic site village fosa structure formation centre center")
    | word_set("organisationunit organisationunitname organisationunitid organisationunitcode")
    | word_set("orgunit orgunitname ou etablissement uniteorganisation unitedorganisation"),
)
_ABOUT_PLACES = word_set("name nom de du la d of health sante sanitaire who hhs reporting")
# Columns that name the very unit that reports, whatever larger places stand beside them.
OWN_PLACES = word_set("area organisationunitname organisationunit orgunit orgunitname ou")
NOT_PLACES = word_set("parent type level niveau")
CODE_WORDS = word_set("id uid code iso iso2 iso3 iso3c pcode numeric")
# Columns that divide people into groups, which add up, and columns that name different things.
STRATA = word_set("sex sexe gender genre age ages agegroup agegp tranche setting milieu")
STRATA |= word_set("categoryoptioncombo catoptcombo")
KINDS = word_set(
    "disease maladie pathologie indicator indicateur data dataelement dataname dataid datacode dx"
    " donnees element measure mesure metric variable unit unite gho cause series statistic"
)
# Labels that name different things, whatever their column is called.
KIND_LABELS = word_set(
    "cases cas deaths deces tested testes population suspected suspects confirmed confirmes"
    " preliminary provisional provisoire revised revise"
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


def place_level(name: str) -> int | None:
    """How small the places in a column of this name are, from 0 for countries."""
    if re.fullmatch(r"orgunitlevel\d", fold(name)):
        return 1
    levels = [level for level, words in enumerate(PLACE_LEVELS) if has(name, words)]
    if len(levels) > 1 and has(name, word_set("area location")):
        levels.remove(3)
    return max(levels, default=None)


def is_place_heading(name: str) -> bool:
    """Whether a name heads a column of places, as "District name" does and "Kati District" not."""
    rest = [word for word in words_of(name) if not any(word in each for each in PLACE_LEVELS)]
    whole = any(fold(name) in each for each in PLACE_LEVELS)
    return place_level(name) is not None and (whole or set(rest) <= _ABOUT_PLACES | CODE_WORDS)


def is_code(name: str) -> bool:
    """Whether a column holds codes rather than names."""
    return has(name, CODE_WORDS) or fold(name).endswith(("unitid", "code", "dataid"))
