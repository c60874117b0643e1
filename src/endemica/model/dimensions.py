"""Catch a duration used as a rate, or a rate as a probability.

Only powers of time are followed. A bare number or a parameter with no unit could be anything, so
an expression is refused only when its declared units prove it wrong.
"""

from collections.abc import Mapping
from enum import Enum

from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.syntax import Name, Number, Syntax, Terms
from endemica.model.units import Clock, kind, named_time


class Undeclared(Enum):
    ANYTHING = "anything"
    # Made of compartments alone: no time in it, though I / N may be a rate with a factor of 1.
    PEOPLE = "people"


Power = float | Undeclared


def declared_power(text: str, clock: Clock) -> Power:
    """A unit that does not name its time ("per capita", "annual", "min") proves nothing."""
    unit = named_time(text, clock)
    return unit.power + unit.per_step if unit.share or unit.power else Undeclared.ANYTHING


def power_of_time(tree: Syntax, powers: Mapping[str, Power]) -> Power:
    if isinstance(tree, Number):
        return Undeclared.ANYTHING
    if isinstance(tree, Name):
        return powers.get(tree.name, Undeclared.ANYTHING)
    args = [power_of_time(arg, powers) for arg in tree.args]
    if isinstance(tree, Terms):
        if tree.signs[0] in "+-":
            return _common(args)
        # The 1 of `1 / duration` is no hidden constant.
        first = tree.args[0]
        if isinstance(first, Number) and first.value == 1:
            args[0] = Undeclared.PEOPLE
        return _product(args, [1, *(1 if sign == "*" else -1 for sign in tree.signs)])
    match tree.function:
        case "neg" | "abs" | "sum":
            return args[0]
        case "min" | "max":
            return _common(args)
        case "if":
            return _common(args[1:])
        case "mix":
            return _product(args, [1, 1])
        case _:
            return Undeclared.ANYTHING


def check_flow(name: str, key: str, power: Power, *, chain: bool) -> None:
    wanted = 0 if chain else -1
    if isinstance(power, Undeclared) or power == wanted:
        return
    if chain:
        cure = _("A rate is not a probability. Over one step it gives 1 - exp(-rate * step).")
    elif power == 1:
        cure = _("The rate of leaving after a mean duration is 1 / duration.")
    else:
        cure = _("Check the units of its parameters. A probability is not a rate.")
    raise EndemicaError(
        _(
            'By its units, the {key} of "{name}" is {given}, but {wanted} is needed.',
            key=key,
            name=name,
            given=kind(power),
            wanted=kind(wanted),
        ),
        cure,
    )


def _common(args: list[Power]) -> Power:
    known = list(dict.fromkeys(arg for arg in args if not isinstance(arg, Undeclared)))
    if len(known) > 1:
        raise EndemicaError(
            _("The expression adds {one} to {other}.", one=kind(known[0]), other=kind(known[1])),
            _("Check the units of its parameters. A probability is not a rate."),
        )
    if known:
        return known[0]
    return Undeclared.PEOPLE if Undeclared.ANYTHING not in args else Undeclared.ANYTHING


def _product(args: list[Power], exponents: list[int]) -> Power:
    if Undeclared.ANYTHING in args:
        return Undeclared.ANYTHING
    known = [a * n for a, n in zip(args, exponents, strict=True) if not isinstance(a, Undeclared)]
    return sum(known) if known else Undeclared.PEOPLE
