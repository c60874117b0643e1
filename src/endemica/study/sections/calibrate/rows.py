"""The rows of one `observe` entry, by the reader that suits its file."""

from dataclasses import dataclass, replace

import numpy as np

from endemica.common.arrays import Bools, Ints
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Key, Place, muted, tell, warn
from endemica.study.core.definition import Study
from endemica.study.core.faults import no_file
from endemica.study.core.period import Period
from endemica.study.sections.calibrate.columns import (
    Columns,
    kind_of,
    named_columns,
    read_columns,
    unclear_keys,
)
from endemica.study.sections.calibrate.observable import (
    Observable,
    check_reporting,
    check_suits,
    read_observable,
)
from endemica.study.sections.calibrate.observation_times import (
    ObservationTimes,
    read_observation_times,
)
from endemica.study.sections.calibrate.scales import in_output_unit
from endemica.study.sections.calibrate.schema import ObserveEntry
from endemica.study.sections.calibrate.series import read_series, warn_of_pooling
from endemica.tables.counts.window import Window, doubt_dates
from endemica.tables.names import name_key
from endemica.tables.numbers import is_missing
from endemica.tables.read import read_table
from endemica.tables.table import Table
from endemica.tables.time.periods import Calendar
from endemica.tables.vocabulary.label_words import is_place_heading

# A row further than this from most others, in years, has a mistyped time.
_FARTHEST = 300


@dataclass(frozen=True, eq=False)
class Rows:
    """A file as read. Its times wait for the date of time 0, which all the files settle.

    `table` holds these same rows, unless they were gathered into a series.
    """

    entry: ObserveEntry
    table: Table | None
    columns: Columns
    when: ObservationTimes
    observable: Observable

    def place(self, row: int | np.integer | None = None) -> Place:
        return Place(self.entry.file) if self.table is None else self.table.place(row)

    def check_any(self, whole: Bools) -> None:
        if not whole.any():
            raise EndemicaError(
                _("No row holds a whole observation with its time."),
                _("Check the columns named, and where."),
                self.place(),
            )

    def warn_of_left_out(self, left: Bools) -> None:
        if self.table is not None and left.any():
            warn(
                plural(
                    "Line {line} of {file} lacks a value, a time or an interval, and was left out.",
                    "{n} lines of {file} lack a value, a time or an interval, and were left out, "
                    "from line {line} on.",
                    int(left.sum()),
                    file=self.table.name,
                    line=self.table.lines[left][0],
                ),
                source=self.table.place(left),
            )


def read_rows(study: Study, entry: ObserveEntry, key: Key) -> Rows:
    """`key` is the entry's path in the study file."""
    observable = read_observable(study.plain, entry, kind_of(entry)[0])
    check_suits(entry, observable)
    with study.document.at(*key, "reporting"):
        check_reporting(study, entry)
    if not study.path(entry.file).exists():
        raise no_file(entry.file)
    if (table := _table_of_observations(study, entry, observable)) is None:
        columns, when = read_series(study, entry, observable, key)
    else:
        with study.document.options(*key, per="time_unit"):
            columns = read_columns(table, entry)
            when = read_observation_times(table, entry, columns.values, study.period, observable)
    rows = Rows(entry, table, columns, when, observable)
    rows.check_any(whole := columns.known & np.isfinite(when.starts))
    if table is not None:
        kept = np.flatnonzero(whole)
        _check_times(rows, table, kept[np.argsort(when.starts[kept], kind="stable")])
        columns = replace(columns, values=np.where(_to_come(table, when), np.nan, columns.values))
    return replace(rows, columns=in_output_unit(columns, entry, observable, rows.place))


def _table_of_observations(
    study: Study, entry: ObserveEntry, observable: Observable
) -> Table | None:
    """The file, if each row is an observation. None if `read_counts` is to make a series of it."""
    if entry.reshapes:
        return None
    with muted() as held:
        try:
            options = entry.model_dump(include={"sheet", "where", "decimal", "dates"})
            table = read_table(study.path(entry.file), **options)
        except EndemicaError:
            # `where` may name what a wide table has only once it is long.
            return None
    names = named_columns(entry).values()
    if names and not any(map(table.named, names)):
        return None
    if kind_of(entry)[0] == "count" and not _is_row_by_row(table, entry, observable, study.period):
        return None
    for message in held:
        tell(message)
    return table


