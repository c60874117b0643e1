"""The words of a line list: what is recorded of a person, yes and no, and how an illness ended."""

from endemica.tables.names import fold, words_of
from endemica.tables.vocabulary.matching import has, word_set

SEXES = word_set("sex sexe gender genre sexo sesso geschlecht")
AGES = word_set("age edad idade eta alter umur umri")
BIRTHS = word_set("dob birth naissance nacimiento nascimento")
OUTCOMES = word_set(
    "outcome issue evolution evolucao evolucion desenlace desfecho esito devenir sortie exit vital"
)
# Figures about one person, which no sum of rows makes a count.
BODY = word_set(
    "muac pb brachial weight wt poids peso height ht taille talla altura bmi imc hb hemoglobin"
    " haemoglobin hemoglobine parasitemia parasitaemia parasitemie cd4 glycemie pulse pouls"
    " spo2 whz"
)
MEASUREMENTS = AGES | BODY
MEASUREMENTS |= word_set(
    "temperature temp temperatura density densite ct glucose zscore score delay delai duration"
    " duree stay sejour los kg cm mm doses"
)
DEAD = word_set(
    "died dead death deaths deceased expired fatal doa mort morte morts decede decedee decedes"
    " deces dcd dcde fallecido fallecida muerto muerta defuncion obito morto morta falecido"
    " falecida deceduto deceduta verstorben gestorben meninggal amefariki умер умерла متوفى متوفي"
    " وفاة 死亡"
)
DEAD |= word_set("obitos fallecidos muertos muertes mortes mortos defunciones deceduti todesfalle")
_ALIVE = word_set(
    "alive living recovered recover recovery cured survived survivor discharged discharge improved"
    " well gueri guerie gueris guerison vivant vivante vie survivant survivante sorti sortie exeat"
    " ameliore vivo viva recuperado recuperada curado curada cura alta guarito guarita genesen"
    " sembuh hidup выздоровел жив شفاء"
)
# Known outcomes that leave open whether the person lived.
_LEFT = word_set(
    "lost ltfu perdu perdue pdv transferred transfer transfere transferee transfert referred refere"
    " referee evacue abandon absconded defaulted escaped evade evadee left lama dama admitted"
    " hospitalised hospitalized hospitalise hospitalisee treatment traitement cours ongoing pending"
    " unknown inconnu inconnue ignorado desconocido"
)
_YES = word_set(
    "1 yes y true t oui o vrai si sim ja wahr verdadero verdadeiro ya ndiyo да نعم 是"
    " positive positif positivo pos +"
)
_NO = word_set(
    "0 no n false f non faux nao nein falsch falso tidak hapana нет لا 否"
    " negative negatif negativo neg"
)
_AGE_UNITS = word_set(
    "in en years year yrs ans annees anos months mois meses days jours patient du nu n"
)
_NEGATIONS = word_set("not non no pas nao")
_UNSURE = word_set("know sait sabe nsp dk unk unsure uncertain incertain incertaine")


def answer(text: str) -> str | None:
    """ "1" for a yes, "0" for a no, "" for not known, and None for any other text."""
    words = words_of(text)
    if has(text, _UNSURE):
        return ""
    # "Oui - carte" is a yes, but "0.5" and "N Kivu" are no answers.
    first = words[0] if len(words) == 1 or (words and len(words[0]) > 1) else ""
    return "1" if first in _YES else "0" if first in _NO else None


def died(text: str) -> str | None:
    """ "1" for a death, "0" for a survival, "" for an open outcome, and None for any other text."""
    dead, alive = has(text, DEAD), has(text, _ALIVE)
    if has(text, _NEGATIONS):
        return "0" if dead and words_of(text)[0] in _NEGATIONS else None
    return "1" if dead else "" if has(text, _LEFT) else "0" if alive else None


def measures_body(name: str) -> bool:
    """Whether a name heads a measurement, as "Weight (kg)" does and "Low weight" not."""
    return has(name, BODY) and set(words_of(name)) <= BODY | word_set(
        "kg g cm mm dl in en perimetre"
    )


def is_age(name: str) -> bool:
    """Whether a name heads ages, as "Age (months)" does and "Age group" not."""
    return fold(name) in AGES or (has(name, AGES) and set(words_of(name)) <= AGES | _AGE_UNITS)
