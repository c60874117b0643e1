"""Errors, warnings and guesses as one kind of data: a problem, its cure and its place.

An error is raised. The others are said as they happen, and kept for the result or the report.
"""

import errno
import json
import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Literal, TypeVar

from endemica.common.language import LANGUAGES, _, in_language

Level = Literal["error", "warning", "note"]
Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Place:
    """Where an input is: a file (with its sheet) or a flag, a line, and the path of a key."""

    file: str
    line: int | None = None
    key: Key = field(default=(), compare=False)

    def __str__(self) -> str:
        if self.line is None:
            return self.file
        return _("{file}, line {line}", file=self.file, line=self.line)


@dataclass(frozen=True)
class Message:
    """An error stops the work, a warning doubts its result, and a note states a guess.

    A message read aloud opens with its `place`. `source` is only what was being read at the time.
    """

    level: Level
    problem: str
    cure: str = ""
    place: Place | None = None
    source: Place | None = field(default=None, compare=False)

    def __str__(self) -> str:
        first = self.problem
        if self.place:
            first = _("{place}: {problem}", place=self.place, problem=first)
        return ("\n" if self.level == "error" else " ").join(filter(None, (first, self.cure)))


class EndemicaError(ValueError):
    """Input that cannot be used. The message gives the place, what is wrong and the cure."""

    others: tuple["EndemicaError", ...] = ()

    def __init__(self, problem: str, cure: str = "", place: Place | None = None) -> None:
        super().__init__(problem, cure, place)
        self.problem, self.cure, self.place = problem, cure, place
        self.message = Message("error", problem, cure, place)
        self._text = str(self.message)

    def __str__(self) -> str:
        return self._text

    def at(self, place: Place | None) -> "EndemicaError":
        """This error, placed at `place` unless it already knows where it is."""
        placed = self if self.place else EndemicaError(self.problem, self.cure, place)
        if self.others:
            placed.others = tuple(each.at(place) for each in self.others)
        return placed


Listener = Callable[[Message], None]
T = TypeVar("T")


def _log(message: Message) -> None:
    logging.getLogger("endemica").warning("%s", message)


_listener: ContextVar[Listener] = ContextVar("listener", default=_log)


def note(
    problem: str, cure: str = "", place: Place | None = None, source: Place | None = None
) -> None:
    """State a guess, or a fact about how the input was read."""
    tell(Message("note", problem, cure, place, source))


def warn(
    problem: str, cure: str = "", place: Place | None = None, source: Place | None = None
) -> None:
    """State a doubt that could change a result, or a slip that the user should look at."""
    tell(Message("warning", problem, cure, place, source))


def tell(message: Message) -> None:
    _listener.get()(message)


@contextmanager
def listening(listener: Listener, value: T) -> Iterator[T]:
    """Hand the block's messages to `listener` alone, and yield `value`."""
    token = _listener.set(listener)
    try:
        yield value
    finally:
        _listener.reset(token)


class Doubt(str):
    """The text of a warning, among those of notes."""


def doubts(texts: Iterable[str]) -> list[str]:
    return [str(text) for text in texts if isinstance(text, Doubt)]


def collecting() -> AbstractContextManager[list[str]]:
    """Gather the texts of the block's messages, and pass each on once however often it comes."""
    kept: list[str] = []
    outer = _listener.get()

    def keep(message: Message) -> None:
        if (text := str(message)) not in kept:
            kept.append(Doubt(text) if message.level == "warning" else text)
            outer(message)

    return listening(keep, kept)


def muted() -> AbstractContextManager[list[Message]]:
    """Hold back the block's messages, such as those of a search's rejected candidates."""
    held: list[Message] = []
    return listening(lambda message: None if message in held else held.append(message), held)


def about(place: Place) -> AbstractContextManager[None]:
    """Give this `source` to the block's messages that have none."""
    outer = _listener.get()
    return listening(lambda message: outer(replace(message, source=message.source or place)), None)


_keys: ContextVar[tuple[Callable[[str], Place], Mapping[str, str]] | None] = ContextVar(
    "keys", default=None
)


