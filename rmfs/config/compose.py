"""Have Hydra compose the config files. That happens once per choice of groups, never per run.

``compose`` gives the merged defaults. Where it matters which file set a key, as in a study,
``config_layers`` and ``study_layers`` give the files of Hydra's defaults list one by one.
"""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, cast

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.plugins.completion_plugin import CompletionPlugin
from hydra.plugins.config_source import ConfigResult, ConfigSource
from hydra.types import RunMode
from hydra.version import VersionBase
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rmfs.config.hydra_keys import is_hydra_key, is_request
from rmfs.config.keys import Flat, defaults, flatten, nest
from rmfs.config.schema import COMPONENTS, GROUPS, CellConfig, SweepConfig
from rmfs.config.values import unspelled
from rmfs.config.yaml_files import find_file, group_options, packaged, read_yaml, search_path
from rmfs.model.errors import InputError, unknown

Choices = Mapping[str, str | None]
"""The option of each group. None leaves the group out."""

# Hydra's names for the config that starts a composition, the file that it includes, and ours.
_ROOT, _PRIMARY, _OUR_CONFIG = "rmfs-root", "rmfs-primary", "rmfs-config"
# Hydra's own groups, which set up a job. Composing them would double the time.
_JOB = ("output", "launcher", "sweeper", "help", "hydra_help", "hydra_logging", "job_logging")


@dataclass(frozen=True)
class Layer:
    """One file of a composed config. Later layers win.

    Attributes:
        file: Where it lies.
        content: Its keys.
        header: The package that it names itself.
        includes: Its defaults list, without ``choices``.
        choices: The options that its defaults list chooses, where those act as keys.
        choices_win: Whether these stand after ``_self_``.
        name: Its name in Hydra's defaults list.
        parent: The name of the file whose defaults list brought it in.
        group: The config group that brought it in, directly or through other files.
        package: The key below which its content belongs, or nothing for the top level.
    """

    file: str
    content: dict[str, Any]
    header: str | None
    includes: list[Any] = field(default_factory=list)
    choices: dict[str, Any] = field(default_factory=dict)
    choices_win: bool = False
    name: str = ""
    parent: str | None = None
    group: str | None = None
    package: str = ""

    @property
    def keys(self) -> dict[str, Any]:
        """Its content, in its package."""
        if not self.package:
            return self.content
        if "_target_" in self.content:
            return {self.package: self.content}
        return {f"{self.package}.{key}": value for key, value in self.content.items()}


def compose(
    choices: Mapping[str, str],
    folders: Sequence[str],
    defined: Mapping[str, Flat],
    primary: str | None = None,
) -> Flat:
    """The default of every key, without what a user's own groups set.

    A choice is a component ``defined`` in place, a file of its group, or ``module.function``.
    """
    in_place = {}
    for group, choice in choices.items():
        options = group_options(group, folders)
        if f"{group}/{choice}" in defined:
            in_place[group] = defined[f"{group}/{choice}"]
        elif choice not in options and group in COMPONENTS and "." in choice:
            in_place[group] = {"_target_": choice}
        elif choice not in options:
            own = [name.partition("/")[2] for name in defined if name.startswith(f"{group}/")]
            raise unknown(group, choice, [*options, *own])

    files = _Files(primary, folders)
    usual = files.ask(_defaults_list, [])[1]
    left_out = [*in_place, *(group for group in usual if group.partition("/")[0] not in GROUPS)]
    chosen = {**choices, **dict.fromkeys(left_out)}
    names = {f"{group}.name": choices.get(group, usual.get(group)) for group in COMPONENTS}
    merged = files.ask(_merged, [{f"override {group}": name} for group, name in chosen.items()])
    return defaults(CellConfig) | defaults(SweepConfig) | names | merged | flatten(in_place)


