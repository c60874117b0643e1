"""A bundled model's name, or a path, to its model."""

import os
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from endemica.common.language import _, language
from endemica.common.message import EndemicaError, Message, muted, suggest, tell
from endemica.model.build import build_model, document_faults
from endemica.model.definition import Model
from endemica.model.document import parse_document, read_document
from endemica.tables.files.text import read_text

BUNDLED = Path(__file__).parent.parent / "bundled"

ModelSource = str | os.PathLike[str]


@cache
def bundled_models() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (BUNDLED / "models").glob("*.toml")))


def load_model(source: ModelSource, beside: Path | None = None) -> Model:
    """Read a bundled model or a file. A relative path starts from the folder `beside`."""
    name = os.fspath(source)
    if isinstance(source, str) and name in bundled_models():
        return _bundled(name)
    path = (beside or Path()) / name
    if not path.suffix and not path.is_file() and name == path.name:
        raise EndemicaError(
            _('There is no bundled model or file "{name}".', name=name),
            suggest(name, bundled_models()),
        )
    return parse_model(read_text(path), str(path))


def model_faults(source: ModelSource, beside: Path | None = None) -> list[EndemicaError]:
    """Every independent fault of a model, where `load_model` raises only the first."""
    try:
        load_model(source, beside)
    except EndemicaError as first:
        with muted(), suppress(EndemicaError):
            return document_faults(read_document((beside or Path()) / source))
        return [first]
    return []


def parse_model(text: str, name: str = "model.toml") -> Model:
    model, notes = _parse(text, name, language())
    for message in notes:
        tell(message)
    return model


@cache
def _bundled(name: str) -> Model:
    # Notes on a file's units are for its author, so these are dropped.
    return _parse(read_text(BUNDLED / "models" / f"{name}.toml"), name, language())[0]


# The engine keeps what it derives from a model for as long as the same object comes back.
@lru_cache(maxsize=16)
def _parse(text: str, name: str, _language: str) -> tuple[Model, tuple[Message, ...]]:
    with muted() as notes:
        return build_model(parse_document(text, name)), tuple(notes)
