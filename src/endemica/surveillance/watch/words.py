"""What `watch` found, in sentences for the terminal and the report."""

from collections.abc import Iterator, Sequence
from math import ceil

from endemica.common.formats import listing, number, plural
from endemica.common.language import N_, _
from endemica.common.message import S_, Setting
from endemica.surveillance.marks import Mark
from endemica.surveillance.watch.areas import Area, Watch
from endemica.surveillance.watch.detection import Reason, Status
from endemica.surveillance.watch.record import last_judged, left_in_alarm, with_status

MOST_NAMED = 5

_REASONS = {
    Reason.NOT_REPORTED: N_("The latest period was not reported."),
    Reason.PARTLY_REPORTED: N_("Too many of the latest period's reports are missing."),
    Reason.ALL_ZERO: N_("Every figure is zero, so there is no level to set a threshold from."),
    Reason.NEVER_REPORTED: N_("No figure was ever reported."),
    Reason.WRONG_FREQUENCY: N_("The periods are too long for the method."),
    Reason.ONE_WEEK_ONLY: N_("One week is above the threshold, and an alarm takes two running."),
    Reason.TOO_FEW_CASES: N_("The last four weeks hold under five cases, too few for an alarm."),
    Reason.NEGATIVE_COUNT: N_("The latest count is negative: a correction, not a number of cases."),
}
_WEEKS_NEEDED = {
    "ears-c1": N_(
        "The history is too short, or has too many gaps: the method needs seven earlier weeks."
    ),
    "ears-c2": N_(
        "The history is too short, or has too many gaps: the method needs nine earlier weeks."
    ),
}


def named(names: Sequence[str]) -> str:
    """A few names in full, and the number of the others."""
    if len(names) <= MOST_NAMED + 1:
        return listing(names)
    others = _("{n} others", n=number(len(names) - MOST_NAMED))
    return listing([*names[:MOST_NAMED], others])


def latest_periods(watch: Watch) -> str:
    one_of_each = {area.calendar: area for area in reversed(watch.areas)}.values()
    return listing(area.period(area.now) for area in one_of_each)


def answer(watch: Watch) -> list[str]:
    """Is there an epidemic now?"""
    period = latest_periods(watch)
    if len(watch.areas) == 1:
        opening = _answer_for_one(watch.areas[0], period)
    else:
        opening = [*_answer_for_many(watch, period), *_silent(watch)]
    return [*opening, *rises(watch), *_in_part(watch), *_lasting(watch), *_left_in_alarm(watch)]


def _answer_for_many(watch: Watch, period: str) -> list[str]:
    total = len(watch.areas)
    alarm, unconfirmed, unknown = (
        [area.name for area in with_status(watch, status)]
        for status in (Status.ALARM, Status.UNCONFIRMED, Status.UNKNOWN)
    )
    if alarm:
        first = plural(
            "In {period}, {n} area of {total} is in alarm: {names}.",
            "In {period}, {n} areas of {total} are in alarm: {names}.",
            len(alarm),
            period=period,
            total=number(total),
            names=named(alarm),
        )
    elif len(unknown) == total:
        why = {reason_for(area) for area in watch.areas if area.last_reported == area.now}
        first = _("In {period}, no area can be judged.", period=period)
        return [first, *why] if len(why) == 1 else [first]
    elif unknown:
        first = _("In {period}, none of the areas that can be judged is in alarm.", period=period)
    else:
        first = _("In {period}, no area is in alarm.", period=period)
    sentences = [first]
    if unconfirmed:
        sentences.append(
            _("Above the threshold, but not yet confirmed: {names}.", names=named(unconfirmed))
        )
    if unknown:
        sentences.append(
            plural(
                "{n} area cannot be judged now, so its state is unknown.",
                "{n} areas cannot be judged now, so their state is unknown.",
                len(unknown),
            )
        )
    return sentences


def _silent(watch: Watch) -> Iterator[str]:
    """The areas with no report now, those that have only just stopped first."""
    silent = [area for area in watch.areas if 0 <= area.last_reported < area.now]
    silent.sort(key=lambda area: area.now - area.last_reported)
    never = [area.name for area in watch.areas if area.last_reported < 0]
    if silent or never:
        names = [
            _("{area} (none since {period})", area=a.name, period=a.period(a.last_reported))
            for a in silent
        ]
        yield _("No report: {names}.", names=named(names + never))


