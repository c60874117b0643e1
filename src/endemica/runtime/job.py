"""Progress of long work. The command line shows it; the library stays silent."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from endemica.common.errors import EndemicaError
from endemica.common.language import _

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


@dataclass(frozen=True)
class Job:
    """Where the work in hand runs: on so many threads, or on the Dask cluster at `scheduler`."""

    workers: int | None = None
    scheduler: str | None = None


_job: ContextVar[Job | None] = ContextVar("job", default=None)


def current() -> Job:
    return _job.get() or Job()


@contextmanager
def running(job: Job) -> Iterator[None]:
    """Do the block's work as this job."""
    token = _job.set(job)
    try:
        yield
    finally:
        _job.reset(token)


def using(workers: int | None, scheduler: str | None = None) -> AbstractContextManager[None]:
    """Go on with the job in hand, on these threads or this cluster. None changes nothing."""
    job = current()
    threads = job.workers if workers is None else checked_workers(workers)
    return running(replace(job, workers=threads, scheduler=scheduler or job.scheduler))


def checked_workers(workers: int) -> int:
    if workers < 1:
        raise EndemicaError(
            _("--workers is {workers}.", workers=workers), _("Give a whole number, 1 or more.")
        )
    return workers
