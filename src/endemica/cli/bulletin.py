"""`endemica bulletin`."""

from endemica.cli.printing import Frame, say_report, show
from endemica.common.language import N_
from endemica.options.surveillance import BulletinOptions

OPTIONS = BulletinOptions
HELP = N_("Make the weekly table of notifications and the list of infected areas.")
EXAMPLES = (
    "endemica bulletin notifications.csv --out bulletin",
    "endemica bulletin notifications.xlsx --on 2024-W10 --remove-after cholera=10",
)
AFTER = {"out": "table", "title": "out"}


def present(frame: Frame, options: BulletinOptions, format: str) -> None:
    from endemica.surveillance.bulletin.words import key_to_marks

    # A terminal has no room for every column.
    aside = ["total_fatality", "total_marks", "last_case", "last_report", "reported"]
    aside = aside if format == "table" else []
    below = [key_to_marks(), "", *frame.attrs["answer"]]
    show(frame.drop(columns=aside, errors="ignore"), format, below, most=None)
    say_report(options.out)
