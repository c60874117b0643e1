"""The words that head counts, rates and remarks."""

import re

from endemica.tables.names import fold, plain, words_of
from endemica.tables.vocabulary.label_words import STRATA, is_place_heading
from endemica.tables.vocabulary.matching import has, word_set
from endemica.tables.vocabulary.scale_words import share_in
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
OTHER_MEASURES |= word_set(
    "poblacion populacao popolazione einwohner bevolkerung habitants inhabitants incidencia"
    " humidity humidite precipitation precipitations pluviometrie altitude"
)
# Cases, in the languages of the ministries' exports.
CASE_WORDS = word_set(
    "cases case cas notifications casos caso casi falle faelle fallzahl gevallen kasus visa случаи"
    " случаев حالات الحالات 病例 病例数"
)
# Words that add nothing to "cases" or "count".
FILLERS = word_set(
    "of de d des du di no new nouveaux nuevos novos nuovi total totaux all reported notified"
    " notifies declares weekly daily monthly hebdomadaires numero anzahl jumlah"
)
# What is counted to judge the reporting, and is no illness.
REPORTERS = word_set(
    "sites site facilities facility fosa formations structures centres centers clinics hospitals"
    " hopitaux etablissements districts villages reports rapports reporting providers sentinels"
    " sentinelles beds lits staff teams equipes days jours weeks semaines unidades units unites"
    " labs laboratories laboratoires"
)
DISEASES = word_set(
    "cholera colera measles rougeole sarampion sarampo masern morbillo malaria paludisme palu"
    " paludismo meningitis meningite dengue ebola evd mve lassa marburg mpox monkeypox covid"
    " covid19 influenza flu grippe gripe ili sari ari ira iras afp pfa polio typhoid typhoide"
    " diarrhoea diarrhea diarrhee diarrhees diarrea awd dysentery dysenterie shigellosis pertussis"
    " coqueluche diphtheria diphterie tetanus tetanos rabies rage plague peste anthrax hepatitis"
    " hepatite tuberculosis tuberculose tb hiv vih zika chikungunya pneumonia pneumonie rubella"
    " rubeole mumps oreillons varicella varicelle leprosy lepre fever fievre fiebre febre syphilis"
    " malnutrition salmonella salmonellosis leptospirosis leishmaniasis schistosomiasis"
    " trypanosomiasis"
)
IDENTIFIERS = word_set("id patient epid caseid identifiant patientid paciente uuid")
# Numbers that are not counts.
NOT_COUNTS = word_set(
    "id uid code no index lat latitude lon long longitude age weight poids phone tel telephone"
    " unnamed complete numerator denominator factor multiplier divisor numerateur denominateur"
    " serial rank fips geoid zip postcode codigo codice objectid"
    " yyyymmdd yyyymm yyyyww aaaammjj timestamp"
)
FLAG_NAMES = word_set("flag flags obsflag obsstatus flagandfootnotes")
REMARKS = word_set(
    "comment comments commentaire commentaires note notes remark remarks remarque remarques"
    " observation observations storedby description flag flags footnotes followup total"
)
# The beginnings of words for what is counted beside cases: deaths, tests, patients and the like.
_MEASURE = re.compile(
    r"\b(died|dead|deceas|deced|fallec|defunc|muert[eo]s|obito|mort(i|es|os)\b|tode|verstorb|overled"
    r"|zgon|meninggal|vifo|recover|recuper|gueri(s|son|sons)?\b|guarit|genesen|sembuh|cured|dimess"
    r"|discharg|hospitali[sz]|ospedal|ricover|internad|internac|admit|icu\b|uci\b|intensiv"
    r"|tests?\b|testa[dt]|testing|getest|tampon|prueba|muestra|amostra|sample|echantillon|prelev"
    r"|positi[ve]|negati[vf]|suspe[ci]t|sospe|probab|confirm|conferm|bestatig|activ[eo]s?\b|attual"
    r"|vaccin|vacun|vacin|geimpft|doses\b|dosis|patient|pacient|pazient|malades|enfermos|erkrank"
    r"|infect|infiz|contag|contacts|sever[eo]s?\b|graves?\b|treated|traites|screened|cumul|acumul"
    r"|anzahl|fall\b|ill\b|sick\b|смерт|умер|выздоров|госпитал|заболе|тест)|وفيات|إصابات|اصابات|تعاف|فحوص|死亡|确诊|治愈|検査"
)
COUNTED = COUNT_WORDS | CASE_WORDS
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
    per_head = _PER_HEAD.search(" ".join(words_of(name))) is not None
    return per_head or has(name, RATE_WORDS) or share_in(name) != 1


def names_a_count(name: str) -> bool:
    """Whether a name says what is counted, in any of the languages known."""
    return has(name, COUNTED) or _MEASURE.search(" ".join(words_of(name))) is not None
