"""Observations in any layout that `tidy` reads, as the one series that a model can meet."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Key, Place, Setting, muted, warn
from endemica.options.tables import CountOptions
from endemica.study.core.definition import Study
from endemica.study.sections.calibrate.columns import Columns, kind_of, make_columns, named_columns
from endemica.study.sections.calibrate.observable import Observable
from endemica.study.sections.calibrate.observation_times import (
    ObservationTimes,
    dates_are_periods,
    on_calendar,
)
from endemica.study.sections.calibrate.schema import ObserveEntry
from endemica.tables.areas.find import ALL
from endemica.tables.counts.read import read_counts
from endemica.tables.counts.series import Counts, Series
from endemica.tables.heading import header_scale
from endemica.tables.names import quoted
from endemica.tables.numbers import parse_number
from endemica.tables.read import open_table
from endemica.tables.time.periods import FREQUENCIES, Calendar
from endemica.tables.vocabulary.count_words import is_rate
from endemica.tables.vocabulary.label_words import is_place_heading


def read_series(
    study: Study, entry: ObserveEntry, observable: Observable, key: Key
) -> tuple[Columns, ObservationTimes]:
    """Each named column or row, side by side. `key` is the entry's path in the study file."""
    kind = kind_of(entry)[0]
    given = entry.model_dump(include={each.name for each in fields(CountOptions)} - {"file"})
    given["per"] = entry.per if isinstance(entry.per, str) else None
    options = CountOptions(study.path(entry.file), **given)
    names: dict[str, str] = {}
    found: dict[str, pd.Series[float]] = {}
    for role in named_columns(entry) or ["count"]:
        name = getattr(entry, role)
        options = replace(options, count=name, cumulative=entry.cumulative and role == "count")
        # The other columns would repeat the first one's doubts, or raise some that suit cases.
        with study.document.options(*key, count=role), muted() if found else nullcontext():
            counts = read_counts(options)
            parts = _parts(counts, adds_up=kind != "estimate")
        names[role] = name or counts.measure
        found[role] = _added(parts, options)
        if kind == "estimate" and not is_rate(name):
            # Whether an estimate's heading is to be applied depends on the output's unit.
            found[role] /= max(header_scale(name), 1)
    frame, calendar = pd.DataFrame(found).sort_index(), parts[0].calendar
    frame = frame.mask((frame < 0) & (kind != "estimate"))
    _check_lacking(counts.name, frame.isna().any(axis=1).to_numpy())
    index = frame.index.to_numpy(np.int64)
    as_written = not (options.per or dates_are_periods(entry, observable))
    if as_written and counts.dates.keys() >= {*index.tolist()}:
        calendar, index = Calendar("day"), np.array([counts.dates[each] for each in index.tolist()])
    labels = calendar.labels(index)
    columns = make_columns(
        entry,
        names,
        {role: frame[role].to_numpy(float) for role in names},
        lambda row: Place(f"{counts.name}, {labels[row]}"),
        percent=kind == "estimate" and _are_percentages(options, frame["estimate"].dropna()),
    )
    kinds = np.full(len(index), FREQUENCIES.index(calendar.frequency))
    return columns, on_calendar(kinds, index, calendar.weeks, study.period, labels)


def warn_of_pooling(file: str, places: Sequence[str], cure: str) -> None:
    problem = _(
        "The rows of {file} are of several places, which the fit takes as one population: {names}.",
        file=file,
        names=quoted(places, 4),
    )
    warn(problem, cure)


def _parts(counts: Counts, *, adds_up: bool) -> list[Series]:
    """The series that make up the whole: the file's own total, if it covers all the others."""
    every = [each for each in counts.series if not np.isnan(each.observed).all()]
    if len(every) < 2:
        return every or list(counts.series[:1])
    names, parts = [each.area for each in every], [each for each in every if not each.is_total]
    adds_up &= len({each.calendar for each in every}) == 1
    keys = counts.keys[names[0]]
    cure = S_("Keep one with {where}.", where=Setting("where", *list(keys.items())[-1:]))
    if adds_up:
        cure += " " + _("For their sum, add {by}.", by=Setting("by", ALL))
    varied = [x for x in keys if len({counts.keys[name].get(x) for name in names}) > 1]
    if varied and all(map(is_place_heading, varied)) and adds_up:
        warn_of_pooling(counts.name, [x.area for x in parts] if len(parts) > 1 else names, cure)
    elif not (adds_up and _in_turn(every)):
        problem = _("The file has several series: {names}.", names=quoted(names))
        raise EndemicaError(problem, cure, Place(counts.name))
    largest = max(every, key=lambda each: (each.is_total, np.nansum(each.observed)))
    rest = sum(np.nansum(each.observed) for each in parts)
    return [largest] if largest.is_total and np.nansum(largest.observed) >= rest else parts


def _in_turn(parts: Sequence[Series]) -> bool:
    """Whether the series never share a period, and so make one by following one another."""
    index = np.concatenate([each.index[~np.isnan(each.observed)] for each in parts])
    return len(np.unique(index)) == len(index)


def _added(parts: Sequence[Series], options: CountOptions) -> "pd.Series[float]":
    """The sum in each period that has any count. It is NaN where only some of it was reported.

    Running totals are made again, since they tell what was new between two whole reports.
    """
    index, observed, complete = (
        np.concatenate([getattr(each, name) for each in parts])
        for name in ("index", "observed", "complete")
    )
    enough = complete >= 1
    if options.absent == "zero":
        # What a sum lacks was then nothing, but the file may start or end within a longer period.
        enough |= not options.per or (index > index.min()) & (index < index.max())
    rows = pd.DataFrame({"observed": observed, "whole": enough}, index).dropna()
    sums = rows.groupby(level=0).sum()
    whole = sums["whole"] == (1 if _in_turn(parts) else len(parts))
    if not options.cumulative:
        return sums["observed"].where(whole)
    totals = sums["observed"].cumsum().where(whole)
    # A total that a later one corrects downwards was wrong.
    return totals.where(totals <= totals[::-1].cummin()[::-1])


def _check_lacking(file: str, lacking: Bools) -> None:
    if lacking.all():
        cure = _(
            "If a period with no row had no case, add {absent}.", absent=Setting("absent", "zero")
        )
        raise EndemicaError(_("No period has a whole count."), cure, Place(file))
    if lacking.any():
        warn(
            plural(
                "{n} period of {file} was not fitted: its count is incomplete, negative, or "
                "corrected later.",
                "{n} periods of {file} were not fitted: their counts are incomplete, negative, or "
                "corrected later.",
                int(lacking.sum()),
                file=file,
            )
        )


def _are_percentages(options: CountOptions, values: "pd.Series[float]") -> bool:
    """Whether these came from cells such as 12%, and so are shares of 1."""
    with muted():
        words = open_table(options)[0].words
    figures = filter(None, (parse_number(word) for word in words if "%" in word))
    return bool(values.isin([x for each in figures for x in (each.point, each.comma)]).all())
