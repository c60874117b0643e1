"""Errors, warnings and guesses as one kind of data: a problem, its cure and its place."""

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


class Setting:
    """An option that a message names, written as its reader would type it.

    `Setting("per", "week")` is `--per week`, or `per = "week"` inside `as_keys`. The `name` is
    the Python keyword, and each value is as a command line takes it.
    """

    def __init__(self, name: str, *values: object) -> None:
        self.name, self.values = name.rstrip("_"), [str(each) for each in values]

    def __str__(self) -> str:
        if (keys := _keys.get()) is None:
            flag = "--" + self.name.replace("_", "-")
            return " ".join(f"{flag} {each}" for each in self.values) or flag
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


def _toml(typed: str) -> str:
    if pair := re.fullmatch(r"(\w+)=(\w+)", typed):
        return f'{{ {pair[1]} = "{pair[2]}" }}'
    return typed if re.fullmatch(r'-?\d+(\.\d+)?|".*"', typed) else f'"{typed}"'
