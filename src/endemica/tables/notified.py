"""A file of notifications: its columns, and its periods, which follow no one calendar."""

import re
from collections.abc import Sequence

import numpy as np

from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, note
from endemica.tables.names import fold, quoted, words_of
from endemica.tables.table import Table
from endemica.tables.time.periods import Calendar, Weeks
from endemica.tables.time.stamps import parse_stamp
from endemica.tables.vocabulary import count_words, label_words, time_words
from endemica.tables.vocabulary.matching import has

_Period = tuple[int | None, int | None, str]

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
        likely = [name for name in likely if not has(name, _RUNNING)]
    sure = likely if len(likely) == 1 else []
    return table.find(option, None, sure, required=bool(likely) or what == "cases")


def _may_hold(name: str, what: str) -> bool:
    if what in _WORDS:
        figures = what == "disease" and has(name, count_words.COUNT_WORDS)
        aside = (
            figures
            or count_words.is_rate(name)
            or label_words.is_code(name)
            or "date" in words_of(name)
        )
        return has(name, _WORDS[what]) and not aside
    if what == "time":
        return time_words.is_time_heading(name) and time_words.time_unit(name) in ("week", "month")
    return (
        what == "year" and time_words.is_time_heading(name) and time_words.time_unit(name) == "year"
    )


def _qualifiers(name: str) -> set[str]:
    return set(words_of(name)) - _WORDS["cases"] - _WORDS["deaths"] - _FILLERS


def find_places(table: Table) -> list[str]:
    """The columns of places, from the largest to the smallest."""
    every = [name for name in table.columns if label_words.is_place_heading(name)]
    found = sorted([name for name in every if not label_words.is_code(name)] or every, key=_level)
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


def notified_periods(table: Table, columns: Sequence[str], weeks: Weeks) -> list[_Period]:
    """Each row's first and last day and label: from a period, its two ends, or a year and week."""
    if not columns:
        return [(None, None, "")] * len(table)
    if len(columns) > 2:
        raise table.error(
            _("A notification's period takes one column or two."),
            S_("Give {time} a period; or its first and last day; or the year, then the week."),
        )
    stamps = [parse_stamp(text) for text in table.distinct(columns[-1])[1] if text]
    if len(columns) == 2 and stamps and all(stamp and not stamp.year for stamp in stamps):
        monthly = fold(columns[1]) in ("month", "mois")
        texts = []
        for year, part in zip(*map(table.texts, columns), strict=True):
            stamp = parse_stamp(part)
            letter = "M" if monthly or (stamp and stamp.form == "month") else "W"
            texts.append(f"{year}-{letter}{stamp.number}" if stamp else "")
        return _spans(table, texts, weeks)
    starts, ends = (
        _spans(table, _period_texts(table, c), weeks) for c in (columns[0], columns[-1])
    )
    periods = []
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start == end or start[0] is None or end[1] is None:
            periods.append(end if start[0] is None else start)
        elif end[1] < start[0]:
            raise EndemicaError(_("The span ends before it starts."), place=table.place(row))
        else:
            periods.append((start[0], end[1], f"{start[2]}..{end[2]}"))
    return periods


def _period_texts(table: Table, column: str) -> list[str]:
    """The column's cells, with dates rewritten so that the order of day and month is plain."""
    stamps = [parse_stamp(text) for text in table.distinct(column)[1] if text]
    if any(stamp is None or stamp.form == "day or month first" for stamp in stamps):
        return ["" if np.isnat(day) else str(day) for day in table.dates(column)]
    # 2024-03 is a month, unless the column's name or its other cells say that these are weeks.
    weekly = re.search("week|sem", fold(column)) or any(s and s.number > 12 for s in stamps)
    texts = []
    for text in table.texts(column):
        if (stamp := parse_stamp(text)) and stamp.form in ("week or month", "month or week"):
            text = f"{stamp.year}-{'W' if weekly else 'M'}{stamp.number}"
        texts.append(text)
    return texts


def _spans(table: Table, texts: list[str], weeks: Weeks) -> list[_Period]:
    found: dict[str, _Period] = {"": (None, None, "")}
    for row, text in enumerate(texts):
        if text not in found:
            try:
                found[text] = days_of(text, weeks)
            except EndemicaError as error:
                raise error.at(table.place(row)) from None
    return [found[text] for text in texts]


def days_of(text: str, weeks: Weeks, option: str = "") -> tuple[int, int, str]:
    """The first and last day of a typed date or period, and its label."""
    stamp = parse_stamp(text)
    calendar = Calendar("day")
    if stamp and stamp.form == "week":
        calendar = Calendar("week", "mmwr" if stamp.sunday else weeks)
    elif stamp and stamp.form in ("month", "month or week"):
        calendar = Calendar("month")
    first, last = calendar.span(text, option)
    start, after = calendar.starts([first, last + 1]).astype(np.int64).tolist()
    return start, after - 1, calendar.labels(first)[0] if first == last else text
