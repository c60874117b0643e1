"""The options of the commands that work on one model."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from endemica.common.language import N_
from endemica.options.declaration import Argument, Option, Options
from endemica.options.shared import Workers

_MODEL = Argument(N_("A bundled model's name, or a model file."), "MODEL")
_SET = Option(N_("Change a parameter. May be repeated."), "NAME=VALUE", flag="set")

Runs = Annotated[int | None, Option(N_("The number of random runs."), "N", least=1)]
Seed = Annotated[int | None, Option(N_("The same seed gives the same random draws."), "S", least=0)]
Method = Annotated[
    str | None,
    Option(
        N_("Draw each event (exact), or many at once (leap)."), choices=("auto", "exact", "leap")
    ),
]


@dataclass(frozen=True)
class ModelsOptions(Options):
    model: Annotated[str | os.PathLike[str] | None, _MODEL] = None


@dataclass(frozen=True)
class _OverTime(Options):
    model: Annotated[str | os.PathLike[str], _MODEL]
    until: Annotated[
        float | str, Option(N_('When to stop: a number in the model\'s unit, or "8 years".'), "T")
    ]
    every: Annotated[float | str | None, Option(N_("The time between two rows."), "T")] = None


@dataclass(frozen=True, kw_only=True)
class SimulateOptions(_OverTime):
    parameters: Annotated[Mapping[str, Any] | None, _SET] = None
    outputs: Annotated[
        str | Iterable[str] | None,
        Option(N_("Keep only this column. May be repeated."), "NAME", flag="output"),
    ] = None
    stochastic: Annotated[bool, Option(N_("Follow whole people, by chance."))] = False
    runs: Runs = None
    seed: Seed = None
    method: Method = None
    tolerance: Annotated[float, Option(N_("The solver's relative error in each step."), "X")] = 1e-6
    workers: Workers = None


@dataclass(frozen=True, kw_only=True)
class EliminateOptions(_OverTime):
    parameters: Annotated[Mapping[str, Any] | None, _SET] = None
    runs: Runs = None
    seed: Seed = None
    method: Method = None
    restart: Annotated[
        bool, Option(N_("Also give the chance that an imported case restarts transmission."))
    ] = False
    workers: Workers = None


@dataclass(frozen=True, kw_only=True)
class EquilibriumOptions(Options):
    model: Annotated[str | os.PathLike[str], _MODEL] = field(kw_only=False)
    parameters: Annotated[Mapping[str, float | str] | None, _SET] = None
    formula: Annotated[bool, Option(N_("Also give R0's formula, if it is short."))] = False


@dataclass(frozen=True, kw_only=True)
class ThresholdOptions(Options):
    model: Annotated[str | os.PathLike[str], _MODEL] = field(kw_only=False)
    target: Annotated[
        str, Option(N_("A value of R0, or of an output at equilibrium."), "NAME=VALUE")
    ] = "R0=1"
    parameters: Annotated[Mapping[str, float | str] | None, _SET] = None
    levers: Annotated[
        str | Sequence[str] | None,
        Option(N_("Search only this parameter. May be repeated."), "NAME", flag="lever"),
    ] = None
    trade_off: Annotated[
        Sequence[str] | None,
        Option(N_("Change two parameters together."), "NAME NAME", parsed=tuple[str, str]),
    ] = None
    campaign: Annotated[
        Mapping[str, float | str] | None,
        Option(
            N_("Hold this value from the endemic state, and time the fall. May be repeated."),
            "NAME=VALUE",
        ),
    ] = None
