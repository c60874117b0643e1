"""The columns of a bulletin's file, beside those that every reader of counts finds."""

import re
from collections.abc import Sequence
from contextlib import suppress

from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, muted, note, warn
from endemica.tables.counts.cumulative import names_running
from endemica.tables.names import fold, quoted, words_of
from endemica.tables.table import Table
from endemica.tables.vocabulary import count_words, label_words, person_words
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
_DISEASE = word_set("disease diseases maladie maladies pathologie enfermedad doenca")
_CASES = count_words.CASE_WORDS - {"notifications"}
_FILLERS = word_set("number of nombre nb de new nouveaux reported count anzahl fall")
# For headings written as one word, such as TOTALDECES.
_JOINED = re.compile(r"deaths?|deces|todesf[a-z]*|obitos?|cases|cas$|casos")


def names_deaths(name: str) -> bool:
    joined = _JOINED.search(fold(name))
    return has(name, person_words.DEAD) or bool(joined and not joined[0].startswith("cas"))


def mentions_cases(name: str) -> bool:
    return has(name, _CASES) and not names_deaths(name)


def without_measure(label: str) -> list[str]:
    """The words of "Cholera cases" that do not say what is counted."""
    counted = _CASES | person_words.DEAD | word_set("nombre number nb")
    return [word for word in label.split() if fold(word) not in counted]


def find_column(table: Table, what: str, given: str | None = None) -> str | None:
    """The column of `what`, by its usual name or by a word in a longer one."""
    if found := table.find(what, given, _NAMES[what].split(), required=False):
        return found
    likely = [name for name in table.columns if _may_hold(name, what)]
    likely = [name for name in likely if not ("total" in words_of(name) or names_running(name))]
    return table.find(what, None, likely if len(likely) == 1 else [], required=bool(likely))


def running_cases(table: Table) -> str | None:
    """The one column named for running totals of cases."""
    found = [x for x in table.columns if _may_hold(x, "cases") and names_running(x)]
    return found[0] if len(found) == 1 else None


def find_deaths(table: Table, cases: str) -> str | None:
    """The column of the deaths that go with these cases: under a long name, it is named alike."""
    every = [name for name in table.columns if name != cases and _may_hold(name, "deaths")]
    alike = [name for name in every if _qualifiers(name) == _qualifiers(cases)]
    usual = [] if alike and _qualifiers(cases) else _NAMES["deaths"].split()
    found = table.find("deaths", None, usual, required=False)
    found = found or table.find("deaths", None, alike * (len(alike) == 1), required=bool(alike))
    if not (found or names_deaths(cases)) and (others := list(filter(table.is_numeric, every))):
        warn(
            _("No deaths were read, though these may hold them: {names}.", names=quoted(others)),
            S_("Name their column with {deaths}."),
        )
    return found


def usual_column(table: Table, what: str) -> str | None:
    """The one column with a usual name for `what`, which its cells have yet to bear out."""
    with muted(), suppress(EndemicaError):
        return find_column(table, what)
    return None


def _may_hold(name: str, what: str) -> bool:
    if count_words.is_rate(name) or label_words.is_code(name) or "date" in words_of(name):
        return False
    if what == "disease":
        return has(name, _DISEASE) and not has(name, count_words.COUNT_WORDS)
    return names_deaths(name) if what == "deaths" else what == "cases" and mentions_cases(name)


def _qualifiers(name: str) -> set[str]:
    words = set(words_of(name)) - _CASES - person_words.DEAD - _FILLERS
    return {_JOINED.sub("", word) for word in words} - {""}


def find_places(table: Table) -> list[str]:
    """The columns of places, from the largest to the smallest."""
    every = [name for name in table.columns if label_words.is_place_heading(name)]
    # A column of blanks and totals alone tells no places apart.
    every = [x for x in every if not table.matching(x, _names_no_place).all()]
    names = [name for name in every if not label_words.is_code(name)] or every
    return sorted(names, key=lambda name: (_level(name), _depth(name)))


def _names_no_place(text: str) -> bool:
    return not text or label_words.is_bare_total(text)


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


def _depth(name: str) -> int:
    """The number of a level such as `level2_name`, whose size its name does not tell."""
    return 0 if "adm" in fold(name) else label_words.level_number(name) or 0


def _level(name: str) -> int:
    level = label_words.place_level(name)
    return -1 if level is None else level