def config_layers(
    choices: Choices, folders: Sequence[str], primary: str | None
) -> tuple[list[Layer], Choices]:
    """The layers of our config.yaml, or of a user's on top of it, and the option of each group."""
    files = _Files(primary, folders)
    # A group is overridden if a defaults list has it already: config.yaml's, or another group's.
    listed = set(files.ask(_defaults_list, [])[1])
    for group, option in choices.items():
        if option and group not in listed:
            listed |= files.ask(_defaults_list, [{group: option}])[1].keys() - {group}
    added = [{group: option} for group, option in choices.items() if group not in listed]
    changed = [
        {f"override {group}": option} for group, option in choices.items() if group in listed
    ]
    return files.ask(_defaults_list, [*added, *changed])


def study_layers(file: Path, folders: Sequence[str]) -> list[Layer]:
    """A study's parents, and the study."""
    return list(_Files(file, folders, is_study=True).ask(_defaults_list, [])[0])


def completion_plugins() -> dict[str, Any]:
    """By shell, Hydra's scripts that make the shell ask a command for completions."""
    plugins: Any = Plugins.instance().discover(CompletionPlugin)
    return {plugin.provides(): plugin for plugin in plugins}


@contextlib.contextmanager
def own_hydra() -> Iterator[None]:
    """Hydra's state is global, and the caller may be a Hydra application. Give it back."""
    their_hydra, their_base = GlobalHydra.instance().hydra, hydra.version.getbase()
    GlobalHydra.instance().clear()
    hydra.version.setbase("1.3")
    try:
        yield
    finally:
        GlobalHydra.instance().hydra, VersionBase.instance().version_base = their_hydra, their_base


def _merged(files: "_Files") -> Flat:
    places = flatten(cast(Flat, OmegaConf.to_container(hydra.compose(_ROOT))))
    return {key.removesuffix(".="): files.values[place] for key, place in places.items()}


def _defaults_list(files: "_Files") -> tuple[list[Layer], Choices]:
    found = GlobalHydra.instance().config_loader().compute_defaults_list(_ROOT, [], RunMode.RUN)
    options = {g: o for g, o in found.overrides.known_choices.items() if not is_hydra_key(g)}
    groups = {group.partition("@")[0] for group in options}
    parents = {entry.config_path: entry.parent for entry in found.defaults}

    def outermost_group(name: str | None) -> str | None:
        if name is None:
            return None
        folder = name.rpartition("/")[0]
        return outermost_group(parents.get(name)) or (folder if folder in groups else None)

    layers = []
    for entry in found.defaults:
        name, package = entry.config_path, entry.package or ""
        if layer := files.seen.get(name):
            parent = None if name == _PRIMARY else entry.parent
            group = outermost_group(name)
            layers.append(replace(layer, name=name, parent=parent, group=group, package=package))
    return layers, options


