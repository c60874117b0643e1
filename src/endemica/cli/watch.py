"""`endemica watch`."""

from endemica.cli.printing import Frame, say_report, show
from endemica.common.language import N_
from endemica.options.surveillance import WatchOptions

OPTIONS = WatchOptions
HELP = N_("Set epidemic thresholds, and say which weeks or months are in alarm.")
EXAMPLES = (
    "endemica watch deaths.csv --out results",
    "endemica watch cases.xlsx --by district --method farrington --last 4",
    "endemica watch deaths.csv --exclude 2020..2021 --false-alarms 0.01 --table episodes",
)
AFTER = {"out": "method", "title": "out"}


def present(frame: Frame, options: WatchOptions, format: str) -> None:
    show(frame, format, frame.attrs["answer"])
    say_report(options.out)
