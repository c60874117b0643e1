"""Units of time, and values typed with one.

Only time is converted. Any other word in a unit (`bites/person/night`) is a label.
"""

import math
import re
from dataclasses import dataclass

from endemica.common.language import _
from endemica.common.message import EndemicaError

_YEAR = 365.25
DAYS = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": _YEAR / 12, "year": _YEAR}
_WORDS = {
    word: unit
    for unit, words in {
        "hour": "hour hours h hr heure heures",
        "day": "day days d night nights jour jours j nuit nuits",
        "week": "week weeks wk semaine semaines",
        "month": "month months mois",
        "year": "year years y yr yrs annum an ans année années annee annees",
        "step": "step steps pas",
    }.items()
    for word in words.split()
}
_SHARES = re.compile(r"\b(probabilit(y|é|e)|proportion|share|fraction)\b", re.IGNORECASE)
_NUMBER = r"(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_FRACTION = re.compile(rf"\s*{_NUMBER}\s*/\s*{_NUMBER}")
_QUANTITY = re.compile(rf"([-+]?{_NUMBER})(?:\s*/\s*({_NUMBER}))?\s*(%?)\s*(.*)", re.DOTALL)


@dataclass(frozen=True)
class Clock:
    """A model's unit of time and, for a chain, the length of its step in that unit."""

    unit: str
    step: float | None = None

    def length(self, word: str) -> float:
        if word != "step":
            return DAYS[word] / DAYS[self.unit]
        if self.step is None:
            raise EndemicaError(
                _("This model runs in continuous time, so it has no steps."),
                _("Use days, weeks, months or years."),
            )
        return self.step


@dataclass(frozen=True)
class Unit:
    """A power of time (1 a duration, -1 a rate), and one such unit in the model's own."""

    power: int = 0
    size: float = 1.0
    per_step: bool = False
    share: bool = False


def time_word(text: str) -> str | None:
    """`day` for `days`, `jours` or `night`; None for a word that is no unit of time."""
    return _WORDS.get(text.strip().lower())


def read_unit(text: str, clock: Clock) -> Unit:
    if re.search("probabilit", text, re.IGNORECASE):
        # A daily probability is not a rate: no factor turns it into a weekly one.
        return Unit(share=True)
    power, size, per_step = 0, 1.0, False
    parts = re.split(r"/|\b(?:per|par|a|each)\b", text.lower().replace("⁻¹", "^-1"))
    for position, part in enumerate(parts):
        for word, exponent in re.findall(r"([^\W\d]+)(?:\^?\(?(-?[0-9])\)?)?", part):
            if unit := time_word(word):
                sign = (-1 if position else 1) * int(exponent or 1)
                power += sign
                size *= clock.length(unit) ** sign
                per_step |= unit == "step" and sign < 0
    return Unit(power, size, per_step, power == 0 and bool(_SHARES.search(text)))


def read_quantity(text: str) -> tuple[float, bool, str]:
    """`"2 / year"` as its number, whether a percent sign follows it, and its unit's text."""
    match = _QUANTITY.fullmatch(text.strip().replace("−", "-"))
    if not match or not re.fullmatch(r"(1?\s*/|[^\W\d])[\w\s/^⁻¹-]*|", match[4]):
        raise EndemicaError(
            _('"{text}" is not a number, or a number and its unit.', text=text[:60]),
            _('Write it like 0.5, "3 weeks" or "2 / year". A calculation belongs in [formulas].'),
        )
    if re.search(r"(?<![0-9])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", text):
        raise EndemicaError(
            _('The comma in "{text}" could mark decimals or thousands.', text=text[:60]),
            _("Write decimals with a point, and thousands with no mark."),
        )
    above, below = (float((part or "1").replace(",", ".")) for part in match.group(1, 2))
    if below == 0 or not math.isfinite(above / below):
        raise not_finite(text[:60])
    return above / below, bool(match[3]), match[4]


def implied_unit(typed: float | str, clock: Clock) -> str:
    """The unit of a parameter that declares none: the model's own, of the kind typed."""
    if not isinstance(typed, str):
        return ""
    power = read_unit(read_quantity(typed)[2], clock).power
    if power == 1 and _FRACTION.match(typed):
        raise EndemicaError(
            _('"{text}" could be a rate or a duration.', text=typed),
            _('Declare which, with unit = "1/{unit}" or unit = "{unit}".', unit=clock.unit),
        )
    return {0: "", 1: clock.unit, -1: f"1/{clock.unit}"}.get(power, f"{clock.unit}^{power}")


def convert(typed: float | str, unit: str, clock: Clock) -> float:
    """A number, or a text with its own unit, as a number in `unit`."""
    if not isinstance(typed, str):
        return float(typed)
    number, percent, typed_unit = read_quantity(typed)
    if percent and "%" not in unit:
        number /= 100
    if not typed_unit or typed_unit.casefold() == unit.casefold():
        return number
    given, wanted = read_unit(typed_unit, clock), read_unit(unit, clock)
    if given.power == 0:
        raise EndemicaError(
            _('The unit in "{text}" is not known.', text=typed),
            _("Use hours, days, weeks, months or years, or give the number alone."),
        )
    if (given.power, wanted.power) == (1, -1) and _FRACTION.match(typed):
        # "1 / 3 weeks" is once in three weeks.
        return number / given.size / wanted.size
    if given.power != wanted.power:
        cure = {
            1: _('Write a length of time, such as "3 weeks".'),
            -1: _('Write a rate, such as "2 / year".'),
        }.get(wanted.power, _("Give the number alone, or declare the parameter's unit."))
        raise EndemicaError(
            _(
                '"{text}" is {given}, but {wanted} is needed.',
                text=typed,
                given=kind(given.power),
                wanted=kind(wanted.power),
            ),
            cure,
        )
    return number * given.size / wanted.size


def duration(typed: float | str, clock: Clock) -> float:
    """A number in the model's unit, or a text such as `"8 years"`, as the model's time."""
    length = convert(typed, clock.unit, clock)
    if not math.isfinite(length):
        raise not_finite(typed)
    return length


def not_finite(text: float | str) -> EndemicaError:
    return EndemicaError(
        _('"{text}" is not a finite number.', text=text), _("Give a finite number.")
    )


def kind(power: float) -> str:
    """What a quantity with this power of time is called."""
    kinds: dict[float, str] = {1: _("a duration"), -1: _("a rate"), 0: _("a plain number")}
    return kinds.get(power, _("a quantity in time^{power}", power=f"{power:g}"))
