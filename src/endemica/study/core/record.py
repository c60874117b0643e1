"""`run.json`: what it takes to get the same results again."""

import hashlib
import json
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import endemica
from endemica.common.language import language
from endemica.model.document import Document
from endemica.model.load import BUNDLED, bundled_models

if TYPE_CHECKING:
    from endemica.study.core.definition import Study


def input_hashes(study: "Study") -> dict[str, str]:
    """The SHA-256 of the study, its model and each file it names."""
    files = {name: study.path(name) for name in _files(study.document.data)}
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
    files = {path.name: path} | {name: path.parent / name for name in _files(document.data)}
    found = {
        "version": endemica.__version__,
        "language": language(),
        "inputs": {name: _hash(each) for name, each in files.items() if each.is_file()},
    }
    return json.dumps(found, indent=2) + "\n"


def _files(data: Any) -> Iterator[str]:
    if isinstance(data, list):
        for each in data:
            yield from _files(each)
    elif isinstance(data, dict):
        for key, each in data.items():
            yield from [each] if key == "file" and isinstance(each, str) else _files(each)


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
