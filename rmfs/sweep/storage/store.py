"""Finished runs on disk, a file each, shared by all sweeps.

An entry is ``<folder>/v1/<2 digits of key>/<key>.json``, and holds ``format``, the ``run`` and a
checksum of it. It appears by an atomic rename, so sweeps need no lock, and a killed one leaves no
half entry.
"""

import contextlib
import hashlib
import json
import re
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rmfs.model.errors import writing
from rmfs.sweep.execution.run import Run

FORMAT = 1
_OPTIONAL = ("metrics", "notes", "convergence", "overdraft", "output")
_OURS = re.compile(r"[0-9a-f]{32}\.(json|[0-9a-f]{32}\.tmp)")
_ADVICE = "Choose another cache=, or cache=null."


class DamagedEntryError(Exception):
    """An entry cannot be read, or is not what was written."""


class Store:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).expanduser()
        self._root = self.folder / f"v{FORMAT}"

    def prepare(self) -> None:
        """Fail now, and not after the first run, if the store cannot be written."""
        with writing(self.folder, _ADVICE):
            self._root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._root).close()

    def load(self, key: str) -> Run | None:
        path = self._path(key)
        try:
            entry = json.loads(path.read_bytes())
            if entry["sha256"] == _checksum(entry["run"]) and entry["run"]["key"] == key:
                return Run(**entry["run"])
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError, KeyError, TypeError):
            pass
        raise DamagedEntryError(str(path))

    def save(self, run: Run) -> None:
        content = {"key": run.key, "measures": run.measures, "plan": run.plan}
        content |= {name: value for name in _OPTIONAL if (value := getattr(run, name))}
        entry = {"format": FORMAT, "sha256": _checksum(content), "run": content}
        path = self._path(run.key)
        draft = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
        with writing(self.folder, _ADVICE):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_text(json.dumps(entry, separators=(",", ":")), encoding="ascii")
                draft.replace(path)
            except BaseException:
                draft.unlink(missing_ok=True)
                raise

    def size(self) -> tuple[int, int]:
        """The number of runs, and of bytes."""
        sizes = [file.stat().st_size for file in self._files() if file.suffix == ".json"]
        return len(sizes), sum(sizes)

    def clear(self) -> None:
        """Remove the entries, and nothing else that the folder may hold."""
        with writing(self.folder, "Check its permissions."):
            for file in list(self._files()):
                file.unlink(missing_ok=True)
        for shard in self._root.glob("[0-9a-f][0-9a-f]"):
            with contextlib.suppress(OSError):
                shard.rmdir()

    def _files(self) -> Iterator[Path]:
        return (file for file in self._root.glob("*/*") if _OURS.fullmatch(file.name))

    def _path(self, key: str) -> Path:
        return self._root / key[:2] / f"{key}.json"


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
