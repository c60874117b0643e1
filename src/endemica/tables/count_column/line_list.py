"""Lists with a row for each person: how they are known, their yes and no, and their deaths."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from endemica.common.formats import number, plural
from endemica.common.language import _
from endemica.common.message import note, warn
from endemica.tables.names import fold, quoted, words_of
from endemica.tables.numbers import is_missing
from endemica.tables.table import Table, combine
from endemica.tables.time.time_columns import Role
from endemica.tables.vocabulary import count_words, label_words, person_words
from endemica.tables.vocabulary.matching import has

# A column with more different texts than this holds no answers or outcomes.
_MOST_ANSWERS = 40
_OF_A_PERSON = count_words.IDENTIFIERS - {"id", "uuid"} | {"dob", "outcome", "issue"}
_PERSONAL = _OF_A_PERSON | person_words.SEXES - {"genre"} | {"id", "age"}


def mentions_people(columns: Sequence[str]) -> bool:
    """Whether any column could be about a person. A table of counts by sex has one too."""
    return any(has(name, _PERSONAL) for name in columns if len(words_of(name)) < 4)


def lists_people(table: Table, columns: Sequence[str]) -> bool:
    """Whether there is a column that only a list of people has: an exact age, or a patient."""
    ages = [name for name in columns if fold(name) in ("age", "ageyears", "ageans")]
    return any(map(table.is_numeric, ages)) or any(has(name, _OF_A_PERSON) for name in columns)


def registers_people(columns: Sequence[str]) -> bool:
    """Whether each row has its own identifier, with an age or a sex."""
    return bool(_identifiers(columns)) and any(fold(name) in label_words.STRATA for name in columns)


def signs_of_people(table: Table, roles: Mapping[str, Role]) -> int:
    """How many kinds of thing the table records that are recorded of a person."""
    columns, life = table.columns, person_words.BIRTHS | person_words.OUTCOMES
    signs = [
        identifier(table) is not None,
        any(has(name, person_words.SEXES) for name in columns),
        any(person_words.is_age(name) and table.is_numeric(name) for name in columns),
        any(has(name, life) for name in columns),
        any(map(person_words.measures_body, columns)),
        list(roles.values()).count("date") > 2,
    ]
    return sum(signs)


def outcome_column(table: Table) -> str | None:
    """The column of a line list that says who died, as outcomes or as yes and no."""
    found = [
        name
        for name in table.columns
        if _reading(table, name, person_words.died) is not None
        or (asks_if_dead(name) and _reading(table, name, person_words.answer) is not None)
    ]
    # The state at the end comes before the state on arrival.
    found.sort(key=lambda name: not has(name, person_words.OUTCOMES | person_words.DEAD))
    return found[0] if found else None


def as_yes_no(table: Table, roles: Mapping[str, Role], column: str) -> Table | None:
    """The table with 1, 0 or a blank in a column that says of each person whether they count."""
    if table.is_numeric(column) and not is_binary(table, roles, column):
        return None
    outcomes = _reading(table, column, person_words.died)
    if (reading := outcomes or _reading(table, column, person_words.answer)) is None:
        return None
    positions, texts = table.distinct(column)
    read = np.array([reading[text] for text in texts], dtype=object)
    if yeses := [text for text in texts if reading[text] == "1"]:
        note(
            _(
                'Each row was read as a person, counted if "{name}" is {values}.',
                name=column,
                values="1" if yeses == ["1"] else quoted(yeses),
            )
        )
    else:
        note(_('Each row was read as a person, and "{name}" counts none of them.', name=column))
    if unknown := int((read == "")[positions].sum()):
        note(
            plural(
                'For {n} person "{name}" is blank or not known.',
                'For {n} people "{name}" is blank or not known.',
                unknown,
                name=column,
            )
        )
    if strange := [text for text in texts if reading[text] is None]:
        warn(
            _(
                'These words in "{name}" were not understood, and were read as not known: {words}.',
                name=column,
                words=quoted(strange),
            ),
            _("Write yes or no for any that should count."),
            source=table.first_place(column, strange[0]),
        )
    answers = np.array([each or "" for each in read], dtype=object)[positions]
    return table.with_texts(column, np.ones(len(table), dtype=bool), answers)


def is_binary(table: Table, roles: Mapping[str, Role], column: str) -> bool:
    """Whether a column of a list of people, such as "died", holds only 0 and 1."""
    others = [name for name in table.columns if name != column and name not in roles]
    dated, listed = "date" in roles.values(), lists_people(table, others)
    if dated + listed + (signs_of_people(table, roles) > 1) < 2:
        return False
    texts = table.distinct(column)[1]
    return all(is_missing(text) or person_words.answer(text) is not None for text in texts)


def state_repeats(table: Table) -> None:
    """Say how many rows may be one person entered twice. All are counted."""
    if (column := identifier(table)) is None:
        # Without an identifier, two people can only be told apart by many particulars.
        if len(table.columns) > 7 and (copies := _copies(table)):
            note(
                plural(
                    "{n} row is an exact copy of another, and was still counted.",
                    "{n} rows are exact copies of others, and were still counted.",
                    copies,
                )
            )
        return
    codes = table.codes(column)
    again = pd.Index(codes).duplicated() & (codes > 0)
    if again.any() and (again := again & ~table.missing(column)).any():
        warn(
            plural(
                'Line {line} repeats a value of "{column}" (exact copies: {copies}). '
                "Each row was still counted.",
                '{n} rows repeat a value of "{column}", from line {line} on (exact copies: '
                "{copies}). Each row was still counted.",
                int(again.sum()),
                line=table.lines[again][0],
                column=column,
                copies=number(_copies(table.select(np.isin(codes, codes[again])))),
            ),
            _("Remove any that record one case twice."),
            source=table.place(again),
        )


def _copies(table: Table) -> int:
    return len(table) - int(combine(table.cells.T, len(table)).max()) - 1


def _identifiers(columns: Sequence[str]) -> list[str]:
    named = [name for name in columns if has(name, count_words.IDENTIFIERS)]
    return [name for name in named if label_words.place_level(name) is None]


def identifier(table: Table) -> str | None:
    """The column that tells people apart, as that of a household or of "Patient sex" does not."""
    for name in _identifiers(table.columns):
        codes = table.codes(name)
        many = len(pd.unique(codes[codes > 0])) >= max(0.4 * (codes > 0).sum(), 1)
        if many and not has(name, person_words.MEASUREMENTS | person_words.SEXES):
            return name
    return None


def asks_if_dead(name: str) -> bool:
    return has(name, person_words.DEAD) and not count_words.is_rate(name)


def _reading(
    table: Table, column: str, read: Callable[[str], str | None]
) -> dict[str, str | None] | None:
    """What each text of a column says, if `read` understands most of its rows."""
    positions, texts = table.distinct(column)
    if len(texts) > _MOST_ANSWERS:
        return None
    reading = {text: "" if is_missing(text) else read(text) for text in texts}
    named = read is person_words.died and has(column, person_words.OUTCOMES)
    if named:
        # The WHO's forms have A and D for alive and dead, and V or G and D in French.
        letters = {text: text.lower() for text in texts if reading[text] is None}
        if "d" in letters.values() and set(letters.values()) <= set("advg"):
            reading |= {text: str(int(letter == "d")) for text, letter in letters.items()}
    rows, said = np.bincount(positions), list(reading.values())
    understood = rows[[each in ("0", "1") for each in said]].sum()
    strange = rows[[each is None for each in said]].sum()
    # "F" is false, but not beside "M".
    plain = "1" in said or not strange or any(len(t) > 1 and reading[t] == "0" for t in texts)
    return reading if plain and understood > (0 if named else strange) else None
