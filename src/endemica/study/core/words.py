"""Quantities as a study's report writes them: with their unit and their interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from endemica.analysis.thresholds.targets import R0
from endemica.common.formats import UNKNOWN, between, number, percent, plural, ungrouped
from endemica.common.language import _, file_text
from endemica.model.definition import Model, Output, Parameter
from endemica.model.expr import base_name
from endemica.model.units import Clock, read_unit, time_word
from endemica.report.words import capital, with_unit
from endemica.study.core.period import Period
from endemica.study.core.sample import Interval

_SMALLEST, _NEGLIGIBLE, _LARGE = 1e-6, 1e-10, 1e4
_TIE = "\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class Quantity:
    """How to name and write something. A `share` is written as a percentage.

    What is `solved` comes from running the model, whereas a parameter may well be tiny.
    """

    caption: str
    unit: str = ""
    share: bool = False
    solved: bool = False

    @property
    def heading(self) -> str:
        """For an axis or a column."""
        return capital(with_unit(self.caption, self.unit))

    def number(self, value: float) -> str:
        write = partial(percent, digits=3) if self.share else number
        # What a solver gives this close to 0 is its own error.
        if self.share and 0 < abs(value) < _SMALLEST:
            return f"<{_TIE}{write(_SMALLEST)}"
        return _("almost 0") if self.solved and 0 < abs(value) < _NEGLIGIBLE else write(value)

    def amount(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}".strip() if not math.isnan(value) else UNKNOWN

    def cell(self, found: Interval) -> str:
        # An uncertain count in the millions is not known to the unit.
        rough = found.low < found.high and abs(found.estimate) >= _LARGE
        return cell(found, lambda x: self.number(float(f"{x:.3g}") if rough else x))

    def phrase(self, found: Interval) -> str:
        return with_interval(found, self.number, self.amount)


def quantity(model: Model, name: str) -> Quantity:
    """R0, or any output, compartment or parameter."""
    if name == R0:
        return Quantity(R0)
    for each in (*model.outputs, *model.compartments, *model.parameters):
        if name in (each.name, base_name(each.name)):
            caption = each.caption if name == each.name else file_text(each.label) or name
            unit = each.unit if isinstance(each, Output | Parameter) else ""
            if read_unit(unit, model.clock).share:
                # A parameter is written as it is typed, so that it can be typed back.
                return Quantity(caption, share=isinstance(each, Output))
            return Quantity(caption, unit_words(unit), solved=not isinstance(each, Parameter))
    return Quantity(name)


def unit_words(unit: str) -> str:
    """`per day` for `1/day`, and `days` for `day`."""
    rates = {
        "hour": _("per hour"),
        "day": _("per day"),
        "week": _("per week"),
        "month": _("per month"),
        "year": _("per year"),
        "step": _("per step"),
    }
    if unit.startswith("1/") and (word := time_word(unit[2:])):
        return rates[word]
    return {"day": _("days"), "year": _("years")}.get(unit, file_text(unit))


def with_interval(
    found: Interval,
    write: Callable[[float], str] = number,
    first: Callable[[float], str] | None = None,
) -> str:
    """`19 (11 to 31)`, or `19` alone if there is no spread to show."""
    best, span = (first or write)(found.estimate), interval_words(found, write)
    return f"{best} ({span})" if span and not math.isnan(found.estimate) else best


def cell(
    found: Interval,
    write: Callable[[float], str] = number,
    first: Callable[[float], str] | None = None,
) -> str:
    """As `with_interval`, for a table: the line can break only before the bracket."""
    best, bracket, span = with_interval(found, write, first).partition(" (")
    return best + bracket + span.replace(" ", _TIE)


def interval_words(found: Interval, write: Callable[[float], str] = number) -> str:
    low, high = write(found.low), write(found.high)
    if low == high:
        return ""
    if math.isnan(found.low):
        return _("{high} or less", high=high)
    if math.isnan(found.high):
        return _("{low} or more", low=low)
    return between(low, high)


def time_words(length: float, clock: Clock) -> str:
    """A length of the model's time, in the unit that suits it."""
    days = length / clock.length("day")
    if not math.isfinite(days):
        return UNKNOWN
    if abs(days) >= 365:
        return plural("{n} year", "{n} years", round(length / clock.length("year"), 1))
    if abs(days) >= 120:
        return plural("{n} month", "{n} months", round(length / clock.length("month"), 1))
    return plural("{n} day", "{n} days", float(f"{days:.3g}"))


def end_words(period: Period) -> str:
    """`in 2050`, or `after 8 years`."""
    if period.year is None:
        return _("after {time}", time=time_words(period.length, period.clock))
    year = float(period.axis(period.times)[-1])
    return _("in {year}", year=ungrouped(math.floor(year + 1e-6)))
