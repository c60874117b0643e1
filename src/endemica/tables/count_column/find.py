"""What is counted: a column, a labelled row, columns of areas, or the rows of a line list."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Quoted, Setting, note, suggest, warn
from endemica.tables.count_column import candidates, line_list
from endemica.tables.count_column.across import Across, judge_across
from endemica.tables.count_column.scale import count_scale
from endemica.tables.names import fold, quoted
from endemica.tables.rows import labelled
from endemica.tables.table import Table, combine, taken_for
from endemica.tables.time.time_columns import Role
from endemica.tables.vocabulary import count_words, label_words, person_words
from endemica.tables.vocabulary.matching import has
from endemica.tables.vocabulary.scale_words import share_in
from endemica.tables.wide import AREA, VALUE, areas_across, short_names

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
    # The columns that were read as areas.
    across: Across | None = None

    @property
    def line_list(self) -> bool:
        return self.column is None or self.yes_no

    def numbers(self, column: str) -> Floats:
        """The figures of the column of counts, in ones where the file has thousands."""
        values, scale = self.table.numbers(column), count_scale(self.table, column, self.name)
        return values if scale == 1 else np.round(values * scale, 6)

    @cached_property
    def adds_up(self) -> bool:
        """Whether sums mean anything, as they do not of rates and percentages."""
        table, column = self.table, self.column
        if column is None:
            return True
        # "Incidence" is said of counts too, and a title may be about them. Counts are whole.
        maybe = "incidence" in fold(self.name) or (column == VALUE and share_in(table.title) != 1)
        if maybe and (table.numbers(column) % 1 > 0).any():
            return False
        rate = count_words.is_rate(self.name) or candidates.is_ratio(table, column)
        return not (rate or table.has_percent(column))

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
        if self.across and AREA in summed:
            self.across.check_sum(table)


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
        if (people := line_list.as_yes_no(table, roles, column)) is None:
            return CountColumn(table, column, column)
        _check_one_each(table, column)
        line_list.state_repeats(table)
        return CountColumn(people, column, column, yes_no=True)
    if count is not None and fold(count) in (ROWS, "lignes"):
        return _rows(table)
    free = [name for name in table.columns if name not in roles and name not in taken]
    numeric = candidates.numeric(table, free)
    if count is None:
        return _guess(table, roles, free, numeric)
    if (rows := labelled(table, count)).any():
        chosen = _guess(table.select(rows), roles, free, numeric)
        return replace(chosen, name=count)
    filled = _with_blanks(table, free, numeric)
    short = dict(zip(map(fold, short_names(filled)[0]), filled, strict=True))
    if fold(count) in short:
        return CountColumn(table, short[fold(count)], short[fold(count)])
    sharing = [name for name in filled if fold(count) in fold(name)]
    shared = len(sharing) > 1 and fold(count) in fold(short_names(sharing, count)[1])
    if shared and not _has_places(table, free):
        return _as_areas(table, roles, sharing, count)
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
    figures = [name for name in numeric if not candidates.is_label(name)]
    coded = {name for name in figures if candidates.holds_labels(table, name, len(figures) == 1)}
    figures = [name for name in figures if name not in coded]
    likely = [name for name in figures if not candidates.is_no_count(name)]
    counts = [name for name in likely if has(name, count_words.COUNT_WORDS)]
    counts = [name for name in counts if not person_words.is_age(name)]
    people, dated = line_list.mentions_people(free), "date" in roles.values()
    if dated and people and counts and candidates.numbers_rows(table, counts[0]):
        figures.remove(counts[0])
        likely.remove(counts.pop(0))
    # A column of counts that is blank or mistyped is still the column of counts.
    unread = [name for name in free if fold(name) in count_words.COUNT_WORDS]
    if unread and not counts and not table.is_numeric(unread[0]) and not (people and dated):
        return _take(table, unread[0])
    if not figures and (dated or people):
        note(_("No column holds counts, so each row was counted as one case."))
        return _rows(table)
    if not counts and candidates.only_describe_people(table, roles, figures):
        note(
            _(
                "Each row was counted as one case. These describe the person: {names}.",
                names=quoted(figures),
            )
        )
        return _rows(table)
    binary = dated and line_list.is_binary(table, roles, (counts or figures)[0])
    if binary or (dated and line_list.registers_people(free)):
        raise _unclear_column(table, counts, figures)
    if counts or not line_list.lists_people(table, free):
        best: tuple[str, list[str]] | None = None
        if len(figures) == 1:
            best = figures[0], []
        elif counts or all(map(candidates.is_plainly_no_count, set(figures) - set(likely))):
            best = candidates.likeliest(table, roles, likely, counts)
        if best:
            unsure = best[0] not in counts or (best[1] and not candidates.names_cases(best[0]))
            if dated and unsure and line_list.signs_of_people(table, roles) > 1:
                warn(
                    _("The rows describe people, yet were read as counts."),
                    _("If each row is one case, add {rows}.", rows=Setting("count", ROWS)),
                )
            return _take(table, *best)
    rest = sorted(set(free) - set(figures))
    if len(numeric) > 1 and not _has_places(table, rest) and not people:
        every = _with_blanks(table, free, numeric)
        columns = [name for name in every if name not in coded and candidates.may_be_place(name)]
        names = short_names(columns)[0]
        if sum(has(name, _MEASURES) for name in names) < len(names) / 4:
            pairs = zip(columns, names, strict=True)
            areas = [column for column, name in pairs if not candidates.is_plainly_no_count(name)]
            if len(areas) > 1:
                if others := sorted(set(every) - set(areas)):
                    # "Hospitals" may be a number of sites, or the cases that they saw.
                    sure = count_words.REPORTERS.isdisjoint(map(fold, others))
                    said = _("These columns are not areas: {names}.", names=quoted(others))
                    (note if sure else warn)(said)
                return _as_areas(table, roles, areas)
    raise _unclear_column(table, counts if len(counts) > 1 else [], figures)


def _as_areas(
    table: Table, roles: Mapping[str, Role], columns: list[str], count: str = ""
) -> CountColumn:
    across = judge_across(table, columns, bool(candidates.row_labels(table, roles)), count)
    long, common = areas_across(table, columns, count)
    across.check_names()
    return CountColumn(long, VALUE, count or common or VALUE, across=across)


def _rows(table: Table) -> CountColumn:
    line_list.state_repeats(table)
    return CountColumn(table, None, ROWS)


def _check_one_each(table: Table, column: str) -> None:
    """Refuse to count the rows of a table of counts by outcome, where a row is many people."""
    for name in filter(candidates.names_cases, table.columns):
        if name == column or table.is_numeric(column) or candidates.numbers_rows(table, name):
            continue
        if (candidates.sample(table, [name]) > 1).any() and not line_list.identifier(table):
            raise table.error(
                _('"{column}" holds labels, and "{name}" the counts.', column=column, name=name),
                S_(
                    "Add {count}, and choose the rows with {where}.",
                    count=Setting("count", Quoted(name)),
                ),
            )


def _unclear_column(table: Table, counts: list[str], figures: list[str]) -> EndemicaError:
    return table.error(
        _("It is not clear which column to take for {option}.", option=Setting("count")),
        S_(
            "Add {count} with one of: {names}. If each row is one case, add {count_rows}.",
            names=quoted(dict.fromkeys(counts + figures) or table.columns, 30),
            count_rows=Setting("count", ROWS),
        ),
    )


def _take(table: Table, column: str, rivals: Sequence[str] = ()) -> CountColumn:
    if table.is_repeated(column):
        raise table.error(
            _('Two columns are named "{name}".', name=column),
            _(
                "Add {count_first} for the first or {count_second}.",
                count_first=Setting("count", Quoted(column)),
                count_second=Setting("count", Quoted(f"{column} (2)")),
            ),
        )
    if others := [name for name in rivals if name != column]:
        cure = S_("The counts could also be in {names}: {count} chooses.", names=quoted(others))
        warn(taken_for(column, "count"), cure)
    else:
        note(taken_for(column, "count"))
    return CountColumn(table, column, column)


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
