"""What is counted: a column, a labelled row, columns of areas, or the rows of a line list."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from endemica.common.language import N_, _
from endemica.common.message import S_, EndemicaError, Quoted, Setting, note, suggest
from endemica.tables.counts.wide import VALUE, areas_across, short_names
from endemica.tables.names import fold, quoted, words_of
from endemica.tables.numbers import is_missing
from endemica.tables.rows import labelled
from endemica.tables.table import Table, combine, taken_for
from endemica.tables.time.time_columns import Role
from endemica.tables.vocabulary import count_words, label_words
from endemica.tables.vocabulary.matching import has

# What `count` takes to count the rows themselves.
ROWS = "rows"

_MEASURES = count_words.COUNT_WORDS | count_words.RATE_WORDS | count_words.OTHER_MEASURES


@dataclass(frozen=True, eq=False)
class CountColumn:
    """A long table, the column of its counts (None to count rows), and what they count."""

    table: Table
    column: str | None
    name: str
    # Each row is a person, and the column says with 0 or 1 whether they count.
    yes_no: bool = False

    @property
    def line_list(self) -> bool:
        return self.column is None or self.yes_no

    @property
    def adds_up(self) -> bool:
        """Whether sums mean anything, as they do not of rates and percentages."""
        if self.column is None:
            return True
        # "Incidence" is said of counts too, which are whole.
        if "incidence" in fold(self.name) and (self.table.numbers(self.column) % 1 > 0).any():
            return False
        return not (count_words.is_rate(self.name) or self.table.has_percent(self.column))

    def check_adds_up(self, summed: list[str]) -> None:
        """Refuse sums of rates over the `summed` columns or over time."""
        table = self.table
        kinds = [name for name in table.columns if fold(name) in label_words.KINDS]
        labels = [text for name in kinds for text in table.distinct(name)[1]]
        rates = list(filter(count_words.is_rate, labels)) if self.adds_up else [self.name]
        other_column = S_("Leave out {per}, or choose a column of counts with {count}.")
        if rates:
            raise table.error(
                _('"{name}" is a rate or a share, so its rows cannot be added up.', name=rates[0]),
                S_("Keep them apart with {by} or {where}: {columns}.", columns=quoted(summed))
                if summed
                else other_column,
            )


def count_in_wide(table: Table, roles: Mapping[str, Role], count: str | None) -> CountColumn:
    """The measure of a table that had periods across: `count` is the label of its rows."""
    labels = [name for name in table.columns[:-1] if name not in roles and table.codes(name).any()]
    if count is not None and fold(count) != VALUE:
        if not (rows := labelled(table, count)).any():
            raise _unclear_row(table, labels, _('No row has the label "{value}".', value=count))
        return CountColumn(table.select(rows), VALUE, count)
    # Blocks under sub-headings repeat their labels, and are not all of one kind.
    key = combine([table.codes(name) for name in table.columns[:-1]], len(table))
    ragged = not any((table.codes(name) > 0).mean() > 0.95 for name in labels)
    if labels and ragged and key.max() + 1 < 0.9 * len(table):
        raise _unclear_row(table, labels, _("The rows do not all count the same thing."))
    return CountColumn(table, VALUE, VALUE)


def count_in_long(
    table: Table, roles: Mapping[str, Role], count: str | None, taken: Sequence[str]
) -> CountColumn:
    """The measure of a table with periods down its rows, among the columns not `taken`."""
    if count is not None and table.named(count):
        column = table.column(count, "count")
        if _is_binary(table, roles, column):
            note(_('Each row was read as a person, counted if "{name}" is 1.', name=column))
            return CountColumn(table, column, column, yes_no=True)
        return CountColumn(table, column, column)
    if count is not None and fold(count) in (ROWS, "lignes"):
        return CountColumn(table, None, ROWS)
    free = [name for name in table.columns if name not in roles and name not in taken]
    numeric = [name for name in free if table.is_numeric(name)]
    if count is None:
        return _guess(table, roles, free, numeric)
    if (rows := labelled(table, count)).any():
        chosen = _guess(table.select(rows), roles, free, numeric)
        return CountColumn(chosen.table, chosen.column, count)
    filled = _with_blanks(table, free, numeric)
    short = dict(zip(map(fold, short_names(filled)[0]), filled, strict=True))
    if fold(count) in short:
        return CountColumn(table, short[fold(count)], short[fold(count)])
    sharing = [name for name in filled if fold(count) in fold(name)]
    shared = len(sharing) > 1 and fold(count) in fold(short_names(sharing, count)[1])
    if shared and not _has_places(table, free):
        return CountColumn(areas_across(table, sharing, count)[0], VALUE, count)
    raise table.error(
        _('There is no column "{name}" for {option}.', name=count, option=Setting("count")),
        suggest(count, numeric or table.columns),
    )


def _guess(
    table: Table, roles: Mapping[str, Role], free: list[str], numeric: list[str]
) -> CountColumn:
    for name in count_words.VALUE_NAMES:
        if found := table.named(name):
            return _take(table, found[0])
    figures = [name for name in numeric if not _is_label(name)]
    counts = [name for name in figures if has(name, count_words.COUNT_WORDS)]
    counts = [name for name in counts if not count_words.is_rate(name)]
    counts = [name for name in counts if not has(name, count_words.OTHER_MEASURES)]
    # A column of counts that is blank or mistyped is still the column of counts.
    unread = [
        name for name in free if fold(name) in count_words.COUNT_WORDS and name not in numeric
    ]
    people = any(has(name, count_words.PERSON_WORDS) for name in free if len(words_of(name)) < 4)
    dated = "date" in roles.values()
    if dated and people and counts and _numbers_rows(table, counts[0]):
        figures.remove(counts.pop(0))
    registered = dated and _registers_people(free)
    registered |= any(_is_binary(table, roles, name) for name in (counts or figures)[:1])
    if len(counts) == 1 and _has_other_count(table, counts[0], figures):
        raise _unclear_column(table, figures)
    if (len(counts) == 1 and not registered) or (not counts and unread and not (people and dated)):
        return _take(table, (counts or unread)[0])
    if not figures and (dated or people):
        note(_("No column holds counts, so each row was counted as one case."))
        _warn_of_repeated_ids(table, free)
        return CountColumn(table, None, ROWS)
    if len(figures) == 1 and not registered and not _lists_people(table, free):
        return _take(table, figures[0])
    if len(numeric) > 1 and not _has_places(table, free) and not people:
        columns = _with_blanks(table, free, numeric)
        columns = [name for name in columns if not has(name, count_words.NOT_COUNTS - {"no"})]
        names = short_names(columns)[0]
        if len(columns) > 1 and sum(has(name, _MEASURES) for name in names) < len(names) / 4:
            long, common = areas_across(table, columns)
            return CountColumn(long, VALUE, common or VALUE)
    raise _unclear_column(table, counts + [name for name in figures if name not in counts])


def _has_other_count(table: Table, column: str, figures: list[str]) -> bool:
    """Whether deaths, say, stand beside figures that may be the cases, as "Paludisme" may."""
    return has(column, count_words.BESIDE_CASES) and any(
        not (has(name, _MEASURES) or count_words.is_rate(name) or table.has_percent(name))
        for name in figures
    )


def _unclear_column(table: Table, figures: list[str]) -> EndemicaError:
    return table.error(
        _("It is not clear which column to take for {option}.", option=Setting("count")),
        S_(
            "Add {count} with one of: {names}. If each row is one case, add {count_rows}.",
            names=quoted(figures or table.columns, 30),
            count_rows=Setting("count", ROWS),
        ),
    )


def _take(table: Table, column: str) -> CountColumn:
    if table.is_repeated(column):
        raise table.error(
            _('Two columns are named "{name}".', name=column),
            _(
                "Add {count_first} for the first or {count_second}.",
                count_first=Setting("count", Quoted(column)),
                count_second=Setting("count", Quoted(f"{column} (2)")),
            ),
        )
    note(taken_for(column, "count"))
    return CountColumn(table, column, column)


def _is_label(name: str) -> bool:
    """Whether a column of figures names its rows rather than counts anything."""
    if has(name, label_words.CODE_WORDS) or name == "column 1":
        return True
    if has(name, count_words.COUNT_WORDS):
        return False
    return has(name, count_words.NOT_COUNTS) or label_words.is_place_heading(name)


def _numbers_rows(table: Table, column: str) -> bool:
    """Whether a column such as "Case number" only numbers the rows."""
    texts = table.texts(column)[:200]
    return len(texts) > 3 and all(text == str(i) for i, text in enumerate(texts, start=1))


def _is_binary(table: Table, roles: Mapping[str, Role], column: str) -> bool:
    """Whether a column of a list of people, such as "died", holds only 0 and 1."""
    others = [name for name in table.columns if name != column and name not in roles]
    if "date" not in roles.values() or not _lists_people(table, others):
        return False
    return all(text in ("0", "1") or is_missing(text) for text in table.distinct(column)[1])


def _registers_people(free: list[str]) -> bool:
    """Whether each row has its own identifier, with an age or a sex."""
    identified = any(
        has(name, count_words.IDENTIFIERS) for name in free if not label_words.place_level(name)
    )
    return identified and any(fold(name) in label_words.STRATA for name in free)


def _warn_of_repeated_ids(table: Table, free: list[str]) -> None:
    for name in free:
        if has(name, count_words.IDENTIFIERS) and label_words.place_level(name) is None:
            codes = table.codes(name)
            again = pd.Index(codes).duplicated() & (codes > 0)
            table.warn(
                again,
                N_('Line {line} repeats a value of "{column}": each row was still counted.'),
                column=name,
            )
            return


def _lists_people(table: Table, free: list[str]) -> bool:
    """Whether there is a column that only a list of people has: an age in years, or a patient."""
    ages = any(
        fold(name) in ("age", "ageyears", "ageans") and table.is_numeric(name) for name in free
    )
    return ages or any(
        has(name, count_words.PERSON_WORDS - label_words.STRATA - {"id"}) for name in free
    )


def _has_places(table: Table, free: list[str]) -> bool:
    """Whether the areas are down the rows already."""
    return any(label_words.is_place_heading(name) and table.codes(name).any() for name in free)


def _with_blanks(table: Table, free: list[str], numeric: list[str]) -> list[str]:
    """The columns of numbers, and those among them that never reported."""
    figures, common = set(numeric), short_names(numeric)[1]

    def never_reported(name: str) -> bool:
        aside = has(name, count_words.REMARKS) or re.search(r"description$|^column \d+$", name)
        return common in name and not aside and bool(table.missing(name).all())

    return [name for name in free if name in figures or never_reported(name)]


def _unclear_row(table: Table, labels: list[str], problem: str) -> EndemicaError:
    reported = table.select(~table.missing(VALUE))
    texts = [reported.texts(name) for name in labels if not table.is_numeric(name)]
    last = np.full(len(reported), "", dtype=object)
    for each in texts:
        last = np.where(each != "", each, last)
    return table.error(
        problem,
        S_("Add {count} with the label of a row: {names}.", names=quoted(dict.fromkeys(last), 40)),
    )
