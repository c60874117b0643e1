"""The columns of a bulletin's file, beside those that every reader of counts finds."""

from collections.abc import Sequence
from contextlib import suppress

from endemica.common.language import _
from endemica.common.message import EndemicaError, muted, note
from endemica.tables.names import quoted, words_of
from endemica.tables.table import Table
from endemica.tables.vocabulary import count_words, label_words
from endemica.tables.vocabulary.matching import has, word_set

_NAMES = {
    "disease": "disease maladie pathologie condition diagnosis",
    "cases": "cases cas c new_cases nouveaux_cas count nombre_de_cas",
    "deaths": "deaths deces d new_deaths morts nombre_de_deces",
    "mark": "mark marks marque marques flag flags status statut",
    "received": "received recu recu_le reception date_received date_de_reception reported notified"
    " report_date date_de_notification",
    "start": "period periode week semaine epiweek from du start debut date month mois",
    "end": "to au end fin",
}
# Words that say the same within a longer name, as in "Choléra décès".
WORDS = {
    "disease": word_set("disease diseases maladie maladies pathologie enfermedad doenca"),
    "cases": word_set("cases case cas casos"),
    "deaths": word_set("deaths death deces morts obitos muertes defunciones"),
}
_FILLERS = word_set("number of nombre nb de new nouveaux reported count")
_RUNNING = word_set("cumulative cumul cumules cum total ytd")


def find_column(table: Table, what: str, given: str | None = None, cases: str = "") -> str | None:
    """The column of `what`. Deaths under a longer name must be named as `cases` is."""
    if found := table.find(what, given, _NAMES[what].split(), required=False):
        return found
    likely = [name for name in table.columns if name != cases and _may_hold(name, what)]
    if what == "deaths":
        likely = [name for name in likely if _qualifiers(name) == _qualifiers(cases)]
    elif what == "cases":
        likely = [name for name in likely if not has(name, _RUNNING)]
    return table.find(what, None, likely if len(likely) == 1 else [], required=bool(likely))


def usual_column(table: Table, what: str) -> str | None:
    """The one column with a usual name for `what`, which its cells have yet to bear out."""
    with muted(), suppress(EndemicaError):
        return find_column(table, what)
    return None


def _may_hold(name: str, what: str) -> bool:
    figures = what == "disease" and has(name, count_words.COUNT_WORDS)
    aside = figures or count_words.is_rate(name) or label_words.is_code(name)
    return what in WORDS and has(name, WORDS[what]) and not aside and "date" not in words_of(name)


def _qualifiers(name: str) -> set[str]:
    return set(words_of(name)) - WORDS["cases"] - WORDS["deaths"] - _FILLERS


def find_places(table: Table) -> list[str]:
    """The columns of places, from the largest to the smallest."""
    every = [name for name in table.columns if label_words.is_place_heading(name)]
    every = [name for name in every if table.codes(name).any()]
    names = [name for name in every if not label_words.is_code(name)] or every
    return sorted(names, key=lambda name: (_level(name), label_words.level_number(name) or 0))


def find_parts(table: Table, unread: Sequence[str], by: Sequence[str]) -> list[str]:
    """The columns of smaller places, ages and sexes, whose rows add up to an area's figures.

    A column with a blank or a total among its labels is not one, as it would count people twice.
    """
    finest = max(map(_level, by), default=-1)
    parts = [
        name
        for name in unread
        if divides_people(name)
        and not (label_words.is_place_heading(name) and _level(name) <= finest)
        and all(text and not label_words.is_everyone(text) for text in table.distinct(name)[1])
        and len(table.distinct(name)[1]) > 1
    ]
    if parts:
        note(_("Rows were added up over {columns}.", columns=quoted(parts)))
    return parts


def divides_people(name: str) -> bool:
    """Whether rows that differ in this column are about different people."""
    stratum = has(name, label_words.STRATA) and not has(name, count_words.COUNT_WORDS)
    return stratum or label_words.is_place_heading(name)


def _level(name: str) -> int:
    level = label_words.place_level(name)
    return -1 if level is None else level
