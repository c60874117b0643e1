"""Blocks of work on a Dask cluster. Dask itself runs again what a lost worker had."""

import itertools
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from contextvars import Context
from dataclasses import dataclass
from functools import lru_cache
from threading import Event
from typing import Any

from endemica.common.language import _, language
from endemica.common.message import EndemicaError, Place, Setting, muted, speaking, tell
from endemica.runtime.cache import source_hash
from endemica.runtime.job import Cancelled, Job, running, stop_if_cancelled

_CONNECT_SECONDS = 10
# How long a cluster may have no worker: time for one to start, or to be restarted.
_IDLE_SECONDS = 60


@dataclass(frozen=True)
class Cluster:
    """A connection, and the pickled function that each task applies."""

    client: Any
    function: bytes

    @property
    def threads(self) -> int:
        return sum(self.client.nthreads().values())

    def submit(self, item: Any) -> "Task":
        # As bytes, since Dask would search and rebuild any tuple or dataclass.
        arguments = (source_hash(), language(), self.function, _pickled(item))
        return Task(self, self.client.submit(_remote, *arguments, pure=False))

    def await_worker(self) -> None:
        deadline = time.monotonic() + _IDLE_SECONDS
        while not self.threads:
            stop_if_cancelled()
            if time.monotonic() > deadline:
                raise EndemicaError(
                    _("The Dask cluster has no worker."),
                    _(
                        "Start one with: dask worker {address}",
                        address=self.client.scheduler.address,
                    ),
                )
            time.sleep(0.2)


@dataclass(frozen=True)
class Task:
    cluster: Cluster
    future: Any

    def result(self) -> Any:
        for turn in itertools.count(1):
            if self.future.done():
                # The result may yet be lost with its worker, and have to be computed again.
                with suppress(TimeoutError):
                    result, notes = pickle.loads(self.future.result(timeout=_IDLE_SECONDS / 10))
                    break
            stop_if_cancelled()
            time.sleep(0.01)
            if turn % 500 == 0:
                self.cluster.await_worker()
        for message in notes:
            tell(message)
        return result


@contextmanager
def connected(address: str, function: Callable[[Any], Any]) -> Iterator[Cluster]:
    """The cluster at `address`, with each way in which it can fail as one message."""
    # A study file has no key for it, so it is named as it is outside any file.
    option = Context().run(str, Setting("scheduler"))
    try:
        import distributed
    except ImportError:
        raise EndemicaError(
            _("{option} needs Dask, which is not installed.", option=option),
            _('Install Endemica with its cluster extra: pip install ".[cluster]".'),
        ) from None
    place = Place(f"{option} {address}", key=("scheduler",))
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise EndemicaError(
            _("No Dask scheduler answers at this address."),
            _("Check the address, or leave out {option} to work on this computer.", option=option),
            place,
        ) from None
    try:
        cluster = Cluster(client, _pickled(function))
        cluster.await_worker()
        yield cluster
    except ModuleNotFoundError:
        raise _other_release().at(place) from None
    except distributed.KilledWorker:
        raise EndemicaError(
            _("One block of work ended every worker that tried it."),
            _("Give the workers more memory, and run the same command again."),
            place,
        ) from None
    except (OSError, CancelledError, distributed.client.ClosedClientError):
        raise EndemicaError(
            _("The connection to the Dask scheduler was lost."),
            _("Start the cluster again, and run the same command."),
            place,
        ) from None
    finally:
        client.close()


class _Released(Event):
    """On a worker: set once the task in hand is no longer wanted, as when its client has gone."""

    def __init__(self, worker: Any) -> None:
        super().__init__()
        self._task = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return bool(self._task.state == "cancelled")


def _remote(source: str, lang: str, function: bytes, item: bytes) -> bytes:
    import distributed

    job = Job(cancel=_Released(distributed.get_worker()), workers=1)

    def work() -> bytes:
        with speaking(lang), running(job), muted() as notes:
            if source != source_hash():
                raise _other_release()
            return _pickled((_function(function)(pickle.loads(item)), notes))

    try:
        return Context().run(work)
    except Cancelled:
        # Dask then drops the task without logging a failure, or runs it again if it is wanted.
        raise distributed.Reschedule from None


# The engine keeps what it compiles for as long as the same model object comes back.
_function = lru_cache(maxsize=4)(pickle.loads)


def _pickled(value: Any) -> bytes:
    # Dask's own falls back on cloudpickle for a local function, such as a survey's likelihood.
    from distributed.protocol.pickle import dumps

    return bytes(dumps(value))


def _other_release() -> EndemicaError:
    return EndemicaError(
        _("The cluster does not run the same Endemica as this computer."),
        _("Install the same release on the scheduler and every worker, and restart them."),
    )
