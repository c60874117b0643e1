"""Options that several commands share, so that each is spelt and explained once."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from endemica.common.language import N_
from endemica.options.declaration import Option

Out = Annotated[
    str | os.PathLike[str] | None,
    Option(N_("The folder to write the results in."), "DIR", parsed=Path, key=False),
]
Workers = Annotated[
    int | None, Option(N_("The number of processor cores to use."), "N", least=1, key=False)
]


@dataclass(frozen=True, kw_only=True)
class ReportOptions:
    """For a command that can write a report."""

    out: Out = None
    title: Annotated[str | None, Option(N_("The title of the report."), "TEXT", key=False)] = None


@dataclass(frozen=True, kw_only=True)
class ClusterOptions:
    """For a command whose work can be shared between machines."""

    workers: Workers = None
    scheduler: Annotated[
        str | None, Option(N_("Run on the Dask cluster at this address."), "ADDRESS", key=False)
    ] = None
