"""What a results folder records of how it came to be."""

import contextlib
import hashlib
import os
import platform
import subprocess
from datetime import datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml

from rmfs import __version__
from rmfs.config.keys import FILE_KEYS
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.plugins.components import Component
from rmfs.sweep.plugins.own_code import deciding_code
from rmfs.sweep.storage.study_json import study_to_json

_LIBRARIES = "numpy numba scipy pandas statsmodels matplotlib hydra-core joblib highspy SALib dask"


def describe(sweep: Sweep, command: str | None) -> dict[str, Any]:
    return {
        **environment(command),
        **fingerprints(sweep),
        "config": sweep.described,
        "study": study_to_json(sweep.study),
    }


def input_files(sweep: Sweep) -> list[str]:
    """The files that a key names, and the data files that components declare."""
    paths = {path for files in sweep.files for path in (files.orders, files.racks)}
    # A key that the user sets is a column. One that only a config.yaml sets is not.
    configs = [*(cell.columns for cell in sweep.cells), *sweep.study.composed.values()]
    for key in set(FILE_KEYS) - {"orders", "racks", *sweep.study.claimed}:
        paths |= {config.get(key) for config in configs}
    for data in data_files(sweep):
        paths |= {str(file) for file in (data, *data.rglob("*"))}
    files = (path for path in paths if isinstance(path, str) and Path(path).is_file())
    return sorted(set(map(os.path.abspath, files)))


def data_files(sweep: Sweep) -> set[Path]:
    """The files and folders that the sweep's components declare."""
    found = set()
    components = [component for cell in sweep.cells for component in cell.components]
    while components:
        component = components.pop()
        found |= {file.path for file in component.data}
        components += [
            part for part in component.parameters.values() if isinstance(part, Component)
        ]
    return found


def fingerprints(sweep: Sweep) -> dict[str, dict[str, str]]:
    return {
        "inputs": {path: file_digest(path) for path in input_files(sweep)},
        "code": {"rmfs": deciding_code()} | {t.name: t.code for t in sweep.targets if t.code},
    }


def environment(command: str | None) -> dict[str, Any]:
    return {
        "command": command,
        "working_folder": str(Path.cwd()),
        "started": datetime.now().astimezone().isoformat(timespec="seconds"),
        "versions": {"rmfs": __version__, "python": platform.python_version(), **_versions()},
        "git": {"working_folder": _commit(Path.cwd()), "rmfs": _own_commit()},
        "machine": {
            "host": platform.node(),
            "system": platform.platform(),
            "processor": processor(),
            "cores": os.cpu_count(),
        },
    }


def to_yaml(config: dict[str, Any]) -> str:
    return str(yaml.safe_dump(config, sort_keys=False, allow_unicode=True))


def file_digest(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _versions() -> dict[str, str]:
    found = {}
    for name in _LIBRARIES.split():
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def _own_commit() -> str | None:
    """An installed copy may lie in someone else's repository, whose commit says nothing of it."""
    root = Path(__file__).resolve().parents[3]
    return _commit(root) if (root / "run.py").is_file() else None


def _commit(folder: Path) -> str | None:
    """With ``-dirty`` if tracked files have changed."""
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=10)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return done.stdout.strip() or None
