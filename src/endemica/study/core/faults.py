"""`run` stops at a study's first fault. `check` goes on, through the same readers."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from itertools import islice

from endemica.common.language import _
from endemica.common.message import EndemicaError, Key, Message, Place, listening, tell
from endemica.model.document import Document

# Of one table or list, so many faults are listed at once.
_MOST_ALIKE = 100

_found: ContextVar[list[Message] | None] = ContextVar("found", default=None)


@contextmanager
def checking() -> Iterator[list[Message]]:
    """Gather the block's messages, with the error of each `isolated` block in it."""
    found: list[Message] = []
    token = _found.set(found)
    try:
        with listening(found.append, found):
            yield found
    finally:
        _found.reset(token)


@contextmanager
def isolated(document: Document, *key: str | int) -> Iterator[None]:
    """`document.at` for a block that what follows can do without, if the study is only checked."""
    try:
        with document.at(*key):
            yield
    except EndemicaError as error:
        if _found.get() is None:
            raise
        tell(replace(error.message, source=document.place(*key)))


def faulty(*tables: str | Key) -> bool:
    """Whether an error was passed over under one of these tables, so that it may lack a part."""
    keys = [(each,) if isinstance(each, str) else each for each in tables]
    sources = [x.source.key for x in _found.get() or () if x.level == "error" and x.source]
    return any(source[: len(key)] == key for source in sources for key in keys)


def foresee(message: Message) -> None:
    """A doubt that `check` lists, and that `run` leaves to the report."""
    if _found.get() is not None:
        tell(message)


def raise_all(errors: Iterable[EndemicaError]) -> None:
    """Raise the first of these errors, if there is one. `check` lists the next ones too."""
    listed = list(islice(errors, 1 if _found.get() is None else _MOST_ALIKE))
    for error in listed[1:]:
        tell(error.message)
    if listed:
        raise listed[0]


def no_file(name: str, place: Place | None = None) -> EndemicaError:
    problem = _('There is no file "{name}".', name=name)
    return EndemicaError(problem, _("Give its path from the folder of the study."), place)
