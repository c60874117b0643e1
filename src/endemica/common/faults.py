"""Faults that do not depend on each other: the first is raised, and may carry the next ones."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from itertools import islice
from typing import TypeVar

from endemica.common.message import EndemicaError

Item = TypeVar("Item")
Result = TypeVar("Result")

# How many faults of one table or list are looked for. Only `check` wants more than the first.
wanted: ContextVar[int] = ContextVar("faults", default=1)


def raise_all(errors: Iterable[EndemicaError]) -> None:
    """Raise the first of these errors, if there is one, with the next as its `others`."""
    if listed := list(islice(errors, wanted.get())):
        listed[0].others = tuple(listed[1:])
        raise listed[0]


def read_each(read: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`read(item)` for each item, where the fault of one need not hide that of the next."""
    found: list[Result] = []

    def errors() -> Iterator[EndemicaError]:
        for item in items:
            try:
                found.append(read(item))
            except EndemicaError as error:
                yield from (error, *error.others)

    raise_all(errors())
    return found
