"""The columns of a table of catches, read as tallies: counts, or else published rates."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import listing, number
from endemica.common.language import N_, _
from endemica.common.message import S_, Setting, note, warn
from endemica.field import cells
from endemica.field.cells import count_names, names, share_names
from endemica.field.entomology.pooling import Tally
from endemica.field.result import DAYS_A_YEAR
from endemica.tables.names import words_of
from endemica.tables.table import Table

_SYNONYMS = {
    "caught": count_names(
        "caught, mosquitoes caught, mosquitoes, mosquitos, anopheles, anopheles caught, catch,"
        "captured, collected, mosquitoes collected, females, bites, capturés, capturées, captures,"
        "moustiques, moustiques capturés, anophèles capturés, femelles, piqûres, anophèles"
    ),
    "person_nights": count_names(
        "person nights, person night, man nights, human nights, collector nights, hommes nuits,"
        "homme nuit, hommes nuit, homme nuits, personnes nuits, personne nuit, nuits homme,"
        "nuits personnes"
    ),
    "biting_rate": names("biting rate, human biting rate, hbr, ma, agressivité, densité agressive"),
    "parous": count_names("parous, pares, parity n, femelles pares"),
    "dissected": count_names(
        "dissected, disséqués, disséquées, ovaries dissected, parity total,"
        "femelles disséquées, dissections"
    ),
    "nulliparous": count_names("nulliparous, nullipares"),
    "parous_rate": share_names("parous rate, parity rate, parity, parturité, taux de parturité"),
    "survival": share_names(
        "survival, daily survival, daily survival rate, survie, taux de survie"
    ),
    "positive": count_names(
        "sporozoite positive, sporozoite positives, sporozoite pos, sporozoites, sporozoite,"
        "with sporozoites, csp positive, elisa positive, positifs sporozoïtes, positive, positives,"
        "positifs, infective, infected, infectés, infectées, glandes positives, positive glands,"
        "csp pos"
    ),
    "tested": count_names(
        "sporozoite tested, tested for sporozoites, tested sporozoites, csp tested, elisa tested,"
        "tested, testés, testées, examined, examinés, examinées, glands examined, glandes examinées"
    ),
    "sporozoite_rate": share_names("sporozoite rate, sporozoite index, indice sporozoïtique"),
    "human_meals": count_names(
        "human meals, human blood meals, human fed, fed on humans, human blood, human,"
        "repas humains, repas sur homme, humains"
    ),
    "meals": count_names("meals, blood meals, meals tested, blood fed, fed, repas, repas de sang"),
    "human_blood_index": share_names(
        "human blood index, hbi, human blood share, anthropophilie, taux d'anthropophilie,"
        "indice d'anthropophilie"
    ),
}
_COLLECTORS = names("collectors, catchers, captureurs, volunteers, persons, people, personnes")
_NIGHTS = names("nights, nuits")
_NIGHTS_IN = {
    **dict.fromkeys(("night", "day", "nuit", "jour"), 1.0),
    **dict.fromkeys(("week", "semaine"), 7.0),
    **dict.fromkeys(("month", "mois"), DAYS_A_YEAR / 12),
    **dict.fromkeys(("year", "an", "annee"), DAYS_A_YEAR),
}
# The option that names the counts behind each rate. Another, named as the rate, gives it directly.
_COUNTS = {
    "biting_rate": "caught",
    "parous_rate": "parous",
    "sporozoite_rate": "positive",
    "human_blood_index": "human_meals",
}
# No wild population has a larger share with sporozoites.
_MOST_INFECTIVE = 0.25
# A printed share may be rounded, but not by this much.
_ROUNDING = 0.011


@dataclass(frozen=True)
class Columns:
    """A table, and the options that may name its columns."""

    table: Table
    given: dict[str, Any]
    # The columns of counts and rates found so far.
    read: set[str] = field(default_factory=set)

    def find(self, option: str, *, required: bool = False) -> str | None:
        if column := self.table.find(option, self.given.get(option), _SYNONYMS[option], required):
            self.read.add(column)
        return column

    def counts(self, column: str | None) -> Floats:
        return cells.counts(self.table, column) if column else np.full(len(self.table), np.nan)


def read_tallies(columns: Columns, *, meals: bool) -> dict[str, Tally]:
    """What the table measures, by the name of the rate. What it does not is stated."""
    table = columns.table
    found = {
        "biting_rate": _bites(columns),
        "parous_rate": _share(columns, "parous", "dissected", "parous_rate"),
        "sporozoite_rate": _share(columns, "positive", "tested", "sporozoite_rate"),
    }
    if meals:
        found["human_blood_index"] = _share(columns, "human_meals", "meals", "human_blood_index")
    wanted = columns.given["survival"] or not found["parous_rate"]
    if wanted and (column := columns.find("survival")):
        blank = columns.counts(None)
        found["survival"] = Tally(blank, blank, cells.shares(table, column))
        found = {name: tally for name, tally in found.items() if tally or name != "parous_rate"}
    if not any(found.values()):
        raise table.error(
            _("No column of catches or dissections was recognised."),
            S_(
                "Name them: {caught} and {person_nights}, {parous} and {dissected}, {positive} and "
                "{tested}, or {human_meals} and {meals}."
            ),
        )
    if absent := [name for name, tally in found.items() if not tally]:
        lacking = (f"{name} ({Setting(_COUNTS[name])}, {Setting(name)})" for name in absent)
        note(
            _(
                "No column was recognised for {rates}. What depends on that is left out.",
                rates=listing(lacking),
            )
        )
    return {name: tally for name, tally in found.items() if tally}


def _bites(columns: Columns) -> Tally | None:
    table, person_nights = columns.table, columns.given["person_nights"]
    caught = None if columns.given["biting_rate"] else columns.find("caught")
    effort = _effort(table, person_nights) if caught else None
    if caught and effort is not None:
        events = columns.counts(caught)
        cure = _("Mosquitoes were caught in no person-nights: correct one of the two.")
        cells.refuse(table, (effort == 0) & (events > 0), caught, cure)
        return _tally(table, caught, events, effort, columns.counts(None))
    if rate := columns.find("biting_rate"):
        blank = columns.counts(None)
        return Tally(blank, blank, cells.counts(table, rate, whole=False) / _nights(table, rate))
    if caught:
        raise table.error(
            _("The person-nights behind each catch are not known."),
            S_("Add {person_nights} with their column, or with their number in every row."),
        )
    if person_nights is not None or cells.present(table, _SYNONYMS["person_nights"]):
        columns.find("caught", required=True)
    return None


def _effort(table: Table, given: object) -> Floats | None:
    option = "person_nights"
    if (effort := cells.number_or_column(table, option, given, _SYNONYMS[option])) is not None:
        return effort
    found = (cells.first_named(table, synonyms) for synonyms in (_COLLECTORS, _NIGHTS))
    if not (factors := [column for column in found if column]):
        return None
    note(_("Person-nights were taken as {product}.", product=" × ".join(f'"{c}"' for c in factors)))
    return np.asarray(np.prod([cells.counts(table, c, whole=False) for c in factors], axis=0))


def _unit_column(table: Table, column: str) -> str | None:
    """The column that gives the unit of `column`, as `hbr_unit` does for `indoor_hbr`."""
    for other in table.columns:
        words = {*words_of(other)}
        if (rest := words - {"unit", "units", "unite"}) < words and rest <= {*words_of(column)}:
            return other
    return None


def _nights(table: Table, column: str) -> Floats:
    """The nights over which each row's biting rate is counted."""

    def nights(text: str) -> float:
        return next((_NIGHTS_IN[word] for word in words_of(text) if word in _NIGHTS_IN), np.nan)

    if not (units := _unit_column(table, column)):
        span = 1.0 if np.isnan(nights(column)) else nights(column)
        note(
            _(
                'The column "{column}" was read as bites per person in this many nights: {nights}.',
                column=column,
                nights=number(span),
            )
        )
        return np.full(len(table), span)
    spans = np.array([nights(text) for text in table.texts(units)])
    note(
        _(
            'Biting rates were turned into bites a night by the column "{column}". Rows whose '
            "unit is not a night, week, month or year are left out: {rows}.",
            column=units,
            rows=int((np.isnan(spans) & ~table.missing(column)).sum()),
        )
    )
    return spans


