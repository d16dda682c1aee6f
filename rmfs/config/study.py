"""What a user asks for: values per key and explicit cases, before any default is filled in."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from rmfs.config.compose import group_options
from rmfs.config.keys import KEY_TYPES, Flat, flatten, key_types, typed
from rmfs.config.schema import COMPONENTS, GROUPS, SweepConfig
from rmfs.config.targets import target_name
from rmfs.config.values import (
    Interval,
    Values,
    is_swept,
    joined,
    listed,
    parse_files,
    parse_text,
    parse_values,
    values_from_json,
    values_to_json,
)
from rmfs.model.errors import InputError, unknown

FILE_KEYS = ("orders", "racks")


@dataclass
class Study:
    """Later assignments replace earlier ones, so the command line overrides a study file.

    Attributes:
        file: The study file, if any, as the user named it.
        values: The values of each key that was set, in the order of the keys.
        cases: Explicit cells, each a few keys with one value, crossed with ``values``.
        defined: Components written out in place, by ``group/name``.
        composed: The defaults under each choice of config groups. A results folder keeps them,
            so that its sweep repeats even if config files have changed since.
        folders: Where to look for config groups, study files and Python modules.
    """

    file: str | None = None
    values: dict[str, Values] = field(default_factory=dict)
    cases: list[Flat] = field(default_factory=list)
    defined: dict[str, Flat] = field(default_factory=dict)
    composed: dict[str, Flat] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)

    @property
    def name(self) -> str | None:
        return self.file and Path(self.file).name.removesuffix(".yaml").removesuffix(".yml")

    def override(self, text: str) -> None:
        """Take one ``key=value`` of the command line. Hydra's + and ++ are allowed, not needed."""
        key, equals, value = text.partition("=")
        if key.startswith("~"):
            key, equals, value = key[1:], "=", "null"
        if not equals:
            raise InputError(f"Cannot read '{text}'. Write key=value, without spaces: S=1,2,3.")
        key = key.lstrip("+").strip()
        self.assign(key, value, typed_in=True)

    def assign(self, key: str, value: Any, *, typed_in: bool = False) -> None:
        """Take a key's text, value, list of values, or mapping of further keys."""
        if key in (f"{group}._target_" for group in COMPONENTS):
            key = key.removesuffix("._target_")
        if key == "cases":
            self._set_cases(value)
        elif isinstance(value, Mapping) and not (key in COMPONENTS and "_target_" in value):
            for name, inner in value.items():
                self.assign(f"{key}.{name}", inner)
        else:
            self._set(key, self._read(key, value, typed_in=typed_in))

    def swept(self) -> list[str]:
        return [key for key, values in self.values.items() if is_swept(values)]

    def given(self) -> list[str]:
        """The keys that the user set, in the grid or in a case."""
        return list(dict.fromkeys(chain(self.values, *self.cases)))

    def to_json(self) -> dict[str, Any]:
        values = {key: values_to_json(values) for key, values in self.values.items()}
        return vars(self) | {"values": values}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Study":
        values = {key: values_from_json(values) for key, values in data["values"].items()}
        return cls(**{**data, "values": values})

    def _set(self, key: str, values: Values) -> None:
        if is_swept(values) and (key == "backend" or key in key_types(SweepConfig)):
            raise InputError(f"{key} holds for the whole sweep. Give it one value.")
        self.values[key] = values
        for case in self.cases:
            case.pop(key, None)

    def _read(self, key: str, value: Any, *, typed_in: bool = False) -> Values:
        check_key(key)
        if KEY_TYPES.get(key) == (tuple,) and isinstance(value, list | tuple):
            return [[str(name) for name in value]]
        if isinstance(value, range | Interval):
            values: Values = value
        elif isinstance(value, Iterable) and not isinstance(value, str | Mapping):
            values = joined(key, [self._read_one(key, item) for item in value] or [[]])
        else:
            values = self._read_one(key, value, typed_in=typed_in)
        if KEY_TYPES.get(key) == (tuple,):
            return [[str(name) for name in listed(key, values)]]
        if isinstance(values, Interval):
            return values
        if len(values) == 0:
            raise InputError(f"{key} has no values. Give at least one.")
        if isinstance(values, range):
            return values
        values = [self._settle(key, value) for value in values]
        return list({repr(value): value for value in values}.values())

    def _read_one(self, key: str, value: Any, *, typed_in: bool = False) -> Values:
        if isinstance(value, os.PathLike):
            return [os.fspath(value)]
        if not isinstance(value, str):
            return [value.item() if hasattr(value, "item") else value]
        if key in FILE_KEYS:
            return parse_files(value) if typed_in else [value]
        if _is_text(key):
            return [parse_text(value) if typed_in else value]
        values = parse_values(key, value, group_options(key, self.folders) if key in GROUPS else ())
        # Only a component's own parameter can be a list. For other keys, [1,2] means 1,2.
        one_list = isinstance(values, list) and len(values) == 1 and isinstance(values[0], list)
        return values[0] if one_list and (key in KEY_TYPES or key in GROUPS) else values  # type: ignore[index]

    def _settle(self, key: str, value: Any) -> Any:
        if key in COMPONENTS and (callable(value) or isinstance(value, Mapping)):
            return self._define(key, {"_target_": value} if callable(value) else value)
        if key in GROUPS:
            return str(value)
        if key not in KEY_TYPES or (isinstance(value, str) and "${" in value):
            return value
        value = typed(key, value)
        if key in FILE_KEYS and value is not None:
            return os.path.abspath(os.path.expanduser(value))  # noqa: PTH100, PTH111
        return value

    def _define(self, group: str, spec: Mapping[str, Any]) -> str:
        """Name a component that is written out in place. Its listed parameters are swept."""
        flat = flatten(spec)
        if "_target_" not in flat:
            raise InputError(f"A {group} that is written out needs a _target_: module.function.")
        name = str(flat.pop("name", None) or target_name(flat["_target_"], short=True))
        for key, value in list(flat.items()):
            if isinstance(value, list | range) or (isinstance(value, str) and ".." in value):
                self.assign(f"{group}.{key}", flat.pop(key))
        self.defined[f"{group}/{name}"] = flat
        return name

    def _set_cases(self, cases: Any) -> None:
        if isinstance(cases, str):
            [cases] = listed("cases", parse_values("cases", cases))[:1]
        if not isinstance(cases, list | tuple) or not all(isinstance(c, Mapping) for c in cases):
            raise InputError("cases must be a list of mappings: [{N: 50, R: 50}, {N: 100}].")
        self.cases = [self._read_case(case) for case in cases]
        for case in self.cases:
            for key in case:
                self.values.pop(key, None)

    def _read_case(self, case: Mapping[str, Any]) -> Flat:
        read: Flat = {}
        for key, value in flatten(case).items():
            values = [str(value)] if key == "name" else listed(key, self._read(key, value))
            if len(values) > 1 or key == "backend" or key in key_types(SweepConfig):
                raise InputError(f"A case cannot set {key} to {value}. Set it outside the cases.")
            read[key] = values[0]
        return read

    def add_folder(self, folder: Path) -> None:
        if str(folder.resolve()) not in self.folders:
            self.folders.append(str(folder.resolve()))


def check_key(key: str) -> None:
    """A component's own parameters are checked later, against its function."""
    if key in KEY_TYPES or key in GROUPS or key.partition(".")[0] in COMPONENTS:
        return
    if key.startswith("hydra"):
        raise InputError(
            f"{key} has no effect: runs are not Hydra jobs. Use out= for the results folder, "
            "and backend= and n_jobs= for the workers."
        )
    group = key.partition(".")[0]
    siblings = [name for name in KEY_TYPES if name.startswith(f"{group}.")]
    if siblings:
        raise unknown("key", key, siblings)
    plain = [name for name in KEY_TYPES if "." not in name]
    nested = [name for name in KEY_TYPES if "." in name]
    groups = dict.fromkeys(f"{name.partition('.')[0]}.*" for name in nested)
    raise unknown("key", key, [*plain, *GROUPS, "experiment", "cases", *groups], also=nested)


def _is_text(key: str) -> bool:
    """Keys whose text is taken as typed, commas and brackets included."""
    if key in (f"{group}.name" for group in COMPONENTS):
        return True
    return str in KEY_TYPES.get(key, ()) and key != "exact.time_axis"
