"""Guesses and warnings: said as they happen, and kept for the result or the report."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import TypeVar

from endemica.common.message import Message, Place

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


def collecting() -> AbstractContextManager[list[str]]:
    """Gather the texts of the block's messages, and pass each on once however often it comes."""
    kept: list[str] = []
    outer = _listener.get()

    def keep(message: Message) -> None:
        if (text := str(message)) not in kept:
            kept.append(text)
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
