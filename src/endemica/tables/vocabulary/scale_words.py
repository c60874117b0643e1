"""The words by which a heading or a title gives the scale of its figures."""

import re

from endemica.tables.names import plain

_SIZES = {
    1e2: "hundreds?|cent|cien|ciento|cento|cem",
    1e3: "thousands?|thous|ths|milliers?|mille|mil|miles|milhares|migliaia|tausend|tsd|k",
    1e5: "lakhs?",
    1e6: "millions?|millon(?:es)?|milh(?:ao|oes)|milion[ei]|millionen|mio|mln|mn|m",
    1e9: "billions?|milliards?|bn",
}
_WORD = "|".join(_SIZES.values())
_DIGITS = r"10{0,2}(?:[ ,.']?000)+(?:'?s)?|10\^\d|1e\+?0?\d"
# "100,000", "100k", "cent mille" or "million"; but "per m" is a metre.
_SIZE = rf"(?:{_DIGITS}|(?:10{{0,3}} ?|(?:hundred|cent|cien|cem) )(?:{_WORD})|(?!m\b)(?:{_WORD}))"
_END = r"(?![a-z0-9]|[,.]\d)"
_THINGS = r"persons?|people|personnes|habitants|inhabitants|cases|cas|deaths|deces|doses"
_MONEY = r"[$€£]|usd|eur|euros?|f?cfa|xof|xaf"
_PLAINLY = r"thousands|milliers|milhares|migliaia|millions|millones|milhoes|billions|milliards"

# The 95% of an interval is no scale.
_LEVEL = re.compile(r"(?<![\d-])(50|80|9\d|(2|97)[.,]5) ?(%|pct|per ?cent|pour ?cent)")
_PERCENT = re.compile(
    r"(?<!\d)%|\b(pct|prct|perc|percent(age)?s?|pourcent(age)?s?|prozent"
    r"|por?centa[jg]em?|percentuale?|percentagem)\b"
)
_PER = re.compile(
    rf"(?:\b(?:per|pour|por|pro|par|sur|je|p\.?|cada)|(?<!\d)(?<!\bpop)(?<!population)/)"
    rf" ?(?P<size>{_SIZE}|100){_END}"
)
# A rate's name often leaves the "per" out, as WHO's "e_inc_100k" does.
_BARE_BASE = re.compile(
    r"\b(?:(?:new)?inc|(?:incid|mort|preval|notif)[a-z]*|prev|rates?|taux|tasa|cas|cases|deaths)"
    r"(?: (?!in |en |over |under |above |of |x |pop)[a-z]+){0,3}"
    rf" ?(?P<size>100 ?k|100000){_END}"
)
_TIMES = re.compile(rf"(?:\bx|[×*]) ?(?P<size>(?=\d){_SIZE}|100){_END}")
_MULTIPLES = [
    re.compile(pattern)
    for pattern in (
        rf"(?<!\d )\b(?:in|en|em) (?P<size>(?!100 |cent|cien|cem|k\b){_SIZE}){_END}",
        rf"[(\[](?:(?:{_MONEY}) ?)?(?P<size>(?!miles|cent){_SIZE})(?: ?(?:{_MONEY}))?[)\]]",
        # In English, "(miles)" is a distance.
        r"\b(?:pop|population|(?:pob|poblacion|habitantes|personas|casos|dosis)\b.*)"
        r" ?[(\[](?P<size>miles)[)\]]",
        r"\b(?P<size>miles) de\b",
        rf"\b(?P<size>{_PLAINLY}|1[ ,]?000'?s){_END}",
        rf"(?<!\d )\b(?P<size>thousand|million|mio|mln)(?:$|[)\]]| (?:of )?(?:{_THINGS}|{_MONEY}))",
        rf"(?:^|[(\[])(?P<size>1[ ,]?000) (?:{_THINGS}|{_MONEY})",
        rf"(?<![a-z0-9])(?<!\d )(?P<size>[km]) ?(?:{_MONEY})(?![a-z])",
        rf"(?:\bpop|population)(?:/| )(?P<size>1[ ,]?000|k){_END}",
        rf"(?:(?<!\d)['(\[]|(?<!\d) )(?P<size>000(?:[ ,']?000)?)(?:'?s)?{_END}",
    )
]
_SUPERSCRIPT = re.compile("(?<=10)(?=[³⁴⁵⁶⁹])")
_JOINED = re.compile(r"_|(?<=[a-z])(?=[A-Z][a-z])")


def share_in(text: str) -> float:
    """0.01 for a text that says "%", 0.001 for "per 1,000", and 1 if it names no such base."""
    text = _LEVEL.sub(" ", _spaced(text))
    if found := _PER.search(text) or _BARE_BASE.search(text):
        return 1 / _size(found["size"])
    return 0.001 if "‰" in text or "permille" in text else 0.01 if _PERCENT.search(text) else 1.0


def multiple_in(text: str) -> float:
    """1000 for a text that says "in thousands" or "x1000", and 1 if it names no multiple."""
    text = _PER.sub(" ", _spaced(text))
    found = next(filter(None, (each.search(text) for each in (_TIMES, *_MULTIPLES))), None)
    return _size(found["size"]) if found else 1.0


def says_times(text: str) -> bool:
    """Whether a scale is written as "x1000", which of a rate means "per 1,000"."""
    return _TIMES.search(_spaced(text)) is not None


def _spaced(text: str) -> str:
    return plain(_JOINED.sub(" ", _SUPERSCRIPT.sub("^", text))).replace("’", "'")


def _size(text: str) -> float:
    if power := re.fullmatch(r"(?:10\^|1e\+?)(\d+)", text):
        return 10.0 ** int(power[1])
    size = 10.0 ** text.count("0")
    for word in re.findall("[a-z]+", text):
        size *= next((n for n, words in _SIZES.items() if re.fullmatch(words, word)), 1)
    return size
