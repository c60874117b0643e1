"""Finished blocks of work, kept on disk so that a run that was killed resumes.

A block's file is named by a hash of its inputs, of Endemica's source and of the libraries'
versions, so one made from anything else is never found.
"""

import hashlib
import io
import os
import platform
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from endemica.common.language import _
from endemica.common.message import note
from endemica.runtime.cache import cache_folder, read_entry, source_hash, write_entry
from endemica.runtime.job import current
from endemica.runtime.workers import map_blocks

Item = TypeVar("Item")
Arrays = Mapping[str, NDArray[Any]]

# Other runs' blocks are removed, oldest first, beyond this size or age.
_KEPT_BYTES = 1_000_000_000
_KEPT_SECONDS = 30 * 86_400


def fingerprint(*inputs: object) -> str:
    """A hash of texts, numbers and arrays, and of lists and mappings of them."""
    digest = hashlib.sha256()
    for each in inputs:
        if isinstance(each, np.ndarray):
            part = f"{each.dtype}{each.shape}".encode() + each.tobytes()
        elif isinstance(each, Mapping):
            part = b"{" + fingerprint(*each.items()).encode()
        elif isinstance(each, list | tuple):
            part = b"[" + fingerprint(*each).encode()
        elif isinstance(each, str | int | float | None):
            part = repr(each).encode()
        else:
            raise TypeError(type(each))
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()


class KeptBlocks(Generic[Item]):
    """`function(item)` for each item, in order, as often as it is iterated.

    Each item's key must be a `fingerprint` of all that its result depends on.
    """

    def __init__(
        self, function: Callable[[Item], Arrays], items: Sequence[Item], keys: Sequence[str]
    ) -> None:
        self._function, self._items = function, items
        self._paths = [block_folder() / f"{fingerprint(key, _software())[:40]}.bin" for key in keys]
        _tidy(set(self._paths))

    def finished(self) -> int:
        """How many blocks are on disk."""
        return sum(map(os.path.isfile, self._paths))

    def __iter__(self) -> Iterator[Arrays]:
        found = [os.path.isfile(path) for path in self._paths]  # noqa: PTH113
        missing = [item for item, kept in zip(self._items, found, strict=True) if not kept]
        fresh = map_blocks(self._function, missing, scheduler=current().scheduler)
        try:
            for item, path, kept in zip(self._items, self._paths, found, strict=True):
                arrays = _read(path) if kept else None
                if arrays is None:
                    arrays = self._function(item) if kept else next(fresh)
                    _write(path, arrays)
                yield arrays
        finally:
            fresh.close()


def block_folder() -> Path:
    return cache_folder() / "blocks"


@cache
def _software() -> str:
    versions = [metadata.version(name) for name in ("numpy", "scipy", "numba", "llvmlite")]
    return fingerprint(source_hash(), versions, platform.python_version(), platform.machine())


def _read(path: Path) -> Arrays | None:
    if (payload := read_entry(path)) is None:
        return None
    with suppress(OSError):
        os.utime(path)
    with np.load(io.BytesIO(payload)) as arrays:
        return dict(arrays)


def _write(path: Path, arrays: Arrays) -> None:
    buffer = io.BytesIO()
    named: Any = arrays
    np.savez(buffer, **named)
    if not write_entry(path, buffer.getvalue()):
        note(
            _(
                "Finished work cannot be kept in {folder}, so this run is slower and could not"
                " resume. Set ENDEMICA_CACHE to a folder with room.",
                folder=path.parent,
            )
        )


def _tidy(wanted: set[Path]) -> None:
    with suppress(OSError):
        others = [
            (path.stat(), path)
            for pattern in ("?" * 40 + ".bin", "?" * 40 + ".*.tmp")
            for path in block_folder().glob(pattern)
            if path not in wanted
        ]
        size = 0
        for status, path in sorted(others, key=lambda each: -each[0].st_mtime):
            size += status.st_size
            if size > _KEPT_BYTES or time.time() - status.st_mtime > _KEPT_SECONDS:
                path.unlink()
