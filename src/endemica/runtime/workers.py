"""Independent blocks of work, on threads or on a Dask cluster, with results in order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import ContextVar, copy_context
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any, TypeVar

from endemica.runtime.job import checked_workers, current, display, running

Item = TypeVar("Item")
Result = TypeVar("Result")

_unwanted: ContextVar[tuple[Event, ...]] = ContextVar("unwanted", default=())


def thread_count(workers: int | None = None) -> int:
    """`workers` if given, else the number set by `using`, else one for each core."""
    if workers is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return current().workers or cores or 1
    return checked_workers(workers)


def map_blocks(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[Result, None, None]:
    """Yield `function(item)` for each item, in order.

    Only a few blocks are under way at once, so memory stays flat if the caller reduces each
    result as it comes. Work inside a block stays on that block's thread. With a `scheduler`, the
    function and the items must be picklable.
    """
    threads = thread_count(workers)
    if scheduler is not None:
        from endemica.runtime.cluster import connected

        with connected(scheduler, partial(_alone, function)) as cluster:
            yield from _in_order(cluster.submit, items, ahead=4 * cluster.threads)
    elif threads == 1:
        for item in items:
            yield copy_context().run(_alone, function, item)
    else:
        pool = ThreadPoolExecutor(threads, thread_name_prefix="endemica")
        over = Event()
        try:
            yield from _in_order(
                lambda item: pool.submit(copy_context().run, _until, over, function, item),
                items,
                ahead=4 * threads,
            )
        finally:
            over.set()
            pool.shutdown(cancel_futures=True)


def abandoned() -> bool:
    """Whether nobody waits for this block any more, as after Ctrl-C. Long work should ask."""
    return any(over.is_set() for over in _unwanted.get())


def _until(over: Event, function: Callable[[Item], Result], item: Item) -> Result:
    _unwanted.set((*_unwanted.get(), over))
    return _alone(function, item)


def _alone(function: Callable[[Item], Result], item: Item) -> Result:
    display.set(None)
    with running(replace(current(), workers=1, scheduler=None)):
        return function(item)


def _in_order(submit: Callable[[Item], Any], items: Iterable[Item], ahead: int) -> Iterator[Any]:
    pending: deque[Any] = deque()
    for item in items:
        pending.append(submit(item))
        if len(pending) >= ahead:
            yield _awaited(pending.popleft())
    while pending:
        yield _awaited(pending.popleft())


def _awaited(future: Any) -> Any:
    # On Windows, Ctrl-C cannot break into a wait that has no time limit.
    while isinstance(future, Future) and not wait([future], timeout=0.1).done:
        pass
    return future.result()
