"""Numba compilation with a disk cache that cannot be spoilt.

Numba's own cache shares an index between processes, trusts what it reads, and misses a change in
a function called from another file. Here each entry is one file, named after everything its code
depends on, written atomically and checked against its hash before use.
"""

import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import platformdirs
from numba.core import compiler, serialize, sigutils
from numba.core.caching import NullCache
from numba.core.ccallback import CFunc
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGES = Path(__file__).parent.parent.parent
_IMPORT = re.compile(r"^from (endemica[\w.]*) import (\w+)?", re.MULTILINE)
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def cached(function: Function, signature: Any = None, **options: Any) -> Function:
    """`numba.njit` without the interpreter lock, compiled on first use and kept on disk."""
    dispatcher = numba.njit(**(_OPTIONS | options))(function)
    dispatcher._cache = _DiskCache(
        lambda: f"{function.__qualname__}{options}{_sources(function.__module__)}"
    )
    if signature is not None:
        dispatcher.compile(signature)
        dispatcher.disable_compile()
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """A function that only compiled code calls. It is cached as part of its callers."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    )


def generated(source: str, signature: str, names: dict[str, Any], module: str) -> Any:
    """Compile `source`, which defines `kernel`, to a C function with an `address`.

    `names` are its globals, and `module` the one that supplies them. The source must hold no
    user's text. The code lives as long as the returned object.
    """
    # Numba links by function name, so two kernels must never share one.
    name = "kernel_" + _digest(source.encode()).hex()[:24]
    scope = {"__name__": module, **names}
    exec(source.replace("def kernel(", f"def {name}(", 1), scope)
    function = CFunc(
        scope[name],
        sigutils.normalize_signature(signature),
        locals={},
        options={"error_model": "numpy"},
    )
    function._cache = _DiskCache(lambda: source + _sources(module))
    function.compile()
    return function


def cache_folder() -> Path:
    """Where compiled code is kept: `ENDEMICA_CACHE`, or else the user's cache folder."""
    chosen = os.environ.get("ENDEMICA_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("endemica", appauthor=False)


class _DiskCache(NullCache):  # type: ignore[misc]
    def __init__(self, identity: Callable[[], str]) -> None:
        self._identity = identity

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            entry = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, payload = entry[:32], entry[32:]
        if _digest(payload) != checksum:
            return None
        rtsys.initialize(context)
        return compiler.CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return
        payload = serialize.dumps(result._reduce())
        path = self._path(signature, result.codegen)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}.tmp")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_digest(payload) + payload)
            draft.replace(path)
        except OSError:
            # A folder that cannot be written costs only the time to compile again.
            with suppress(OSError):
                draft.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        versions = (sys.version, numba.__version__, llvmlite.__version__, codegen.magic_tuple())
        key = f"{self._identity()}{sigutils.normalize_signature(signature)[0]}{versions}"
        return cache_folder() / "kernels" / f"{_digest(key.encode()).hex()[:32]}.bin"


@cache
def _sources(module: str) -> str:
    """A hash of the source of a module, of this one, and of those it uses in its package."""
    package = ".".join(module.split(".")[:-1][:2])
    texts: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _PACKAGES.joinpath(*name.split(".")).with_suffix(".py")
        if name == module and not path.is_file():
            path = Path(sys.modules[name].__file__ or "")
        if name not in texts and path.is_file():
            texts[name] = path.read_text(encoding="utf-8")
            for origin, first in _IMPORT.findall(texts[name]):
                if origin.startswith((package, __name__)):
                    waiting += [origin, f"{origin}.{first}"] if first else [origin]
    return _digest(repr(sorted(texts.items())).encode()).hex()


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()
