"""A user's modules as they were when the sweep began.

Runs import from here and not from disk. So an edit during a sweep changes no run, a worker needs
no copy of the files, and two studies can each have their own ``mine.py``. Outside a ``scope``,
``sys.modules`` and ``sys.path`` are the caller's.
"""

import contextlib
import functools
import sys
import threading
import uuid
from collections.abc import Iterator, Sequence
from importlib.abc import SourceLoader
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from rmfs.sweep.plugins.imports import ModuleFile


class Snapshot:
    """``files`` travel to workers. ``modules`` and ``loaded`` are what one process made of them."""

    def __init__(self, folders: Sequence[str], token: str | None = None) -> None:
        self.folders = tuple(str(Path(folder).absolute()) for folder in folders)
        self.files: dict[str, ModuleFile] = {}
        self.modules: dict[str, ModuleType] = {}
        self.loaded: dict[str, Any] = {}
        self._token = token or uuid.uuid4().hex

    def install(self) -> None:
        """Let imports find these modules until the scope ends. Without a scope, do nothing."""
        _finder.install(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self.folders, self._token, self.files)


@functools.lru_cache(maxsize=8)
def _of_token(folders: tuple[str, ...], token: str) -> Snapshot:
    return Snapshot(folders, token)


def _received(folders: tuple[str, ...], token: str, files: dict[str, ModuleFile]) -> Snapshot:
    """A worker imports once per sweep, and not once per run."""
    snapshot = _of_token(folders, token)
    snapshot.files.update(files)
    return snapshot


class _Loader(SourceLoader):
    def __init__(self, snapshot: Snapshot, file: ModuleFile) -> None:
        self._snapshot, self._file = snapshot, file

    def get_filename(self, fullname: str) -> str:
        return self._file.path or ""

    def get_data(self, path: str) -> bytes:
        return self._file.content if path == (self._file.path or "") else Path(path).read_bytes()

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        self._snapshot.modules[module.__name__] = module


class _Finder:
    """First on ``sys.meta_path`` while any thread is in a scope."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._depth = 0
        self._serving: dict[str, Snapshot] = {}
        self._displaced: dict[str, ModuleType | None] = {}
        self._added_folders: list[str] = []

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if (snapshot := self._serving.get(name)) is None:
            return None
        file = snapshot.files[name]
        spec = ModuleSpec(name, _Loader(snapshot, file), origin=file.path)
        spec.has_location = file.path is not None
        spec.submodule_search_locations = None if file.folders is None else list(file.folders)
        return spec

    def enter(self) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                sys.meta_path.insert(0, self)

    def install(self, snapshot: Snapshot) -> None:
        with self._lock:
            if self._depth == 0:
                return
            for name, file in snapshot.files.items():
                if file.is_python and self._serving.get(name) is not snapshot:
                    self._displaced.setdefault(name, sys.modules.get(name))
                    self._serving[name] = snapshot
                    _put(name, snapshot.modules.get(name))
            new = [folder for folder in snapshot.folders if folder not in sys.path]
            self._added_folders += new
            sys.path.extend(new)

    def leave(self) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                sys.meta_path.remove(self)
                for name, module in self._displaced.items():
                    _put(name, module)
                sys.path[:] = [folder for folder in sys.path if folder not in self._added_folders]
                self._serving, self._displaced, self._added_folders = {}, {}, []


def _put(name: str, module: ModuleType | None) -> None:
    """In ``sys.modules``, and in its package, which has been put in place before."""
    package, _, last = name.rpartition(".")
    members = vars(sys.modules[package]) if package in sys.modules else {}
    previous = sys.modules.pop(name, None)
    if previous is not None and members.get(last) is previous:
        del members[last]
    if module is not None:
        sys.modules[name] = module
        members.setdefault(last, module)


_finder = _Finder()


@contextlib.contextmanager
def scope() -> Iterator[None]:
    """Snapshots that are installed inside stay so until the last thread has left."""
    _finder.enter()
    try:
        yield
    finally:
        _finder.leave()
