"""The words of the labels of a row: places, groups of people, and totals."""

import re
from functools import lru_cache

from endemica.tables.names import fold, plain, words_of
from endemica.tables.vocabulary.matching import has, word_set

# Places, from the largest to the smallest.
PLACE_LEVELS = (
    word_set("country countries pays iso iso2 iso3 iso3c countrycode nation geo entity spatialdim"),
    word_set(
        "region regions state etat province governorate wilaya admin1 adm1 departement drs dps"
    ),
    word_set("district county zone lga prefecture cercle department admin2 adm2 ds zs woreda")
    | word_set("sousprefecture subprefecture"),
    word_set(
        "city ville town commune municipality ward subcounty aire admin3 adm3 area location lieu"
    )
    | word_set("place locality localite jurisdiction territory subdistrict"),
    word_set("facility hospital hopital clinic site village fosa structure formation centre center")
    | word_set("organisationunit organisationunitname organisationunitid organisationunitcode")
    | word_set("orgunit orgunitname ou etablissement uniteorganisation unitedorganisation"),
)
_PLACES = frozenset[str]().union(*PLACE_LEVELS)
# Only a column of text is one of places under such a name: one of figures counts them.
_PLURAL_LEVELS = {
    word: level
    for level, words in enumerate(
        [
            "",
            "states provinces governorates",
            "districts counties lgas prefectures sousprefectures",
            "cities towns communes wards",
            "facilities villages",
        ]
    )
    for word in words.split()
}
# As in adm_1_name, admin3Pcode and level2_name. Only the first two say how large a level is.
_NUMBERED = re.compile(
    r"(?:(adm|admin)(?:level)?|orgunitlevel|(?:level|niveau)(?=\d\D))(\d)"
    r"(?:name|nom|p?code|id|label)?(?:en|fr|es|pt|ar)?"
)
_ABOUT_PLACES = word_set("name nom de du la d of health sante sanitaire who hhs reporting")
# Columns that name the very unit that reports, whatever larger places stand beside them.
OWN_PLACES = word_set("area organisationunitname organisationunit orgunit orgunitname ou")
NOT_PLACES = word_set("parent type level niveau")
CODE_WORDS = word_set("id uid code iso iso2 iso3 iso3c pcode numeric")
# Columns that divide people into groups, which add up, and columns that name different things.
STRATA = word_set("sex sexe gender genre age ages agegroup agegp tranche setting milieu")
STRATA |= {
    combo + ending
    for combo in word_set(
        "categoryoptioncombo catoptcombo attributeoptioncombo attroptioncombo attroptcombo"
    )
    for ending in ("", "name", "id", "uid", "code")
}
_PLACE_HEADINGS = _PLACES | _ABOUT_PLACES | CODE_WORDS
# Groups of people that are added up only on request.
OTHER_STRATA = word_set(
    "alter altersgruppe altersklasse geschlecht edad edades etario etaria sexo genero idade eta"
    " sesso leeftijd leeftijdsgroep geslacht agegrp ageband agecat ageclass возраст пол"
)
KINDS = word_set(
    "disease maladie pathologie indicator indicateur data dataelement dataname dataid datacode dx"
    " donnees element measure mesure metric variable unit unite gho cause series statistic"
)
# Labels that name different things, whatever their column is called.
KIND_LABELS = word_set(
    "cases cas deaths deces tested testes population suspected suspects confirmed confirmes"
    " preliminary provisional provisoire revised revise"
)

