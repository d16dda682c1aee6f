"""A results folder: claimed before the work starts, and filled by renames when it ends."""

import contextlib
import itertools
import json
import os
import shutil
import sys
from collections.abc import Callable, Collection, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from rmfs.config.values import target_name
from rmfs.model.errors import InputError, listing, writing

FORMAT = 1
PROVENANCE = "provenance.json"
_DRAFT = ".rmfs-draft"
_ADVICE = "Free some space, or choose another out=."

Provenance = dict[str, Any]


class Folder:
    """Write into ``draft``. Earlier results stay whole until ``commit`` replaces them."""

    def __init__(self, path: Path, earlier: Provenance | None) -> None:
        self.path, self.draft, self.earlier = path, path / _DRAFT, earlier

    def drafted(self) -> list[str]:
        files = (file for file in self.draft.rglob("*") if file.is_file())
        return sorted(file.relative_to(self.draft).as_posix() for file in files)

    def commit(self, provenance: Provenance, keep: Collection[str] = ()) -> None:
        """Move the draft into place. Of earlier files, only those that we wrote are removed."""
        new = self.drafted()
        record = {"format": FORMAT, "folder": str(self.path.resolve()), **provenance}
        record["files"] = sorted({*new, *keep})
        text = json.dumps(record, indent=2, ensure_ascii=False, default=target_name)
        (self.draft / PROVENANCE).write_text(text + "\n", "utf-8", "backslashreplace")
        for name in [*new, PROVENANCE]:
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.draft / name).replace(self.path / name)
        for name in set((self.earlier or {}).get("files", ())) - {*new, *keep}:
            if (self.path / name).resolve().is_relative_to(self.path.resolve()):
                (self.path / name).unlink(missing_ok=True)
        self.earlier = record


@contextlib.contextmanager
def claim(
    out: str | Path | None,
    name: str | None,
    *,
    overwrite: bool,
    replaces: Callable[[Path, Provenance], bool] = lambda path, earlier: False,
) -> Iterator[Folder]:
    """``replaces`` says whether this work may take the place of the folder's earlier results."""
    with writing(out or "outputs", _ADVICE):
        path = new_folder(name) if out is None else Path(out).expanduser()
        if path.exists() and not path.is_dir():
            raise InputError(f"out={path} is a file. Name a folder.")
        path.mkdir(parents=True, exist_ok=True)
        with _locked(path):
            folder = Folder(path, _earlier(path))
            held = sorted(entry.name for entry in path.iterdir() if entry.name != _DRAFT)
            if held and not overwrite and not (folder.earlier and replaces(path, folder.earlier)):
                raise InputError(
                    f"{path} already holds something else ({listing(held, limit=4)}). "
                    "Choose another out=, or add overwrite=true."
                )
            shutil.rmtree(folder.draft, ignore_errors=True)
            folder.draft.mkdir()
            try:
                yield folder
            finally:
                shutil.rmtree(folder.draft, ignore_errors=True)
                if out is None and not any(path.iterdir()):
                    path.rmdir()


def new_folder(name: str | None) -> Path:
    """A folder under ``outputs/`` that no other process has, named after the time."""
    stem = "_".join(filter(None, [f"{datetime.now():%Y-%m-%d_%H-%M-%S}", name]))
    paths = (Path("outputs", stem if n == 1 else f"{stem}-{n}") for n in itertools.count(1))
    Path("outputs").mkdir(exist_ok=True)
    while True:
        with contextlib.suppress(FileExistsError):
            (path := next(paths)).mkdir()
            return path


def read_provenance(folder: Path) -> Provenance:
    try:
        provenance = json.loads((folder / PROVENANCE).read_text("utf-8"))
        newer = provenance["format"] > FORMAT
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} is not a results folder: it has no readable {PROVENANCE}. "
            "Name the folder that a sweep printed at its end."
        ) from None
    if newer:
        raise InputError(f"{folder} was written by a later rmfs. Upgrade to open it.")
    return dict(provenance)


def _earlier(path: Path) -> Provenance | None:
    try:
        return read_provenance(path)
    except InputError:
        return None


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system drops this lock when its process dies, so none is ever left stale."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another sweep is writing to {path}. Choose another out=.") from None
        except OSError:
            pass  # Some network file systems have no locks.
        yield
    finally:
        os.close(descriptor)
