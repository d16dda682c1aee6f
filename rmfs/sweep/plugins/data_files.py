"""The data files that a component says it reads. Their contents enter the key of its runs."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rmfs.model.errors import InputError
from rmfs.sweep.plugins.fingerprints import digest

KEY = "data_files"


@dataclass(frozen=True)
class DataFile:
    """A file or a whole folder. ``stamps`` are sizes and times, which are quick to compare."""

    path: Path
    contents: str
    stamps: tuple[tuple[int, int], ...]

    @classmethod
    def find(cls, name: str, folders: Sequence[str], owner: str) -> list["DataFile"]:
        """A relative name counts wherever it exists, since the code may open any of those."""
        places = (Path(folder, Path(name).expanduser()).absolute() for folder in (".", *folders))
        try:
            paths = [path for path in dict.fromkeys(places) if path.exists()]
            found = [cls(path, _contents(path), _stamps(path)) for path in paths]
        except OSError as error:
            raise InputError(f"Cannot read {name}, a data file of {owner}: {error}.") from None
        if not found:
            raise InputError(
                f"{owner} names the data file {name}, which is missing. Correct {KEY}."
            )
        return found

    def check(self) -> None:
        """Refuse to run on other data than the key was made from."""
        if not self.path.exists() or _stamps(self.path) == self.stamps:
            return
        if _contents(self.path) != self.contents:
            raise InputError(f"{self.path} has changed since the sweep began. Start it again.")


def names_in(value: Any, owner: str) -> list[str]:
    """From one path or several."""
    names = list(value) if isinstance(value, list | tuple) else [] if value is None else [value]
    if not all(isinstance(name, str | os.PathLike) and os.fspath(name) for name in names):
        raise InputError(f"{KEY} of {owner} must be a path or a list of paths, not {value!r}.")
    return [os.fspath(name) for name in names]


def _files(path: Path) -> list[Path]:
    return sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]


def _stamps(path: Path) -> tuple[tuple[int, int], ...]:
    return tuple((stat.st_size, stat.st_mtime_ns) for stat in map(Path.stat, _files(path)))


def _contents(path: Path) -> str:
    parts = []
    for file in _files(path):
        with file.open("rb") as stream:
            parts += [
                os.fsencode(file.relative_to(path)),
                hashlib.file_digest(stream, "sha256").digest(),
            ]
    return digest(parts)
