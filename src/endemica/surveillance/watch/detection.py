"""One area's periods, judged against a method's thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.surveillance.marks import Mark, late_certificates
from endemica.surveillance.methods.baseline import Baseline, History, Settings, unknown
from endemica.surveillance.methods.ceiling import Ceiling, find_ceiling, hold_down
from endemica.surveillance.methods.false_alarms import false_alarm_chance, threshold_for
from endemica.surveillance.methods.registry import METHODS
from endemica.surveillance.methods.runs import exceeds, in_runs
from endemica.surveillance.watch.episodes import Episode, find_episodes
from endemica.surveillance.watch.past_epidemics import lifting_years


class Status(IntEnum):
    """In the order of urgency."""

    ALARM = 0
    UNCONFIRMED = 1
    ABOVE = 2
    QUIET = 3
    UNKNOWN = 4


class Reason(IntEnum):
    """Why a period is unknown, or is above its threshold with no alarm."""

    NONE = 0
    NOT_REPORTED = 1
    PARTLY_REPORTED = 2
    TOO_LITTLE_HISTORY = 3
    ALL_ZERO = 4
    NEVER_REPORTED = 5
    WRONG_FREQUENCY = 6
    ONE_WEEK_ONLY = 7
    TOO_FEW_CASES = 8
    NEGATIVE_COUNT = 9
    DOUBTFUL_ZERO = 10


STATUS_NAMES = np.array([status.name.lower() for status in Status], dtype=object)
REASON_NAMES = np.array(
    [reason.name.lower().replace("_", " ") if reason else "" for reason in Reason], dtype=object
)


@dataclass(frozen=True)
class AreaSeries:
    """An area to judge. A period `short` of reports can raise an alarm but not clear one.

    With `hold`, no outbreak may lift the threshold over the ceiling.
    """

    history: History
    short: Bools
    method: str
    settings: Settings
    shown: slice
    excluded: Bools
    hold: bool


@dataclass(frozen=True)
class Detection:
    """For each period, what was expected and found. `false_alarms` is its chance of a false one.

    `epidemics` are the past years that lift the latest thresholds.
    """

    expected: Floats
    threshold: Floats
    status: Ints
    reason: Ints
    marks: Ints
    false_alarms: Floats
    correlation: Floats
    episodes: list[Episode] = field(default_factory=list)
    columns: dict[str, Floats] = field(default_factory=dict)
    ceiling: Ceiling | None = None
    epidemics: list[int] = field(default_factory=list)
    too_much_excluded: bool = False


def detect_all(cases: Sequence[AreaSeries]) -> list[Detection]:
    """A block of areas: the unit of work that goes to a worker."""
    return [detect(case) for case in cases]


def detect(case: AreaSeries) -> Detection:
    """An episode that began before the periods wanted is followed back to its start."""
    verdict, since = _judge(case), case.history.since
    if since and verdict.status[since] == Status.ALARM:
        verdict = _judge(replace(case, history=replace(case.history, since=0)))
    now = case.shown.stop - 1
    if verdict.reason[now] == Reason.TOO_LITTLE_HISTORY and case.excluded.any():
        whole = replace(case.history, left_out=case.history.left_out & ~case.excluded, since=now)
        baseline = METHODS[case.method].baseline(whole, case.settings)
        if baseline and not np.isnan(baseline.threshold[now]):
            return replace(verdict, too_much_excluded=True)
    return verdict


def _judge(case: AreaSeries) -> Detection:
    history, settings, method = case.history, case.settings, METHODS[case.method]
    observed, missing = history.observed, np.isnan(history.observed)
    if missing.all():
        return not_judged(len(history), Reason.NEVER_REPORTED)
    if history.frequency == "month" and not method.monthly:
        return not_judged(len(history), Reason.WRONG_FREQUENCY)
    all_zero = not observed[~missing].any()
    baseline, ceiling = method.baseline(history, settings), find_ceiling(history, settings.counts)
    if baseline is None:
        why = Reason.ALL_ZERO if all_zero else Reason.TOO_LITTLE_HISTORY
        verdict = not_judged(len(history), why)
        verdict.reason[missing] = Reason.NOT_REPORTED
        return replace(verdict, marks=late_certificates(history, verdict.expected), ceiling=ceiling)

    epidemics = lifting_years(history, method, settings, baseline, ceiling, case.shown)
    if settings.false_alarms is not None:
        threshold = threshold_for(settings.false_alarms, baseline, settings.counts)
        baseline = replace(baseline, threshold=threshold)
    chance = false_alarm_chance(baseline, baseline.threshold, settings.counts)
    marks = late_certificates(history, baseline.expected)
    # An outbreak is within EARS' reach for nine weeks. Under the others it may have more waves.
    seen = ceiling.lapse <= (history.per_year // 2 if method.years else 9)
    lifted = baseline.threshold > ceiling.line
    if case.hold:
        baseline = hold_down(baseline, ceiling, lifted & seen)
        marks[lifted & seen & ~missing] |= Mark.HELD
    else:
        seen[1:] |= ceiling.passed[:-1]
        hidden = ceiling.passed & ~exceeds(observed, baseline.threshold)
        marks[lifted & seen & hidden] |= Mark.LIFTED
    status, reason = _compare(observed, baseline.threshold, case.short, baseline)
    if settings.counts:
        status[observed < 0], reason[observed < 0] = Status.UNKNOWN, Reason.NEGATIVE_COUNT
    # Nothing but zeros more often means no reporting than no disease.
    if all_zero:
        status[:], reason[~missing] = Status.UNKNOWN, Reason.ALL_ZERO
    if baseline.too_few is not None:
        chance[baseline.too_few == 1] = 0
    return Detection(
        baseline.expected,
        baseline.threshold,
        status,
        reason,
        marks,
        np.where(status == Status.UNKNOWN, np.nan, chance),
        baseline.quiet.correlation,
        find_episodes(observed, status == Status.ALARM, baseline, settings.counts),
        baseline.columns,
        ceiling,
        epidemics,
    )


def not_judged(length: int, reason: Reason) -> Detection:
    """An area none of whose periods can be judged."""
    nothing = unknown(length)
    status, reasons = np.full(length, int(Status.UNKNOWN)), np.full(length, int(reason))
    return Detection(
        nothing, nothing, status, reasons, np.zeros(length, np.int64), nothing, nothing
    )


def _compare(
    observed: Floats, threshold: Floats, short: Bools, baseline: Baseline
) -> tuple[Ints, Ints]:
    above = exceeds(observed, threshold)
    status, reason = np.full(len(observed), int(Status.QUIET)), np.zeros(len(observed), np.int64)
    for unjudged, why in (
        (short & ~above, Reason.PARTLY_REPORTED),
        (np.isnan(threshold), Reason.TOO_LITTLE_HISTORY),
        (np.isnan(observed), Reason.NOT_REPORTED),
    ):
        status[unjudged], reason[unjudged] = Status.UNKNOWN, why

    alarm = in_runs(above, baseline.run)
    if baseline.too_few is None:
        open_ended = np.concatenate([[True], status == Status.UNKNOWN, [True]])
        undecided, why = open_ended[:-2] | open_ended[2:], Reason.ONE_WEEK_ONLY
    else:
        alarm = alarm & (baseline.too_few == 0)
        undecided, why = np.isnan(baseline.too_few), Reason.TOO_FEW_CASES
    status[above], reason[above & ~alarm] = Status.ABOVE, why
    status[above & undecided] = Status.UNCONFIRMED
    status[alarm] = Status.ALARM
    return status, reason
