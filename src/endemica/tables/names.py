"""Names compared as people mean them, in any script.

`name_key` is the rule for the names in a user's cells. `fold` is looser, and is for headings.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations

from endemica.common.formats import abridged
from endemica.common.language import _

_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_ELIDED = re.compile(r"\bn['’]")
_SIGNS = "%<>+#"
_WORD = re.compile(rf"[^\W_]+|[{_SIGNS}]")
# Capitals drop the accents of Latin and Greek letters. In other scripts a mark makes another
# letter, and U+0338 is the stroke of ≠.
_ACCENTS = re.compile(r"(?<=[\x00-\u02ff\u0370-\u03ff])[\u0300-\u0337\u0339-\u036f]+")
# Latin letters whose accent Unicode does not set apart, dashes, and what has no width or sound.
_LETTERS = str.maketrans(
    dict(zip("øłđðħıɓɗƙƴ", "olddhibdky", strict=True))
    | {"æ": "ae", "œ": "oe"}
    | dict.fromkeys("‐‒–—―−", "-")
    | dict.fromkeys("\u00ad\u0640\u061c\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
    | dict.fromkeys("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069", "")
)
_GAP = re.compile(r"""([-\s_'‘’ʼʻʿʾ`′"“”«».,;:/()\[\]·・፡،]+)""")
# Most names: words whose spaces cannot stand between two numbers, Roman or not.
_USUAL = re.compile(r"(?:(?![ivx]+ )[a-z]+ )+[a-z0-9]+")
_ROMAN = re.compile(r"x{0,3}(ix|iv|v?i{0,3})")

# Words that tell sibling places apart, however few letters they differ by.
_SIDES = re.compile(
    r"(north|south|nord|sud|nor)?(east|west|o?u?este?|ost)(ern)?|leste|north|south|nord|sud|sur|sul"
    r"|norte|haute?|basse|bas|alt[oa]|ba[ji]x?[oa]|upper|lower|inner|outer|male|female"
)
# Words that say what kind of place a name is, which one clerk writes and another does not.
_KINDS_OF_PLACE = re.compile(
    r"district|districto|distrito|region|province|provincia|state|county|lga|governorate|zone"
    r"|sanitaire|sante|health|ds|zs|de|du|d|of|the|al|el"
)
# Letters that stand for one sound in French, English and transcribed spellings.
_SOUNDS = {"ou": "u", "oo": "u", "w": "u", "ee": "i", "y": "i", "q": "k", "dj": "j", "sh": "ch"}
_SOUND = re.compile("|".join(_SOUNDS))
# Arabic letters and vowel signs that one typist writes and another does not, and Russian ё.
_VARIANTS = str.maketrans(
    dict.fromkeys("أإآٱ", "ا")
    | dict.fromkeys("ئىی", "ي")
    | {"ؤ": "و", "ة": "ه", "ک": "ك", "ё": "е"}
    | dict.fromkeys("ء\u064b\u064c\u064d\u064e\u064f\u0650\u0651\u0652", "")
)
_NUMBER = re.compile(r"\d+")
_DOUBLED = re.compile(r"(\D)(?=\1)")
# More names than this around one spelling are a family, such as codes, and not slips.
_FAMILY = 4


def plain(text: str) -> str:
    """`text` in lower case and without Latin accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", _ACCENTS.sub("", letters))


@lru_cache(maxsize=100_000)
def words_of(name: str) -> tuple[str, ...]:
    """The plain words of a name: `WeekEnding`, `week_ending` and `Week ending` have the same."""
    # The N of N'Djaména is no word, and N° is a serial number where N is a count.
    text = _ELIDED.sub("n", plain(_CAMEL.sub(" ", name))).replace("n°", "no ")
    if text.isascii():
        return tuple(_WORD.findall(text))
    # To a regular expression, the vowel signs of Indian scripts are not parts of words.
    spaced = (
        each if unicodedata.category(each)[0] in "LMN" else f" {each} " if each in _SIGNS else " "
        for each in text
    )
    return tuple("".join(spaced).split())


@lru_cache(maxsize=100_000)
def fold(name: str) -> str:
    """The key under which two spellings of one heading are equal."""
    return "".join(words_of(name))


def name_key(text: str) -> str:
    """The key under which two spellings of an area, a region or a disease are one name.

    Case, Latin accents, spacing and a footnote's star do not count. Signs such as < and + do, and
    so does whatever stands between two numbers: "Ward 1-2" is not "Ward 12".
    """
    letters = plain(text) if text.isascii() else plain(text).translate(_LETTERS)
    if letters.isalnum():
        return letters
    if _USUAL.fullmatch(letters):
        return letters.replace(" ", "")
    pieces = _GAP.split(letters.rstrip("*†‡ "))
    for i in range(1, len(pieces), 2):
        before, gap, after = pieces[i - 1 : i + 2]
        if not before or not after:
            # As in "-5", "65-" and "Rh-".
            pieces[i] = "-" * ("-" in gap) + "." * (gap.endswith(".") and after[:1].isdigit())
        elif (before[-1].isdigit() and after[0].isdigit()) or (_roman(before) and _roman(after)):
            pieces[i] = gap if gap in (".", ",", "/", ":") else "-"
        else:
            pieces[i] = ""
    return "".join(pieces) or letters.strip()


def _roman(word: str) -> bool:
    return _ROMAN.fullmatch(word) is not None


def near_twins(names: Iterable[str], shortest: int = 8) -> list[tuple[str, str]]:
    """Pairs of different names of which one may be a slip for the other, in the order given.

    Names that differ by a number or a side are no twins. Nor are those under `shortest` letters,
    unless they sound the same or have two letters swapped: real neighbours are often that close, as
    Kaura and Kauru are. A caller with other evidence, such as that the two never report together,
    may lower it.
    """
    spelt: dict[str, str] = {}
    for name in names:
        spelt.setdefault(name_key(name), name)
    every = list(spelt.values())
    outlines = [_outline(name) for name in every]
    # Two texts one slip apart are equal once each has lost at most one letter, so no name is
    # compared with all the others.
    siblings: defaultdict[tuple[str, ...], list[int]] = defaultdict(list)
    for i, (marks, letters) in enumerate(outlines):
        if letters:
            siblings[(*marks, letters[0])].append(i)
    pairs: set[tuple[int, int]] = set()
    for group in siblings.values():
        around: defaultdict[str, list[int]] = defaultdict(list)
        for i in group if len(group) > 1 else ():
            letters = outlines[i][1]
            for shorter in {letters[:k] + letters[k + 1 :] for k in range(1, len(letters) + 1)}:
                around[shorter].append(i)
        for alike in around.values():
            if 1 < len(alike) <= _FAMILY:
                pairs.update(combinations(alike, 2))
    swapped = {(i, j) for i, j in _swapped(list(spelt)) if outlines[i][0] == outlines[j][0]}
    if not (pairs := pairs | swapped):
        return []
    from rapidfuzz.distance import OSA

    twins = []
    for i, j in sorted(pairs):
        first, second = outlines[i][1], outlines[j][1]
        # A name of several words is as short as the words that differ.
        own = set(words_of(every[i])) ^ set(words_of(every[j]))
        length = min(max(len(first), len(second)), max(map(len, own), default=0) + 2)
        # A letter lost is a likelier slip than one changed: Iceland is not Ireland.
        length += len(first) != len(second)
        slips = (length >= shortest) + (length >= 13)
        near = (i, j) in swapped or OSA.distance(first, second) <= slips
        if near and not _opposite(every[i], every[j]):
            twins.append((every[i], every[j]))
    return twins


def _swapped(keys: list[str]) -> Iterator[tuple[int, int]]:
    """The pairs of keys that differ only by the order of two letters next to each other."""
    anagrams: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for j, key in enumerate(keys):
        if 3 < len(key) <= 100 and key.isalpha():
            earlier = anagrams["".join(sorted(key))]
            for k in range(1, len(key) - 1) if earlier else ():
                if (other := key[:k] + key[k + 1] + key[k] + key[k + 2 :]) in earlier:
                    yield earlier[other], j
            earlier[key] = j


def _opposite(first: str, second: str) -> bool:
    """Whether each of two names has a side that the other lacks, as North and South do."""
    one, other = _sides(first), _sides(second)
    return bool(one - other and other - one)


def _sides(name: str) -> set[str]:
    return set(filter(_SIDES.fullmatch, words_of(name)))


def are_alike(first: str, second: str) -> bool:
    """Whether two names could be transcriptions of one, as Ma'ireb and Mirib could."""
    from rapidfuzz.distance import Indel

    (marks, letters), (other_marks, others) = _outline(first), _outline(second)
    siblings = marks != other_marks or _sides(first) != _sides(second)
    return not siblings and Indel.normalized_similarity(letters, others) >= 0.6


def _outline(name: str) -> tuple[list[str], str]:
    """What sets a name apart from its siblings, and the sound of the rest."""
    words = words_of(name[:100])
    marks, rest = _NUMBER.findall(" ".join(words)), []
    for word in words:
        if _KINDS_OF_PLACE.fullmatch(word) and word != words[-1][:1]:
            continue
        lettered = len(word) == 1 and word.isascii() and word == words[-1]
        if lettered or word in _SIGNS or _roman(word):
            marks.append(word)
        else:
            rest.append(word)
    sounds = _SOUND.sub(lambda found: _SOUNDS[found[0]], "".join(rest).translate(_VARIANTS))
    return marks, _DOUBLED.sub("", sounds)


def as_list(given: str | Iterable[str] | None) -> list[str]:
    """An option that may be left out, given once or repeated."""
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [str(given)]
    return [str(item) for item in given]


def quoted(names: Iterable[str], most: int = 12) -> str:
    """Names for a message, each in quotes since it may hold a comma."""
    cut = (name if len(name) <= 90 else name[:89] + "…" for name in names)
    return abridged((f'"{name}"' for name in cut), most)


def paired(pairs: Sequence[tuple[str, str]], most: int = 6) -> str:
    """Pairs of names for a message."""
    shown = (_('"{first}" and "{second}"', first=a[:90], second=b[:90]) for a, b in pairs)
    return abridged(shown, most)
