"""`run.json`: what it takes to get the same results again."""

import hashlib
import json
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import endemica
from endemica.common.language import language
from endemica.common.message import Key
from endemica.model.document import Document
from endemica.model.load import BUNDLED, bundled_models

RECORD = "run.json"


def input_hashes(path: Path, document: Document) -> dict[str, str]:
    """The SHA-256 of the study, its model if it has one, and each file it names."""
    files = {path.name: path}
    if model := document.data.get("model"):
        bundled = model in bundled_models()
        files[model] = BUNDLED / "models" / f"{model}.toml" if bundled else path.parent / model
    files |= {name: path.parent / name for _key, name in named_files(document.data)}
    return {name: _hash(each) for name, each in files.items() if each.is_file()}


def record(path: Path, document: Document, **settings: object) -> str:
    """The versions and the inputs' hashes. A study with a model has `settings`, such as a seed."""
    found = {
        "version": endemica.__version__,
        **settings,
        "language": language(),
        "inputs": input_hashes(path, document),
    }
    if settings:
        found["libraries"] = {name: version(name) for name in ("numpy", "scipy", "numba", "pandas")}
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
