"""Units, and values typed with one.

A unit has a time and a scale (`%`, `per 1000`). Any other word (`bites/person/night`) is a label.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from endemica.common.language import _, file_text
from endemica.common.message import EndemicaError, warn
from endemica.model.unit_text import DAYS as DAYS
from endemica.model.unit_text import read_words, respelt
from endemica.model.unit_text import time_word as time_word

_NUMBER = r"(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_FRACTION = re.compile(rf"\s*{_NUMBER}\s*/\s*{_NUMBER}")
_QUANTITY = re.compile(rf"([-+]?{_NUMBER})(?:\s*/\s*({_NUMBER}))?\s*(%?)\s*(.*)", re.DOTALL)
_UNIT = re.compile(r"(1?\s*/|[^\W\d]|[‰$€£])[\w\s/^⁻¹%‰$€£.-]*|")
# The marks in "per 100,000" or "/ 100 000" can only be those of thousands.
_BASE = re.compile(r"(?:\b(?:per|par|pour) |/\s*)10{0,2}(?:[,\s]000)+(?![0-9])")
_END = r"([0-9](?:[0-9.,\s]{0,20}[0-9])?|\.[0-9]+)(e[-+]?[0-9]+)?"
_RANGE = re.compile(
    rf"[(\[]?{_END}(?: ?[%k]| [^\W\d]+)?(\s*(?:[-–—−~±]|\+/?-|\.\.+|to|à|or|ou)\s*){_END}[)\]]?"
    r"(?:\s*[%$€£k]|\s+[^\W\d]+|\s*/\s*[^\W\d]+)*"
)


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
    """A power of time (1 a duration, -1 a rate), and one such unit of time in the model's own.

    `scale` is 0.01 for `%` and 0.001 for `per 1000`. A `share` lies between 0 and 1.
    """

    power: int = 0
    size: float = 1.0
    per_step: bool = False
    share: bool = False
    scale: float = 1.0


def read_unit(text: str, clock: Clock, *, loose: bool = False) -> Unit:
    """What a text says of time and scale. A `loose` one may be a heading: `annual recovery`."""
    words = read_words(text, loose=loose)
    power, size, per_step = 0, 1.0, False
    for (unit, count), exponent in words.times:
        length = clock.length(unit) * count
        power += exponent
        size *= length**exponent
        # In a chain of weekly steps, "weekly" is for each step.
        per_step |= exponent < 0 and (unit == "step" or (words.informal and length == clock.step))
    return Unit(power, size, per_step, words.share and not power and words.scale == 1, words.scale)


def named_time(text: str, clock: Clock) -> Unit:
    """The time that a unit gives by name (`days`, `per year`), which is always converted."""
    if "probabilit" in text.lower():
        return Unit(share=True)
    power, size, per_step = 0, 1.0, False
    parts = re.split(r"/|\b(?:per|par|a|each|pour(?= 10))\b", text.lower().replace("⁻¹", "^-1"))
    for position, part in enumerate(parts):
        for word, exponent in re.findall(r"([^\W\d]+)(?:\^?\(?(-?[0-9])\)?)?", part):
            if unit := time_word(word):
                sign = (-1 if position else 1) * int(exponent or 1)
                power += sign
                size *= clock.length(unit) ** sign
                per_step |= unit == "step" and sign < 0
    return Unit(power, size, per_step, not power and read_words(text).share)


def check_unit(text: str, clock: Clock) -> None:
    """Refuse a misspelt unit, unless it gives the same numbers as the one that was meant."""
    if (meant := respelt(text)) is None:
        return
    problem = _('The unit "{text}" is not known.', text=text)
    cure = _('Did you mean "{name}"?', name=meant)
    if _factor(meant, clock) != _factor(text, clock):
        raise EndemicaError(problem, cure)
    warn(problem, cure)


def _factor(text: str, clock: Clock) -> float:
    unit = read_unit(text, Clock(clock.unit, clock.step or 1.0))
    return unit.size * unit.scale


def check_not_range(text: float | str) -> None:
    """Refuse "4000-8000", which would be a subtraction."""
    found = _RANGE.fullmatch(text.strip()) if isinstance(text, str) and len(text) < 200 else None
    if found is None:
        return
    try:
        low, high = (float(_digits(found[i]) + (found[i + 1] or "")) for i in (1, 4))
    except ValueError:
        return
    problem = _('"{text}" looks like a range, but one value is read here.', text=text)
    cure = _(
        "Give one value. In a study, a parameter or a cost may be a range: {example}.",
        example=f"{{ mean = {low:.10g}, sd = {high:.10g} }}"
        if found[3].strip()[0] in "±+"
        else f"{{ low = {min(low, high):.10g}, high = {max(low, high):.10g} }}",
    )
    if low < high or found[3].strip() not in "-–−":
        raise EndemicaError(problem, cure)
    # "1-0.3" and "900 - 50" are what they seem.
    if low not in (1, 100) and len(found[3]) == 1:
        warn(_('"{text}" is read as a subtraction, not as a range.', text=text), cure)


def _digits(number: str) -> str:
    return re.sub(r"\s|(?<!^0),(?=[0-9]{3}(?![0-9]))", "", number).replace(",", ".")


def read_quantity(text: str) -> tuple[float, bool, str]:
    """`"2 / year"` as its number, whether a percent sign follows it, and its unit's text."""
    check_not_range(text)
    plain = _BASE.sub(lambda base: re.sub(r"[,\s](?=000)", "", base[0]), text.strip())
    match = _QUANTITY.fullmatch(plain.replace("−", "-"))
    if not match or not _UNIT.fullmatch(match[4]):
        raise EndemicaError(
            _('"{text}" is not a number, or a number and its unit.', text=text[:60]),
            _('Write it like 0.5, "3 weeks" or "2 / year". A calculation belongs in [formulas].'),
        )
    if re.search(r"(?<![0-9])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", plain):
        raise EndemicaError(
            _('The comma in "{text}" could mark decimals or thousands.', text=text[:60]),
            _("Write decimals with a point, and thousands with no mark."),
        )
    above, below = (float((part or "1").replace(",", ".")) for part in match.group(1, 2))
    if below == 0 or not math.isfinite(above / below):
        raise not_finite(text[:60])
    return above / below, bool(match[3]), match[4]


