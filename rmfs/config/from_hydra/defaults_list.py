"""Hydra works out which files make up a config, in which order and in which packages.

This uses the part of Hydra below ``hydra.compose``, which leaves the caller's Hydra alone, takes a
tenth of the time and tells which file set a key. That part is not public, hence the cap on
Hydra's version.
"""

import functools
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import yaml
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.defaults_list import DefaultsList, create_defaults_list
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import OmegaConf
from omegaconf._utils import get_yaml_loader
from omegaconf.errors import OmegaConfBaseException

from rmfs.config.from_hydra.version_base import our_version_base
from rmfs.config.schema import GROUPS
from rmfs.config.search_path import Layer, find_file, group_options, packaged, search_path
from rmfs.io.text import decode, encoding_of
from rmfs.model.errors import InputError

_OUR_CONFIG = "rmfs-config"


def config_layers(
    choices: Mapping[str, str | None], folders: Sequence[str], primary: str | None
) -> tuple[list[Layer], dict[str, str | None]]:
    """The layers of our config.yaml, or of a user's on top of it, and the option of each group."""
    source = _Files(Path(primary) if primary else packaged("conf") / "config.yaml", folders)
    # A group needs Hydra's + unless a defaults list has it: the primary's, or another group's.
    listed = source.defaults_list([]).overrides.known_choices
    added = [group for group, option in choices.items() if group not in listed and option]
    for group in added[:] if len(added) > 1 else ():
        brought = source.defaults_list([_override(group, choices[group], [group])])
        added = [g for g in added if g == group or g not in brought.overrides.known_choices]
    chosen = {g: option for g, option in choices.items() if option or g in listed}
    found = source.defaults_list([_override(*choice, added) for choice in chosen.items()])
    return source.layers(found), dict(found.overrides.known_choices)


def study_layers(file: Path, folders: Sequence[str]) -> list[Layer]:
    """A study's parents, and the study."""
    source = _Files(file, folders, is_study=True)
    return source.layers(source.defaults_list([]))


def _override(group: str, option: str | None, added: list[str]) -> str:
    if option is None:
        return f"~{group}"
    return "+" * (group in added) + group + "='" + option.replace("'", "\\'") + "'"


class _Files(ConfigSource):
    """Shows Hydra each file's header and defaults list, and keeps the rest for the layers."""

    def __init__(self, primary: Path, folders: Sequence[str], *, is_study: bool = False) -> None:
        super().__init__("rmfs", f"file://{primary.parent}")
        self.primary, self.folders, self.is_study = primary, folders, is_study
        self.roots = search_path(folders)
        if is_study:
            self.roots = [primary.parent, *self.roots, packaged("experiments")]
        self.read: dict[str, Layer] = {}
        self._contents = functools.cache(_read)

    def defaults_list(self, overrides: list[str]) -> DefaultsList:
        repository = ConfigRepository.__new__(ConfigRepository)
        repository.sources = [self]
        try:
            with our_version_base():
                parsed = OverridesParser.create().parse_overrides(overrides)
                return create_defaults_list(repository, self.primary.name, parsed, False, False)
        except RecursionError:
            cause = "Its defaults lists include each other."
        except InputError:
            raise
        except (HydraException, OmegaConfBaseException, ValueError, AssertionError) as error:
            cause = " ".join(str(error).partition("Config search path")[0].split())
        raise InputError(f"Cannot compose {self.primary}: {cause}")

    def layers(self, found: DefaultsList) -> list[Layer]:
        parents = {entry.config_path: entry.parent for entry in found.defaults}
        groups = found.overrides.known_choices_per_group

        def outermost_group(name: str | None) -> str | None:
            if name is None:
                return None
            folder = name.rpartition("/")[0]
            return outermost_group(parents.get(name)) or (folder if folder in groups else None)

        return [
            self.read[str(entry.config_path)]._replace(
                parent=entry.parent,
                group=outermost_group(entry.config_path),
                package=entry.package or "",
            )
            for entry in found.defaults
        ]

    def load_config(self, config_path: str) -> ConfigResult:
        file = cast(Path, self._find(config_path))
        text, content = self._contents(file)
        content = dict(content)
        header = self._get_header_dict(text)
        has_header = header["package"] is not None
        if not has_header and config_path.startswith(("..", "experiment/")):
            header["package"] = "_global_"
        if not isinstance(entries := content.pop("defaults", None) or [], list):
            raise InputError(f"In {file}: defaults must be a list, as in defaults: [parent].")
        entries, choices, win = self._without_choices(config_path, file, entries)
        layer = Layer(str(file), config_path, None, None, "", has_header, content, choices, win)
        self.read[config_path] = layer
        config = OmegaConf.create({"defaults": entries})
        return ConfigResult(self.provider, self.full_path(), config, header)

    def _without_choices(
        self, name: str, file: Path, entries: list[Any]
    ) -> tuple[list[Any], dict[str, Any], bool]:
        """Take out the entries that act as keys, so that they can be swept and overridden."""
        is_ours = file == packaged("conf") / "config.yaml"
        kept, choices, win = [], {}, False
        if file == self.primary and not (is_ours or self.is_study):
            kept.append(f"/{_OUR_CONFIG}@_global_")
        for entry in entries:
            if entry in ("config", "/config") and self._find("config") == self._find(_OUR_CONFIG):
                continue  # Every study stands on config.yaml.
            if isinstance(entry, dict) and len(entry) == 1:
                [(label, option)] = entry.items()
                *words, path = str(label).split() or [""]
                group = path.lstrip("/")
                is_inner = name.partition("/")[0] in GROUPS and path == group
                if group.startswith("hydra/") or (group in GROUPS and not (is_ours or is_inner)):
                    choices[group] = option
                    continue
                is_plain = isinstance(option, str) and "optional" not in words
                if self.is_study and is_plain and group != "experiment" and self.is_group(group):
                    choices[group], win = option, "_self_" in kept
                    continue
            kept.append(entry)
        return kept, choices, win

    def _find(self, name: str) -> Path | None:
        if name == self.primary.name:
            return self.primary
        if name == _OUR_CONFIG:
            return packaged("conf") / "config.yaml"
        shipped = name.removeprefix("experiment/")
        return find_file(name, self.roots) or find_file(shipped, self.roots[-1:] * self.is_study)

    @staticmethod
    def scheme() -> str:
        return "file"

    def available(self) -> bool:
        return True

    def is_config(self, config_path: str) -> bool:
        return self._find(config_path) is not None

    def is_group(self, config_path: str) -> bool:
        return bool(group_options(config_path, self.folders))

    def list(self, config_path: str, results_filter: Any) -> Any:
        return group_options(config_path, self.folders)


def _read(file: Path) -> tuple[str, dict[str, Any]]:
    """By OmegaConf's rules for YAML, but before its check of ``${...}``, which wants quotes."""
    try:
        data = file.read_bytes()
        if encoding_of(data) == "cp1252":
            raise ValueError("YAML must be Unicode. Save it as UTF-8.")
        text = decode(data)
        content = yaml.load(text, get_yaml_loader())
        json.dumps(content, default=str, skipkeys=True)  # Refuses an alias inside itself.
    except (yaml.YAMLError, ValueError, OSError) as error:
        cause = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise InputError(f"Cannot read {file}: {cause}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{file} must hold lines of key: value, such as K: 1..8.")
    return text, {str(key): value for key, value in (content or {}).items()}
