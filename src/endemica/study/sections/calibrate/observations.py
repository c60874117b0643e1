"""One `observe` entry to a series in the model's time."""

from dataclasses import dataclass, replace

import numpy as np

from endemica.analysis.calibration.likelihoods import Likelihood
from endemica.common.arrays import Floats, Ints
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import EndemicaError, warn
from endemica.study.core.definition import Study
from endemica.study.core.faults import no_file
from endemica.study.core.period import Period
from endemica.study.sections.calibrate.columns import (
    Columns,
    kind_of,
    make_likelihood,
    read_columns,
)
from endemica.study.sections.calibrate.intervals import counted_over
from endemica.study.sections.calibrate.observable import Observable, read_observable
from endemica.study.sections.calibrate.observation_times import (
    ObservationTimes,
    read_observation_times,
)
from endemica.study.sections.calibrate.schema import ObserveEntry
from endemica.tables.read import read_table
from endemica.tables.table import Table

# A row further than this from most others, in years, has a mistyped time.
_FARTHEST = 300


@dataclass(frozen=True, eq=False)
class Rows:
    """A file as read. Its times wait for the date of time 0, which all the files settle."""

    entry: ObserveEntry
    table: Table
    columns: Columns
    when: ObservationTimes
    observable: Observable


@dataclass(frozen=True, eq=False)
class Observed:
    """A series in order of `times`, which are the rows' own, in the model's unit.

    The model's value is taken at `ends`, less its value at `starts` if it is a count over time.
    """

    entry: ObserveEntry
    observable: Observable
    likelihood: Likelihood
    times: Floats
    labels: list[str]
    starts: Floats | None
    ends: Floats

    @property
    def first(self) -> float:
        """The earliest time at which the model is needed."""
        return float(self.ends.min() if self.starts is None else self.starts.min())


def read_rows(study: Study, entry: ObserveEntry) -> Rows:
    observable = read_observable(study.plain, entry, kind_of(entry)[0])
    _check_suits(entry, observable)
    if not study.path(entry.file).exists():
        raise no_file(entry.file)
    table = read_table(
        study.path(entry.file),
        sheet=entry.sheet,
        where=entry.where,
        decimal=entry.decimal,
        dates=entry.dates,
    )
    columns = read_columns(table, entry)
    summed = observable.running or observable.flowing
    when = read_observation_times(table, entry, columns.values, study.period, summed=summed)
    if not (columns.known & np.isfinite(when.starts)).any():
        raise _nothing_to_fit(table)
    return Rows(entry, table, columns, when, observable)


def place_in_time(rows: Rows, period: Period) -> Observed:
    """The rows that hold an observation, at their times in a period that is dated if they are."""
    entry, columns, observable = rows.entry, rows.columns, rows.observable
    times = rows.when.timed(rows.when.starts, period)
    starts, ends = None, times
    if observable.running or observable.flowing:
        starts, ends = counted_over(rows.when, columns.values, entry, period)
    kept = _kept(rows, times, times if starts is None else starts + ends)
    _check_times(rows, times, kept, period)
    if starts is not None and entry.cumulative:
        columns, starts = _from_totals(rows, kept, starts, ends)
    return Observed(
        entry,
        observable,
        make_likelihood(columns, kept, entry, observable.base, _estimate_factor(rows)),
        times[kept],
        [rows.when.labels[row] for row in kept],
        None if starts is None else starts[kept],
        ends[kept],
    )


def _check_suits(entry: ObserveEntry, observable: Observable) -> None:
    if entry.count and not entry.population and (observable.share or observable.base != 1):
        raise EndemicaError(
            _('"{name}" is per head of population, but count is a number.', name=entry.output),
            _("Add population, with the column of the people among whom they were counted."),
        )
    counted = entry.cumulative or entry.interval is not None or entry.time_marks is not None
    if counted and not (observable.running or observable.flowing):
        raise EndemicaError(
            _('"{name}" is compared at each time, not counted over intervals.', name=entry.output),
            _("Leave out cumulative, interval and time_marks, or observe a cumulative output."),
        )