@contextmanager
def as_keys(place: Callable[[str], Place], **renamed: str) -> Iterator[None]:
    """Write each `Setting` of the block as a file's key, which `place` finds in that file."""
    token = _keys.set((place, renamed))
    try:
        yield
    finally:
        _keys.reset(token)


class Quoted(str):
    """A value that a command line needs in quotes, such as the name of a user's column."""


class Not(str):
    """A value whose rows are dropped, not kept: `("day", Not("MM"))` is `day!=MM`."""


# A pair is a column and its value, which a command line joins with an equals sign.
Value = str | float | tuple[str, str]


class Setting:
    """An option that a message names, written as its reader would type it.

    `Setting("per", "week")` is `--per week`, or `per = "week"` inside `as_keys`. The `name` is
    the Python keyword. A word in capitals, such as N, stands for a value of the reader's own.
    """

    def __init__(self, name: str, *values: Value) -> None:
        self.name, self.values = name.rstrip("_"), values

    def __str__(self) -> str:
        if (keys := _keys.get()) is None:
            flag = "--" + self.name.replace("_", "-")
            return " ".join(f"{flag} {_typed(each)}" for each in self.values) or flag
        key, values = keys[1].get(self.name, self.name), ", ".join(map(_toml, self.values))
        if len(self.values) > 1:
            return f"{key} = [{values}]"
        return f"{key} = {values}" if values else f'"{key}"'

    @property
    def place(self) -> Place:
        """The flag, or the line of the key."""
        if (keys := _keys.get()) is None:
            return Place(str(Setting(self.name)), key=(self.name,))
        return keys[0](keys[1].get(self.name, self.name))


def S_(message: str, /, **fields: object) -> str:
    """`_` for a message that names options: a field left unfilled is the `Setting` of its name."""
    settings = {name: Setting(name) for name in re.findall(r"{(\w+)}", message)}
    return _(message, **(settings | fields))


def _typed(value: Value) -> str:
    parts = value if isinstance(value, tuple) else (value,)
    text = ("!=" if isinstance(parts[-1], Not) else "=").join(map(str, parts))
    return f'"{text}"' if isinstance(parts[0], Quoted) else text


def _toml(value: Value) -> str:
    if isinstance(value, tuple):
        key = value[0] + "!" * isinstance(value[1], Not)
        column, held = (json.dumps(part, ensure_ascii=False) for part in (key, value[1]))
        return f"{{ {key if key.isidentifier() else column} = {held} }}"
    if type(value) is str and value.isalpha() and value.isupper():
        return value
    return json.dumps(value, ensure_ascii=False)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` most likely misspells, if any."""
    folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold(), folded, n=1, cutoff=0.7)
    return folded[close[0]] if close else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """The cure for an unknown word: the nearest choice, or else a list of them."""
    known = list(choices)
    if (name := nearest(word, known)) is not None:
        return _('Did you mean "{name}"?', name=name)
    if not known:
        return ""
    shown = ", ".join(known[:20]) + (", …" if len(known) > 20 else "")
    return _("Choose among: {names}.", names=shown)


def from_system(error: OSError, file: object = None) -> EndemicaError:
    """What the operating system refused, in our words. `file` replaces the name it gave."""
    name = file or error.filename
    place = Place(str(name)) if name else None
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        problem, cure = _("The disk is full."), _("Free some space, or write to another disk.")
    elif isinstance(error, FileNotFoundError | NotADirectoryError):
        problem, cure = _("There is no such file or folder."), _("Check the spelling of the path.")
    elif isinstance(error, IsADirectoryError):
        problem, cure = _("This is a folder, not a file."), _("Name a file inside it.")
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        problem = _("The system refuses access.")
        cure = _("Close the file if it is open in Excel or another program, or use another folder.")
    else:
        problem, cure = _("The system reports: {reason}.", reason=error.strerror or error), ""
    return EndemicaError(problem, cure, place)


def speaking(lang: str | None) -> AbstractContextManager[None]:
    """`in_language` for a language that a user typed."""
    if lang is not None and lang.lower() not in LANGUAGES:
        raise EndemicaError(
            _('There is no language "{lang}".', lang=lang),
            _(
                "Write {english} or {french}.",
                english=Setting("lang", "en"),
                french=Setting("lang", "fr"),
            ),
        )
    return in_language(lang)
