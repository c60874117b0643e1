"""`endemica simulate`."""

from typing import TYPE_CHECKING

from endemica.cli.printing import show
from endemica.common.language import N_
from endemica.options.models import SimulateOptions

if TYPE_CHECKING:
    from endemica.engine.ensemble import Ensemble

OPTIONS = SimulateOptions
HELP = N_("Run a model over time.")
EXAMPLES = (
    "endemica simulate sis --until 1000 --every 100",
    'endemica simulate tuberculosis --until "40 years" --set care_seeking=4 --output incidence',
    "endemica simulate sis --until 365 --every 30 --stochastic --runs 20 --seed 1",
)


def present(result: "Ensemble", options: SimulateOptions, format: str) -> None:
    show(result.to_frame(), format)
