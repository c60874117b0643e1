"""One `observe` entry to a series in the model's time."""

from dataclasses import dataclass, replace

import numpy as np

from endemica.analysis.calibration.likelihoods import Likelihood
from endemica.common.arrays import Floats, Ints
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.study.core.period import Period
from endemica.study.sections.calibrate.columns import Columns, make_likelihood
from endemica.study.sections.calibrate.intervals import averaged_over, counted_over
from endemica.study.sections.calibrate.observable import Observable
from endemica.study.sections.calibrate.rows import Rows
from endemica.study.sections.calibrate.schema import ObserveEntry


@dataclass(frozen=True, eq=False)
class Observed:
    """A series in order of `times`, which are the rows' own, in the model's unit.

    The model's value is taken at `ends`. With `starts`, it is its total or its mean between them.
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

    @property
    def averaged(self) -> bool:
        return self.starts is not None and not self.observable.summed


def place_in_time(rows: Rows, period: Period) -> Observed:
    """The rows that hold an observation, at their times in a period that is dated if they are."""
    entry, columns, observable = rows.entry, rows.columns, rows.observable
    times = rows.when.timed(rows.when.starts, period)
    starts, ends = (
        counted_over(rows.when, columns.values, entry, period)
        if observable.summed
        else averaged_over(rows.when, entry, period)
    )
    kept = _kept(rows, times, ends if starts is None else starts + ends)
    if starts is not None and entry.cumulative:
        columns, starts = _from_totals(rows, kept, starts, ends)
        if entry.since is not None and columns.kind == "count":
            # It is not known over how long the first of these totals was counted.
            kept = kept[1:]
            rows.check_any(kept >= 0)
    return Observed(
        entry,
        observable,
        make_likelihood(columns, kept, entry, observable.base),
        times[kept],
        [rows.when.labels[row] for row in kept],
        None if starts is None else starts[kept],
        ends[kept],
    )


def _kept(rows: Rows, times: Floats, placed: Floats) -> Ints:
    """The rows to fit, in order of time. A warning accounts for the others."""
    rows.check_any(whole := rows.columns.known & np.isfinite(placed))
    # The zero that opens a count at time 0 says nothing, and needs no word.
    rows.warn_of_left_out(~whole & ~((times == 0) & (rows.columns.values == 0)))
    kept = np.flatnonzero(whole)
    return kept[np.argsort(times[kept], kind="stable")]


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
            rows.place(kept[falls][0]),
        )
    return replace(rows.columns, values=values), since
