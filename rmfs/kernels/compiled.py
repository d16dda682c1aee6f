"""The decorator for every Numba kernel, with a disk cache that cannot go stale.

Numba checks only the file that defines a kernel, so an edit to a callee in another file would
leave old machine code in use. Here the cache folder is named after the contents of the kernel's
module and of every module of ours that it takes a function or class from.
"""

import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and keep the machine code on disk."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """A kernel that Numba copies into its callers, which spares the passing of its arrays."""
    return _compile(function, inline="always")


def routine(function: Function) -> Function:
    """A part of a kernel that allocates nothing, and so need not count references to its arrays.

    It compiles only with its callers, which is quick, and stays plain Python for everyone else.
    """
    register = register_jitable(_nrt=False, forceinline=True, error_model="numpy")
    return cast(Function, register(function))


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    root = _cache_root()
    if root is not None and not numba.config.DISABLE_JIT:
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__))
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = previous
    return cast(Function, dispatcher)


@functools.cache
def _cache_root() -> Path | None:
    """The first folder that can be written. With none, each process compiles for itself."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for folder in (numba.config.CACHE_DIR, Path(__file__).parents[1] / "__pycache__", user_cache):
        if folder and not str(folder).startswith("~"):
            root = Path(folder) / "rmfs-kernels"
            try:
                root.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=root).close()
            except OSError:
                continue
            return root
    return None


@functools.cache
def _fingerprint(module: str) -> str:
    package = module.partition(".")[0]
    found, queue = {module, __name__}, [module]
    while queue:
        for value in list(vars(sys.modules[queue.pop()]).values()):
            source = getattr(value, "__module__", None)
            if isinstance(source, str) and source.startswith(f"{package}.") and source not in found:
                found.add(source)
                queue.append(source)
    digest = hashlib.sha256()
    for name in sorted(found):
        digest.update(Path(str(sys.modules[name].__file__)).read_bytes())
    return digest.hexdigest()[:16]
