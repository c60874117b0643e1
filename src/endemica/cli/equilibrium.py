"""`endemica equilibrium`."""

from endemica.cli.printing import Frame, say, show
from endemica.common.language import N_, _
from endemica.options.models import EquilibriumOptions

OPTIONS = EquilibriumOptions
HELP = N_("Give R0, then the endemic state.")
EXAMPLES = (
    "endemica equilibrium ross-macdonald --formula",
    "endemica equilibrium tuberculosis --set care_seeking=2.5",
)


def present(frame: Frame, options: EquilibriumOptions, format: str) -> None:
    show(frame, format)
    if options.formula:
        text = frame.attrs["formula"]
        say(f"\nR0 = {text}" if text else _("R0 has no short formula."), err=format != "table")
