"""The job in hand: who hears of its progress and messages, how to stop it, and where it runs."""

import itertools
import signal
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from threading import Event
from types import FrameType

from endemica.common.language import _
from endemica.common.message import EndemicaError, Message, Setting, listening

Advance = Callable[[int], None]


class Cancelled(BaseException):
    """The job was told to stop. Like Ctrl-C, it passes through every handler of errors."""


@dataclass(frozen=True)
class Progress:
    """How far a stage has got. Stages may lie one inside another, so each has its own number.

    A stage's last report is `ended`, whether or not it reached its `total`.
    """

    stage: int
    label: str
    done: int
    total: int
    ended: bool = False


@dataclass(frozen=True)
class Job:
    """Work on so many threads, or on the Dask cluster at `scheduler`. Any thread may set `cancel`.

    `emit` gets plain data, and messages may come from any thread. Without it, they are logged.
    """

    emit: Callable[[Progress | Message], None] | None = None
    cancel: Event = field(default_factory=Event)
    workers: int | None = None
    scheduler: str | None = None


_job: ContextVar[Job | None] = ContextVar("job", default=None)
_stages = itertools.count()


def current() -> Job:
    return _job.get() or Job()


@contextmanager
def running(job: Job) -> Iterator[None]:
    """Do the block's work as this job."""
    with ExitStack() as stack:
        # A job that only goes on leaves the messages with whoever is collecting or muting them.
        if job.emit and job.emit is not current().emit:
            stack.enter_context(listening(job.emit, None))
        stack.callback(_job.reset, _job.set(job))
        try:
            yield
        except Cancelled as stop:
            # Its frames would keep unfinished generators alive, with their threads and clients.
            traceback.clear_frames(stop.__traceback__)
            raise


def using(workers: int | None, scheduler: str | None = None) -> AbstractContextManager[None]:
    """Go on with the job in hand, on these threads or this cluster. None changes nothing."""
    if workers is not None and workers < 1:
        raise EndemicaError(
            _("{name} is {value}.", name=Setting("workers"), value=workers),
            _("Give a whole number, 1 or more."),
        )
    job = current()
    return running(
        replace(job, workers=workers or job.workers, scheduler=scheduler or job.scheduler)
    )


def stop_if_cancelled() -> None:
    """Long work calls this often, unless `progress`, `map_blocks` or the engine does so for it."""
    if (job := _job.get()) and job.cancel.is_set():
        raise Cancelled


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Put off a Ctrl-C until this short block ends.

    One that lands inside Python's own code for threads can lose a thread or leave a lock held.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler):
        yield
        return
    pressed: list[FrameType | None] = []
    # Only the main thread may set a handler, and only it is ever interrupted.
    with suppress(ValueError):
        signal.signal(signal.SIGINT, lambda number, frame: pressed.append(frame))
    try:
        yield
    finally:
        with suppress(ValueError):
            signal.signal(signal.SIGINT, handler)
        if pressed:
            handler(signal.SIGINT, pressed[0])


@contextmanager
def progress(label: str, total: int) -> Iterator[Advance]:
    """Yield a function to call with the number of units just finished, out of `total`."""
    emit = current().emit or (lambda event: None)
    reached = Progress(next(_stages), label, 0, total)

    def advance(done: int) -> None:
        nonlocal reached
        reached = replace(reached, done=reached.done + done)
        emit(reached)
        stop_if_cancelled()

    try:
        advance(0)
        yield advance
    finally:
        emit(replace(reached, ended=True))