_BARE = (
    r"(grand ?)?total(s|e|es)?( (general|geral|generale))?|totaux|totaal|gesamt|insgesamt|summe"
    r"|toplam|ogołem|razem|tong (cong|so)|итого|всего|усього|(ال)?(مجموع|[اإ]جمالي)|[合总總][计計]"
    r"|합계|कुल|जम्मा|মোট|รวม(ทั้งหมด)?|ድምር|総[計数]|[总總][数數]|총계|एकूण"
    r"|மொத்தம்|جمع کل|συνολο|разом|общо"
    r"|jumlah( total| keseluruhan)?|jumla kuu|kabuuan|wadarta|genel toplam|celkem|ukupno|osszesen"
    r"|totalt|yhteensa|gesamtsumme|gesamtergebnis|eindtotaal"
)
_BARE_TOTAL = re.compile(_BARE)
_WHOLE = re.compile(
    rf"{_BARE}|_t|btsx|sex_btsx|all|overall|sum|somme|cumul|tous|toutes|ensemble|tod[oa]s"
    r"|national|nacional|nazionale|nationwide|全国|전국|both|les deux|world|monde"
    r"|nationale|nasional|nationaal|landelijk|bundesweit|countrywide|kitaifa|turkiye geneli"
    r"|toan quoc|ca nuoc|ทั้งประเทศ|по стране|(المستوى )?الوطني|کل کشور"
    r"|(niveau|nivel) na[tc]ional|national level|todo (el|o) pais"
    r"|(total|ensemble( du)?|tout le|whole|entire) (national|nacional|pays|pais|country)"
    r"|(country|national) total"
    r"|(all|both|tous( les)?|toutes( les)?|deux|ensemble d(es|u)|tod[oa]s l?[oa]s) "
    r"(ages?|sexe?s|age groups|regions|districts|areas|persons|causes|pays|countries|states"
    r"|provinces|counties|lgas|zones|facilities|regiones|provincias|edades|idades)( confondue?s)?"
)
_SUBTOTAL = re.compile(
    r"((grand|sub|sous)[- ]?)?(totals?|totaux|totale|totaal|итого|всего)(\b|_)[\W_]*(?P<after>.*)"
    r"|(?P<before>.*?)[\W_]*(\b|_)((sub|sous)-?)?(total|gesamt|insgesamt)\)?"
)
_EVERYONE = re.compile(
    r"t|persons|people|personnes|mf|m ?[+&] ?f|h ?[+&] ?f|tou[st] ages?|.*\W (all ages|both sexes)"
    r"|alle( altersgruppen| leeftijden)?|beide|ambos( (os )?sexos)?|tutt[ei]( le eta)?"
    r"|(agegroup_years|age_?)?all[-_ ]?(ages?)?|(a|y_ge|>= ?|≥ ?)00?\+?|00? ?(\+|plus)( ?[a-z]+)?"
    r"|00? ?(years?|ans) ?(\+|and (over|older)|et plus)"
    r"|[ay]?00? ?(-|–|a|to) ?(99|1[0-2]\d)\+?( ?(years?|ans|anos|jahre))?"
)
# The size of place that a word stands for in a label, or in a column that states the level.
_LEVEL_WORDS = (
    PLACE_LEVELS[1]
    | PLACE_LEVELS[2]
    | word_set("division provincia departamento distrito regiao regione oblast область")
)
_LEVEL_NAME = re.compile(
    r"(adm|admin|level|niveau|nuts)\d|na[tc]ion(al)?|country|pays|(region|provinci|department)(al)?"
    r"|district|state|county|zone|lga|division|facility|municipality|territory|commune|city|ward"
)
_LEVEL_HEADING = re.compile(
    r"(s|geo|geography|geographic(al)?|spatial|adm|admin|administrative|area|location|place|data"
    r"|aggregation|(org|organi[sz]ation)unit|ou)?(level|niveau|nivel|ebene|res|resolution|(type))"
    r"(administratif|geographique|name)?"
)
# Places are called Mean Chey, Meta and Target Hill, and a group of people "Population carcérale".
_ASIDE = re.compile(
    r"(dont|of which|of whom|seuils?|umbral|limiar|soglia|taux|tasa|taxa de)\b.*"
    r"|.*\b(thresholds?|schwellenwert|(attack|fatality|incidence|positivity|reporting) rate)\b.*"
    r"|((national|weekly|monthly|annual|total|estimated|\d+[- ]years?) )?"
    r"(moyenne|mean|average|median[ea]?|promedio|mittelwert|target|cible|objecti(f|vo)|baseline"
    r"|expected( cases)?|(cas )?attendus?|population|poblacion|populacao|bevolkerung|einwohner"
    r"|rate|incidence|incidencia|cfr|letalite|completeness|completude)"
    r"( (nationale?|hebdomadaire|mensuel(le)?|annuel(le)?|totale?|estimee))?"
    r"( ?[(%].*| (per|pour|por) \d.*|[- \d]+( ans)?)?"
    r"|(.* )?((last|previous|prior) year|(annee|an) (precedente|derniere?|passee?|n-1)"
    r"|ano (anterior|pas+ado)|vorjahr)\b.*"
)


