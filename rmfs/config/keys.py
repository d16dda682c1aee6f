"""The typed config. It travels as a flat mapping of dotted keys, such as ``ga.population``."""

import dataclasses
import functools
import typing
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from rmfs.config.schema import COMPONENTS, GROUPS, CellConfig, SweepConfig
from rmfs.model.errors import InputError

Flat = dict[str, Any]
Schema = TypeVar("Schema")


_hints: Callable[[Any], dict[str, Any]] = functools.cache(typing.get_type_hints)
_is_group: Callable[[Any], bool] = dataclasses.is_dataclass


@functools.cache
def key_types(schema: Any) -> dict[str, tuple[type, ...]]:
    """The types that each key of a schema accepts."""
    types: dict[str, tuple[type, ...]] = {}
    for name, hint in _hints(schema).items():
        if _is_group(hint):
            types |= {f"{name}.{key}": kinds for key, kinds in key_types(hint).items()}
        elif typing.get_origin(hint) is tuple:
            types[name] = (tuple,)
        else:
            types[name] = typing.get_args(hint) or (hint,)
    return types


KEY_TYPES = key_types(CellConfig) | key_types(SweepConfig)
FILE_KEYS = ("orders", "racks", "floor.layout", "instances")
STUDY_KEYS = ("experiment", "cases", "instances", "instance")
"""Keys that say which cells there are, and are in no cell's config."""

_ROOTS = {key.partition(".")[0] for key in (*KEY_TYPES, *GROUPS, *STUDY_KEYS, "hydra")}


def is_own(key: str) -> bool:
    """Whether a key lies outside all of ours, and so would be the user's own."""
    return key.replace("/", ".").partition(".")[0] not in _ROOTS


def is_parameter(key: str) -> bool:
    """Whether a key is a component's, such as ``strategy.weight``."""
    return key not in GROUPS and key.partition(".")[0] in COMPONENTS


def holds_list(key: str) -> bool:
    """Whether a list is the key's one value, and no sweep."""
    return KEY_TYPES.get(key) == (tuple,) or (is_parameter(key) and key.endswith(".data_files"))


def holds_for_sweep(key: str) -> bool:
    return key in ("backend", "instances") or key in key_types(SweepConfig)


def is_text(key: str) -> bool:
    """Whether a key's text is taken as typed, commas and brackets included."""
    if key == "instance" or key in (f"{group}.name" for group in COMPONENTS):
        return True
    if key.startswith("read.") or key == "exact.write" or key in key_types(SweepConfig):
        return str in KEY_TYPES.get(key, ())
    return False


def defaults(schema: Any) -> Flat:
    """The defaults that are written in the dataclasses."""
    found: Flat = {}
    for field in dataclasses.fields(schema):
        hint = _hints(schema)[field.name]
        if _is_group(hint):
            found |= {f"{field.name}.{key}": value for key, value in defaults(hint).items()}
        elif field.default is not dataclasses.MISSING:
            found[field.name] = field.default
    return found


def build(schema: type[Schema], config: Mapping[str, Any], prefix: str = "") -> Schema:
    """An instance of a schema, with every value checked."""
    values = {}
    for name, hint in _hints(schema).items():
        key = prefix + name
        if key not in KEY_TYPES:
            values[name] = build(hint, config, f"{key}.")
        elif key in config:
            values[name] = typed(key, config[key])
    return schema(**values)


_WORDS = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}


def typed(key: str, value: Any) -> Any:
    """The value in the type of its key, so that 30 and 30.0 are one time limit."""
    kinds = KEY_TYPES[key]
    if type(value) in kinds:
        return value
    if float in kinds and type(value) is int:
        return float(value)
    if int in kinds and type(value) is float and value.is_integer():
        return int(value)
    if str in kinds and type(value) in (int, float):
        return str(value)
    if tuple in kinds and isinstance(value, list):
        return tuple(map(str, value))
    wanted = " or ".join(_WORDS.get(kind, "a list" if kind is tuple else "null") for kind in kinds)
    raise InputError(f"{key} must be {wanted}, not {'null' if value is None else repr(value)}.")


def flatten(nested: Mapping[Any, Any], prefix: str = "") -> Flat:
    flat: Flat = {}
    for name, value in nested.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Where both ``site`` and ``site.size`` have a value, the second is kept."""
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        *parents, leaf = key.split(".")
        branch = nested
        for parent in parents:
            if not isinstance(branch.get(parent), dict):
                branch[parent] = {}
            branch = branch[parent]
        if not isinstance(branch.get(leaf), dict):
            branch[leaf] = value
    return nested


def under(group: str, flat: Mapping[str, Any]) -> Flat:
    """The keys of one group, without its name."""
    prefix = f"{group}."
    return {key[len(prefix) :]: value for key, value in flat.items() if key.startswith(prefix)}
