"""Machine code on disk, in a cache that cannot go stale.

Numba's own cache checks only the file that defines a kernel, shares one index among processes
that may write at once, and imports the whole compiler before it loads anything. Here each kernel
and signature has one file, named after all that went into it.
"""

import contextlib
import enum
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from rmfs.kernels import compile_time

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_CONSTANTS = (int, float, complex, str, bytes, type(None), np.generic, np.dtype)


class Kernel(CPUDispatcher):
    """A compiled function that keeps its machine code in ``cache_root()``."""

    def __init__(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> None:
        super().__init__(function, *arguments, **options)
        self._cache = _Files(function)

    def compile(self, signature: Any) -> Any:
        if signature in self.overloads:
            return self.overloads[signature].entry_point
        file = self._cache.file(signature, self.targetctx)
        with compile_time.preparing(compiles=file is None or not file.exists()):
            return super().compile(signature)


class _Files:
    """What a dispatcher asks of its cache. A file is a checksum and then the pickled code."""

    cache_path = None

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def file(self, signature: Any, context: Any) -> Path | None:
        """Where the code for this signature belongs, or None if no folder can be written."""
        root = cache_root()
        if root is None:
            return None
        function, config = self._function, numba.config
        captured = tuple(cell.cell_contents for cell in function.__closure__ or ())
        key = [
            [function.__qualname__, function.__code__.co_firstlineno, *_describe(captured)],
            [str(signature), *_field_names(signature)],
            [numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag],
            [context.codegen().magic_tuple(), config.BOUNDSCHECK, config.OPT],
        ]
        name = f"{function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.kernel"
        return root / fingerprint(function.__module__) / name

    def load_overload(self, signature: Any, context: Any) -> Any:
        file = self.file(signature, context)
        if file is not None:
            with contextlib.suppress(OSError):
                content = file.read_bytes()
                checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(code).digest() == checksum:
                    rtsys.initialize(context)
                    return CompileResult._rebuild(context, *pickle.loads(code))
        context.refresh()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        file = self.file(signature, result.target_context)
        if file is None or result.library.has_dynamic_globals:
            return
        content, draft = dumps(result._reduce()), file.with_suffix(f".{uuid.uuid4().hex}")
        # On a full disk the run goes on, and the next one compiles again.
        with contextlib.suppress(OSError):
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)


@functools.cache
def cache_root() -> Path | None:
    """The first folder that can be written. With none, each process compiles for itself."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for folder in (numba.config.CACHE_DIR, Path(__file__).parents[1] / "__pycache__", user_cache):
        if folder and not str(folder).startswith("~"):
            root = Path(folder).absolute() / "rmfs-kernels"
            try:
                root.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=root).close()
            except OSError:
                continue
            return root
    return None


@functools.cache
def fingerprint(module: str) -> str:
    """A hash of the source and the constants of a module, and of all that its kernels can reach.

    Constants count by value, wherever they come from. Modules that only its Python code uses do
    not count, so that an edit to them compiles nothing again.
    """
    digest = hashlib.sha256()
    for name in sorted(compiled_from(module)):
        digest.update(_source(name))
        digest.update(repr([*_describe(_globals(name))]).encode())
    return digest.hexdigest()[:16]


@functools.cache
def note_sources(module: str) -> None:
    """Call while the module is imported, so that a later edit does not pass for its code."""
    for name in compiled_from(module):
        _source(name)


def compiled_from(module: str) -> set[str]:
    """The modules whose source goes into the machine code of this one's kernels."""
    packages = {module.partition(".")[0], __name__.partition(".")[0]}
    found, queue = {module}, [module]
    while queue:
        for value in _flat(_globals(queue.pop())):
            home = _home(value)
            ours = home.partition(".")[0] in packages and home != compile_time.__name__
            if ours and home not in found and (_compilable(value) or _extends_numba(home)):
                found.add(home)
                queue.append(home)
    return found


@functools.cache
def _source(module: str) -> bytes:
    file = getattr(sys.modules[module], "__file__", None)
    return Path(file).read_bytes() if file else b""


def _globals(module: str) -> tuple[Any, ...]:
    names = vars(sys.modules[module]).copy()
    return tuple(value for name, value in names.items() if not name.startswith("__"))


def _flat(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple):
        for item in value:
            yield from _flat(item)
    else:
        yield value


def _home(value: Any) -> str:
    """The name of the module that defines the value."""
    if isinstance(value, ModuleType):
        return value.__name__
    return str(getattr(value, "__module__", ""))


def _compilable(value: Any) -> bool:
    """Whether compiled code could call the value, or reach other code through it."""
    if isinstance(value, type):
        return issubclass(value, tuple | enum.Enum)
    return isinstance(value, Kernel | ModuleType) or hasattr(value, "is_routine")


@functools.cache
def _extends_numba(module: str) -> bool:
    return any(_home(value).startswith(("numba", "llvmlite")) for value in _globals(module))


def _describe(values: tuple[Any, ...]) -> Iterator[Any]:
    """A stable description of each value that could be frozen into machine code."""
    for value in _flat(values):
        if isinstance(value, _CONSTANTS):
            yield value
        elif isinstance(value, np.ndarray):
            yield value.dtype, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        elif _compilable(value):
            yield _home(value), getattr(value, "__qualname__", "")


def _field_names(kinds: Any) -> Iterator[Any]:
    """The name of a tuple's type leaves them out, yet the machine code depends on their order."""
    for kind in kinds:
        if isinstance(kind, numba.types.BaseTuple):
            yield getattr(kind, "fields", ()), *_field_names(kind)
