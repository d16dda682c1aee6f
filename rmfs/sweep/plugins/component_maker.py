"""From config to components: which parameters each one takes, and which files it reads."""

import functools
import inspect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rmfs.model.errors import InputError, unknown
from rmfs.sweep.plugins import data_files
from rmfs.sweep.plugins.components import Component, Target
from rmfs.sweep.plugins.data_files import DataFile
from rmfs.sweep.plugins.snapshot import Snapshot
from rmfs.sweep.plugins.user_code import load_object, load_target

_ARGUMENTS = {
    "strategy": ("problem", "rng"),
    "demand": ("orders", "skus", "rng"),
    "measures": ("problem", "plan"),
    "storage": (),
}
"""What the engine passes to each kind of component by position."""

_KEYWORDS = {
    "storage": ("orders", "racks", "skus", "rack_size", "rng"),
    "demand": ("catalogue_rng",),
    "measures": ("simulation",),
}
"""What it passes by keyword, to a component that names it."""

_NOT_PARAMETERS = ("_target_", "_partial_", "_convert_", "name")


def _is_plain(value: Any) -> bool:
    if type(value) is dict:
        return all(type(key) is str and _is_plain(item) for key, item in value.items())
    if type(value) is list:
        return all(map(_is_plain, value))
    return value is None or isinstance(value, str | int | float)


class ComponentMaker:
    """Makes the components of one sweep, and loads each target once.

    A key such as ``strategy.weight`` applies to the strategies that have that parameter, so that
    one of them can be swept beside a baseline that has none.
    """

    def __init__(self, folders: Sequence[str]) -> None:
        self.targets: dict[Any, Target] = {}
        self._folders = folders
        self._snapshot = Snapshot(folders)
        self._parameters_of = functools.cache(_parameters)
        self._objects: dict[int, Target] = {}
        self._data: dict[str, list[DataFile]] = {}
        self._offered: dict[str, None] = {}
        self._taken: set[str] = set()

    def make(self, path: str, spec: Mapping[str, Any], given: Mapping[str, Any]) -> Component:
        """From nested config: ``spec`` from the component's file, ``given`` by the user."""
        name = given.get("_target_", spec.get("_target_", "???"))
        if name == "???":
            raise InputError(f"{path} names no function. Set {path}._target_=module.function.")
        # A callable object need not be hashable. Its target keeps it alive, and so its id.
        known = id(name) if callable(name) else str(name)
        if known not in self.targets:
            self.targets[known] = load_target(name, self._folders, self._snapshot)
        target = self.targets[known]
        names, takes_any = self._parameters_of(target, path)
        self._offered |= dict.fromkeys(f"{path}.{key}" for key in [*names, "name", data_files.KEY])
        self._taken |= {f"{path}.{key}" for key in (*_NOT_PARAMETERS, data_files.KEY)}

        parameters = {}
        for key in {**spec, **given}.keys() - _NOT_PARAMETERS:
            if key in names or (takes_any and key != data_files.KEY):
                value = self._parameter(f"{path}.{key}", spec.get(key), given, key)
                parameters[key] = self._portable(value)
            elif key in spec and key != data_files.KEY:
                raise InputError(f"{target.name} has no parameter '{key}'. Remove {path}.{key}.")
        if missing := [key for key, needed in names.items() if needed and key not in parameters]:
            raise InputError(f"{target.name} needs a value for {path}.{missing[0]}. Set it.")
        component = Component(target, parameters)
        if not component.has_user_code:
            return component
        function = target.unpack()
        function = getattr(function, "func", function)
        declared = getattr(function, data_files.KEY, None)
        configured = given.get(data_files.KEY, spec.get(data_files.KEY))
        data = tuple(self._data_of(target.name, declared, configured))
        return replace(component, data=data, better=_better(function, target.name))

    def check_taken(self, keys: Sequence[str]) -> None:
        """Refuse a key that no component of the sweep has."""
        for key in keys:
            if key not in self._taken:
                group = key.partition(".")[0]
                raise unknown("key", key, [k for k in self._offered if k.startswith(f"{group}.")])

    def _data_of(self, owner: str, *lists: Any) -> Iterator[DataFile]:
        for name in (name for value in lists for name in data_files.names_in(value, owner)):
            if name not in self._data:
                self._data[name] = DataFile.find(name, self._folders, owner)
            yield from self._data[name]

    def _portable(self, value: Any) -> Any:
        if isinstance(value, Component) or _is_plain(value):
            return value
        if id(value) not in self._objects:
            self._objects[id(value)] = load_object(value, self._folders)
        return self._objects[id(value)]

    def _parameter(self, path: str, default: Any, given: Mapping[str, Any], key: str) -> Any:
        self._taken.add(path)
        value = given.get(key, default)
        if isinstance(default, dict) and "_target_" in default and not isinstance(value, dict):
            value = {"_target_": value}
        if not isinstance(value, dict):
            return value
        spec = default if isinstance(default, dict) else {}
        if "_target_" in spec or "_target_" in value:
            return self.make(path, spec, value if key in given else {})
        self._taken |= {f"{path}.{name}" for name in value}
        return spec | value


def _better(function: Any, name: str) -> str | dict[str, str] | None:
    """What a function's attribute ``better`` says."""
    better = getattr(function, "better", None)
    if better is None or callable(better):
        return None
    ways = better.values() if isinstance(better, Mapping) else [better]
    if not all(way in ("lower", "higher") for way in ways):
        raise InputError(
            f"{name}.better is {better!r}. Make it 'lower' or 'higher', or a dict that has one of "
            "these for each column."
        )
    return dict(better) if isinstance(better, Mapping) else str(better)


def _parameters(target: Target, path: str) -> tuple[dict[str, bool], bool]:
    """Whether each parameter that config may set is required, and whether any name will do."""
    function = target.unpack()
    arguments = _ARGUMENTS.get(path, ("instance", "i", "j") if path.endswith(".score") else None)
    try:
        signature = inspect.signature(function)
    except ValueError:
        return {}, True
    passed = () if inspect.isclass(function) or arguments is None else arguments
    if path == "measures" and "simulation" in signature.parameters:
        passed = passed[: list(signature.parameters).index("simulation")]
    try:
        taken = signature.bind_partial(*passed).arguments
    except TypeError:
        raise InputError(f"{target.name} must take the arguments ({', '.join(passed)}).") from None
    keywords = () if inspect.isclass(function) else _KEYWORDS.get(path, ())
    supplied = {*taken, *keywords, "context"}
    own = [p for name, p in signature.parameters.items() if name not in supplied]
    named = [p for p in own if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    required = {p.name: arguments is not None and p.default is p.empty for p in named}
    return required, any(p.kind is p.VAR_KEYWORD for p in own)
