"""What a user asks for: values per key and explicit cases, before any default is filled in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from itertools import chain
from pathlib import Path
from typing import Any

from rmfs.config.from_hydra.settings import as_our_keys, asks_for_multirun, is_hydra_key
from rmfs.config.interpolation.templates import has_template, referred
from rmfs.config.keys import (
    KEY_TYPES,
    STUDY_KEYS,
    Flat,
    flatten,
    holds_for_sweep,
    holds_list,
    is_own,
    is_parameter,
)
from rmfs.config.own_keys import check_key, check_no_column
from rmfs.config.parsing import are_mappings, holds_keys, parse_values, read_values
from rmfs.config.schema import COMPONENTS, GROUPS
from rmfs.config.search_path import group_options, packaged
from rmfs.config.targets import target_name
from rmfs.config.values import (
    Interval,
    Values,
    first,
    is_swept,
    listed,
    values_from_json,
    values_to_json,
)
from rmfs.model.errors import InputError, unknown

Grid = dict[str, Values]
"""The values of each key. Its cells are all their combinations."""

TYPED, ADDED, PYTHON = "<typed>", "<added>", "<python>"
"""Origins of a key that are no file: the command line, the same with a +, and a keyword."""

_SWEEP = re.compile(r".*\d\s*\.\.\s*[-+]?\d.*|(range|choice|interval|tag|sort|shuffle)\(.*\)")
_NOT_STORED = {"stored": False}


@dataclass
class Study:
    """Later assignments replace earlier ones, so the command line overrides a study file.

    A results folder stores the attributes under these names, so that its sweep repeats even if
    config files have changed since. Add to them, but rename none.

    Attributes:
        file: The study file, if any, as the user named it.
        values: The values of each key that was set, in the order of the keys.
        cases: Explicit cells, each a few keys with one value, crossed with ``values``.
        defined: Components written out in place, by ``group/name``.
        composed: The defaults under each choice of our config groups.
        folders: Where to look for config groups, study files and Python modules.
        primary: The user's replacement for our config.yaml.
        groups: The keys that are config groups of the user's.
        overruling: For each, the keys that study files had set before it was chosen. Its files
            win over those, unless they are swept.
        presets: The keys that a choice brings with it, by ``key=choice``.
        origins: The file that last set each key, or ``TYPED``, ``ADDED`` or ``PYTHON``.
        environment: The environment variables that interpolations have read.
    """

    file: str | None = None
    values: Grid = field(default_factory=dict)
    cases: list[Flat] = field(default_factory=list)
    defined: dict[str, Flat] = field(default_factory=dict)
    composed: dict[str, Flat] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)
    primary: str | None = None
    groups: list[str] = field(default_factory=list)
    overruling: dict[str, list[str]] = field(default_factory=dict)
    presets: dict[str, Grid] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    environment: dict[str, str | None] = field(default_factory=dict)
    multirun: bool = field(default=False, metadata=_NOT_STORED)
    globbed: set[str] = field(default_factory=set, metadata=_NOT_STORED)

    @property
    def name(self) -> str | None:
        return self.file and Path(self.file).name.removesuffix(".yaml").removesuffix(".yml")

    @property
    def path(self) -> Path | None:
        """Where the study file is. One that we ship is named without folder or suffix."""
        shipped = packaged("experiments") / f"{self.file}.yaml"
        return None if self.file is None else shipped if shipped.is_file() else Path(self.file)

    def override(self, text: str) -> None:
        """Take one ``key=value`` of the command line. Only a new key needs Hydra's +."""
        key, equals, value = text.partition("=")
        if key.startswith("~"):
            key, equals, value = key[1:], "=", "null"
        if not equals:
            raise InputError(f"Cannot read '{text}'. Write key=value, without spaces: S=1,2,3.")
        self.assign(key.strip(), value, ADDED if key.startswith("+") else TYPED, typed_in=True)

    def assign(self, key: str, value: Any, origin: str = PYTHON, *, typed_in: bool = False) -> None:
        """Take a key's text, value, list of values, or mapping of further keys."""
        key = key.lstrip("+")
        if key in (f"{group}._target_" for group in COMPONENTS):
            key = key.removesuffix("._target_")
        if is_hydra_key(key):
            self.multirun |= asks_for_multirun(key, value)
            for ours, item in as_our_keys(key, value):
                self.assign(ours, item, origin, typed_in=typed_in)
        elif key == "cases":
            self._set_cases(value, origin)
        elif holds_keys(key, value):
            for name, inner in value.items():
                self.assign(f"{key}.{name}", inner, origin)
        else:
            values = self._read(key, value, origin, typed_in=typed_in)
            if not is_swept(values) and not is_parameter(key) and holds_keys(key, first(values)):
                self._set_mapping(key, first(values), origin)
            else:
                self._set(key, values, origin)

    def swept(self) -> list[str]:
        return [key for key, values in self.values.items() if is_swept(values)]

    def given(self) -> list[str]:
        """The keys that the user set: in the grid, in a case, or by a choice that brings them."""
        return list(dict.fromkeys(chain(self.values, *self.cases, *self.presets.values())))

    def is_from_file(self, key: str) -> bool:
        return self.origins.get(key, TYPED) not in (TYPED, ADDED, PYTHON)

    def part(self) -> "Study":
        """An empty study in which to read the keys that a choice brings with it."""
        return Study(folders=self.folders, defined=self.defined, presets=self.presets)

    def add_folder(self, folder: Path) -> None:
        if str(folder.resolve()) not in self.folders:
            self.folders.append(str(folder.resolve()))

    def to_json(self) -> dict[str, Any]:
        data = {f.name: getattr(self, f.name) for f in fields(self) if f.metadata != _NOT_STORED}
        return _with_grids(data, values_to_json)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Study":
        return cls(**_with_grids(data, values_from_json))

    def _set(self, key: str, values: Values, origin: str) -> None:
        if is_swept(values) and holds_for_sweep(key):
            raise InputError(f"{key} holds for the whole sweep. Give it one value.")
        earlier = [self.values.get(key), *(case.pop(key) for case in self.cases if key in case)]
        # A key that was referred to is no typo, even if the reference is now overridden.
        self.origins |= dict.fromkeys(referred(earlier, filter(is_own, self.origins)), ADDED)
        self.overruling = {g: [k for k in keys if k != key] for g, keys in self.overruling.items()}
        self.values[key] = values
        self._note_origin(key, origin)

    def _set_mapping(self, key: str, mapping: Mapping[str, Any], origin: str) -> None:
        """One that is a value, as ``{a:[1,2]}`` on the command line. It sweeps no own key."""
        for name, value in flatten({key: mapping}).items():
            if is_own(name):
                check_key(name)
                self._set(name, [value], origin)
            else:
                self.assign(name, value, origin)

    def _note_origin(self, key: str, origin: str) -> None:
        if key in self.groups and key not in self.overruling:
            earlier = (name for name in self.values if self.is_from_file(name))
            self.overruling[key] = [name for name in earlier if self.origins[name] != origin]
        is_declared = self.origins.get(key, TYPED) != TYPED
        self.origins[key] = ADDED if origin == TYPED and is_declared else origin

    def _read(self, key: str, value: Any, origin: str, *, typed_in: bool = False) -> Values:
        is_value = key in KEY_TYPES or key in STUDY_KEYS or is_parameter(key)
        options = [] if is_value else group_options(key, self.folders)
        self.globbed.discard(key)
        if key in COMPONENTS and isinstance(value, str) and value.lstrip().startswith("glob("):
            self.globbed.add(key)
        if not (options or (are_mappings(value) and not is_value)):
            check_key(key)
        values = read_values(key, value, options, typed_in=typed_in)
        if key in COMPONENTS:
            return self._components(key, listed(key, values), origin)
        if not is_value and isinstance(values, list) and all(holds_keys(key, v) for v in values):
            return values if len(values) == 1 else [self._bundle(key, v, origin) for v in values]
        if options and key not in GROUPS:
            return self._options(key, values, options)
        return values

    def _options(self, key: str, values: Values, options: list[str]) -> Values:
        """A key is a group of the user's if it names a file in a folder of its name."""
        names = [] if isinstance(values, Interval) else listed(key, values)
        if key not in self.groups and not any(str(n) in options or has_template(n) for n in names):
            if not is_own(key):
                raise unknown(key, first(values), options)
            check_key(key)
            return values
        check_no_column(key)
        self.groups += [key] * (key not in self.groups)
        return [None if name is None else str(name) for name in listed(key, values)]

    def _bundle(self, key: str, mapping: Mapping[str, Any], origin: str) -> str:
        """Name one of several mappings, as in ``ga={population:30},{population:60}``."""
        part = self.part()
        part._set_mapping(key, mapping, origin)
        name = " ".join(f"{k}={value}" for k, value in flatten(mapping).items()) or "defaults"
        self.presets[f"{key}={name}"] = part.values
        return name

    def _components(self, group: str, choices: list[Any], origin: str) -> list[Any]:
        if len(choices) == 1 and holds_keys(group, choices[0]):
            return choices
        names = [
            self._define(group, c, origin) if callable(c) or isinstance(c, Mapping) else str(c)
            for c in choices
        ]
        for name in (name for name in names if names.count(name) > 1):
            raise InputError(
                f"Two cells would both be '{group}={name}'. Give each {group} a name of its own, "
                "as in {name: fast, _target_: module.function}."
            )
        return names

    def _define(self, group: str, component: Any, origin: str) -> str:
        """Name a component that is written out in place. Its listed parameters are swept."""
        flat = flatten(component) if isinstance(component, Mapping) else {"_target_": component}
        if "_target_" not in flat:
            raise InputError(f"A {group} that is written out needs a _target_: module.function.")
        name = str(flat.pop("name", None) or target_name(flat["_target_"], short=True))
        part = self.part()
        for key, value in list(flat.items()):
            is_text = isinstance(value, str) and _SWEEP.fullmatch(value)
            if (isinstance(value, list | range) or is_text) and not holds_list(f"{group}.{key}"):
                part.assign(f"{group}.{key}", flat.pop(key), origin)
        self.defined[f"{group}/{name}"] = flat
        self.presets.pop(f"{group}={name}", None)
        if part.values:
            self.presets[f"{group}={name}"] = part.values
        # What was composed for an earlier component of this name no longer holds.
        self.composed = {
            k: v for k, v in self.composed.items() if f"{group}={name} " not in f"{k} "
        }
        return name

    def _set_cases(self, cases: Any, origin: str) -> None:
        if isinstance(cases, str):
            [cases] = listed("cases", parse_values("cases", cases))[:1]
        if not isinstance(cases, list | tuple) or not all(isinstance(c, Mapping) for c in cases):
            raise InputError("cases must be a list of mappings: [{N: 50, R: 50}, {N: 100}].")
        self.cases = [
            self._read_case(case, PYTHON if origin == TYPED else origin) for case in cases
        ]
        for key in chain(*self.cases):
            self.values.pop(key, None)

    def _read_case(self, case: Mapping[str, Any], origin: str) -> Flat:
        read: Flat = {}
        for key, value in flatten(case).items():
            values = [str(value)] if key == "name" else listed(key, self._read(key, value, origin))
            if len(values) > 1 or holds_for_sweep(key):
                raise InputError(f"A case cannot set {key} to {value}. Set it outside the cases.")
            read[key] = values[0]
            self._note_origin(key, origin)
        return read


def _with_grids(data: Mapping[str, Any], convert: Any) -> dict[str, Any]:
    def grid(values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: convert(value) for key, value in values.items()}

    presets = {label: grid(preset) for label, preset in data.get("presets", {}).items()}
    return {**data, "values": grid(data["values"]), "presets": presets}
