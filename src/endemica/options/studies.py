"""The options of the commands that make or run a whole study."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from endemica.common.language import N_
from endemica.options.declaration import Argument, Options
from endemica.options.shared import ClusterOptions, Out

Study = Annotated[
    str | os.PathLike[str], Argument(N_("A study file, or a bundled example's name."), "STUDY")
]


@dataclass(frozen=True, kw_only=True)
class RunOptions(Options, ClusterOptions):
    study: Study = field(kw_only=False)
    out: Out = None


@dataclass(frozen=True, kw_only=True)
class CheckOptions(Options):
    study: Study = field(kw_only=False)
    out: Out = None


@dataclass(frozen=True)
class NewOptions(Options):
    example: Annotated[
        str, Argument(N_("A bundled example, such as djoumouna, vavoua or india-tb."), "EXAMPLE")
    ]
    folder: Annotated[
        str | os.PathLike[str] | None,
        Argument(N_("Where to copy it. By default, a folder of its name."), "DIR", parsed=Path),
    ] = None


@dataclass(frozen=True, kw_only=True)
class ReproduceOptions(Options):
    out: Out = None
