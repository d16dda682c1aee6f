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
from rmfs.config.keys import Flat, nest, under
from rmfs.config.schema import GROUPS
from rmfs.config.study import Study
from rmfs.config.targets import target_name
from rmfs.config.values import Interval, Values, is_swept, listed
from rmfs.sweep.grid.expansion import Sweep
from rmfs.sweep.plugins.user_code import solver_code

_LIBRARIES = "numpy numba scipy pandas statsmodels matplotlib hydra-core joblib highspy SALib dask"


def describe(sweep: Sweep, command: str | None) -> dict[str, Any]:
    return {
        **environment(command),
        **fingerprints(sweep),
        "config": resolved_config(sweep.resolved, sweep.study),
        "study": sweep.study.to_json(),
    }


def fingerprints(sweep: Sweep) -> dict[str, dict[str, str]]:
    paths = {path for files in sweep.files for path in (files.orders, files.racks) if path}
    return {
        "inputs": {path: _file_digest(path) for path in sorted(paths)},
        "code": {"rmfs": solver_code()} | {t.name: t.code for t in sweep.targets if t.code},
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


def resolved_config(first: Flat, study: Study) -> dict[str, Any]:
    """Every key with its value or values, in a form that can serve as a study file."""
    given = {
        key: _shown(values) if is_swept(values) else listed(key, values)[0]
        for key, values in study.values.items()
    }
    config = {key: value for key, value in first.items() if key.partition(".")[0] not in GROUPS}
    config |= {key: given[key] for key in study.swept() if key in config}
    # The paper's letters first, then the other plain keys, then the groups.
    order = sorted(config, key=lambda key: ("." in key, not key.isupper()))
    nested = nest({key: _plain(config[key]) for key in order})
    for group in GROUPS:
        nested[group] = given.get(group, first[f"{group}.name"])
        own = {} if group in study.swept() else under(group, first)
        own = {k: v for k, v in own.items() if k not in ("name", "_target_") and v is not None}
        own |= under(group, given)
        nested |= {f"{group}.{key}": _plain(value) for key, value in own.items()}
    cases = [{key: _plain(value) for key, value in case.items()} for case in study.cases]
    return nested | ({"cases": cases} if cases else {})


def to_yaml(config: dict[str, Any]) -> str:
    return str(yaml.safe_dump(config, sort_keys=False, allow_unicode=True))


def _file_digest(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _shown(values: Values) -> Any:
    if isinstance(values, Interval):
        return f"interval({values.low},{values.high})"
    if isinstance(values, range) and values.step == 1:
        return f"{values[0]}..{values[-1]}"
    return str(values).replace(" ", "") if isinstance(values, range) else list(values)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or type(value) in (str, int, float, bool):
        return value
    return target_name(value) if callable(value) else repr(value)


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
