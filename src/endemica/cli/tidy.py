"""`endemica tidy`."""

from endemica.cli.printing import Frame, show
from endemica.common.language import N_
from endemica.options.tables import TidyOptions

OPTIONS = TidyOptions
HELP = N_("Show how a file of counts was understood.")
EXAMPLES = (
    "endemica tidy cases.xlsx",
    "endemica tidy deaths.csv --time year --time week --count deaths --by region",
    "endemica tidy patients.csv --per week --format csv",
)


def present(frame: Frame, options: TidyOptions, format: str) -> None:
    if format == "table":
        # People are spared the columns that have nothing to say.
        telling = {
            "complete": (frame["complete"] < 1).any(),
            "flag": (frame["flag"] != "").any(),
            "total": frame["total"].any(),
        }
        frame = frame.drop(columns=[name for name, tells in telling.items() if not tells])
    show(frame, format)
