"""`endemica eliminate`."""

from endemica.cli.printing import Frame, say, show
from endemica.common.language import N_
from endemica.options.models import EliminateOptions

OPTIONS = EliminateOptions
HELP = N_("Give the chance that no one is infected by each time.")
EXAMPLES = (
    'endemica eliminate sis --until "6 years" --every "1 year" --set transmissibility=0.002',
    "endemica eliminate sis --until 365 --every 30 --runs 10000 --seed 1 --restart",
)


def present(frame: Frame, options: EliminateOptions, format: str) -> None:
    show(frame, format, frame.attrs["summary"])
    if options.restart and format != "table":
        say(frame.attrs["summary"][-1], err=True)
