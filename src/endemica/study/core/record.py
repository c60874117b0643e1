"""`run.json`: what it takes to get the same results again."""

import hashlib
import json
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import endemica
from endemica.common.language import language
from endemica.common.message import Key
from endemica.model.document import Document
from endemica.model.load import BUNDLED, bundled_models

if TYPE_CHECKING:
    from endemica.study.core.definition import Study


def input_hashes(study: "Study") -> dict[str, str]:
    """The SHA-256 of the study, its model and each file it names."""
    files = {name: study.path(name) for _key, name in named_files(study.document.data)}
    model = study.file.model
    model_path = BUNDLED / "models" / f"{model}.toml" if model in bundled_models() else None
    files = {study.source.name: study.source, model: model_path or study.path(model)} | files
    return {name: _hash(path) for name, path in files.items() if path.is_file()}


def record(study: "Study", draws: int) -> str:
    """The versions, the seed, and the inputs' hashes."""
    found = {
        "version": endemica.__version__,
        "study": study.name,
        "seed": study.seed,
        "draws": draws,
        "language": language(),
        "inputs": input_hashes(study),
        "libraries": {name: version(name) for name in ("numpy", "scipy", "numba", "pandas")},
    }
    return json.dumps(found, indent=2) + "\n"


def record_without_model(path: Path, document: Document) -> str:
    """The same for a study that only watches a file: it has no seed and no draws."""
    files = {path.name: path} | {
        name: path.parent / name for _key, name in named_files(document.data)
    }
    found = {
        "version": endemica.__version__,
        "language": language(),
        "inputs": {name: _hash(each) for name, each in files.items() if each.is_file()},
    }
    return json.dumps(found, indent=2) + "\n"


def named_files(data: Any, *key: str | int) -> Iterator[tuple[Key, str]]:
    """Each `file` key of a study, with its value."""
    if key[-1:] == ("file",) and isinstance(data, str):
        yield key, data
    elif isinstance(data, list | dict):
        for part, each in enumerate(data) if isinstance(data, list) else data.items():
            yield from named_files(each, *key, part)


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