@lru_cache(maxsize=100_000)
def is_total(text: str) -> bool:
    return is_grand_total(text) or _subtotal(text) is not None


def is_grand_total(text: str) -> bool:
    """Whether a label covers all the others, as "National" does and "Total Kayes" does not."""
    return len(text) < 60 and _WHOLE.fullmatch(plain(text).rstrip(" :*")) is not None


def totalled(text: str) -> str:
    """What a label such as "Total Kayes" is the total of, in plain letters. Otherwise nothing."""
    found = _subtotal(text)
    return found["after"] or found["before"] or "" if found else ""


def _subtotal(text: str) -> re.Match[str] | None:
    letters = plain(text).rstrip(" :*")
    likely = len(text) < 120 and ("tota" in letters or "gesamt" in letters or "го" in letters)
    return _SUBTOTAL.fullmatch(letters) if likely else None


def is_everyone(text: str) -> bool:
    """Whether a label in a column of ages or sexes covers them all."""
    return is_total(text) or _EVERYONE.fullmatch(plain(text[:120])) is not None


def is_aside(text: str) -> bool:
    """Whether a label names a part of another row, or a figure to compare the rows with, such as a
    mean or a threshold. No sum may include it."""
    return len(text) < 120 and _ASIDE.fullmatch(plain(text)) is not None


def is_bare_total(text: str) -> bool:
    """Whether a label says "total" and nothing of what it totals."""
    return fold(text) == "totalgeneral" or bool(_BARE_TOTAL.fullmatch(" ".join(words_of(text))))


def is_nameless(text: str) -> bool:
    """Whether a cell is blank, or holds what a program writes for a blank."""
    return text.lower() in ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", ".")


def level_word(label: str) -> str:
    """The word by which a place's name says that it is a large one, as "Northern Division" does."""
    words = words_of(label)
    if not PLACE_LEVELS[-1].isdisjoint(words):
        return ""
    return next((word for word in reversed(words) if word in _LEVEL_WORDS), "")


def is_level_name(text: str) -> bool:
    """Whether a label names a level of place, such as "National" or "Admin1"."""
    return _LEVEL_NAME.fullmatch(fold(text)) is not None


def is_level_heading(name: str, or_type: bool = False) -> bool:
    """Whether a column is said to hold each place's level. A type of place may be no level."""
    found = _LEVEL_HEADING.fullmatch(fold(name))
    return found is not None and (or_type or "type" not in found.groups())


def level_number(name: str) -> int | None:
    """The number in a heading such as adm_1_name."""
    return int(found[2]) if (found := _NUMBERED.fullmatch(fold(name))) else None


@lru_cache(maxsize=50_000)
def place_level(name: str) -> int | None:
    """How small the places in a column of this name are, from 0 for countries."""
    if found := _NUMBERED.fullmatch(fold(name)):
        if found[0] == f"orgunitlevel{found[2]}":
            return 1
        return min(int(found[2]), len(PLACE_LEVELS) - 1) if found[1] else 3
    if not has(name, _PLACES):
        return _PLURAL_LEVELS.get(fold(name))
    levels = [level for level, words in enumerate(PLACE_LEVELS) if has(name, words)]
    if len(levels) > 1 and has(name, word_set("area location")):
        levels.remove(3)
    return max(levels)


def is_place_heading(name: str) -> bool:
    """Whether a name heads a column of places, as "District name" does and "Kati District" not."""
    worded = fold(name) in _PLACES or _PLACE_HEADINGS.issuperset(words_of(name))
    return (worded or level_number(name) is not None) and place_level(name) is not None


def is_code(name: str) -> bool:
    """Whether a column holds codes rather than names."""
    return has(name, CODE_WORDS) or fold(name).endswith(("unitid", "code", "dataid"))
