"""Times typed with no unit, in any section, that are far from the scale of the period."""

from collections.abc import Iterator, Mapping
from typing import Any

from endemica.common.formats import listing, ungrouped
from endemica.common.language import _
from endemica.common.message import Key, Place, warn
from endemica.engine.evaluate import evaluate
from endemica.model.declarations import time_name
from endemica.model.document import Document
from endemica.model.expr import names_in
from endemica.model.measures import Measure
from endemica.model.units import read_unit
from endemica.study.core.inputs import Inputs, is_quantity
from endemica.study.core.period import Period, bare_number

# Keys that take a moment, which can be a calendar year, and keys that take a length of time.
_MOMENTS = (
    *("measures.*.start", "measures.*.schedule.*.*.0", "goal.by"),
    *("calibrate.start", "calibrate.until"),
)
_LENGTHS = ("measures.*.duration", "measures.*.every", "measures.*.half_life", "spacing.every")
_SPACINGS = ("goal.low", "goal.high")
# Up to this, a number may be a count of months or years, if it is a small part of the period.
_MOST_MONTHS, _SMALL_PART = 24, 1 / 40
_MANY_PERIODS = 5
_CENTURY = 100
_RECENT_YEARS = (2000, 2060)


def note_times(
    period: Period, document: Document, measures: Mapping[str, Measure], inputs: Inputs
) -> None:
    """One warning for each kind of doubt, which names all its keys."""
    varies_spacing = any(x in ("every", "frequency") for _key, x in _typed(document, "goal.vary"))
    moments = _numbers(document, *_MOMENTS)
    lengths = _numbers(document, *_LENGTHS, *_SPACINGS * varies_spacing)
    lengths |= _half_lives(document, measures, inputs)
    ends = lengths | _numbers(document, "period.length")
    years = {key: x for key, x in ends.items() if _like_a_year(x, period)}
    dates = {key: x for key, x in moments.items() if period.is_date(x)}
    unit = time_name(period.clock.unit)
    _warn(
        document,
        years,
        _(
            "These look like calendar years, but a length of time is asked for, so they are read"
            " in {unit}: {keys}.",
            unit=unit,
            keys=_listed(years),
        ),
        _('Write how long it lasts, with its unit, such as "2 years".'),
    )
    early = {key: x for key, x in dates.items() if x < (period.year or 0) - _CENTURY}
    _warn(
        document,
        early,
        _(
            "These are read as calendar years, over a century before the period: {keys}.",
            keys=_listed(early),
        ),
        _('For a time since the start, write its unit, such as "5 years".'),
    )
    far = {
        key: x
        for key, x in (moments | lengths).items()
        if key not in years | dates and (_is_short(x, period) or _is_long(key, x, period))
    }
    if far:
        _warn_of_scale(far, period, document.place(*next(iter(far))))


def note_interval(typed: float | str | None, gap: float, period: Period) -> None:
    """For the interval that each row of observations counts, beside the least `gap` between two."""
    length = bare_number(typed) or 0
    if (_is_short(length, period) and not gap < 2 * length) or _is_long(
        ("interval",), length, period
    ):
        _warn_of_scale({("interval",): length}, period, None)


def _half_lives(
    document: Document, measures: Mapping[str, Measure], inputs: Inputs
) -> dict[Key, float]:
    """The best guesses of those that are expressions, with no unit of time in them."""
    model, found = inputs.model, dict[Key, float]()
    timed = {x.name for x in model.parameters if read_unit(x.unit, model.clock).power}
    for key, typed in _typed(document, "measures.*.half_life"):
        value = measures[str(key[1])].half_life if key[1] in measures else None
        if value is None or is_quantity(typed, model.clock.unit, model):
            continue
        if timed.isdisjoint(names_in([value], "parameter")):
            found[key] = float(f"{evaluate(model, [value], inputs.values())[0, 0]:.4g}")
    return found


def _warn_of_scale(times: Mapping[Key, float], period: Period, place: Place | None) -> None:
    warn(
        _(
            "With no unit, these times are read in {unit}, which is far from the scale of the"
            " period ({length} {unit}): {keys}.",
            unit=time_name(period.clock.unit),
            length=ungrouped(float(f"{period.length:.4g}")),
            keys=_listed(times),
        ),
        _('Write each with its unit, such as "2 years" or "2 days".'),
        place,
    )


def _like_a_year(length: float, period: Period) -> bool:
    if period.year is not None:
        return period.year <= length <= period.year + _CENTURY
    return _RECENT_YEARS[0] < length <= _RECENT_YEARS[1]


def _is_long(key: Key, time: float, period: Period) -> bool:
    # A measure that starts after the period has a message of its own, and history may be long.
    return key[-1] != "start" and time > _MANY_PERIODS * period.length


def _is_short(time: float, period: Period) -> bool:
    clock, size = period.clock, abs(time)
    if clock.unit == "year" or period.length < clock.length("year"):
        return False
    # Whole weeks were meant as days, and part of a chain's step has a message of its own.
    if (clock.unit == "day" and size % 7 == 0) or size < (clock.step or 0):
        return False
    return 0 < size <= min(_MOST_MONTHS, _SMALL_PART * period.length)


def _numbers(document: Document, *paths: str) -> dict[Key, float]:
    typed = (each for path in paths for each in _typed(document, path))
    return {key: x for key, value in typed if (x := bare_number(value)) is not None}


def _typed(document: Document, path: str) -> Iterator[tuple[Key, Any]]:
    """What the file has at this path, in which `*` is any key or item. A list gives each item."""
    found: list[tuple[Key, Any]] = [((), document.data)]
    for part in path.split("."):
        found = [
            ((*key, name), inner)
            for key, value in found
            for name, inner in _items(value).items()
            if part in ("*", str(name))
        ]
    for key, value in found:
        inner = _items(value) if isinstance(value, list) else {}
        yield from [((*key, i), each) for i, each in inner.items()] or [(key, value)]


def _items(value: object) -> Mapping[Any, Any]:
    if isinstance(value, list):
        return dict(enumerate(value))
    return value if isinstance(value, dict) else {}


def _listed(times: Mapping[Key, float]) -> str:
    values: dict[str, list[str]] = {}
    for key, time in times.items():
        name = ".".join(part for part in key if isinstance(part, str))
        values.setdefault(name, []).append(ungrouped(time))
    return listing(f"{name} = {' / '.join(each)}" for name, each in values.items())


def _warn(document: Document, times: Mapping[Key, float], problem: str, cure: str) -> None:
    if times:
        warn(problem, cure, source=document.place(*next(iter(times))))
