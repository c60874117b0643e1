"""`endemica threshold`."""

import math

from endemica.cli.printing import Frame, show
from endemica.common.formats import percent
from endemica.common.language import N_
from endemica.options.models import ThresholdOptions

OPTIONS = ThresholdOptions
HELP = N_("Give the value at which each parameter, alone, meets a target.")
EXAMPLES = (
    "endemica threshold ross-macdonald",
    "endemica threshold ross-macdonald --trade-off biting_rate survival",
    "endemica threshold sis --target prevalence=1% --campaign recovery=0.05",
)


def present(frame: Frame, options: ThresholdOptions, format: str) -> None:
    if format == "table":
        for column in frame.columns[2:]:
            if column.endswith("change"):
                frame[column] = [_signed(change) for change in frame[column]]
    show(frame, format)


def _signed(change: float) -> str:
    return ("+" if change > 0 else "") + percent(change if math.isfinite(change) else math.nan, 3)
