"""`endemica.new`: a copy of an example, to edit."""

import os
from pathlib import Path

from endemica.common.errors import EndemicaError, speaking, suggest
from endemica.common.folder import writing
from endemica.common.language import _
from endemica.study.examples import EXAMPLES, STUDY, bundled_examples


def new(
    example: str, folder: str | os.PathLike[str] | None = None, *, lang: str | None = None
) -> Path:
    """Copy a bundled example to `folder`, by default its own name, and return the study's path.

    No file that is already there is replaced.
    """
    with speaking(lang):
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
