"""The config under one choice of config groups. It is composed once per choice, never per run."""

import contextlib
import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rmfs.config.from_hydra.settings import is_hydra_key
from rmfs.config.interpolation.templates import has_template
from rmfs.config.keys import KEY_TYPES, Flat, defaults, flatten, holds_list, is_text
from rmfs.config.schema import COMPONENTS, GROUPS, CellConfig, SweepConfig
from rmfs.config.search_path import Layer, group_options, packaged
from rmfs.model.errors import unknown

_KEPT = Path(__file__).parent / "__pycache__"

Composition = tuple[list[Layer], dict[str, str | None]]
"""The files in their order, and the option of each group."""


def compose(
    choices: Mapping[str, str],
    folders: Sequence[str],
    defined: Mapping[str, Flat],
    primary: str | None = None,
) -> Flat:
    """The default of every key, without what a user's own groups set.

    A choice is a component ``defined`` in place, a file of its group, or ``module.function``.
    """
    files, in_place = {}, {}
    for group, choice in choices.items():
        options = group_options(group, folders)
        if f"{group}/{choice}" in defined:
            in_place[group] = defined[f"{group}/{choice}"]
        elif choice in options:
            files[group] = choice
        elif group in COMPONENTS and "." in choice:
            in_place[group] = {"_target_": choice}
        else:
            own = [name.partition("/")[2] for name in defined if name.startswith(f"{group}/")]
            raise unknown(group, choice, [*options, *own])

    layers, names = composition(files | dict.fromkeys(in_place), folders, primary)
    config = defaults(CellConfig) | defaults(SweepConfig)
    config |= {f"{group}.name": choices.get(group, names.get(group)) for group in COMPONENTS}
    for layer in layers:
        if layer.group is None:
            config |= {k: v for k, v in flatten(layer.keys).items() if not is_request(k, v)}
        elif layer.group.partition("/")[0] in GROUPS:
            config |= flatten(layer.keys)
    return config | flatten(in_place)


def is_request(key: str, value: Any) -> bool:
    """Whether a line of config.yaml does what a study's would, and is more than a default."""
    if is_hydra_key(key) or key in (*GROUPS, "cases", "instances", "instance"):
        return True
    if key not in KEY_TYPES or holds_list(key) or is_text(key):
        return False
    is_sweep = isinstance(value, str) and str not in KEY_TYPES[key] and not has_template(value)
    return is_sweep or isinstance(value, list)


def composition(
    choices: Mapping[str, str | None], folders: Sequence[str], primary: str | None
) -> Composition:
    """What Hydra composes. A choice of None leaves its group out.

    Loading Hydra would be a fifth of a short command. So what it made of our own files alone is
    kept beside Python's bytecode, under a digest of those files and of the code that reads them.
    """
    conf = packaged("conf")
    groups = {*choices, *(path.name for path in conf.iterdir() if path.is_dir())}
    ours = not primary and not any(Path(f, group).is_dir() for f in folders for group in groups)
    if ours:
        kept = _KEPT / f"composed.{_digest(conf, choices)}.json"
        with contextlib.suppress(OSError, ValueError, TypeError):
            rows, names = json.loads(kept.read_bytes())
            return [Layer(*row) for row in rows], names

    from rmfs.config.from_hydra.defaults_list import config_layers

    found = config_layers(choices, folders, primary)
    files = [Path(layer.file) for layer in found[0]]
    if ours and all(file.is_relative_to(conf) for file in files) and found[1].keys() <= set(GROUPS):
        with contextlib.suppress(OSError, TypeError):
            kept.parent.mkdir(exist_ok=True)
            draft = kept.with_suffix(f".{os.getpid()}")
            draft.write_text(json.dumps(found), "ascii")
            draft.replace(kept)
    return found


def _digest(conf: Path, choices: Mapping[str, str | None]) -> str:
    here = Path(__file__).parent
    code = [here / "search_path.py", here / "from_hydra/defaults_list.py", here / "schema.py"]
    files = [file for file in (*code, *sorted(conf.rglob("*"))) if file.is_file()]
    described = repr([dict(choices), [(str(file), file.read_bytes()) for file in files]])
    return hashlib.sha256(described.encode()).hexdigest()[:32]