def _share(columns: Columns, part_option: str, whole_option: str, rate_option: str) -> Tally | None:
    table, given = columns.table, columns.given
    # What the user names is never mixed with a guessed column that might measure something else.
    part = None if given[rate_option] and not given[part_option] else columns.find(part_option)
    rate = None if given[part_option] and not given[rate_option] else columns.find(rate_option)
    if not part and not rate:
        if given[whole_option]:
            columns.find(part_option, required=True)
        return None
    events, whole = columns.counts(part), columns.find(whole_option)
    if part and not whole and part_option == "parous" and (rest := columns.find("nulliparous")):
        effort = events + columns.counts(rest)
    else:
        if part and not whole and part_option == "positive":
            whole = table.find("tested", None, _SYNONYMS["dissected"], required=not rate)
        elif part and not whole:
            columns.find(whole_option, required=not rate)
        effort = columns.counts(whole)
    if part and whole:
        cells.check_within(table, events, effort, part, whole)
    ratio = cells.shares(table, rate) if rate else columns.counts(None)
    if rate and part_option == "positive" and not cells.marked_percent(table, rate):
        _check_infective(columns, rate, ratio)
    column = str(rate or part)
    units = _unit_column(table, column)
    if units and len(kinds := {*table.texts(units)[~table.missing(column)]} - {""}) > 1:
        warn(
            S_(
                'The column "{column}" mixes {units}: choose among them with {where}.',
                column=units,
                units=", ".join(f'"{kind}"' for kind in sorted(kinds)),
            )
        )
    return _tally(table, column, np.where(np.isnan(events), ratio * effort, events), effort, ratio)


def _check_infective(columns: Columns, column: str, shares: Floats) -> None:
    """Sporozoite rates are so low that a bare 0.2 could be a share or a percentage."""
    table = columns.table
    parity = cells.first_named(table, _SYNONYMS["parous_rate"])
    beside_percentages = parity in columns.read and (table.numbers(str(parity)) > 1).any()
    doubtful = beside_percentages and not (table.numbers(column) > 1).any()
    cure = _('It could be a share or a percentage: write percentages, with "%" in the heading.')
    cells.refuse(table, shares > (0 if doubtful else _MOST_INFECTIVE), column, cure)


def _tally(table: Table, column: str, events: Floats, effort: Floats, printed: Floats) -> Tally:
    ratio = np.divide(events, effort, out=printed.copy(), where=(effort > 0) & ~np.isnan(events))
    clash = np.abs(ratio - printed) > _ROUNDING
    table.warn(
        clash,
        N_(
            'Rows where "{column}" disagrees with the counts, which were used: {rows}, the first '
            "on line {line}."
        ),
        column=column,
        rows=int(clash.sum()),
    )
    halves = np.isnan(ratio) & ((events > 0) | (effort > 0))
    table.warn(
        halves,
        N_(
            'Rows that lack "{column}" or its total are left out of that rate: {rows}, the first '
            "on line {line}."
        ),
        column=column,
        rows=int(halves.sum()),
    )
    return Tally(events, effort, ratio)
