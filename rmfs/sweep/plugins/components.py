"""A strategy, score, demand, storage or measure as config names it: a target and its parameters."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from rmfs.model.errors import InputError, unknown
from rmfs.sweep.plugins.user_code import Target, load_target

_ARGUMENTS = {
    "strategy": ("problem", "rng"),
    "demand": ("orders", "skus", "rng"),
    "measures": ("problem", "plan"),
    "storage": (),
}
"""What the engine passes to each kind of component by position."""

_KEYWORDS = {"storage": ("orders", "racks", "skus", "rack_size", "rng")}
"""What it passes by keyword, to a component that names it."""

_NOT_PARAMETERS = ("_target_", "_partial_", "_convert_", "name")


@dataclass(frozen=True)
class Component:
    target: Target
    parameters: Mapping[str, Any]

    def build(self) -> Callable[..., Any]:
        """A function with its parameters bound, or an instance of a class made from them."""
        target = self.target.unpack()
        parameters = {
            name: value.build() if isinstance(value, Component) else value
            for name, value in self.parameters.items()
        }
        if inspect.isclass(target):
            return cast(Callable[..., Any], target(**parameters))
        return functools.partial(target, **parameters) if parameters else target

    def identity(self) -> list[Any]:
        """All that decides what it computes."""
        parameters = {
            name: value.identity() if isinstance(value, Component) else value
            for name, value in self.parameters.items()
        }
        return [self.target.name, self.target.code, parameters]


class Components:
    """Makes the components of one sweep, and loads each target once.

    A key such as ``strategy.weight`` applies to the strategies that have that parameter, so that
    one of them can be swept beside a baseline that has none.
    """

    def __init__(self, folders: Sequence[str]) -> None:
        self.targets: dict[Any, Target] = {}
        self._folders = folders
        self._offered: dict[str, None] = {}
        self._taken: set[str] = set()

    def make(self, path: str, spec: Mapping[str, Any], given: Mapping[str, Any]) -> Component:
        """From nested config: ``spec`` from the component's file, ``given`` by the user."""
        name = given.get("_target_", spec.get("_target_", "???"))
        if name == "???":
            raise InputError(f"{path} names no function. Set {path}._target_=module.function.")
        if name not in self.targets:
            self.targets[name] = load_target(name, self._folders)
        target = self.targets[name]
        names, takes_any = _parameters(target, path)
        self._offered |= dict.fromkeys(f"{path}.{key}" for key in [*names, "name"])
        self._taken |= {f"{path}.{key}" for key in _NOT_PARAMETERS}

        parameters = {}
        for key in {**spec, **given}.keys() - _NOT_PARAMETERS:
            if key in names or takes_any:
                parameters[key] = self._parameter(f"{path}.{key}", spec.get(key), given, key)
            elif key in spec:
                raise InputError(f"{target.name} has no parameter '{key}'. Remove {path}.{key}.")
        if missing := [key for key, needed in names.items() if needed and key not in parameters]:
            raise InputError(f"{target.name} needs a value for {path}.{missing[0]}. Set it.")
        return Component(target, parameters)

    def check_taken(self, keys: Sequence[str]) -> None:
        """Refuse a key that no component of the sweep has."""
        for key in keys:
            if key not in self._taken:
                group = key.partition(".")[0]
                raise unknown("key", key, [k for k in self._offered if k.startswith(f"{group}.")])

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


@functools.lru_cache(maxsize=256)
def _parameters(target: Target, path: str) -> tuple[dict[str, bool], bool]:
    """Whether each parameter that config may set is required, and whether any name will do."""
    function = target.unpack()
    arguments = _ARGUMENTS.get(path, ("instance", "i", "j") if path.endswith(".score") else None)
    try:
        signature = inspect.signature(function)
    except ValueError:
        return {}, True
    passed = () if inspect.isclass(function) or arguments is None else arguments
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
