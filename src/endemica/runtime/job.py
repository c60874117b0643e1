"""Progress of long work. The command line shows it; the library stays silent."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[int], None]
Display = Callable[[str, int], AbstractContextManager[Advance]]

display: ContextVar[Display | None] = ContextVar("display", default=None)


@contextmanager
def progress(label: str, total: int) -> Iterator[Advance]:
    """Yield a function to call with the number of units just finished, out of `total`."""
    show = display.get()
    if show is None:
        yield lambda done: None
    else:
        with show(label, total) as advance:
            yield advance