def rises(watch: Watch) -> Iterator[str]:
    """Want of a threshold must not hide what anyone can see."""
    risen = [area for area in with_status(watch, Status.UNKNOWN) if area.plain_rise]
    risen.sort(key=lambda area: -area.observed[area.now])
    if names := [_rise(area, watch.counts) for area in risen]:
        yield _("Not judged, but there is a plain rise to look into: {names}.", names=named(names))


def _rise(area: Area, counts: bool) -> str:
    assert area.verdict.ceiling
    first = area.verdict.ceiling.onset[area.now]
    first = area.now if first < 0 else first
    level = area.verdict.ceiling.level[first]
    fields = {
        "area": area.name,
        "before": number(ceil(level) if counts else level),
        "first": number(area.observed[first]),
        "period": area.period(first),
    }
    if first == area.now:
        return _("{area} (from about {before} to {first} in {period})", **fields)
    now = number(area.observed[area.now])
    return _("{area} (from about {before} to {first} in {period}, now {now})", now=now, **fields)


def _in_part(watch: Watch) -> Iterator[str]:
    quiet = with_status(watch, Status.QUIET)
    if names := [area.name for area in quiet if area.verdict.marks[area.now] & Mark.PARTIAL]:
        yield _("Quiet, but with some reports missing from the sum: {names}.", names=named(names))


def _lasting(watch: Watch) -> Iterator[str]:
    """A year in alarm may be a change of level, which only the reader can tell."""
    names = [
        f"{area.name} ({area.period(onset)})"
        for area in with_status(watch, Status.ALARM)
        if area.verdict.marks[area.now] & Mark.HELD
        and (ceiling := area.verdict.ceiling)
        and 0 <= (onset := ceiling.onset[area.now]) <= area.now - area.calendar.per_year
    ]
    if names:
        yield S_(
            "Far above the earlier level for over a year, since the period in brackets: {names}. "
            "If that is a new usual level, as after a change in reporting, start the history "
            "there with {since}.",
            names=named(names),
        )


def _left_in_alarm(watch: Watch) -> list[str]:
    """An area that falls silent during an epidemic must not drop out of sight."""
    names = [f"{area.name} ({area.period(last_judged(area))})" for area in left_in_alarm(watch)]
    return [_("In alarm when last judged: {names}.", names=named(names))] if names else []


def _answer_for_one(area: Area, period: str) -> list[str]:
    status = area.status
    if status == Status.UNKNOWN:
        return [_("{period} cannot be judged.", period=period), explain(area)]
    figures = _(
        "The figure is {observed}, against {expected} expected and a threshold of {threshold}.",
        observed=number(area.observed[area.now]),
        expected=number(area.verdict.expected[area.now]),
        threshold=number(area.verdict.threshold[area.now]),
    )
    if status == Status.ALARM:
        start = area.period(area.verdict.episodes[-1].first)
        first = _(
            "{period} is in alarm, in an episode that began in {start}.", period=period, start=start
        )
    elif status == Status.UNCONFIRMED:
        first = _("{period} is above the threshold, but unconfirmed.", period=period)
    else:
        first = _("{period} is not in alarm.", period=period)
    return [first, figures, *filter(None, [explain(area)])]


def explain(area: Area) -> str:
    """Why the area's latest period is unknown, or is above its threshold with no alarm."""
    if 0 <= area.last_reported < area.now:
        last = area.period(area.last_reported)
        return _("Nothing has been reported since {period}.", period=last)
    return reason_for(area)


def reason_for(area: Area) -> str:
    """`explain`, in words that areas can share."""
    reason = Reason(area.verdict.reason[area.now])
    if reason == Reason.DOUBTFUL_ZERO and area.filled is not None:
        last = area.period(area.filled - area.first)
        return _(
            "Every area has only zeros after {period}, which may stand for no report. Add "
            "{before} if so, or {now} if they are true zeros.",
            period=last,
            before=Setting("as_of", last),
            now=Setting("as_of", area.period(area.now)),
        )
    if reason != Reason.TOO_LITTLE_HISTORY:
        return _(_REASONS[reason]) if reason else ""
    if area.years:
        need = _(
            "The history is too short, or has too many gaps: "
            "the method {method} needs {years} earlier years.",
            method=area.method,
            years=area.years,
        )
    else:
        need = _(_WEEKS_NEEDED[area.method])
    if area.verdict.too_much_excluded:
        return need + " " + S_("{exclude} leaves too little of it.")
    if area.cut:
        cause = S_("{since} cuts the history too: to judge only the latest periods, use {last}.")
        return f"{need} {cause}"
    return need
