"""`endemica excess`."""

from endemica.cli.printing import Frame, say_report, show
from endemica.common.language import N_, _
from endemica.options.surveillance import ExcessOptions

OPTIONS = ExcessOptions
HELP = N_("Estimate the deaths or cases beyond those expected over a span of time.")
EXAMPLES = ("endemica excess deaths.csv --baseline 2015..2019 --from 2020-03 --to 2020-12",)
AFTER = {"out": "exclude", "title": "out"}


def present(frame: Frame, options: ExcessOptions, format: str) -> None:
    key = _(
        "The percentages are of what was expected in the span (percent_of_expected), "
        "and in the whole year that it starts in (percent_of_annual)."
    )
    show(frame, format, [key])
    say_report(options.out)
