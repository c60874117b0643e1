"""Where a table of areas keeps each figure: in a column, in rows of an indicator, or by year."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from endemica.common.language import _
from endemica.common.message import EndemicaError, Setting, muted, note, suggest, warn
from endemica.options.tables import TableOptions
from endemica.study.core.definition import Study
from endemica.study.sections.areas.schema import AreasEntry
from endemica.tables.names import fold, quoted
from endemica.tables.read import open_table
from endemica.tables.rows import keep_where, without_subtotals, without_totals
from endemica.tables.table import Table
from endemica.tables.time.time_columns import time_roles
from endemica.tables.vocabulary import count_words, label_words
from endemica.tables.wide import AREA, VALUE, areas_across, fill_down, periods_across

_VALUES = (*count_words.VALUE_NAMES, VALUE, "valeur", "valor", "estimate")
_UNITS = ("unit", "units", "unite", "unitmeasure")


@dataclass(frozen=True, eq=False)
class Source:
    """The figures that the study calls `typed` are in `column` of `rows`, under this `heading`.

    A `plain` one is a column of the file as it stands.
    """

    typed: str
    rows: Table
    column: str
    heading: str
    plain: bool = False


@dataclass(frozen=True, eq=False)
class Layout:
    """The rows that `where` keeps. `long` has one for each period, if periods head columns."""

    entry: AreasEntry
    table: Table
    long: Table | None

    @cached_property
    def rows(self) -> Table:
        return without_totals(self.table)

    @property
    def is_reshaped(self) -> bool:
        return not all(map(self.table.named, self.entry.figures))

    def column(self, name: str) -> str:
        """The one column of this name."""
        try:
            column = self.table.column(name)
        except EndemicaError as error:
            raise self._in_file(error.problem, error.cure) from None
        if self.table.is_repeated(column):
            raise self.table.error(
                _('Two columns are named "{column}".', column=column), _("Rename one of them.")
            )
        return column

    def source(self, name: str) -> Source:
        """A column, or else the rows of the indicator that has this name."""
        if self.table.named(name):
            column = self.column(name)
            # A row of units may stand under the names.
            cells = (row[self.table.columns.index(column)] for row in self.table.heading)
            heading = " ".join([column, *(text for text in cells if text not in column)])
            return Source(name, self.rows, column, heading, plain=True)
        table = self.table if self.long is None else self.long
        choices = list(self.table.columns)
        for column in _labels(table, self.entry):
            if (held := table.holding(column, name)).any():
                rows = table.select(held)
                heading = " ".join([rows.texts(column)[0], *_unit_of(rows)])
                value = VALUE if table is self.long else self._value_column()
                return Source(name, without_totals(rows), value, heading)
            # An indicator's name comes once for each area.
            if 2 * len(texts := table.distinct(column)[1]) <= len(table) or len(texts) < 5:
                choices += filter(None, texts)
        if self.long is not None:
            # Columns that are only years hold what the title or the file's name says.
            if fold(name) == VALUE or fold(name) in fold(self.table.title + self.table.name):
                heading = name if fold(name) == VALUE else self.table.title or name
                return Source(name, without_totals(self.long), VALUE, heading)
            choices.append(VALUE)
        problem = _('There is no column "{name}".', name=name)
        raise self._in_file(problem, suggest(name, dict.fromkeys(choices)))

    def _value_column(self) -> str:
        table, roles = self.table, time_roles(self.table)
        if self.entry.value is not None:
            return self.column(self.entry.value)
        taken = {x for name in self.entry.figures for x in table.named(name)} | roles.keys()
        numeric = [x for x in table.columns if x not in taken and table.is_numeric(x)]
        usual = [x for name in _VALUES for x in table.named(name)][:1]
        if len(found := usual or [x for x in numeric if not label_words.is_code(x)]) != 1:
            raise table.unclear("value", quoted(numeric or table.columns))
        note(
            _(
                'Each indicator was read from "{name}"; {value} changes that.',
                name=found[0],
                value=Setting("value"),
            )
        )
        return found[0]

    def _in_file(self, problem: str, cure: str) -> EndemicaError:
        """Without a place, so that it gets the line of the study's key."""
        return EndemicaError(_("{place}: {problem}", place=self.table.name, problem=problem), cure)


