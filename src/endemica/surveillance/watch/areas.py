"""A file's areas, each judged by a method: the work behind `endemica watch`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from endemica.common.arrays import Bools, Floats
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, Setting
from endemica.options.surveillance import WatchOptions
from endemica.runtime.job import current
from endemica.runtime.workers import map_blocks
from endemica.surveillance.marks import Mark, mean_before
from endemica.surveillance.methods.baseline import History, Settings
from endemica.surveillance.methods.registry import METHODS, check_options, choose, years_needed
from endemica.surveillance.reading import are_counts, are_deaths
from endemica.surveillance.watch.detection import (
    AreaSeries,
    Detection,
    Reason,
    Status,
    detect_all,
    not_judged,
)
from endemica.tables.counts.series import Counts, Series
from endemica.tables.names import as_list
from endemica.tables.time.periods import Calendar, listed

# A period with under this share of its usual reports cannot clear an area, or serve as history.
ENOUGH_REPORTS = 0.8
PERIODS_A_BLOCK = 20_000
# The latest periods that are always judged, so that a chart has a past to show.
RECENT = {"week": 104, "month": 36}


@dataclass(frozen=True)
class Area:
    """An area's figures from the period `first` of its calendar on, and the verdict on them.

    `shown` are the positions asked for. `now` is the position of the file's latest reported period.
    It is `cut` if the user's own first period is where its history starts.
    """

    name: str
    calendar: Calendar
    first: int
    observed: Floats
    verdict: Detection
    method: str
    years: int
    shown: slice
    now: int
    is_total: bool
    cut: bool = False

    @property
    def last_reported(self) -> int:
        """The position of the latest figure up to now, or -1."""
        known = np.flatnonzero(~np.isnan(self.observed[: self.now + 1]))
        return int(known[-1]) if len(known) else -1

    @property
    def plain_rise(self) -> bool:
        """Whether the latest figure is far above the earlier level, by any method or none."""
        return bool(self.verdict.ceiling and self.verdict.ceiling.passed[self.now])

    @property
    def status(self) -> Status:
        return Status(self.verdict.status[self.now])

    @property
    def recent(self) -> slice:
        """The positions that a chart of the present shows."""
        return slice(max(self.now + 1 - RECENT.get(self.calendar.frequency, 1), 0), self.now + 1)

    def period(self, position: int) -> str:
        return self.calendar.labels(self.first + position)[0]


@dataclass(frozen=True)
class Watch:
    """Every area of a file, judged. In `options`, `exclude` is always a list."""

    file: str
    measure: str
    counts: bool
    options: WatchOptions
    areas: tuple[Area, ...]


def watch_areas(counts: Counts, options: WatchOptions) -> Watch:
    """Judge every area. One that cannot be judged carries its reason, and the others go on."""
    watch, cases = prepare_areas(counts, options)
    areas, work = list(watch.areas), list(cases.values())
    size = max(1, PERIODS_A_BLOCK // max(len(case.history) for case in work))
    blocks = [work[start : start + size] for start in range(0, len(work), size)]
    done = map_blocks(detect_all, blocks, scheduler=current().scheduler)
    for i, verdict in zip(cases, (each for block in done for each in block), strict=True):
        marks = verdict.marks | areas[i].verdict.marks
        areas[i] = replace(areas[i], verdict=replace(verdict, marks=marks))
    return replace(watch, areas=tuple(areas))


def prepare_areas(counts: Counts, options: WatchOptions) -> tuple[Watch, dict[int, AreaSeries]]:
    """The areas with no verdict yet and, by position, the series of those that can have one."""
    settings = Settings(
        options.years,
        options.refit,
        options.cycle,
        find_epidemics=options.epidemics == "auto",
        false_alarms=None if options.false_alarms is None else float(options.false_alarms),
        counts=are_counts(counts),
    )
    options = replace(options, exclude=as_list(options.exclude))
    series = [_total(counts, settings), *counts.series] if options.total else list(counts.series)
    _check_method(counts, options.method, settings)
    areas: dict[int, Area] = {}
    cases: dict[int, AreaSeries] = {}
    for calendar in dict.fromkeys(each.calendar for each in series):
        members = {i: each for i, each in enumerate(series) if each.calendar == calendar}
        prepared = _prepare(members, options, settings.counts)
        areas |= {i: area for i, (area, _history, _short) in prepared.items()}
        if calendar.frequency in ("week", "month"):
            method, own = options.method, settings
            if method is None:
                histories = [history for _area, history, _short in prepared.values()]
                method, own = choose(histories, settings, are_deaths(counts))
            check_options(method, settings, calendar.frequency)
            for i, (area, history, short) in prepared.items():
                shown = slice(area.shown.start, area.now + 1)
                excluded = area.verdict.marks & Mark.EXCLUDED > 0
                hold = options.method is None
                cases[i] = AreaSeries(history, short, method, own, shown, excluded, hold)
                areas[i] = replace(area, method=method, years=years_needed(method, own))
    ordered = tuple(areas[i] for i in sorted(areas))
    return Watch(counts.name, counts.measure, settings.counts, options, ordered), cases


def _prepare(
    members: dict[int, Series], options: WatchOptions, counts: bool
) -> dict[int, tuple[Area, History, Bools]]:
    """Areas of one calendar, each carried on to the latest period that any of them reported."""
    calendar = next(iter(members.values())).calendar
    start = min(int(each.index[0]) for each in members.values())
    index = np.arange(start, max(int(each.index[-1]) for each in members.values()) + 1)
    reported = (each.index[~np.isnan(each.observed)] for each in members.values())
    latest = max((int(known[-1]) for known in reported if len(known)), default=int(index[-1]))
    years, numbers, starts = calendar.years(index), calendar.numbers(index), calendar.starts(index)
    excluded = listed(as_list(options.exclude), calendar, index, "exclude")
    declared = index > latest - options.incomplete

    prepared = {}
    for i, series in members.items():
        first = int(series.index[0])
        part = slice(first - start, max(int(series.index[-1]), latest) + 1 - start)
        padding = np.full(part.stop - part.start - len(series), np.nan)
        observed = np.concatenate([series.observed, padding])
        complete = np.concatenate([series.complete, padding])
        short, partial = declared[part], complete < 1
        if partial.any():
            usual = np.nan_to_num(mean_before(complete, round(calendar.per_year)), nan=1)
            short = short | (complete < ENOUGH_REPORTS * usual)
        # A negative count corrects earlier ones, and says nothing of its own period.
        left_out = excluded[part] | short | (counts & (observed < 0))
        if options.total and i == 0:
            short = short | _lacks_an_area(series, members.values(), len(observed))
        verdict = not_judged(len(observed), Reason.WRONG_FREQUENCY)
        verdict.marks[partial] |= Mark.PARTIAL
        verdict.marks[excluded[part]] |= Mark.EXCLUDED
        verdict.marks[declared[part] & ~np.isnan(observed)] |= Mark.INCOMPLETE
        now = max(latest - first, 0)
        shown = slice(0, len(observed))
        if options.last:
            shown = slice(max(now + 1 - options.last, 0), now + 1)
        area = Area(
            series.area, calendar, first, observed, verdict, "", 0, shown, now, series.is_total
        )
        history = History(
            *(observed, left_out, years[part], numbers[part], starts[part]),
            frequency="month" if calendar.frequency == "month" else "week",
            since=min(shown.start, area.recent.start),
        )
        prepared[i] = area, history, short
    return prepared


def _lacks_an_area(total: Series, every: Iterable[Series], length: int) -> Bools:
    """The periods whose sum is without an area that had reported in the year before."""
    lacking = np.zeros(length, dtype=bool)
    for each in every:
        if not each.is_total:
            observed = np.full(length, np.nan)
            observed[each.index - total.index[0]] = each.observed
            lately = mean_before(observed, round(total.calendar.per_year))
            lacking |= np.isnan(observed) & ~np.isnan(lately)
    return lacking


def _total(counts: Counts, settings: Settings) -> Series:
    """The sum of the areas. Its completeness is the share of them that reported."""
    parts = [each for each in counts.series if not each.is_total]
    if not settings.counts or len({each.calendar for each in parts}) != 1:
        raise EndemicaError(
            _("Only counts that share one calendar can be added up."),
            S_("Leave out {total}, or choose the areas with {where}."),
            Setting("total").place,
        )
    index = np.arange(min(s.index[0] for s in parts), max(s.index[-1] for s in parts) + 1)
    sums, reports, due = np.zeros((3, len(index)))
    for each in parts:
        at = each.index - index[0]
        sums[at] += np.nan_to_num(each.observed)
        reports[at] += np.nan_to_num(each.complete)
        if len(known := at[~np.isnan(each.observed)]):
            due[known[0] :] += 1
    nothing = np.where(reports > 0, 0, np.nan)
    taken = {each.area for each in counts.series}
    name = next(name for n in range(len(taken) + 1) if (name := "all" + "*" * n) not in taken)
    return replace(
        parts[0],
        area=name,
        index=index,
        observed=sums + nothing,
        complete=reports / np.maximum(due, 1) + nothing,
        flags=np.full(len(index), "", dtype=object),
        is_total=True,
    )


def _check_method(counts: Counts, method: str | None, settings: Settings) -> None:
    frequencies = {each.frequency for each in counts.series}
    if not frequencies & {"week", "month"}:
        raise EndemicaError(
            _("Epidemic thresholds need weekly or monthly figures."),
            _("Check how the periods were read with endemica tidy."),
            Place(counts.name),
        )
    if method and "week" not in frequencies and not METHODS[method].monthly:
        monthly = ", ".join(name for name, each in METHODS.items() if each.monthly)
        raise EndemicaError(
            _("The method {method} needs weekly figures, and these are monthly.", method=method),
            _("Choose among: {names}.", names=monthly),
            Place(counts.name),
        )
    if method == "farrington" and not settings.counts:
        raise EndemicaError(
            _(
                'The method farrington needs counts, and "{column}" holds rates or percentages.',
                column=counts.measure,
            ),
            S_(
                "Name a column of counts with {count}, or use {method}.",
                method=Setting("method", "serfling"),
            ),
            Place(counts.name),
        )
