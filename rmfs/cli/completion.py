"""``--shell-completion``: Hydra's scripts for bash, zsh and fish, answered with our keys."""

import itertools
import os
from pathlib import Path

from rmfs.config.compose import completion_plugins, compose
from rmfs.config.keys import FILE_KEYS, KEY_TYPES, STUDY_KEYS
from rmfs.config.yaml_files import SUFFIXES, group_options, packaged, search_path
from rmfs.model.errors import InputError


def complete(arguments: list[str]) -> int:
    action, _, shell = "".join(arguments[:1]).partition("=")
    shells = completion_plugins()
    is_known = action in ("install", "uninstall", "query") and shell in shells
    if len(arguments) != 1 or not is_known:
        raise InputError(
            f"Give install=, uninstall= or query= one of {', '.join(shells)}, as in: "
            'eval "$(rmfs -sc install=bash)"'
        )
    plugin = shells[shell](None)
    if action == "query":
        line = plugin.strip_python_or_app_name(os.environ.get("COMP_LINE", "rmfs "))
        print(*matches(line), sep="\n" if shell == "fish" else " ")
    else:
        getattr(plugin, action)()
    return 0


def matches(line: str) -> list[str]:
    """What the last word of the arguments may become."""
    *earlier, word = line.split(" ")
    flags = ("-cd", "--config-dir", "-cp", "--config-path")
    folders = [path for flag, path in itertools.pairwise(earlier) if flag in flags]
    folders.append(".")
    name = word.lstrip("+~")
    key, equals, typed = name.partition("=")
    if equals:
        begun = typed.rpartition(",")[2]
        found = [
            f"{key}={typed.removesuffix(begun)}{value}" for value in _values(key, begun, folders)
        ]
    else:
        # Like Hydra, complete one part of a dotted key at a time.
        ends = ((text, text.find(".", len(name)) + 1) for text in _keys(folders))
        found = [text[:end] if end else f"{text}=" for text, end in ends]
    return sorted({word.removesuffix(name) + text for text in found if text.startswith(name)})


def _keys(folders: list[str]) -> list[str]:
    inside = (path.name for root in search_path(folders[:-1]) for path in root.glob("*/"))
    groups = [name for name in inside if group_options(name, folders)]
    return [*KEY_TYPES, *STUDY_KEYS, *groups, *(k for k in compose({}, [], {}) if "._" not in k)]


def _values(key: str, begun: str, folders: list[str]) -> list[str]:
    start = begun[: begun.rfind("/") + 1]
    paths = [start + path.name + "/" * path.is_dir() for path in Path(start).expanduser().glob("*")]
    if key == "experiment":
        shipped = [file.stem for file in packaged("experiments").glob("*.yaml")]
        files = [path for path in paths if path.endswith((*SUFFIXES, "/"))]
        return [*shipped, *group_options(key, folders), *files]
    if key in (*FILE_KEYS, "out", "cache"):
        return paths
    if key in KEY_TYPES:
        default = compose({}, [], {}).get(key)
        plain = [] if default in (None, ()) else [str(default)]
        return ["true", "false"] if bool in KEY_TYPES[key] else plain
    return group_options(key, folders)
