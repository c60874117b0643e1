"""Numba compilation with a disk cache that cannot be spoilt.

Numba's own cache shares an index between processes, trusts what it reads, and misses a change in
a function called from another file. Here each entry is named after everything its code depends on.

The cache rests on Numba's private names, so any failure in it costs only the time to compile.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba

from endemica.runtime.cache import cache_folder, read_entry, source_hash, write_entry

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def cached(function: Function, **options: Any) -> Function:
    """`numba.njit` without the interpreter lock, compiled on first use and kept on disk."""
    dispatcher, module = numba.njit(**(_OPTIONS | options))(function), function.__module__
    _keep_on_disk(dispatcher, f"{module}.{function.__qualname__}{options}", module)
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
    name = "kernel_" + _digest(source)
    scope = {"__name__": module, **names}
    exec(source.replace("def kernel(", f"def {name}(", 1), scope)
    try:
        # `numba.cfunc` compiles at once, before it could be given a cache.
        from numba.core.ccallback import CFunc

        types = numba.core.sigutils.normalize_signature(signature)
        function = CFunc(scope[name], types, {}, {"error_model": "numpy"})
    except (ImportError, AttributeError, TypeError):
        return numba.cfunc(signature, error_model="numpy")(scope[name])
    _keep_on_disk(function, source, module)
    function.compile()
    return function


def _keep_on_disk(compiler: Any, identity: str, module: str) -> None:
    """Its code must depend on no source outside the module's package and this one."""

    def path(signature: Any, codegen: Any) -> Path:
        sources = source_hash(module.split(".")[1]), source_hash("runtime")
        versions = (sys.version, numba.__version__, llvmlite.__version__, codegen.magic_tuple())
        types = numba.core.sigutils.normalize_signature(signature)[0]
        key = _digest(f"{identity}{sources}{types}{versions}")
        return cache_folder() / "kernels" / f"{key}.bin"

    def load(signature: Any, context: Any) -> Any:
        with suppress(Exception):
            if payload := read_entry(path(signature, context.codegen())):
                numba.core.runtime.rtsys.initialize(context)
                return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save(signature: Any, result: Any) -> None:
        with suppress(Exception):
            if not result.library.has_dynamic_globals:
                payload = numba.core.serialize.dumps(result._reduce())
                write_entry(path(signature, result.codegen), payload)

    with suppress(AttributeError):
        cache = copy(compiler._cache)
        cache.load_overload, cache.save_overload = load, save
        compiler._cache = cache


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
