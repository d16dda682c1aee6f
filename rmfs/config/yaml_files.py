"""Find and read YAML files. The user's folders come first, and our own last."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from rmfs.config.values import spelled
from rmfs.io.text import decode, encoding_of
from rmfs.model.errors import InputError

SUFFIXES = (".yaml", ".yml")
_PACKAGE_HEADER = re.compile(r"(?:\s*#\s*@.*\n)*?\s*#\s*@package +(\S+)")


def packaged(name: str) -> Path:
    """A folder of YAML files: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def search_path(folders: Sequence[str]) -> list[Path]:
    return [*map(Path, folders), packaged("conf")]


def group_files(group: str, folders: Sequence[str], *, ours: bool = True) -> list[Path]:
    """The files of a config group. A results folder is no group, though it has a config.yaml."""
    roots = search_path(folders) if ours else map(Path, folders)
    homes = [root / group.partition("@")[0] for root in roots]
    homes = [home for home in homes if home.is_dir() and not (home / "provenance.json").exists()]
    return [file for home in homes for file in home.glob("*.y*ml") if file.suffix in SUFFIXES]


def group_options(group: str, folders: Sequence[str], *, ours: bool = True) -> list[str]:
    return sorted({file.stem for file in group_files(group, folders, ours=ours)})


def find_file(name: str, roots: Sequence[Path]) -> Path | None:
    names = [name] if name.endswith(SUFFIXES) else [name + suffix for suffix in SUFFIXES]
    return next((root / n for root in roots for n in names if (root / n).is_file()), None)


def read_yaml(file: Path) -> tuple[dict[str, Any], str | None]:
    """A file's keys, and the package that its header ``# @package`` names, if it has one."""
    try:
        data = file.read_bytes()
        if encoding_of(data) == "cp1252":
            raise ValueError("YAML must be Unicode. Save it as UTF-8.")
        text = decode(data)
        content = yaml.load(text, _Loader)
        json.dumps(content, default=str, skipkeys=True)  # Refuses an alias inside itself.
    except (yaml.YAMLError, ValueError, OSError) as error:
        cause = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise InputError(f"Cannot read {file}: {cause}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{file} must hold lines of key: value, such as K: 1..8.")
    header = _PACKAGE_HEADER.match(text)
    return {str(key): value for key, value in (content or {}).items()}, header and header[1]


class _Loader(yaml.SafeLoader):
    """Reads a value as the command line does, and refuses a key that stands twice."""

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        kind = node.tag.rpartition(":")[2]
        if kind == "map":
            names = [str(key.value) for key, _ in node.value]
            for name in names:
                if names.count(name) > 1:
                    raise ValueError(f"The key {name} stands twice. Remove one.")
        if kind not in ("int", "float", "bool", "timestamp"):
            return super().construct_object(node, deep)
        # YAML would take 14:00 for 840, and 010 for 8.
        if kind == "timestamp" or re.fullmatch(r".*:.*|0\d+", node.value):
            return node.value
        return spelled(node.value, super().construct_object(node, deep))


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?\d+(\.\d*)?[eE][-+]?\d+$"), list("-+0123456789")
)
