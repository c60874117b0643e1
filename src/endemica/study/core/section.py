"""A section of a study as one unit: its keys, its work and its findings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import pandas as pd

from endemica.model.validation import Entry
from endemica.report.part import Part
from endemica.study.core.context import Context


class Findings(Protocol):
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table, by the name of its file."""


Keys = TypeVar("Keys", bound=Entry | None)
Plan = TypeVar("Plan")
Found = TypeVar("Found", bound=Findings)


@dataclass(frozen=True, kw_only=True)
class Section(Generic[Keys, Plan, Found]):
    """`schema` is that of the file's table that bears the section's name, if it has one.

    `check` gets that table, or None if the file lacks it. It reads files and finds every fault
    that it can without running the model, and returns a plan, or None if there is nothing to do.
    `run` does the long work, and `part` words its findings for the report.
    """

    schema: type[Keys] | None
    check: Callable[[Context, Keys | None], Plan | None]
    run: Callable[[Context, Plan], Found | None]
    part: Callable[[Context, Found], Part]
