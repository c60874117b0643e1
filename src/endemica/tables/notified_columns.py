"""Which column of a file of notifications holds what."""

from collections.abc import Sequence

from endemica.common.language import _
from endemica.common.message import S_
from endemica.common.notes import note
from endemica.tables import vocabulary as known
from endemica.tables.names import quoted, words_of
from endemica.tables.table import Table

_NAMES = {
    "disease": "disease maladie pathologie condition diagnosis",
    "cases": "cases cas c new_cases nouveaux_cas count nombre_de_cas",
    "deaths": "deaths deces d new_deaths morts nombre_de_deces",
    "mark": "mark marks marque marques flag flags status statut",
    "received": "received recu recu_le reception date_received date_de_reception reported notified"
    " report_date date_de_notification",
    "time": "period periode week semaine epiweek from du start debut date month mois",
    "end": "to au end fin",
    "year": "year annee epiyear",
}
# Words that say the same within a longer name, as in "Choléra décès".
_WORDS = {
    "disease": frozenset({"disease", "maladie", "pathologie"}),
    "cases": frozenset({"cases", "cas"}),
    "deaths": frozenset({"deaths", "deces"}),
}
_FILLERS = frozenset({"number", "of", "nombre", "nb", "de", "new", "nouveaux", "reported"})
_RUNNING = frozenset({"cumulative", "cumul", "cumules", "cum", "total", "ytd"})


def find_column(table: Table, what: str, given: str | None, cases: str = "") -> str | None:
    """The column of `what`. Deaths under a longer name must be named as `cases` is."""
    option = "time" if what in ("end", "year") else what
    if found := table.find(option, given, _NAMES[what].split(), required=False):
        return found
    likely = [name for name in table.columns if name != cases and _may_hold(name, what)]
    if what == "deaths":
        likely = [name for name in likely if _qualifiers(name) == _qualifiers(cases)]
    elif what == "cases":
        likely = [name for name in likely if not known.has(name, _RUNNING)]
    sure = likely if len(likely) == 1 else []
    return table.find(option, None, sure, required=bool(likely) or what == "cases")


def _may_hold(name: str, what: str) -> bool:
    if what in _WORDS:
        figures = what == "disease" and known.has(name, known.COUNT_WORDS)
        aside = figures or known.is_rate(name) or known.is_code(name) or "date" in words_of(name)
        return known.has(name, _WORDS[what]) and not aside
    if what == "time":
        return known.is_time_heading(name) and known.time_unit(name) in ("week", "month")
    return what == "year" and known.is_time_heading(name) and known.time_unit(name) == "year"


def _qualifiers(name: str) -> set[str]:
    return set(words_of(name)) - _WORDS["cases"] - _WORDS["deaths"] - _FILLERS


def find_places(table: Table) -> list[str]:
    """The columns of places, from the largest to the smallest."""
    every = [name for name in table.columns if known.is_place_heading(name)]
    found = sorted([name for name in every if not known.is_code(name)] or every, key=_level)
    if not found:
        return [table.require("by", None, ())]
    note(S_("The areas were taken from {names}; {by} changes that.", names=quoted(found, 5)))
    return found


def find_parts(table: Table, unread: Sequence[str], by: Sequence[str]) -> list[str]:
    """The columns of smaller places, ages and sexes, whose rows add up to an area's figures.

    A column with a blank or a total among its labels is not one, as it would count people twice.
    """
    finest = max(map(_level, by))
    parts = [
        name
        for name in unread
        if divides_people(name)
        and not (known.is_place_heading(name) and _level(name) <= finest)
        and all(text and not known.is_everyone(text) for text in table.distinct(name)[1])
        and len(table.distinct(name)[1]) > 1
    ]
    if parts:
        note(_("Rows were added up over {columns}.", columns=quoted(parts)))
    return parts


def divides_people(name: str) -> bool:
    """Whether rows that differ in this column are about different people."""
    stratum = known.has(name, known.STRATA) and not known.has(name, known.COUNT_WORDS)
    return stratum or known.is_place_heading(name)


def _level(name: str) -> int:
    level = known.place_level(name)
    return -1 if level is None else level
