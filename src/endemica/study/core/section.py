"""A section of a study as one unit: its keys, its work and its findings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import pandas as pd

from endemica.model.validation import Entry
from endemica.report.page import Part
from endemica.study.core.context import Context


class Findings(Protocol):
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table, by the name of its file."""


Keys = TypeVar("Keys", bound=Entry)
Plan = TypeVar("Plan")
Found = TypeVar("Found", bound=Findings)


@dataclass(frozen=True, kw_only=True)
class Section(Generic[Keys, Plan, Found]):
    """`schema` is that of the file's table that bears the section's name.

    `check` gets that table, reads its files, finds every fault that it can without running the
    model, and returns a plan. Where the file lacks the table, `implied` gives the plan, if there
    is to be one. `run` does the long work, and `part` words its findings for the report.
    """

    schema: type[Keys] | None = None
    check: Callable[[Context, Keys], Plan | None] = lambda context, entry: None
    implied: Callable[[Context], Plan | None] = lambda context: None
    run: Callable[[Context, Plan], Found | None]
    part: Callable[[Context, Found], Part]
