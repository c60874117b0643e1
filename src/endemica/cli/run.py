"""`endemica run`."""

from typing import TYPE_CHECKING

from endemica.cli.printing import say
from endemica.common.language import N_, _
from endemica.options.studies import RunOptions

if TYPE_CHECKING:
    from endemica.api.run import Findings

OPTIONS = RunOptions
HELP = N_("Run a study, and write its report and tables.")
EXAMPLES = (
    "endemica run djoumouna",
    "endemica run study.toml --out results --lang fr",
)


def present(found: "Findings", options: RunOptions) -> None:
    say("\n".join([*found.answer, ""]))
    if doubts := [f"- {warning}" for warning in found.warnings if warning not in found.answer]:
        say("\n".join([_("These could change the answer:"), *doubts, ""]))
    say(_("The report is {path}.", path=found.report))
