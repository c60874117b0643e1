"""`endemica.new`: a copy of an example, to edit."""

from pathlib import Path

from endemica.api.public import public
from endemica.common.folder import writing
from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest
from endemica.options.studies import NewOptions
from endemica.study.examples import EXAMPLES, STUDY, bundled_examples


@public(NewOptions)
def new(options: NewOptions) -> Path:
    """Copy a bundled example to `folder`, by default its own name, and return the study's path.

    No file that is already there is replaced.
    """
    example, folder = options.example, options.folder
    if example not in bundled_examples():
        raise EndemicaError(
            _('There is no example "{name}".', name=example),
            suggest(str(example), bundled_examples()),
        )
    target = Path(example if folder is None else folder).expanduser()
    with writing(target, results=False) as copy:
        for path in (EXAMPLES / example).iterdir():
            # Contents only: an installed package may be read-only.
            (copy / path.name).write_bytes(path.read_bytes())
    return target / STUDY
