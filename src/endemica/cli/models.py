"""`endemica models`."""

import textwrap

from endemica.cli.printing import Frame, say, show
from endemica.common.formats import number
from endemica.common.language import N_, _, file_text
from endemica.common.message import muted
from endemica.options.models import ModelsOptions

OPTIONS = ModelsOptions
HELP = N_("List the bundled models, or show one's parameters, flows and equations.")
EXAMPLES = ("endemica models", "endemica models tuberculosis", "endemica models measles.toml")

_WIDTH = 80
_PARAMETER_COLUMNS = ["name", "value", "unit", "min", "max", "label"]


def present(frame: Frame, options: ModelsOptions, format: str) -> None:
    if format != "table":
        show(frame, format)
    elif options.model is None:
        show(frame.drop(columns="source"))
    else:
        _explain(str(options.model), frame)


def _explain(name: str, parts: Frame) -> None:
    from endemica.model.declarations import time_name
    from endemica.model.load import load_model

    with muted():
        model = load_model(name)
    unit, step = time_name(model.clock.unit), model.clock.step
    clock = (
        _("Time is in {unit}.", unit=unit)
        if step is None
        else _("A chain, with a step of {step} {unit}.", step=number(step, 6), unit=unit)
    )
    about = map(file_text, (model.title or model.name, model.description, model.source))
    for paragraph in filter(None, [*about, clock]):
        say(textwrap.fill(paragraph, _WIDTH) + "\n")
    titles = {
        "compartment": _("Compartments, and their sizes at the start"),
        "parameter": _("Parameters"),
        "formula": _("Formulas"),
        "flow": _("Flows"),
        "equation": _("Equations"),
        "output": _("Outputs"),
    }
    for kind, rows in parts.groupby("kind", sort=False):
        say(titles[str(kind)])
        if kind == "parameter":
            show(rows[_PARAMETER_COLUMNS])
        else:
            for part, label, text in rows[["name", "label", "definition"]].to_numpy():
                line = text if kind == "equation" else f"{part} = {text}"
                say(f"  {line}   ({label})" if label not in ("", part) else f"  {line}")
        say()
    if model.limits:
        say(_("What the model cannot tell"))
        for limit in model.limits:
            say(
                textwrap.fill(file_text(limit), _WIDTH, initial_indent="- ", subsequent_indent="  ")
            )
