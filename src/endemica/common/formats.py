"""Numbers and lists as people read them, in the language in force."""

import math
from collections.abc import Iterable
from functools import cache
from itertools import islice

from endemica.common.language import _, language

UNKNOWN = "–"


def number(value: float, digits: int = 3) -> str:
    """`value` to `digits` significant figures. Whole digits are never rounded away."""
    value = float(value)
    if math.isnan(value):
        return UNKNOWN
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if not 1e-6 <= abs(value) < 1e15:
        return _localised(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return _localised(text.rstrip("0").rstrip(".") if decimals else text)


def fixed(value: float, decimals: int = 0) -> str:
    """`value` with exactly `decimals` decimals."""
    return _localised(f"{value:z,.{decimals}f}") if math.isfinite(value) else number(value)


def ungrouped(value: float) -> str:
    """A year, a time or an identifier: every digit it has, and no thousands separator."""
    return _localised(f"{value:z.12g}") if math.isfinite(value) else number(value)


def percent(share: float, digits: int = 2) -> str:
    """A share as a percentage. One that falls short of 100% is never rounded up to it."""
    if math.isnan(share):
        return UNKNOWN
    while abs(share) < 1 and digits < 8 and abs(float(f"{100 * share:.{digits}g}")) == 100:
        digits += 1
    return _("{number}%", number=number(100 * share, digits))


def between(low: str, high: str) -> str:
    """Two formatted numbers as a range."""
    return _("{low} to {high}", low=low, high=high)


def listing(items: Iterable[str]) -> str:
    """`a, b and c`."""
    *first, last = list(items) or [""]
    return _("{items} and {last}", items=", ".join(first), last=last) if first else last


def abridged(items: Iterable[str], most: int, separator: str = ", ") -> str:
    """`a, b, …`: the first items, and a mark if there are more."""
    shown = list(islice(items, most + 1))
    return separator.join(shown[:most] + ["…"] * (len(shown) > most))


def plural(one: str, many: str, n: float, /, **fields: object) -> str:
    """Choose between two literal templates by the count `n`, which fills the field `{n}`."""
    singular = abs(n) < 2 if language() == "fr" else n == 1
    return _(one if singular else many, n=number(n), **fields)


def _localised(text: str) -> str:
    return text if language() == "en" else text.translate(_symbols(language()))


@cache
def _symbols(lang: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord("."): get_decimal_symbol(lang), ord(","): get_group_symbol(lang)}
