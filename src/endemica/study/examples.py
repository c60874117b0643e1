"""Where a study's file is: among the bundled examples, or on the user's disk."""

import os
from pathlib import Path

from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest
from endemica.model.document import Document, read_document

EXAMPLES = Path(__file__).parent.parent / "bundled" / "examples"
STUDY = "study.toml"

StudySource = str | os.PathLike[str]


def bundled_examples() -> list[str]:
    return sorted(path.parent.name for path in EXAMPLES.glob(f"*/{STUDY}"))


def locate(source: StudySource) -> Path:
    """The file of a study: itself, the study in its folder, or else a bundled example's."""
    path = Path(source).expanduser()
    if (path / STUDY).is_file():
        return path / STUDY
    if isinstance(source, str) and source in bundled_examples() and not path.is_file():
        return EXAMPLES / source / STUDY
    if not path.suffix and not path.exists() and os.fspath(source) == path.name:
        raise EndemicaError(
            _('There is no bundled example or file "{name}".', name=path.name),
            suggest(path.name, bundled_examples()),
        )
    return path


def study_name(path: Path) -> str:
    """The name of a study's file, or of its folder if the file has the usual one."""
    return path.resolve().parent.name if path.name == STUDY else path.stem


def read_study(path: Path) -> Document:
    """Messages about a bundled example leave out the folder where Endemica is installed."""
    bundled = path.is_relative_to(EXAMPLES)
    return read_document(path, path.relative_to(EXAMPLES).as_posix() if bundled else None)
