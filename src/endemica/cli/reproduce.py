"""`endemica reproduce`."""

from endemica.cli.printing import Frame, say, say_report, show
from endemica.common.language import N_
from endemica.options.studies import ReproduceOptions

OPTIONS = ReproduceOptions
HELP = N_("Recompute the figures that the source papers publish.")
EXAMPLES = (
    "endemica reproduce",
    "endemica reproduce --out checks --format csv",
)

UNEXPLAINED = 1


def present(frame: Frame, options: ReproduceOptions, format: str) -> int:
    if format == "table":
        _show_by_paper(frame)
    else:
        show(frame, format)
    say("\n".join(frame.attrs["summary"]), err=format != "table")
    say_report(options.out, err=format != "table")
    return UNEXPLAINED if frame.attrs["unexplained"] else 0


def _show_by_paper(frame: Frame) -> None:
    """The notes are too long for a column, so each paper's follow its table, by number."""
    for source, rows in frame.groupby("source", sort=False):
        notes = {text: f"[{n}]" for n, text in enumerate(filter(None, rows["note"].unique()), 1)}
        marks = [notes.get(text, "") for text in rows["note"]]
        say(f"{source}\n")
        show(rows.drop(columns="source").assign(note=marks), most=None)
        say("\n".join(["", *(f"{mark} {text}" for text, mark in notes.items()), ""]))
