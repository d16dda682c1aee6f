"""What the schema says of each key. A config travels as a flat mapping of dotted keys."""

import dataclasses
import functools
import re
import typing
from collections.abc import Iterable, Iterator, Mapping
from types import UnionType
from typing import Any, NamedTuple, TypeVar

from rmfs.config.schema import COMPONENTS, GROUPS, CellConfig, SweepConfig
from rmfs.model.columns import RESERVED_FOR_KEYS
from rmfs.model.errors import InputError, unknown

Flat = dict[str, Any]
Schema = TypeVar("Schema")

FILE_KEYS = ("orders", "racks", "instances", "floor.layout", "read.times", "state", "history")
STUDY_KEYS = ("experiment", "cases", "instances", "instance")
"""Keys that say which cells there are, and are in no cell's config."""


class _Field(NamedTuple):
    name: str
    key: str
    hint: Any
    default: Any
    is_group: bool


@functools.cache
def _fields(schema: Any, group: str) -> list[_Field]:
    """The key of a field named ``enabled`` is the name of its group, as in ``shift=true``."""
    hints, found = typing.get_type_hints(schema), []
    for field in dataclasses.fields(schema):
        key = group if field.name == "enabled" else f"{group}.{field.name}".lstrip(".")
        hint = hints[field.name]
        found.append(_Field(field.name, key, hint, field.default, dataclasses.is_dataclass(hint)))
    return found


def _leaves(schema: Any, group: str = "") -> Iterator[_Field]:
    for field in _fields(schema, group):
        yield from _leaves(field.hint, field.key) if field.is_group else [field]


@functools.cache
def key_types(schema: Any) -> dict[str, tuple[type, ...]]:
    """The types that each key of a schema accepts."""
    types = {}
    for field in _leaves(schema):
        is_union = isinstance(field.hint, UnionType)
        hints = typing.get_args(field.hint) if is_union else [field.hint]
        types[field.key] = tuple(typing.get_origin(hint) or hint for hint in hints)
    return types


KEY_TYPES = key_types(CellConfig) | key_types(SweepConfig)
MAPPINGS = tuple(key for key, kinds in KEY_TYPES.items() if dict in kinds)
"""Keys with any number of texts below them, as in ``analysis.labels.sim=Similarity``."""

_LISTS_OF_NUMBERS = {
    field.key
    for field in (*_leaves(CellConfig), *_leaves(SweepConfig))
    if tuple[float, ...] in (field.hint, *typing.get_args(field.hint))
}
_NAME = re.compile(r"[^\W\d][\w-]*(?:\.[\w-]+)*")
NESTED = [key for key in KEY_TYPES if "." in key]
PLAIN = [*(key for key in KEY_TYPES if "." not in key), *GROUPS, *STUDY_KEYS]

# This list never grows: users may have given any other name to a key of theirs before we did.
_RESERVED = frozenset(
    "N R M K S C Q BW orders racks seed time_limit stock stock_cover balance robots "  # noqa: SIM905
    "sa ga joint exact read floor strategy demand storage backend analysis design hydra "
    "reps n_jobs cache out overwrite dry_run max_runs timeout measures convergence "
    "experiment cases instances instance".split()
)


def is_reserved(key: str) -> bool:
    """Whether a key is, or lies below, a name that no user can have."""
    return key.replace("/", ".").partition(".")[0] in _RESERVED


def is_own(key: str) -> bool:
    """Whether a key can only be the user's own. ``Study.is_own`` also knows the shared names."""
    return not is_reserved(key) and key not in KEY_TYPES


def is_parameter(key: str) -> bool:
    """Whether a key is a component's, such as ``strategy.weight``."""
    return key not in GROUPS and key.partition(".")[0] in COMPONENTS


def is_entry(key: str) -> bool:
    """Whether a key lies below one of the ``MAPPINGS``."""
    return any(key.startswith(f"{mapping}.") for mapping in MAPPINGS)


def holds_list(key: str) -> bool:
    """Whether a list is the key's one value, and no sweep."""
    return tuple in KEY_TYPES.get(key, ()) or (is_parameter(key) and key.endswith(".data_files"))


