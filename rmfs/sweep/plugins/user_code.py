"""Find the function that a ``_target_`` names, fingerprint its source, and pack it for workers."""

import ast
import contextlib
import functools
import hashlib
import importlib
import importlib.util
import pkgutil
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cloudpickle

from rmfs.config.targets import target_name
from rmfs.model.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[2]
_DOWNSTREAM = ("analysis", "cli")
"""The folders that no run imports. All others count as deciding, so that a new one does too."""

_imported: dict[Path, bytes] = {}
"""The source of each user's module, as it was when this process imported it."""

_functions: dict["Target", Callable[..., Any]] = {}


@dataclass(frozen=True)
class Target:
    """A function or class. ``code`` fingerprints a user's source, and is empty for ours."""

    name: str
    code: str
    packed: bytes = field(compare=False)
    folders: tuple[str, ...] = field(default=(), compare=False)

    def unpack(self) -> Callable[..., Any]:
        """A worker that has the same files imports them, since tracebacks then show the source."""
        if self not in _functions and self.folders:
            with contextlib.suppress(InputError):
                load_target(self.name, self.folders)
        if self not in _functions:
            _functions[self] = cloudpickle.loads(self.packed)
        return _functions[self]


@functools.cache
def solver_code() -> str:
    """A fingerprint of the package's code that decides results."""
    names = sorted(file.relative_to(_PACKAGE).as_posix() for file in _PACKAGE.rglob("*.py"))
    files = [_PACKAGE / name for name in names if name.partition("/")[0] not in _DOWNSTREAM]
    return _digest(file.read_bytes().replace(b"\r\n", b"\n") for file in files)


def load_target(target: Any, folders: Sequence[str]) -> Target:
    """From ``module.function``, or from the function itself."""
    sys.path.extend(folder for folder in folders if folder not in sys.path)
    if callable(target):
        # There may be no source file, as in a notebook, so what is packed is the fingerprint.
        function, packed = target, _pack(target, _local_modules())
        loaded = Target(target_name(target), _digest([packed]), packed)
    elif str(target).startswith("rmfs."):
        function = _resolve(target, folders)
        loaded = Target(target, "", cloudpickle.dumps(function))
    else:
        function, loaded = _load_from_files(str(target), folders)
    _functions[loaded] = function
    return loaded


def _load_from_files(name: str, folders: Sequence[str]) -> tuple[Callable[..., Any], Target]:
    before = set(sys.modules)
    function = _resolve(name, folders)
    files = _source_files([name.replace(":", "."), getattr(function, "__module__", name)])
    sources = {file: file.read_bytes() for file in files.values()}
    if any(m in before and _imported.get(file) != sources[file] for m, file in files.items()):
        # A notebook may hold an older import than the file that is about to be fingerprinted.
        for module in files.keys() - {"__main__"}:
            sys.modules.pop(module, None)
        function = _resolve(name, folders)
    _imported.update(sources)
    local = [module for module in files if _is_local(module, sys.modules.get(module))]
    code = _digest(sources[files[module]] for module in sorted(files))
    return function, Target(name, code, _pack(function, local), tuple(folders))


def fingerprint(value: Any) -> str:
    """Of any object that Python code gives as a parameter."""
    return _digest([_pack(value, _local_modules())])


def _resolve(name: str, folders: Sequence[str]) -> Any:
    importlib.invalidate_caches()
    # Python would trust bytecode after an edit that keeps the file's size and second.
    previous, sys.dont_write_bytecode = sys.dont_write_bytecode, not name.startswith("rmfs.")
    try:
        function = pkgutil.resolve_name(name)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"Cannot load '{name}': {type(error).__name__}: {error}. A _target_ is "
            f"module.function, with the module installed or in {' or '.join(folders)}."
        ) from None
    finally:
        sys.dont_write_bytecode = previous
    if not callable(function):
        raise InputError(f"'{name}' is not a function. Name one, as in module.function.")
    return function


def _source_files(names: list[str]) -> dict[str, Path]:
    """The named modules, and whatever they import from their own package or from local files."""
    packages = {name.partition(".")[0] for name in names}
    found: dict[str, Path] = {}
    queue, seen = list(names), set()
    while queue:
        name = queue.pop()
        if not name or name in seen or name.partition(".")[0] == "rmfs":
            continue
        seen.add(name)
        queue.append(name.rpartition(".")[0])
        root = name.partition(".")[0]
        if root not in packages and _in_library(_file_of(root)):
            continue
        if (file := _file_of(name)) is not None and file.suffix == ".py":
            found[name] = file
            queue.extend(_imports(name, file))
    return found


def _file_of(module: str) -> Path | None:
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, AttributeError, ValueError):
        return None
    return Path(spec.origin) if spec and spec.origin and spec.has_location else None


def _imports(module: str, file: Path) -> Iterator[str]:
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    with contextlib.suppress(SyntaxError, ImportError):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{alias.name}" for alias in node.names)


def _in_library(file: Path | None) -> bool:
    if file is None:
        return False
    installed = {"site-packages", "dist-packages"} & set(file.parts)
    return bool(installed) or file.is_relative_to(sysconfig.get_path("stdlib"))


def _is_local(name: str, module: object) -> bool:
    file = getattr(module, "__dict__", {}).get("__file__")
    ours = name.partition(".")[0] == "rmfs" or getattr(module, "__name__", None) != name
    return isinstance(file, str) and not ours and not _in_library(Path(file))


def _local_modules() -> list[str]:
    return [name for name, module in list(sys.modules.items()) if _is_local(name, module)]


def _pack(function: Any, local: Sequence[str]) -> bytes:
    """Local modules travel by value, so that a worker needs no copy of their files."""
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in local if name not in known]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        with contextlib.suppress(Exception):
            return bytes(cloudpickle.dumps(function))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        # The module holds a lock or an open file, say. Workers will have to import it.
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(
            f"Cannot send {target_name(function)} to workers: {error}. Define it in a module."
        ) from None


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[
        :16
    ]
