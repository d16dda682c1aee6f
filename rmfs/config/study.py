"""What a user asks for: values per key and explicit cases, before any default is filled in."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from rmfs.config.grammar import parse_values
from rmfs.config.hydra_keys import as_our_keys, is_hydra_key
from rmfs.config.keys import (
    KEY_TYPES,
    STUDY_KEYS,
    Flat,
    check_key,
    check_no_column,
    flatten,
    holds_for_sweep,
    holds_list,
    is_own,
    is_parameter,
    wants_text,
)
from rmfs.config.parsing import SWEEP, holds_keys, read_values
from rmfs.config.schema import COMPONENTS, GROUPS
from rmfs.config.shared_names import SHARED, fits
from rmfs.config.templates import has_template, referred
from rmfs.config.values import Spelled, Values, first, is_swept, listed, target_name, unspelled
from rmfs.config.yaml_files import group_options, packaged
from rmfs.model.errors import InputError, unknown

Grid = dict[str, Values]
"""The values of each key. Its cells are all their combinations."""

TYPED, ADDED, PYTHON = "<typed>", "<added>", "<python>"
"""Origins of a key that are no file: the command line, the same with a +, and a keyword."""


@dataclass
class Study:
    """Later assignments replace earlier ones, so the command line overrides a study file.

    Attributes:
        file: The study file, if any, as the user named it.
        values: The values of each key that was set, in the order of the keys.
        cases: Explicit cells, each a few keys with one value, crossed with ``values``.
        defined: Components written out in place, by ``group/name``.
        composed: The defaults under each choice of our config groups.
        folders: Where to look for config groups, study files and Python modules.
        primary: The user's replacement for our config.yaml.
        groups: The keys that choose a file of further keys, such as ``site`` or ``floor``.
        presets: The keys that a choice brings with it, by ``key=choice``.
        layers: The files and ``groups`` in their order of precedence. Later ones win, and keys
            from the command line or from Python win over all.
        origins: The file that last set each key, or ``TYPED``, ``ADDED`` or ``PYTHON``.
        claimed: The user's own keys that have the name of one of ours.
        spellings: For each own key, how each of its numbers was written.
        environment: The environment variables that interpolations have read.
        working_folder: Where a path that an interpolation gives starts from.
        multirun: Whether ``hydra.mode`` stands in for ``-m``.
        globbed: The groups whose options ``glob()`` chose.
        used_as_own: The names that a file or keyword claims by setting them.
    """

    file: str | None = None
    values: Grid = field(default_factory=dict)
    cases: list[Flat] = field(default_factory=list)
    defined: dict[str, Flat] = field(default_factory=dict)
    composed: dict[str, Flat] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)
    primary: str | None = None
    groups: list[str] = field(default_factory=list)
    presets: dict[str, Grid] = field(default_factory=dict)
    layers: list[str] = field(default_factory=list)
    origins: dict[str, str] = field(default_factory=dict)
    claimed: list[str] = field(default_factory=list)
    spellings: dict[str, dict[str, str]] = field(default_factory=dict)
    environment: dict[str, str | None] = field(default_factory=dict)
    working_folder: str = field(default_factory=os.getcwd)
    multirun: bool = False
    globbed: set[str] = field(default_factory=set)
    used_as_own: list[str] = field(default_factory=list)

    @property
    def name(self) -> str | None:
        return self.file and Path(self.file).name.removesuffix(".yaml").removesuffix(".yml")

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
        written, key = key, key.lstrip("+")
        if key in (f"{group}._target_" for group in COMPONENTS):
            key = key.removesuffix("._target_")
        if is_hydra_key(key):
            self.multirun |= str(flatten({key: value}).get("hydra.mode")).lower() == "multirun"
            for ours, item in as_our_keys(key, value):
                self.assign(ours, item, origin, typed_in=typed_in)
        elif key == "cases":
            self._set_cases(value, origin)
        elif holds_keys(key, value):
            for name, inner in value.items():
                self.assign(f"{written}.{name}", inner, origin)
        else:
            self.claim(written, value, origin)
            self.spellings.pop(key, None)
            values = self._read(key, value, origin, typed_in=typed_in)
            if not is_swept(values) and not is_parameter(key) and holds_keys(key, first(values)):
                self._set_mapping(written, first(values), origin)
            else:
                self._set(key, values, origin)

    def claim(self, written: str, value: Any, origin: str) -> None:
        """Decide whether a key that has the name of one of ours is the user's own."""
        key = written.lstrip("+")
        is_shipped = Path(origin).parent == packaged("experiments")
        if key not in SHARED or key in self.claimed or is_shipped:
            return
        is_misfit = "." not in key and not fits(key, value)
        if written.startswith("+"):
            is_theirs = True
        elif origin == TYPED:
            is_theirs = is_misfit and bool(group_options(key, self.folders))
        else:
            is_theirs = is_misfit or key in self.used_as_own
        if is_theirs:
            self.claimed.append(key)

    def name_of(self, key: str) -> str:
        """The name under which to look a key up in the schema, where ``+shift`` is not found."""
        return f"+{key}" if key in self.claimed else key

    def is_own(self, key: str) -> bool:
        return is_own(self.name_of(key))

    def ours(self, config: Flat) -> Flat:
        """A config without the claimed keys, so that ours of those names keep their defaults."""
        return {key: value for key, value in config.items() if key not in self.claimed}

    def plain(self, key: str, value: Any) -> Any:
        """A value as it is stored. An own key's number leaves its text in ``spellings``."""
        if self.is_own(key) and isinstance(value, Spelled | int | float):
            known = self.spellings.setdefault(key, {})
            if known.setdefault(repr(unspelled(value)), str(value)) != str(value):
                return str(value)
        return unspelled(value, as_text=wants_text(self.name_of(key)))

    def spelling(self, key: str, value: Any) -> str | None:
        """How the value was written, if that is not the usual way."""
        text = self.spellings.get(key, {}).get(repr(value))
        return None if text == str(value) else text

    def swept(self) -> list[str]:
        return [key for key, values in self.values.items() if is_swept(values)]

    def given(self) -> list[str]:
        """The keys that the user set: in the grid, in a case, or by a choice that brings them."""
        return list(dict.fromkeys(chain(self.values, *self.cases, *self.presets.values())))

    def preset_keys(self) -> set[str]:
        """The keys whose choices bring further keys with them."""
        return {label.partition("=")[0] for label in self.presets}

    def is_from_file(self, key: str) -> bool:
        return self.origins.get(key, TYPED) not in (TYPED, ADDED, PYTHON)

    def part(self) -> "Study":
        """An empty study in which to read the keys that a choice brings with it."""
        part = Study(folders=self.folders, defined=self.defined, presets=self.presets)
        part.claimed, part.used_as_own = self.claimed, self.used_as_own
        part.spellings = self.spellings
        return part

    def add_folder(self, folder: Path) -> None:
        if str(folder.resolve()) not in self.folders:
            self.folders.append(str(folder.resolve()))

    def _set(self, key: str, values: Values, origin: str) -> None:
        if is_swept(values) and holds_for_sweep(self.name_of(key)):
            raise InputError(f"{key} holds for the whole sweep. Give it one value.")
        earlier = [self.values.get(key), *(case.pop(key) for case in self.cases if key in case)]
        # A key that was referred to is no typo, even if the reference is now overridden.
        self.origins |= dict.fromkeys(referred(earlier, filter(self.is_own, self.origins)), ADDED)
        self.values[key] = values
        self._note_origin(key, origin)

    def _set_mapping(self, written: str, mapping: Mapping[str, Any], origin: str) -> None:
        """One that is a value, as ``{a:[1,2]}`` on the command line. It sweeps no own key."""
        for name, value in flatten({written: mapping}).items():
            self.claim(name, value, origin)
            key = name.lstrip("+")
            if self.is_own(key):
                check_key(key)
                self._set(key, [self.plain(key, value)], origin)
            else:
                self.assign(key, value, origin)

    def _note_origin(self, key: str, origin: str) -> None:
        if key in self.groups and key not in self.layers:
            # A group stands just before the file that first chooses it.
            place = self.layers.index(origin) if origin in self.layers else len(self.layers)
            self.layers.insert(place, key)
        is_declared = self.origins.get(key, TYPED) != TYPED
        self.origins[key] = ADDED if origin == TYPED and is_declared else origin

    def _read(self, key: str, value: Any, origin: str, *, typed_in: bool = False) -> Values:
        name = self.name_of(key)
        takes_value = name in KEY_TYPES or name in STUDY_KEYS or is_parameter(name)
        options = [] if takes_value else group_options(key, self.folders)
        self.globbed.discard(key)
        if isinstance(value, str) and value.lstrip().startswith("glob("):
            if key in COMPONENTS:
                self.globbed.add(key)
            elif origin == ADDED:  # The + says that the group is the user's.
                options = group_options(key, self.folders, ours=False) or options
        values = read_values(name, value, options, typed_in=typed_in)
        if key in COMPONENTS:
            return self._components(key, listed(key, values), origin)
        if not takes_value and isinstance(values, list) and all(holds_keys(key, v) for v in values):
            return values if len(values) == 1 else [self._bundle(key, v, origin) for v in values]
        if options and key not in GROUPS and self._is_group(key, values, options):
            return [None if option is None else str(option) for option in listed(key, values)]
        check_key(key)
        return self._plain_values(key, values) if type(values) is list else values

    def _plain_values(self, key: str, values: list[Any]) -> list[Any]:
        """Values stay text where they are names: ``1.1,1.10``, or ``NO,SE`` in YAML."""
        plain = unspelled(values)
        has_words = any(isinstance(value, str) for value in values)
        for value in (value for value in values if isinstance(value, Spelled)):
            if plain.count(value.value) > 1 or (has_words and isinstance(value.value, bool)):
                return [None if value is None else str(value) for value in values]
        return [self.plain(key, value) for value in values] if self.is_own(key) else plain

    def _is_group(self, key: str, values: Values, options: list[str]) -> bool:
        """A key is a config group if it names a file in a folder of its name."""
        names = listed(key, values) if isinstance(values, list | range) else []
        if key not in self.groups and any(str(n) in options or has_template(n) for n in names):
            check_no_column(key)
            self.groups.append(key)
        if key not in self.groups and not self.is_own(key):
            raise unknown(key, str(first(values)), options)
        return key in self.groups

    def _bundle(self, key: str, mapping: Mapping[str, Any], origin: str) -> str:
        """Name one of several mappings, as in ``ga={population:30},{population:60}``."""
        part = self.part()
        part._set_mapping(f"+{key}" if origin == ADDED else key, mapping, origin)
        name = " ".join(f"{k}={value}" for k, value in flatten(mapping).items()) or "defaults"
        self.presets[f"{key}={name}"] = part.values
        return name

    def _components(self, group: str, choices: list[Any], origin: str) -> list[Any]:
        if len(choices) == 1 and holds_keys(group, choices[0]):
            return choices
        names = []
        for choice in choices:
            is_written_out = callable(choice) or isinstance(choice, Mapping)
            name = self._define(group, choice, origin) if is_written_out else str(choice)
            if name in names:
                raise InputError(
                    f"Two cells would both be '{group}={name}'. Give each {group} a name of its "
                    "own, as in {name: fast, _target_: module.function}."
                )
            names.append(name)
        return names

    def _define(self, group: str, component: Any, origin: str) -> str:
        """Name a component that is written out in place. Its listed parameters are swept."""
        flat = flatten(component) if isinstance(component, Mapping) else {"_target_": component}
        if "_target_" not in flat:
            raise InputError(f"A {group} that is written out needs a _target_: module.function.")
        name = str(flat.pop("name", None) or target_name(flat["_target_"], short=True))
        part = self.part()
        for key, value in list(flat.items()):
            is_sweep = isinstance(value, str) and SWEEP.fullmatch(value)
            if (isinstance(value, list | range) or is_sweep) and not holds_list(f"{group}.{key}"):
                part.assign(f"{group}.{key}", flat.pop(key), origin)
        label = f"{group}={name}"
        self.defined[f"{group}/{name}"] = unspelled(flat)
        self.presets.pop(label, None)
        if part.values:
            self.presets[label] = part.values
        # What was composed for an earlier component of this name no longer holds.
        self.composed = {k: v for k, v in self.composed.items() if f"{label} " not in f"{k} "}
        return name

    def _set_cases(self, cases: Any, origin: str) -> None:
        if isinstance(cases, str):
            cases = first(parse_values("cases", cases))
        if not isinstance(cases, list | tuple) or not all(isinstance(c, Mapping) for c in cases):
            raise InputError("cases must be a list of mappings: [{N: 50, R: 50}, {N: 100}].")
        origin = PYTHON if origin == TYPED else origin
        self.cases = [self._read_case(case, origin) for case in cases]
        for key in chain(*self.cases):
            self.values.pop(key, None)

    def _read_case(self, case: Mapping[str, Any], origin: str) -> Flat:
        read: Flat = {}
        for written, value in flatten(case).items():
            self.claim(written, value, origin)
            key = written.lstrip("+")
            if self.is_own(key) and isinstance(value, str):
                value = [value]  # As an item of a list, its commas are text.
            values = listed(key, self._read(key, value, origin)) if key != "name" else [case[key]]
            if len(values) > 1 or holds_for_sweep(self.name_of(key)):
                raise InputError(f"A case cannot set {key} to {value}. Set it outside the cases.")
            read[key] = str(values[0]) if key == "name" else values[0]
            self._note_origin(key, origin)
        return read