class _Files:
    """The files that one config.yaml or study can reach.

    Attributes:
        seen: What each name that Hydra has asked for led to.
        values: The values in these files. Hydra merges their places in this list, since it would
            refuse an ``${eval:...}`` without quotes, and forget how ``1.10`` was spelled.
    """

    # Hydra takes 50 ms, so an answer is used again in this process while its files are the same.
    _answers: ClassVar[dict[str, tuple[dict[str, Layer | None], Any]]] = {}

    def __init__(
        self, primary: str | Path | None, folders: Sequence[str], *, is_study: bool = False
    ) -> None:
        self.ours = packaged("conf") / "config.yaml"
        self.primary, self.folders, self.is_study = Path(primary or self.ours), folders, is_study
        self.roots = search_path(folders)
        if is_study:
            self.roots = [self.primary.parent, *self.roots, packaged("experiments")]
        self.seen: dict[str, Layer | None] = {}
        self.values: list[Any] = []

    def ask(self, question: Callable[["_Files"], Any], entries: list[Any]) -> Any:
        """Call ``question`` with Hydra set up for the primary file and these further defaults."""
        label = repr((question, self.primary.name, entries))
        seen, answer = self._answers.get(label, ({}, None))
        if seen and all(repr(self.layer(name)) == repr(layer) for name, layer in seen.items()):
            return answer
        self.seen, _Source.files = {}, self
        no_job = [{f"override hydra/{group}": None} for group in _JOB]
        root = {"defaults": ["_self_", _PRIMARY, *entries, *no_job]}
        try:
            with own_hydra():
                Plugins.instance().register(_Source)
                ConfigStore.instance().store(_ROOT, root | {"hydra": {"searchpath": ["rmfs://"]}})
                hydra.initialize(config_path=None, version_base="1.3")
                self._answers[label] = self.seen, question(self)
        except InputError:
            raise
        except (HydraException, OmegaConfBaseException, ValueError, AssertionError) as error:
            cause = " ".join(str(error).partition("Config search path")[0].split())
            cause = cause.replace(_PRIMARY, self.primary.name).replace(f"In '{_ROOT}': ", "")
            raise InputError(f"Cannot compose {self.primary}: {cause}") from None
        except RecursionError:
            raise InputError(f"The defaults lists of {self.primary} include each other.") from None
        return self._answers[label][1]

    def layer(self, name: str) -> Layer | None:
        if name not in self.seen:
            file = self._find(name)
            self.seen[name] = self._read(name, file) if file else None
        return self.seen[name]

    def _find(self, name: str) -> Path | None:
        if name in (_PRIMARY, _OUR_CONFIG):
            return self.primary if name == _PRIMARY else self.ours
        found = None if is_hydra_key(name) else find_file(name, self.roots)
        if found is None and self.is_study:
            return find_file(name.removeprefix("experiment/"), [packaged("experiments")])
        return found

    def _read(self, name: str, file: Path) -> Layer:
        """Choices of groups leave the defaults list, so that they can be swept like any key."""
        content, header = read_yaml(file)
        entries = content.pop("defaults", None) or []
        if not isinstance(entries, list):
            raise InputError(f"In {file}: defaults must be a list, as in defaults: [parent].")
        if header is None and name.startswith(("..", "experiment/")):
            header = "_global_"
        includes, choices, choices_win = [], {}, False
        if name == _PRIMARY and file != self.ours and not self.is_study:
            includes.append(f"/{_OUR_CONFIG}@_global_")
        for entry in unspelled(entries, as_text=True):
            if entry in ("config", "/config") and self._find("config") == self.ours:
                continue  # Every study stands on config.yaml.
            if file != self.ours and (group := self._chosen_group(name, entry)):
                [choices[group]] = entry.values()
                choices_win |= "_self_" in includes
            else:
                includes.append(entry)
        return Layer(str(file), content, header, includes, choices, choices_win)

    def _chosen_group(self, name: str, entry: Any) -> str | None:
        """The group of an entry such as ``override /demand: zipf``, if the entry acts as a key."""
        if not isinstance(entry, dict) or len(entry) != 1:
            return None
        [(label, option)] = entry.items()
        *words, path = str(label).split() or [""]
        group = path.lstrip("/")
        is_subgroup = name.partition("/")[0] in GROUPS and path == group
        if group.startswith("hydra/") or (group in GROUPS and not is_subgroup):
            return group
        is_plain = isinstance(option, str) and "optional" not in words and group != "experiment"
        return group if self.is_study and is_plain and group_options(group, self.folders) else None


class _Source(ConfigSource):
    """The plugin through which Hydra sees ``files``."""

    files: ClassVar[_Files]

    def load_config(self, config_path: str) -> ConfigResult:
        layer, places = cast(Layer, self.files.layer(config_path)), {}
        for key, value in flatten(layer.content).items():
            if "/" in config_path or not is_request(key, value):
                places[f"{key}.="] = len(self.files.values)  # So shift.wave_s can stand by shift.
                self.files.values.append(value)
        config = OmegaConf.create({"defaults": layer.includes} | nest(places))
        return ConfigResult(self.provider, self.full_path(), config, {"package": layer.header})

    @staticmethod
    def scheme() -> str:
        return "rmfs"

    def available(self) -> bool:
        return True

    def is_config(self, config_path: str) -> bool:
        return self.files.layer(config_path) is not None

    def is_group(self, config_path: str) -> bool:
        return bool(group_options(config_path, self.files.folders))

    def list(self, config_path: str, results_filter: Any) -> Any:
        return group_options(config_path, self.files.folders)
