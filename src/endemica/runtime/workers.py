"""Independent blocks of work, on threads or on a Dask cluster, with results in order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from threading import Event
from typing import Any, TypeVar

from endemica.runtime.job import Job, ctrl_c_deferred, current, running, stop_if_cancelled

Item = TypeVar("Item")
Result = TypeVar("Result")

# The blocks under way for each thread.
_AHEAD = 4


def thread_count() -> int:
    """The job's number of workers, or else one for each core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return current().workers or cores or 1


def map_blocks(
    function: Callable[[Item], Result], items: Sequence[Item], *, scheduler: str | None = None
) -> Generator[Result, None, None]:
    """Yield `function(item)` for each item, in order.

    Only a few blocks are under way at once, so memory stays flat if the caller reduces each
    result as it comes. Work inside a block stays on that block's thread, and reports no progress.
    With a `scheduler`, the function and the items must be picklable.
    """

    def alone(item: Item, cancel: Event) -> Result:
        with running(Job(cancel=cancel, workers=1)):
            stop_if_cancelled()
            return function(item)

    if scheduler is not None:
        from endemica.runtime.cluster import connected

        with connected(scheduler, function) as cluster:
            yield from _in_order(cluster.submit, items, lambda: cluster.threads)
    elif len(items) == 1 or (threads := thread_count()) == 1:
        yield from (alone(item, current().cancel) for item in items)
    else:
        pool = ThreadPoolExecutor(threads, thread_name_prefix="endemica")
        # The blocks stop once nobody waits for them: after a cancel, a Ctrl-C or an error alike.
        over = Event()

        def submit(item: Item) -> Future[Result]:
            with ctrl_c_deferred():
                return pool.submit(copy_context().run, alone, item, over)

        try:
            yield from _in_order(submit, items, lambda: threads)
        finally:
            over.set()
            pool.shutdown(cancel_futures=True)


def _in_order(
    submit: Callable[[Item], Any], items: Iterable[Item], threads: Callable[[], int]
) -> Iterator[Any]:
    """The threads are counted again after each result, since a cluster's workers come and go."""
    pending: deque[Any] = deque()
    counted = threads()
    for item in items:
        pending.append(submit(item))
        while len(pending) >= _AHEAD * max(counted, 1):
            yield _awaited(pending.popleft())
            counted = threads()
    while pending:
        yield _awaited(pending.popleft())


def _awaited(future: Any) -> Any:
    stop_if_cancelled()
    if not isinstance(future, Future):
        return future.result()
    # A wait with no time limit would miss a cancel and a Ctrl-C.
    while True:
        with ctrl_c_deferred():
            if wait([future], timeout=0.1).done:
                return future.result()
        stop_if_cancelled()
