"""What the words of a unit say: a power of time, a scale, and labels. Nothing here is refused."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_YEAR = 365.25
DAYS = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": _YEAR / 12, "year": _YEAR}

# A length of time: a unit of `DAYS` or "step", and how many of it.
Length = tuple[str, float]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _lengths(table: dict[Length, str]) -> dict[str, Length]:
    return {word: length for length, words in table.items() for word in words.split()}


_TIMES = _lengths(
    {
        ("hour", 1): "hour hours h hr heure heures",
        ("day", 1): "day days d night nights jour jours j nuit nuits",
        ("week", 1): "week weeks wk semaine semaines",
        ("month", 1): "month months mois",
        ("year", 1): "year years y yr yrs annum an ans annee annees",
        ("step", 1): "step steps pas",
    }
)
_OTHER_TIMES = _lengths(
    {
        ("hour", 1 / 60): "minute minutes mins",
        ("hour", 1): "hrs hora horas",
        ("day", 1): "dys jr jrs journee journees dia dias",
        ("week", 1): "wks sem sems semana semanas",
        ("week", 2): "fortnight fortnights quinzaine quinzaines",
        ("month", 1): "mo mos mth mths mnth mnths mes meses",
        ("month", 3): "qtr qtrs trimester trimesters trimestre trimestres",
        ("month", 6): "semester semesters semestre semestres",
        ("year", 1): "ano anos py pys pyr pyrs pyar pyo",
        ("year", 10): "decades decennie decennies",
    }
)
# These have other meanings too ("second dose"), so they count only with no word beside them.
_LONE_TIMES = _lengths(
    {
        ("hour", 1 / 3600): "sec secs second seconds seconde secondes",
        ("hour", 1 / 60): "min mn",
        ("day", 1): "dy",
        ("week", 1): "w",
        ("month", 1): "mon",
        ("month", 3): "quarter quarters",
        ("year", 10): "decade",
    }
)
_EACH = _lengths(
    {
        ("hour", 1): "hourly horaire",
        ("day", 1): "daily nightly quotidien quotidienne journalier journaliere diario diaria",
        ("week", 1): "weekly wkly hebdomadaire hebdo semanal",
        ("week", 2): "fortnightly",
        ("month", 1): "monthly mthly mensuel mensuelle mensual mensal",
        ("month", 3): "quarterly trimestriel trimestrielle",
        ("year", 1): "annual annually annualised annualized yearly annuel annuelle annuellement"
        " anual pppy",
    }
)
_POWERS_OF_TEN = {
    word: size
    for size, words in {
        1e2: "hundred hundreds centaines",
        1e3: "thousand thousands mille millier milliers",
        1e5: "lakh lakhs",
        1e6: "million millions",
        1e9: "billion billions milliard milliards",
    }.items()
    for word in words.split()
}
_COUNTS = {
    **dict.fromkeys(("half", "demi", "semi"), 0.5),
    **dict(zip(("two", "three", "four", "five", "six"), range(2, 7), strict=True)),
    **dict(zip(("deux", "trois", "quatre", "cinq"), range(2, 6), strict=True)),
}
PEOPLE = _words(
    "people person persons capita head heads inhabitant inhabitants individual individuals"
    " human humans population pop child children adult adults patient patients case cases"
    " personne personnes habitant habitants hab individu individus tete enfant enfants adulte"
    " adultes cas"
)
# In "per 100 ml" the number belongs to the label: no expression wants it for each millilitre.
_MEASURES = _words("ml ul μl dl l g mg kg m km ha wbc leucocytes leukocytes fields")
_NO_COUNT = _words(
    "rate taux ratio probability probabilite proportion share fraction of de the unit time"
    " temps unite none dimensionless unitless sans dimension factor facteur multiplier relative"
)
_EVENTS = _words(
    "bite piqure contact mosquito mosquitoes moustique fly flies vector vecteur host hote meal"
    " repas birth naissance death deces infection episode dose visit partner act egg"
)
_PER = _words("/ per par a each por")
# What may follow the number of a scale, whatever that number is: "per 250 people".
_WHOM = PEOPLE | _PER | {""}
_SHARES = re.compile(r"\b(probabilit(y|e)|proportion|share|fraction)\b")
# Beside these, "annual" is the time of a rate. In "annual risk" it is part of a label.
_RATES = re.compile(r"\b(rates?|taux|incidence|mortalit[ye]|hazard)\b")
# "Daily survival" is a chance, which no factor turns into a weekly one.
_CHANCES = re.compile(r"\b(survi|chance|coverage|couverture)")
# Real words that are one letter from a unit of time.
_LOOKALIKES = _words(
    "moth moths mouth mouths weed weeds dam dams moins mots mais hors horse stem stems stop"
    " stops manual annal annex annuli dairy minuit minus nuts nits"
)
_SPELLINGS = [
    (re.compile(pattern), spelling)
    for pattern, spelling in {
        r"[−–]": "-",
        r"\bp\. ?a\b\.?|\bp/a\b|(?:^|(?<=%)) ?pa$": " annual ",
        r"\b(?:pour|p\.?) ?(?=[0-9]|cent\b|mille\b|un million)(?:un )?": "per ",
        r"\b(?:per ?cent(?:age|s)?|pour-?cent(?:age|s)?|pct)\b(?! mille)": "%",
        r"\b(?:por ?ci?ento|p[eo]rcenta[jg]em?|percentuale?|pro[zc]ent)\b": "%",
        r"\bper cent(?= mille)": "per 100",
        r"‰|\bper ?mille?\b": " per 1000 ",
        r"(?<=[0-9])[ ,.'](?=000(?![0-9]))": "",
        r"\b10(?:\^|\*\*)([0-9])\b": r"1e\1",
        r"(?<=[0-9]) ?k\b|\bk(?=usd|eur|f?cfa|xof|xaf|[$€£])": " thousand ",
        r"\b(usd|eur|f?cfa|xof|xaf) ?(?:m|mn|mio)$": r"\1 million",
        r"\b(usd|eur|f?cfa|xof|xaf) ?k$": r"\1 thousand",
        r"^a ?\^?-1$": "annual",
        r"\bm ?(?=usd|eur|f?cfa|xof|xaf|[$€£])": " million ",
        r"\b(bi|semi)[- ](?=annu|week|month|mens)": r"\1",
        r"(?:^|(?<=[ (]))(?:'?000s?|1000s)\b": " thousand ",
    }.items()
]
_TOKEN = re.compile(
    r"(?P<word>[^\W\d_]+)(?:\^?\(?(?P<exponent>-?[0-9])(?![0-9])\)?)?"
    r"|(?P<number>[0-9]+(?:\.[0-9]+)?(?:e[0-9](?![0-9]))?)|(?P<mark>[/%()\[\],])"
)


@dataclass(frozen=True)
class UnitText:
    """`times` holds each length of time with its exponent. One such unit is `scale` plain ones.

    It is `informal` if its time is an adjective or an abbreviation: "annual", "wks".
    `labels` are its other words, of which `each` follow a "per". `numbers` are no part of a scale.
    """

    times: tuple[tuple[Length, int], ...]
    scale: float
    percent: bool
    share: bool
    informal: bool
    labels: tuple[str, ...]
    each: tuple[str, ...]
    numbers: tuple[str, ...]

    @property
    def people(self) -> bool:
        return len(self.labels) == 1 and self.labels[0] in PEOPLE and not self.each

    @property
    def per_head(self) -> bool:
        """Whether its labels name nothing that is counted, as in "rate per person"."""
        return all(word in _NO_COUNT or word in self.each for word in self.labels)

    @property
    def unknown(self) -> bool:
        """Whether it may be a unit of time that is not known: "Wochen", "per season"."""
        said = self.times or self.share or self.percent or self.informal
        return not (said or all(map(_is_known, self.labels)))


def _is_known(word: str) -> bool:
    return not (PEOPLE | _NO_COUNT | _EVENTS).isdisjoint((word, word.removesuffix("s")))


def time_word(text: str) -> str | None:
    """`day` for `days`, `jours` or `night`; None for a word that is no unit of time."""
    return _TIMES.get(_plain(text.strip()), (None,))[0]


@lru_cache(maxsize=1024)
def read_words(text: str, *, loose: bool = False) -> UnitText:
    """With `loose`, as in a heading or a price, "annual" is a time whatever stands beside it."""
    plain = _plain(text).replace("_", " ")
    for pattern, spelling in _SPELLINGS:
        plain = pattern.sub(spelling, plain)
    tokens = list(_TOKEN.finditer(plain))
    words = [each["word"] or each[0] for each in tokens] + ["", ""]
    share, chance = bool(_SHARES.search(plain)), "probabilit" in plain
    times: list[tuple[Length, int]] = []
    labels, each, numbers = [], [], []
    scale, count, sign, informal = 1.0, 1.0, 1, False
    for position, token in enumerate(tokens):
        before, word, after = (words[position + x] for x in (-1, 0, 1))
        alone = not any(x.isalpha() and x not in _PER | PEOPLE for x in (before, after))
        if word in _PER:
            sign = -1
        elif word == "%":
            scale *= 100.0 if before in _PER - {"a"} else 0.01
        elif word in _POWERS_OF_TEN:
            scale *= _POWERS_OF_TEN[word] ** sign
        elif (token["number"] or word in _COUNTS) and (number := float(_COUNTS.get(word, word))):
            leads = before in _PER or before in ("", "x")
            tens = re.fullmatch(r"100+|1e[0-9]", word) and after not in _MEASURES
            if leads and _length(after, alone=True) and (chance or not tens or sign > 0):
                count = number
            elif leads and (tens or after in _POWERS_OF_TEN or (sign < 0 and after in _WHOM)):
                scale *= number**sign
            elif token["number"]:
                numbers.append(word)
        elif length := _length(word, alone=alone):
            times.append(((length[0], length[1] * count), sign * int(token["exponent"] or 1)))
            count = 1.0
            informal |= word not in _TIMES
        elif token["word"] and not _each(word):
            labels.append(word)
            each += [word] if sign < 0 else []
    # "Annual rate per year" names its time once, and "daily hours" is no rate of a model's.
    if not times and (adjectives := [(length, -1) for length in map(_each, words) if length]):
        whole = loose or _RATES.search(plain) or all(x in each or _is_known(x) for x in labels)
        times = adjectives[:1] if whole and not (share or _CHANCES.search(plain)) else []
        informal = True
    return UnitText(
        () if chance else tuple(times),
        scale,
        "%" in words,
        share or chance,
        informal,
        tuple(labels),
        tuple(each),
        tuple(numbers),
    )


def respelt(text: str) -> str | None:
    """The unit as it was probably meant, if a word in it is one letter from a known one."""
    found = read_words(text)
    for word in re.findall(r"[^\W\d_]+", text):
        plain = _plain(word)
        if plain not in found.labels or plain in _LOOKALIKES:
            continue
        whole = rf"(?<![^\W\d_]){word}(?![^\W\d_])"
        if found.times:
            following = re.search(rf"{whole}\.? +(\w+)$", text)
            near = ["per", "par"] if following and time_word(following[1]) else []
            near = near if all(exponent > 0 for _length, exponent in found.times) else []
        else:
            near = [x for x in (*_TIMES, *_EACH, "fortnights", "quarters", "minutes") if len(x) > 3]
            near = [*near, "percent", "pourcent", "thousand"] if len(plain) > 3 else []
            near += {"pc": ["pct"], "dya": ["day"], "yer": ["year"], "wek": ["week"]}.get(plain, [])
        if meant := next((x for x in near if _one_slip(plain, x)), None):
            return re.sub(whole, "%" if meant == "pct" else meant.replace("annee", "année"), text)
    return None


def _length(word: str, *, alone: bool) -> Length | None:
    return _TIMES.get(word) or _OTHER_TIMES.get(word) or (_LONE_TIMES.get(word) if alone else None)


def _each(word: str) -> Length | None:
    return _EACH.get(word.removesuffix("s"))


def _one_slip(word: str, known: str) -> bool:
    """Whether a letter after the first is added, dropped, changed or swapped with the next."""
    same = next((i for i, x in enumerate(word) if x != known[i : i + 1]), len(word))
    a, b = word[same:], known[same:]
    swapped = a[:2] == b[:2][::-1] and a[2:] == b[2:]
    return same > 0 and (a[1:] == b or a == b[1:] or a[1:] == b[1:] or swapped)


def _plain(text: str) -> str:
    """In lower case with no accents. A raised -1 and a no-break space become plain ones."""
    letters = unicodedata.normalize("NFKD", text.lower().replace("à", " to "))
    return "".join(each for each in letters if not unicodedata.combining(each))
