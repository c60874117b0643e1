"""The words that head counts, rates and remarks."""

import re

from endemica.tables.names import fold, plain, words_of
from endemica.tables.vocabulary.label_words import STRATA, is_place_heading
from endemica.tables.vocabulary.matching import has, word_set
from endemica.tables.vocabulary.time_words import PERIOD_NAMES, is_time_heading

# Names that settle the column of counts, best first, and words that suggest one.
VALUE_NAMES = ("observed", "obsvalue", "factvaluenumeric", "numericvalue", "numeric")
COUNT_WORDS = word_set(
    "count counts cases case cas deaths death deces morts value valeur n nb nbr nbre number nombre"
    " effectif notifications admissions consultations confirmed confirmes positive positifs"
)
# Counts that often stand beside the cases, which may be headed by the disease's name alone.
BESIDE_CASES = word_set("deaths death deces morts admissions consultations confirmed confirmes")
RATE_WORDS = word_set("rate taux percent percentage pourcentage pct prct % ratio proportion 100k")
RATE_WORDS |= word_set("prevalence mean moyenne average median mediane letalite cfr temperature")
RATE_WORDS |= word_set("coverage couverture completeness completude positivity positivite")
RATE_WORDS |= word_set("tasa taxa tasso porcentaje percentual percentuale prozent anteil")
OTHER_MEASURES = word_set(
    "population pop expected attendu threshold seuil tested testes low high lo hi incidence"
    " rainfall rain pluie target cible"
)
IDENTIFIERS = word_set("id patient epid caseid identifiant")
PERSON_WORDS = IDENTIFIERS | word_set("age sex sexe gender dob outcome issue")
# Numbers that are not counts.
NOT_COUNTS = word_set(
    "id uid code no index lat latitude lon long longitude age weight poids phone tel telephone"
    " unnamed complete numerator denominator factor multiplier divisor"
)
FLAG_NAMES = word_set("flag flags obsflag obsstatus flagandfootnotes")
REMARKS = word_set(
    "comment comments commentaire commentaires note notes remark remarks remarque remarques"
    " observation observations storedby description flag flags footnotes followup total"
)
_PER_HEAD = re.compile(r"\b(per|pour) ?(10|cent|mill|thousand|capita)")
_NOTE = re.compile(
    r"[*†#`]|\(?\d\)|(sources?|notes?|nb|n\.b|footnotes?|remarques?|legende?|champ|lecture"
    r"|(export|generat|extract|download|print|creat|updat)ed|exporte|genere|extrait|imprime)\b"
)


def opens_note(text: str) -> bool:
    """Whether a text begins as the notes under a table do."""
    return _NOTE.match(plain(text)) is not None


def is_column_name(text: str) -> bool:
    usual = COUNT_WORDS | PERIOD_NAMES | STRATA | {"date", "observed"}
    return fold(text) in usual or is_time_heading(text) or is_place_heading(text)


def is_rate(name: str) -> bool:
    """Whether a name is that of a rate or share."""
    return has(name, RATE_WORDS) or _PER_HEAD.search(" ".join(words_of(name))) is not None