def open_layout(study: Study, entry: AreasEntry) -> Layout:
    options = TableOptions(
        study.path(entry.file),
        sheet=None if entry.sheet is None else str(entry.sheet),
        where=entry.where,
        decimal=entry.decimal,
        dates=entry.dates,
    )
    table, wanted = open_table(options, [*entry.name, *entry.figures])
    table = _with_areas_down(without_subtotals(_filled(table, entry)), entry)
    long = None
    # Some conditions are about columns that a wide table has only once it is long.
    late = {name: values for name, values in wanted.items() if not table.named(name)}
    table = keep_where(table, {name: wanted[name] for name in wanted if name not in late})
    if not all(map(table.named, entry.figures)):
        # Its warning of columns left out does not hold here: they are read from `table`.
        with muted():
            long = periods_across(table, time_roles(table), entry.time)
    if long is None:
        return Layout(entry, keep_where(table, late), None)
    return Layout(entry, table, keep_where(long, late))


def _filled(table: Table, entry: AreasEntry) -> Table:
    """With the labels that are written once for a block. A blank anywhere else stays blank."""
    with muted():
        filled = fill_down(table)
    naming = [x for name in entry.name for x in table.named(name)]
    region = table.named(entry.region or "")
    # Where every row has a name of its own already, a blank is part of that name.
    names = list(zip(*map(table.codes, naming), strict=True))
    settled = set(naming) - set(region) if len(set(filter(any, names))) == len(table) else set()
    cells = table.cells.copy()
    for j in np.flatnonzero((filled.cells != cells).any(axis=0)):
        column = table.columns[j]
        heads_block = label_words.is_place_heading(column) or fold(column) in label_words.KINDS
        wanted = column in (*naming, *region) or heads_block or column in time_roles(table)
        if wanted and column not in settled:
            cells[:, j] = filled.cells[:, j]
            note(_('Blank cells in "{column}" were given the label above them.', column=column))
    return _with_regions_down(replace(table, cells=cells), entry)


def _with_regions_down(table: Table, entry: AreasEntry) -> Table:
    """Regions that are each written once, in blocks too short for `fill_down` to be sure of."""
    for column in table.named(entry.region or "")[:1]:
        codes = table.codes(column)
        written = codes[codes > 0]
        if codes[0] and len(np.unique(written)) == len(written) < 0.8 * len(codes):
            problem = _('Blank cells in "{column}" were given the label above them.', column=column)
            warn(problem, _("Write the region on every row."), source=table.place(codes == 0))
            return table.with_texts(
                column,
                codes == 0,
                table.words[written[np.cumsum(codes > 0) - 1]][codes == 0].tolist(),
            )
    return table


def _with_areas_down(table: Table, entry: AreasEntry) -> Table:
    """A row for each area and indicator, where the areas head the columns and `name` is "area"."""
    if entry.name != [AREA] or table.named(AREA) or any(map(table.named, entry.figures)):
        return table
    roles = time_roles(table)
    across = [x for x in table.columns if x not in roles and table.is_numeric(x)]
    return areas_across(table, across)[0] if across else table


def _labels(table: Table, entry: AreasEntry) -> list[str]:
    places = {x for name in (*entry.name, entry.region or "") for x in table.named(name)}
    return [x for x in table.columns if x not in places and not table.is_numeric(x)]


def _unit_of(rows: Table) -> list[str]:
    """An indicator's unit, where a column of its own gives one."""
    units = [rows.distinct(x)[1] for name in _UNITS for x in rows.named(name)]
    return [f"({each[0]})" for each in units if len(each) == 1 and each[0]]
