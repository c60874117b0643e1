"""A TOML file that knows the line of each key, so that an error can name it."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from endemica.common import limits
from endemica.common.language import _
from endemica.common.message import EndemicaError, Key, Place, about, as_keys
from endemica.tables.files.text import read_text

# A text that is never closed is still one token, or each quote inside it would start a new search.
_TOKEN = re.compile(
    r'(?P<text>"""(?:\\.|[^"\\]+|"(?!""))*"{0,5}|"(?:\\.|[^"\\\n]+)*"?'
    r"|'''.*?'{3,5}|'[^'\n]*')"
    r"|(?P<space>[\u00a0\u2000-\u200b\u202f])"
    r"|(?P<comment>#[^\n]*)|(?P<word>[\w+:-]+)|(?P<mark>[\[\]{}=,\n])",
    re.DOTALL,
)
# A whole number that no float can hold.
_ENDLESS = re.compile(r"(?<!\.)[+-]?\d[\d_]{300}")
_DOT = re.compile(r"[ \t]*\.[ \t]*[\w\"'-]")


@dataclass(frozen=True, eq=False)
class Document:
    name: str
    text: str
    data: dict[str, Any]
    lines: dict[Key, int]

    def place(self, *key: str | int) -> Place:
        """The line of this key, or else of the nearest table around it."""
        found = key
        while found and found not in self.lines:
            found = found[:-1]
        return Place(self.name, self.lines.get(found), key)

    @contextmanager
    def at(self, *key: str | int) -> Iterator[None]:
        """Place at this key any message of the block that has no place yet."""
        try:
            with about(self.place(*key)):
                yield
        except EndemicaError as error:
            raise error.at(self.place(*key)) from None

    def options(self, *table: str | int, **renamed: str) -> AbstractContextManager[None]:
        """Name the options in the block's messages as the keys of this table."""
        return as_keys(partial(self.place, *table), **renamed)


def read_document(path: Path, name: str | None = None) -> Document:
    return parse_document(read_text(path), name or str(path))


def parse_document(text: str, name: str) -> Document:
    text = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text))
    quoted, lines = _scan(text, name)
    try:
        return Document(name, text, tomllib.loads(quoted), lines)
    except (ValueError, RecursionError) as error:
        raise _syntax_error(str(error), text, name) from None


def _scan(text: str, name: str) -> tuple[str, dict[Key, int]]:
    """Find each key's line, and quote keys such as `β` or `prévalence`, as TOML 1.0 requires."""
    lines: dict[Key, int] = {}
    counts: dict[Key, int] = {}
    pieces: list[str] = []
    nests: list[tuple[Key, int | None]] = []  # open inline tables, and arrays with their position
    table: Key = ()
    key: Key = ()
    words: list[str] = []
    line, copied, header, in_key = 1, 0, 0, True
    for token in _TOKEN.finditer(text):
        found, mark = token[0], token["mark"]
        if token["space"]:
            # Word processors and French keyboards put no-break spaces where TOML wants plain ones.
            pieces.append(f"{text[copied : token.start()]} ")
            copied = token.end()
        elif in_key and (token["word"] or token["text"]):
            words[limits.KEY_DEPTH :] = [found]
            if token["text"]:
                with suppress(tomllib.TOMLDecodeError):
                    words[-1] = tomllib.loads(f"key = {found}")["key"]
            elif not found.isascii():
                pieces.append(f'{text[copied : token.start()]}"{found}"')
                copied = token.end()
        elif _ENDLESS.match(text, token.start()):
            raise EndemicaError(
                _("This number is too large."), _("Give a smaller one."), Place(name, line)
            )
        elif in_key and mark == "[":
            header += 1
        elif in_key and mark == "]" and words:
            table = ()
            for position, word in enumerate(words, start=1):
                table += (word,)
                lines.setdefault(table, line)
                if header == 2 and position == len(words):
                    counts[table] = counts.get(table, -1) + 1
                table += (counts[table],) if table in counts else ()
            lines[table], words = line, []
        elif in_key and mark == "=":
            key = nests[-1][0] if nests else table
            for word in words:
                key += (word,)
                lines.setdefault(key, line)
            words, in_key = [], False
        elif mark in ("[", "{"):
            lines.setdefault(key, line)
            nests.append((key, 0 if mark == "[" else None))
            key, in_key = ((*key, 0), False) if mark == "[" else (key, True)
        elif mark in ("]", "}") and nests:
            key, in_key = nests.pop()[0], False
        elif mark == "," and nests:
            parent, index = nests[-1]
            in_key = index is None
            if index is not None:
                nests[-1], key = (parent, index + 1), (*parent, index + 1)
        elif mark == "\n" and not nests:
            words, header, in_key = [], 0, True
        # Without dots between them, many words are a sentence that lacks its #.
        parts = len(words) + 1 if _DOT.match(text, token.end()) else 0
        if max(len(nests), parts) > limits.KEY_DEPTH:
            raise EndemicaError(
                _("Tables or lists are nested more than {limit} deep.", limit=limits.KEY_DEPTH),
                _("Look for a bracket that is not closed, on this line or above."),
                Place(name, line),
            )
        line += found.count("\n")
    return "".join(pieces) + text[copied:], lines


def _syntax_error(detail: str, text: str, name: str) -> EndemicaError:
    lines = text.split("\n")
    found = re.search(r"at line (\d+)", detail)
    number = min(int(found[1]), len(lines)) if found else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()
    bare = re.sub(r'"[^"]*"|#.*', '""', line)
    if re.search("overwrite|twice|Duplicate|redefine|mutate", detail):
        cure = _("This name is already given above. Keep one of the two.")
    elif re.search("[“”«»‘’]", bare):
        cure = _('Use straight quotes: "…".')
    elif re.search(r"=\s*-?[0-9]+,[0-9]", bare):
        cure = _("Write decimals with a point: 0.5.")
    elif re.search(r"[0-9]\s[0-9]{3}\b", bare):
        cure = _("Write decimals with a point, and thousands with no mark.")
    elif re.search(r"=\s*-?\.[0-9]", bare):
        cure = _("Write a digit before the point: 0.5.")
    elif "\\" in line:
        cure = _("Write a path with / between its folders.")
    elif re.search(r"=\s*(True|False|TRUE|FALSE|yes|no|oui|non|vrai|faux)\b", bare):
        cure = _("Write true or false, in lower case.")
    elif bare.count("{") != bare.count("}"):
        cure = _("Close each brace on the line where it opens.")
    else:
        cure = _(
            "Write name = value, with a text or an expression in straight quotes and a comma"
            " between entries in braces."
        )
    return EndemicaError(
        _("This line cannot be read: {line}", line=line[:120]), cure, Place(name, number)
    )
