"""The typed config. It travels as a flat mapping of dotted keys, such as ``ga.population``."""

import dataclasses
import functools
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from rmfs.analysis.options import AnalysisOptions
from rmfs.instances.readers.options import ReadOptions
from rmfs.model.errors import InputError, require_between, require_count, unknown
from rmfs.solvers.settings import (
    AnnealingSettings,
    ExactSettings,
    GeneticSettings,
    JointSettings,
    Settings,
)

Flat = dict[str, Any]
Schema = TypeVar("Schema")

COMPONENTS = ("strategy", "demand")
"""Config groups that name a function. Their further keys are its parameters."""

GROUPS = (*COMPONENTS, "backend")


@dataclass(frozen=True, kw_only=True)
class CellConfig:
    """The keys that decide a run's result. Each can be swept."""

    N: int | None
    R: int
    M: int
    K: int
    S: int
    C: int
    Q: int | None
    BW: int = Settings.beam_width
    orders: str | None
    racks: str | None
    seed: int
    time_limit: float | None
    sa: AnnealingSettings
    ga: GeneticSettings
    joint: JointSettings
    exact: ExactSettings
    read: ReadOptions

    def __post_init__(self) -> None:
        require_count("seed", self.seed, least=0, most=2**63 - 1)
        if self.time_limit is not None:
            require_between("time_limit", self.time_limit, 0)

    def settings(self) -> Settings:
        return Settings(self.BW, self.sa, self.ga, self.joint, self.exact)


@dataclass(frozen=True)
class BackendConfig:
    name: str
    address: str | None = None

    def __post_init__(self) -> None:
        if self.name not in (names := ("loky", "threads", "dask")):
            raise unknown("backend", self.name, names)
        if self.address is not None and self.name != "dask":
            raise InputError("backend.address is a Dask scheduler's. Add backend=dask.")


@dataclass(frozen=True)
class DesignConfig:
    """With a ``method``, the numeric ranges are sampled and not crossed."""

    method: str | None = None
    samples: int = 64
    levels: int = 4
    seed: int = 0

    def __post_init__(self) -> None:
        if self.method not in (None, "sobol", "morris"):
            raise unknown("design.method", self.method, ("sobol", "morris"))
        require_count("design.samples", self.samples, least=2)
        require_count("design.levels", self.levels, least=2, most=1000)
        require_count("design.seed", self.seed, least=0)
        if self.method == "sobol" and self.samples.bit_count() != 1:
            above = 2 ** self.samples.bit_length()
            raise InputError(f"A Sobol design needs a power of two. Set design.samples={above}.")
        if self.levels % 2:
            raise InputError(f"design.levels must be even, not {self.levels}.")


@dataclass(frozen=True)
class SweepConfig:
    """The keys that hold for a whole sweep."""

    reps: int
    n_jobs: int
    cache: str | None
    out: str | None
    overwrite: bool
    dry_run: bool
    max_runs: int
    backend: BackendConfig
    analysis: AnalysisOptions
    design: DesignConfig

    def __post_init__(self) -> None:
        require_count("reps", self.reps)
        require_count("max_runs", self.max_runs)
        if self.n_jobs == 0 or self.n_jobs > 4096:
            raise InputError(
                f"n_jobs must be from 1 to 4096, or -1 for all cores, not {self.n_jobs}."
            )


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
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        *parents, leaf = key.split(".")
        branch = nested
        for parent in parents:
            if not isinstance(branch.get(parent), dict):
                branch[parent] = {}
            branch = branch[parent]
        branch[leaf] = value
    return nested


def under(group: str, flat: Mapping[str, Any]) -> Flat:
    """The keys of one group, without its name."""
    prefix = f"{group}."
    return {key[len(prefix) :]: value for key, value in flat.items() if key.startswith(prefix)}
