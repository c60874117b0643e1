"""A file's areas, each judged by a method: the work behind `endemica watch`."""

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
from endemica.surveillance.watch.together import (
    lacks_an_area,
    latest_period,
    total_of,
)
from endemica.tables.counts.absent import last_before_shared_zeros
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
    It is `cut` if the user's own first period is where its history starts. After the period
    `filled`, the file's zeros seem only to fill a form.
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
    filled: int | None = None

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
    done = list(map_blocks(detect_all, blocks, scheduler=current().scheduler))
    for i, verdict in zip(cases, (each for block in done for each in block), strict=True):
        marks = verdict.marks | areas[i].verdict.marks
        if (filled := areas[i].filled) is not None:
            zeros = areas[i].observed == 0
            zeros[: max(filled + 1 - areas[i].first, 0)] = False
            verdict.status[zeros], verdict.reason[zeros] = Status.UNKNOWN, Reason.DOUBTFUL_ZERO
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
    series = [total_of(counts, settings.counts)] if options.total else []
    series += counts.series
    _check_method(counts, options.method, settings)
    areas: dict[int, Area] = {}
    cases: dict[int, AreaSeries] = {}
    for calendar in dict.fromkeys(each.calendar for each in series):
        members = {i: each for i, each in enumerate(series) if each.calendar == calendar}
        latest = latest_period(series, calendar, options.as_of is not None)
        prepared = _prepare(members, latest, options, settings.counts)
        areas |= {i: area for i, (area, _history, _short) in prepared.items()}
        if calendar.frequency in ("week", "month"):
            method, own = options.method, settings
            if method is None:
                histories = [history for _area, history, _short in prepared.values()]
                method, own = choose(histories, settings, are_deaths(counts))
            check_options(method, settings, calendar.frequency)
            for i, (area, history, short) in prepared.items():
                shown = slice(area.shown.start, area.now + 1)
                excluded = area.verdict.marks & Mark.EXCLUDED.value > 0
                hold = options.method is None
                cases[i] = AreaSeries(history, short, method, own, shown, excluded, hold)
                areas[i] = replace(area, method=method, years=years_needed(method, own))
    ordered = tuple(areas[i] for i in sorted(areas))
    return Watch(counts.name, counts.measure, settings.counts, options, ordered), cases


def _prepare(
    members: dict[int, Series], latest: int, options: WatchOptions, counts: bool
) -> dict[int, tuple[Area, History, Bools]]:
    """Areas of one calendar, each carried on to the `latest` period."""
    calendar = next(iter(members.values())).calendar
    start = min(int(each.index[0]) for each in members.values())
    index = np.arange(start, max(latest, *(int(each.index[-1]) for each in members.values())) + 1)
    # Whoever names the last period, or asks for zeros, has answered for those at the end.
    stated = options.as_of is not None or options.absent == "zero"
    filled = None if stated else last_before_shared_zeros(members.values())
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
            short = short | lacks_an_area(series, members.values(), len(observed))
        verdict = not_judged(len(observed), Reason.WRONG_FREQUENCY)
        verdict.marks[partial] |= Mark.PARTIAL.value
        verdict.marks[excluded[part]] |= Mark.EXCLUDED.value
        verdict.marks[declared[part] & ~np.isnan(observed)] |= Mark.INCOMPLETE.value
        now = max(latest - first, 0)
        shown = slice(0, len(observed))
        if options.last:
            shown = slice(max(now + 1 - options.last, 0), now + 1)
        area = Area(
            *(series.area, calendar, first, observed, verdict, "", 0, shown, now, series.is_total),
            cut=options.since is not None and first == start,
            filled=filled,
        )
        history = History(
            *(observed, left_out, years[part], numbers[part], starts[part]),
            frequency="month" if calendar.frequency == "month" else "week",
            since=min(shown.start, area.recent.start),
        )
        prepared[i] = area, history, short
    return prepared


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