def holds_for_sweep(key: str) -> bool:
    """Whether a key has one value in all cells."""
    return key in ("backend", "instances") or key in key_types(SweepConfig) or is_entry(key)


def is_text(key: str) -> bool:
    """Whether a key's text is taken as typed, commas and brackets included."""
    if key == "instance" or key in (f"{group}.name" for group in COMPONENTS) or is_entry(key):
        return True
    if key.startswith("read.") or key == "exact.write" or key in key_types(SweepConfig):
        return str in KEY_TYPES.get(key, ())
    return False


def wants_text(key: str) -> bool:
    """Whether ``1.10`` is a name for this key, and no number."""
    is_list = holds_list(key) and key != "measures"
    return is_list or is_text(key) or key in FILE_KEYS or KEY_TYPES.get(key) == (str,)


def check_key(key: str) -> None:
    """Refuse what can be neither our key nor the user's. Components check their parameters."""
    if key == "experiment":
        raise InputError("experiment cannot be set here. A study extends another by defaults.")
    if key in PLAIN or key in NESTED or is_parameter(key) or is_entry(key):
        return
    if key.startswith("measures."):
        raise InputError(
            f"{key} cannot be set alone. Write the measure out: "
            f"measures=[{{_target_:module.function,{key.removeprefix('measures.')}:value}}]."
        )
    if not is_own(key) or not _NAME.fullmatch(key):
        raise unknown_key(key)
    check_no_column(key)


def check_no_column(key: str) -> None:
    if key in RESERVED_FOR_KEYS or key.startswith("unit."):
        hint = " Replications are set by reps." if key == "rep" else ""
        raise InputError(f"'{key}' is a column of the results. Give your key another name.{hint}")


def unknown_key(key: str, own: Iterable[str] = ()) -> InputError:
    group = key.partition(".")[0]
    if siblings := [name for name in (*NESTED, *own) if name.startswith(f"{group}.")]:
        return unknown("key", key, siblings)
    groups = dict.fromkeys(f"{name.partition('.')[0]}.*" for name in NESTED)
    return unknown("key", key, [*PLAIN, *own, *groups], also=NESTED)


def defaults(schema: Any) -> Flat:
    """The defaults that are written in the dataclasses."""
    leaves = _leaves(schema)
    return {field.key: field.default for field in leaves if field.default != dataclasses.MISSING}


def build(schema: type[Schema], config: Mapping[str, Any], group: str = "") -> Schema:
    """An instance of a schema, with every value checked."""
    values: Flat = {}
    for field in _fields(schema, group):  # type: ignore[arg-type]
        if field.is_group:
            values[field.name] = build(field.hint, config, field.key)
        elif field.key in MAPPINGS:
            values[field.name] = under(field.key, config)
        elif field.key in config:
            values[field.name] = typed(field.key, config[field.key])
    return schema(**values)


_WORDS = {
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    str: "text",
    tuple: "a list",
    dict: "a mapping",
}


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
        return tuple(_item(key, item) for item in value)
    wanted = " or ".join(_WORDS.get(kind, "null") for kind in kinds)
    raise InputError(f"{key} must be {wanted}, not {'null' if value is None else repr(value)}.")


def _item(key: str, item: Any) -> float | str:
    """A list is one of numbers if its field says so, and otherwise one of texts."""
    if key not in _LISTS_OF_NUMBERS:
        return str(item)
    try:
        return float(item)
    except (TypeError, ValueError):
        raise InputError(f"{key} must be a list of numbers, and {item!r} is none.") from None


def flatten(nested: Mapping[Any, Any], prefix: str = "") -> Flat:
    flat: Flat = {}
    for name, value in nested.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Where ``shift`` has a value of its own, ``shift.wave_s`` stays one dotted key beside it."""
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        root, dot, _ = key.partition(".")
        if not dot or root in flat:
            nested[key] = value
        elif root not in nested:
            nested[root] = nest(under(root, flat))
    return nested


def under(group: str, flat: Mapping[str, Any]) -> Flat:
    """The keys of one group, without its name."""
    prefix = f"{group}."
    return {key[len(prefix) :]: value for key, value in flat.items() if key.startswith(prefix)}