def _kept(rows: Rows, times: Floats, placed: Floats) -> Ints:
    """The rows to fit, in order of time. A note accounts for the others."""
    whole = rows.columns.known & np.isfinite(placed)
    # The zero that opens a count at time 0 says nothing, and needs no note.
    opening = (times == 0) & (rows.columns.values == 0)
    if not whole.any():
        raise _nothing_to_fit(rows.table)
    if (left := ~whole & ~opening).any():
        warn(
            plural(
                "Line {line} of {file} lacks a value, a time or an interval, and was left out.",
                "{n} lines of {file} lack a value, a time or an interval, and were left out, from "
                "line {line} on.",
                int(left.sum()),
                file=rows.table.name,
                line=rows.table.lines[left][0],
            ),
            source=rows.table.place(int(left.argmax())),
        )
    kept = np.flatnonzero(whole)
    return kept[np.argsort(times[kept], kind="stable")]


def _check_times(rows: Rows, times: Floats, kept: Ints, period: Period) -> None:
    table, labels = rows.table, rows.when.labels
    far = np.abs(times[kept] - np.median(times[kept])) > _FARTHEST * period.clock.length("year")
    if far.any() and rows.when.scale != "time":
        raise EndemicaError(
            _("The time {time} is centuries away from the others.", time=labels[kept[far][0]]),
            _("Correct it, or leave the cell blank if the value is not known."),
            table.place(kept[far][0]),
        )
    repeats = np.flatnonzero(np.diff(times[kept]) == 0)
    if not len(repeats):
        return
    one, other = kept[repeats[0]], kept[repeats[0] + 1]
    if rows.columns.people is not None and not rows.entry.cumulative:
        warn(
            _(
                "Several rows of {file} have the same time: each was taken as its own sample of "
                "one population. To keep only some, add where.",
                file=table.name,
            )
        )
        return
    texts = (name for name in table.columns if not table.is_numeric(name))
    column = next((x for x in texts if table.texts(x)[one] != table.texts(x)[other]), None)
    raise EndemicaError(
        _("The time {time} is also on line {line}.", time=labels[other], line=table.lines[one]),
        _("Keep one row for each time, or name more columns in time.")
        if column is None
        else _(
            "Choose one series, as in {example}.",
            example=f'where = {{ "{column}" = "{table.texts(column)[one]}" }}',
        ),
        table.place(other),
    )


def _from_totals(rows: Rows, kept: Ints, starts: Floats, ends: Floats) -> tuple[Columns, Floats]:
    """Running totals as what is new since the last one, since only those errors are independent."""
    since, values = np.full_like(starts, min(starts[kept[0]], 0)), rows.columns.values.copy()
    if rows.columns.kind == "estimate":
        return rows.columns, since
    since[kept[1:]] = ends[kept[:-1]]
    values[kept] = np.diff(values[kept], prepend=0)
    if (falls := values[kept] < 0).any():
        raise EndemicaError(
            _("The running total falls here."),
            _("Correct it, or leave out cumulative if each row counts only what is new."),
            rows.table.place(kept[falls][0]),
        )
    return replace(rows.columns, values=values), since


def _estimate_factor(rows: Rows) -> float:
    """What puts a column of estimates in the output's unit."""
    entry, observable = rows.entry, rows.observable
    if entry.estimate is None:
        return 1.0
    if rows.table.has_percent(entry.estimate):
        return observable.base
    factor = observable.base / entry.per if entry.per else 1.0
    if observable.share and (above := rows.columns.values * factor > observable.base).any():
        raise EndemicaError(
            _(
                '"{column}" is above 1, but "{name}" is a share.',
                column=entry.estimate,
                name=entry.output,
            ),
            _("Add per = 100 if the column holds percentages."),
            rows.table.place(above.argmax()),
        )
    return factor


def _nothing_to_fit(table: Table) -> EndemicaError:
    return EndemicaError(
        _("No row holds a whole observation with its time."),
        _("Check the columns named, and where."),
        table.place(),
    )
