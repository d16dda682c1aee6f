"""Hydra's own ``hydra.*`` keys. A run is no Hydra job, so each acts as ours, or is refused."""

from collections.abc import Iterator
from typing import Any

from rmfs.config.keys import KEY_TYPES, flatten, holds_list, is_text
from rmfs.config.schema import GROUPS
from rmfs.config.templates import has_template
from rmfs.model.errors import InputError

_PARAMETERS = "hydra.sweeper.params"
_RENAMED = {"hydra.launcher.n_jobs": "n_jobs", "hydra.sweep.dir": "out"}
# An empty mapping asks for what holds anyway.
_CHOICES: dict[tuple[str, str], dict[str, Any]] = {
    ("hydra/launcher", "joblib"): {"backend": "loky"},
    ("hydra/launcher", "basic"): {"n_jobs": 1},
    ("hydra/sweeper", "basic"): {},
    ("hydra.mode", "multirun"): {},
    ("hydra.mode", "run"): {},
    ("hydra.job.chdir", "false"): {},
    ("hydra.output_subdir", "none"): {},
    **{(f"hydra/{who}_logging", o): {} for who in ("job", "hydra") for o in ("disabled", "none")},
}
_INSTEAD = {
    ("hydra.run", "hydra.sweep.", "hydra.output_subdir"): "Use out= for the results folder.",
    ("hydra.launcher", "hydra/launcher"): "Use backend= and n_jobs= for the workers.",
    ("hydra.sweeper", "hydra/sweeper"): "Sweep with K=1..8, or sample with design.method=.",
    ("hydra.searchpath",): "Use --config-dir.",
    ("hydra",): "Use out= for the results folder, and backend= and n_jobs= for the workers.",
}


def is_hydra_key(key: str) -> bool:
    return key == "hydra" or key.startswith(("hydra.", "hydra/"))


def as_our_keys(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """What one of Hydra's keys, or a mapping of them, sets."""
    for name, item in flatten({key: value}).items():
        if name.startswith(f"{_PARAMETERS}."):
            yield name.removeprefix(f"{_PARAMETERS}."), item
        elif name in _RENAMED:
            yield _RENAMED[name], item
        elif (name, str(item).lower()) in _CHOICES:
            yield from _CHOICES[name, str(item).lower()].items()
        elif item is not None or not f"{_PARAMETERS}.".startswith(f"{name}."):
            advice = next(text for starts, text in _INSTEAD.items() if name.startswith(starts))
            raise InputError(f"{name} has no effect, since runs are not Hydra jobs. {advice}")


def is_request(key: str, value: Any) -> bool:
    """Whether a line of config.yaml is more than a default: a choice, a sweep or Hydra's key."""
    if is_hydra_key(key) or key in (*GROUPS, "cases", "instances", "instance"):
        return True
    if key not in KEY_TYPES or holds_list(key) or is_text(key):
        return False
    is_sweep = isinstance(value, str) and str not in KEY_TYPES[key] and not has_template(value)
    return is_sweep or isinstance(value, list)