def typed_unit(typed: object) -> str:
    """The unit that a value is typed with: `% per year` for `"5% per year"`; or else nothing."""
    match = _QUANTITY.fullmatch(typed.strip()) if isinstance(typed, str) else None
    return f"{match[3]} {match[4]}".strip() if match else ""


def is_typed_share(typed: float | str, unit: str) -> bool:
    """Whether this is plainly a share that the unit does not spell: "1/5", or "20%" in percent."""
    return isinstance(typed, str) and bool(
        _FRACTION.fullmatch(typed) or ("%" in typed and "%" not in unit)
    )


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
    number, percent, words = read_quantity(typed)
    text = f"{'%' * percent} {words}".strip()
    if text.casefold() == unit.casefold() or not (text or _FRACTION.match(typed)):
        return number
    given, wanted = read_unit(text, clock), read_unit(unit, clock)
    if given == wanted and read_words(text).people and read_words(unit).people:
        return number
    if words and words.casefold() != unit.casefold():
        _check_typed(typed, words, given)
    if given.scale != wanted.scale:
        number = _rescaled(number, typed, given.scale, unit)
    if not text or (given.power == 0 > wanted.power and (not words or given.scale == wanted.scale)):
        return number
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
    return number if given.size == wanted.size else number * given.size / wanted.size


def _check_typed(typed: str, text: str, given: Unit) -> None:
    words, meant = read_words(text), respelt(text)
    # Two lengths on one side, as in "2 years 6 months", would be multiplied.
    stray = words.numbers and given.power > 0
    if meant or stray or not (given.power or given.share or given.scale != 1):
        raise EndemicaError(
            _('The unit in "{text}" is not known.', text=typed),
            _('Did you mean "{name}"?', name=typed.replace(text, meant))
            if meant
            else _("Use hours, days, weeks, months or years, or give the number alone."),
        )


def _rescaled(number: float, typed: str, scale: float, unit: str) -> float:
    wanted = read_words(unit)
    if scale == 1 and not wanted.percent and not _FRACTION.match(typed):
        # "10 a year" is how people speak of an incidence of 10 per 100,000 a year.
        warn(
            _(
                '"{text}" does not give its scale, so it is read in that of "{unit}".',
                text=typed,
                unit=file_text(unit),
            ),
            _("Write its scale after the number, or give the number alone."),
        )
        return number
    if "%" in typed and wanted.people and wanted.scale == 1:
        warn(
            _(
                '"{text}" is read as {value} {unit}, not as a share of them.',
                text=typed,
                value=f"{number / 100:g}",
                unit=file_text(unit),
            ),
            _("Give the number itself."),
        )
    # By division, 7% is 0.07 to the last digit.
    return (
        number / (wanted.scale / scale) if scale < wanted.scale else number * (scale / wanted.scale)
    )


def check_alike(name: str, typed: Mapping[str, object], unit: str, clock: Clock) -> None:
    """Point out a bare number among values, by key, that are typed in another unit than `unit`."""
    wanted = read_unit(unit, clock)
    units = {str(x): read_unit(typed_unit(x), clock) for x in typed.values() if typed_unit(x)}
    for key, value in typed.items():
        if typed_unit(value) or not isinstance(value, float | str):
            continue
        bare = abs(convert(value, "", clock))
        for text, each in units.items():
            other_time = each.power and not math.isclose(each.size, wanted.size)
            # Beside "20%", 0.05 and a maximum of 1 can only be shares.
            other_scale = each.scale != wanted.scale and (bare > 1 or (bare, key) == (1, "sd"))
            if bare and (other_time or other_scale):
                warn(
                    _(
                        'In {name}, {key} = {value} has no unit, beside "{text}". It is read as'
                        " {value} {unit}.",
                        name=name,
                        key=key,
                        value=f"{bare:g}",
                        text=text,
                        unit=file_text(unit) or _("({share}%)", share=f"{bare * 100:g}"),
                    ),
                    _('Write its unit, as in "{example}".', example=f"{bare:g} {typed_unit(text)}"),
                )
                return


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