def _is_row_by_row(
    table: Table, entry: ObserveEntry, observable: Observable, period: Period
) -> bool:
    """Whether these counts are of a kind that only a fit has: not new cases by calendar period."""
    with muted():
        try:
            when = read_observation_times(table, entry, np.zeros(len(table)), period, observable)
        except EndemicaError:
            return entry.time_unit is not None
    if when.scale == "time" or (when.scale == "year" and when.ends is None):
        if entry.count is None:
            raise unclear_keys()
        return True
    if entry.count is None:
        return False
    starts = when.starts[np.isfinite(when.starts)]
    if len(np.unique(starts)) < len(starts):
        return entry.population is not None and not entry.cumulative
    if not observable.summed or any((entry.interval, entry.time_marks, entry.time_unit)):
        return True
    column, lengths = table.column(entry.count, "count"), np.ones(1)
    if when.ends is not None:
        lengths = when.ends - when.starts
    # A blank between two dates of report still ends an interval.
    blanks = when.daily and not entry.cumulative and table.missing(column).any()
    mixed = np.nanmax(lengths) > 2 * np.nanmin(lengths)
    return bool(blanks or mixed or _far(when).any() or table.has_percent(column))


def _far(when: ObservationTimes) -> Bools:
    farthest = {"time": np.inf, "year": _FARTHEST, "day": 365 * _FARTHEST}[when.scale]
    return np.asarray(np.abs(when.starts - np.nanmedian(when.starts)) > farthest)


def _to_come(table: Table, when: ObservationTimes) -> Bools:
    """The rows whose dates cannot be believed, after a word on any that is far from the rest."""
    dated, dropped = np.isfinite(when.starts), np.zeros(len(table), dtype=bool)
    if when.scale != "time":
        calendar, index = Calendar("day"), when.starts[dated]
        if when.scale == "year":
            calendar = Calendar("month" if (index % 1).any() else "year")
            index = (index - 1970) * calendar.per_year + 1e-6
        periods, lines = np.floor(index).astype(np.int64), table.lines[dated]
        within = Window(calendar, None, None)
        dropped[dated] = doubt_dates(within, periods, dated[dated], lines, table.name)
    return dropped


def _check_times(rows: Rows, table: Table, kept: Ints) -> None:
    labels = rows.when.labels
    if len(far := kept[_far(rows.when)[kept]]):
        raise table.error(
            _("The time {time} is centuries away from the others.", time=labels[far[0]]),
            _("Correct it, or leave the cell blank if the value is not known."),
            far[0],
        )
    repeats = np.flatnonzero(np.diff(rows.when.starts[kept]) == 0)
    if len(repeats) and (rows.columns.people is None or rows.entry.cumulative):
        raise _repeated(table, labels, kept[repeats[0]], kept[repeats[0] + 1])
    if places := _places(table.select(kept)):
        warn_of_pooling(table.name, places, S_("Keep one with {where}."))
    elif len(repeats):
        warn(
            _(
                "Several rows of {file} have the same time: each was taken as its own sample of "
                "one population. To keep only some, add where.",
                file=table.name,
            )
        )


def _places(table: Table) -> list[str]:
    """The names in the first column of places that has several."""
    for column in filter(is_place_heading, table.columns):
        texts = [text for text in table.distinct(column)[1] if not is_missing(text)]
        # Figures under such a heading, as in "districts", are more often a count than a code.
        if len(names := {name_key(x): x for x in texts}) > 1 and not table.is_numeric(column):
            return list(names.values())
    return []


def _repeated(table: Table, labels: list[str], one: int, other: int) -> EndemicaError:
    differing = (table.columns[j] for j in np.flatnonzero(table.cells[one] != table.cells[other]))
    column = next((name for name in differing if not table.is_numeric(name)), None)
    return table.error(
        _("The time {time} is also on line {line}.", time=labels[other], line=table.lines[one]),
        _("Keep one row for each time, or name more columns in time.")
        if column is None
        else _(
            "Choose one series, as in {example}.",
            example=f'where = {{ "{column}" = "{table.texts(column)[one]}" }}',
        ),
        other,
    )
