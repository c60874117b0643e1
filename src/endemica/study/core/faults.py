"""`run` stops at a study's first fault. `check` goes on, through the same readers."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import replace

from endemica.common.faults import wanted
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
    with ExitStack() as stack:
        stack.callback(_found.reset, _found.set(found))
        stack.callback(wanted.reset, wanted.set(_MOST_ALIKE))
        yield stack.enter_context(listening(found.append, found))


@contextmanager
def isolated(document: Document, *key: str | int) -> Iterator[None]:
    """`document.at` for a block that what follows can do without, if the study is only checked."""
    try:
        with document.at(*key):
            yield
    except EndemicaError as error:
        if _found.get() is None:
            raise
        for each in (error, *error.others):
            tell(replace(each.message, source=document.place(*key)))


def faulty(*tables: str | Key) -> bool:
    """Whether an error was passed over under one of these tables, so that it may lack a part."""
    keys = [(each,) if isinstance(each, str) else each for each in tables]
    sources = [x.source.key for x in _found.get() or () if x.level == "error" and x.source]
    return any(source[: len(key)] == key for source in sources for key in keys)


def foresee(message: Message) -> None:
    """A doubt that `check` lists, and that `run` leaves to the report."""
    if _found.get() is not None:
        tell(message)


def no_file(name: str, place: Place | None = None) -> EndemicaError:
    problem = _('There is no file "{name}".', name=name)
    return EndemicaError(problem, _("Give its path from the folder of the study."), place)
