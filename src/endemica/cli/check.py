"""`endemica check`."""

from endemica.cli.printing import Frame, say, say_report, show
from endemica.common.language import N_, _
from endemica.common.message import Place
from endemica.options.studies import CheckOptions

OPTIONS = CheckOptions
HELP = N_("List every fault of a study and of its files, without running it.")
EXAMPLES = ("endemica check study.toml", "endemica check study.toml --format csv --lang fr")

HAS_ERRORS = 2


def present(frame: Frame, options: CheckOptions, format: str) -> int:
    if format == "table":
        # The messages are too long for a column.
        levels = {"error": _("Error"), "warning": _("Warning"), "note": _("Note")}
        for level, file, line, message, _key in frame.fillna({"line": 0}).itertuples(index=False):
            say(_("{place}: {problem}", place=levels[level], problem=Place(file, line or None)))
            say(f"  {message}")
    else:
        show(frame, format)
    say("\n".join(frame.attrs["answer"]), err=format != "table")
    say_report(options.out)
    return HAS_ERRORS if (frame["level"] == "error").any() else 0
