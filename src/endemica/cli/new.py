"""`endemica new`."""

from pathlib import Path

from endemica.cli.printing import say
from endemica.common.language import N_, _
from endemica.options.studies import NewOptions

OPTIONS = NewOptions
HELP = N_("Copy an example to edit.")
EXAMPLES = ("endemica new djoumouna my-village", "endemica new vavoua")


def present(study: Path, options: NewOptions) -> None:
    quoted = f'"{study}"' if " " in str(study) else study
    say(_("Edit {path}, then type: endemica run {quoted}", path=study, quoted=quoted))
