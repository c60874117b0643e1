"""Endemica: from a disease programme's field data to a decision.

The names listed here are the public interface. The packages beneath are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from endemica.common.message import EndemicaError

if TYPE_CHECKING:
    from endemica.api.bulletin import bulletin
    from endemica.api.check import check
    from endemica.api.eliminate import eliminate
    from endemica.api.equilibrium import equilibrium
    from endemica.api.estimate import estimate
    from endemica.api.excess import excess
    from endemica.api.models import models
    from endemica.api.new import new
    from endemica.api.reproduce import reproduce
    from endemica.api.run import run
    from endemica.api.simulate import simulate
    from endemica.api.threshold import threshold
    from endemica.api.tidy import tidy
    from endemica.api.watch import watch

__version__ = "0.1.0"

__all__ = [
    "EndemicaError",
    "bulletin",
    "check",
    "eliminate",
    "equilibrium",
    "estimate",
    "excess",
    "models",
    "new",
    "reproduce",
    "run",
    "simulate",
    "threshold",
    "tidy",
    "watch",
]


def __getattr__(name: str) -> object:
    # Each function is imported on first use, so that `--help` never waits for pandas or Numba.
    if name not in __all__:
        raise AttributeError(f"module 'endemica' has no attribute {name!r}")
    return getattr(import_module(f"endemica.api.{name}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
