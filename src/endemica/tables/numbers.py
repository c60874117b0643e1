"""Numbers as people type them, with their marks, and the ways of writing that one is missing."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from endemica.tables.names import plain

_MISSING = re.compile(
    r"|n\.?/?[adcr]\.?|s\.?/?o\.?|nan|nat|<na>|null|none|x+|\?+|\*+|\.+|:|_+|[-–—]+|\[[a-z]\]"
    r"|no data|missing|unknown|not (yet )?(available|applicable|reported|received|known|stated)"
    r"|data not available|manquante?s?|inconnue?|non (disponible|renseignee?|recue?|rapportee?)"
    r"|(pas de|aucune) donnees?|donnees? (manquantes?|non disponibles?)|\((blank|vide)\)"
    r"|suppressed|withheld|confidenti[ae]l|secret( statistique)?|masquee?"
    r"|#(n/a|div/0!|value!|valeur!|ref!|name\?|nom\?|num!|nombre!|null?!)"
)
# Eurostat's missing value with its flag, and a small count withheld.
_WITHHELD = re.compile(r": ?(?P<mark>@?[a-zA-Z]{1,3})|(?P<bound>(<=?|≤) ?[0-9]{1,3})")
# The letters of Eurostat and of the Weekly Epidemiological Record. "k" and "M" would be a scale.
_MARK = r"[bcdefinprsuz]{1,3}|[EPRS]|[*†‡§]{1,3}|\([a-zA-Z*]{1,3}\)|\[[^\[\]]{1,40}\]"
_NUMBER = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,' ]{{0,400}}[0-9])?[.]?)"
    rf"(?P<exponent>[eE][+-]?[0-9]{{1,3}})? ?(?P<percent>%)? ?(?P<mark>{_MARK})?"
)
_BARE = re.compile(r"[0-9]{1,299}|-?[0-9]{1,20}\.(?:[0-9]{1,2}|[0-9]{4,20})")
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "٫": "."})
_SUPERSCRIPT = re.compile("[⁰¹²³⁴-⁹]+$")


def _digits(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<group>[{group}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if group == "," else ""
    return re.compile(rf"(?P<whole>[0-9]*|{grouped}{lakhs})(?:[{decimal}](?P<part>[0-9]*))?")


_WITH_POINT, _WITH_COMMA = _digits(".", ","), _digits(",", ".")


class ParsedNumber(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma; NaN where it has none."""

    point: float
    comma: float
    flag: str = ""
    percent: bool = False

    @property
    def missing(self) -> bool:
        return math.isnan(self.point) and math.isnan(self.comma)

    @property
    def ambiguous(self) -> bool:
        return self.point < self.comma or self.comma < self.point

    @property
    def decimal(self) -> str:
        """The only decimal mark with which the cell can be read, if there is only one."""
        if math.isnan(self.point) == math.isnan(self.comma):
            return ""
        return "," if math.isnan(self.point) else "."


def is_missing(text: str) -> bool:
    """Whether a cell says that its value is not known."""
    return len(text) < 30 and _MISSING.fullmatch(plain(text)) is not None


def is_bare(text: str) -> bool:
    """Whether a cell is a number that `float` reads, with no mark and no second reading."""
    return _BARE.fullmatch(text) is not None


def parse_number(text: str) -> ParsedNumber | None:
    """What a cell's text says, or None if it is neither a number nor a missing one."""
    if _BARE.fullmatch(text):
        return ParsedNumber(float(text), math.nan if "." in text else float(text))
    if is_missing(text):
        return ParsedNumber(math.nan, math.nan)
    if withheld := _WITHHELD.fullmatch(text):
        return ParsedNumber(math.nan, math.nan, withheld["mark"] or withheld["bound"])
    footnote = ""
    if not text.isascii():
        # Normalising would turn the footnote of "153²" into a digit.
        footnote = raised[0] if (raised := _SUPERSCRIPT.search(text[-5:])) else ""
        text = text.removesuffix(footnote)
        if any(unicodedata.category(letter) == "No" for letter in text):
            return None
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS).strip()
    if not (match := _NUMBER.fullmatch(text)):
        return None
    point, comma = _value(match, _WITH_POINT), _value(match, _WITH_COMMA)
    figure = ParsedNumber(
        point, comma, (match["mark"] or footnote).strip("()"), bool(match["percent"])
    )
    return None if figure.missing else figure


def numeric_vote(text: str) -> int:
    """1 for a number, 0 for a missing one, and -1 for any other text."""
    if _BARE.fullmatch(text):
        return 1
    return -1 if (figure := parse_number(text)) is None else int(not figure.missing)


def _value(match: re.Match[str], form: re.Pattern[str]) -> float:
    digits = form.fullmatch(match["digits"])
    if not digits or (match["exponent"] and digits["group"]):
        return math.nan
    whole = re.sub("[^0-9]", "", digits["whole"])
    exponent = int((match["exponent"] or "e0")[1:]) - 2 * bool(match["percent"])
    value = float(f"{match['sign']}0{whole}.{digits['part'] or 0}e{exponent}")
    return value if math.isfinite(value) else math.nan


def decimal_marks(figures: Iterable[ParsedNumber | None]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    return {figure.decimal for figure in figures if figure} - {""}
