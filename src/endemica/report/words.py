"""The rounding and the turns of phrase that reports share."""

import re

from endemica.common.formats import number, percent
from endemica.common.language import _


def rounded(value: float) -> str:
    """Three significant figures, even of a large number; two between 10 and 100."""
    return number(float(f"{value:.{2 if 10 <= abs(value) < 100 else 3}g}"))


def chance(share: float) -> str:
    return percent(round(share, 3) if 0.001 < share < 0.999 else share)


def quoted(text: str) -> str:
    return _("“{text}”", text=text)


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def sentences(*each: str) -> str:
    """One after the other, less those that are empty."""
    return " ".join(filter(None, each))


def capital(text: str) -> str:
    """With a capital, unless it starts with a name such as `β` or `s_child`."""
    first = text.split(" ")[0].rstrip(",")
    is_word = len(first) > 2 and re.sub("['’-]", "", first).isalpha()
    return text[0].upper() + text[1:] if is_word else text


def signed(change: float) -> str:
    return f"{'+' if change > 0 else ''}{percent(change, 3)}".replace("-", "−")
