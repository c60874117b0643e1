"""Errors, warnings and guesses as one kind of data: a problem, its cure and its place."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal

from endemica.common.language import _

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
        return f"{key} = {values}" if values else key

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
    text = "=".join(map(str, parts))
    return f'"{text}"' if isinstance(parts[0], Quoted) else text


def _toml(value: Value) -> str:
    if isinstance(value, tuple):
        column, held = (json.dumps(part, ensure_ascii=False) for part in value)
        return f"{{ {value[0] if value[0].isidentifier() else column} = {held} }}"
    if type(value) is str and value.isalpha() and value.isupper():
        return value
    return json.dumps(value, ensure_ascii=False)
