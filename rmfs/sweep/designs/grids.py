"""Split a study wherever a choice brings further keys with it, until only plain grids are left."""

import fnmatch
import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rmfs.config.grammar import parse_values
from rmfs.config.keys import FILE_KEYS, Flat, holds_for_sweep
from rmfs.config.schema import GROUPS
from rmfs.config.study import Grid, Study
from rmfs.config.templates import literal
from rmfs.config.values import first, is_swept, listed
from rmfs.io.readers.instance_folder import read_folder
from rmfs.model.errors import InputError, listing, unknown
from rmfs.sweep.designs.own_groups import group_keys


class Grids:
    """A study's grids. In each, what the user gave wins over what a choice brings.

    Attributes:
        study: The study.
        all: The grids. A study of plain keys has one.
        swept: The keys that are given several values, by the study or by one of its choices.
            A key that only follows a choice is not among them.
        warnings: What the user should know before the sweep starts.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.warnings: list[str] = []
        self.swept = study.swept()
        self._acting: set[str] = set()
        grids = [grid for case in study.cases or [{}] for grid in self._of_case(case, study.cases)]
        grids = [each for grid in grids for each in self._by_instance(grid)]
        self.all = [each for grid in grids for each in self._by_preset(grid)]
        for grid in self.all:
            self._note_swept(grid, grid)
        self.swept.sort(key=lambda key: key != "case")
        self._check()

    @property
    def keys(self) -> list[str]:
        """The keys of any grid."""
        return list(dict.fromkeys(itertools.chain(self.study.values, *self.all)))

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def first_cell(self) -> Flat:
        return {key: first(values) for key, values in self.all[0].items()}

    def group_choices(self) -> list[Flat]:
        """A cell for each combination of the options of our groups."""
        found = {}
        for grid in self.all:
            cell = {key: first(values) for key, values in grid.items()}
            groups = [group for group in GROUPS if group in grid]
            for names in itertools.product(*(listed(group, grid[group]) for group in groups)):
                found[repr([groups, names])] = cell | dict(zip(groups, names, strict=True))
        return list(found.values())

    def is_indexed(self, given: Flat, columns: Flat) -> bool:
        """Whether a cell poses the problem for which its folder's index knows the best cost."""
        index = self.study.presets[f"instances={given['instances']}/{given['instance']}"]
        if any(given.get(key) for key in ("N", "Q", "stock", "stock_cover")):
            return False
        same_size = all(index.get(key, [columns[key]]) == [columns[key]] for key in ("S", "C"))
        return same_size and given.get("balance") != "work"

    def _of_case(self, case: Flat, cases: list[Flat]) -> Iterator[Grid]:
        """A grid for each choice of the user's groups, and for each case that their files list."""
        study = self.study
        whole = study.values | self._case_keys(case, cases)
        groups = [group for group in study.groups if group in whole]
        for grid in self._split(whole, groups):
            choices = {group: first(grid[group]) for group in groups}
            brought = dict(group_keys(study, choices, self.warn)) if choices else {}
            brought_cases = listed("cases", brought.pop("cases", []))
            winning = {k: v for k, v in brought.items() if k not in grid or self._yields(k, case)}
            if winning or brought_cases or not brought:
                self._acting.update(groups)
            if cases or not brought_cases:
                yield grid | winning
                continue
            for brought_case in brought_cases:
                keys = self._case_keys(brought_case, brought_cases)
                yield grid | winning | {key: keys[key] for key in keys if key not in grid}

    def _yields(self, key: str, case: Flat) -> bool:
        """A group's key replaces one that an earlier file set, but not a sweep or a case's key."""
        study = self.study
        return study.is_from_file(key) and key not in case and not is_swept(study.values[key])

    def _case_keys(self, case: Flat, cases: list[Flat]) -> Grid:
        keys: Grid = {key: [value] for key, value in case.items() if key != "name"}
        if len(cases) > 1:
            self._note_swept({"case": cases}, ["case"])
            keys["case"] = [_case_name(case)]
        return keys

    def _by_instance(self, grid: Grid) -> Iterator[Grid]:
        folder = first(grid.get("instances", [None]))
        if folder is None:
            if "instance" in grid:
                raise InputError("instance= chooses among a folder's. Add instances=FOLDER.")
            yield grid
            return
        for key in ("orders", "racks"):
            if first(grid.get(key, [None])):
                raise InputError(f"instances= names the files already. Leave {key}= out.")
        presets = self.study.presets
        if f"instances={folder}" not in presets:
            found = read_folder(Path(folder.replace(literal("${"), "${")), self.warn)
            presets[f"instances={folder}"] = {"instance": list(found)}
            for name, row in found.items():
                presets[f"instances={folder}/{name}"] = {
                    key: [literal(value) if isinstance(value, str) else value]
                    for key, value in row.items()
                }
        names = listed("instance", presets[f"instances={folder}"]["instance"])
        if "instance" in grid:
            names = _chosen(listed("instance", grid["instance"]), names)
        for each in self._split(grid | {"instance": names}, ["instance"]):
            keys = presets[f"instances={folder}/{first(each['instance'])}"]
            yield keys | each | {key: keys[key] for key in ("orders", "racks")}

    def _by_preset(self, grid: Grid) -> Iterator[Grid]:
        """Components that sweep their own parameters, and choices among mappings."""
        presets = self.study.presets
        bringing = self.study.preset_keys() - {*self.study.groups, "instances"}
        keys = [key for key in grid if key in bringing]
        for each in self._split(grid, keys):
            for key in keys:
                brought = presets.get(f"{key}={first(each[key])}", {})
                each = each | {name: values for name, values in brought.items() if name not in each}
            yield each

    def _split(self, grid: Grid, keys: list[str]) -> Iterator[Grid]:
        self._note_swept(grid, keys)
        for choice in itertools.product(*(listed(key, grid[key]) for key in keys)):
            yield grid | {key: [value] for key, value in zip(keys, choice, strict=True)}

    def _note_swept(self, grid: Grid, keys: Iterable[str]) -> None:
        self.swept += [key for key in keys if key not in self.swept and is_swept(grid[key])]

    def _check(self) -> None:
        for key in self.keys:
            differs = any(grid.get(key) != self.all[0].get(key) for grid in self.all)
            if differs and holds_for_sweep(self.study.name_of(key)):
                raise InputError(
                    f"{key} holds for the whole sweep, but the options of "
                    f"{listing(self.study.groups)} differ in it. Give {key}= one value, or run "
                    "their files as experiment=a.yaml,b.yaml."
                )
        for group in self.study.groups:
            if group in self.swept and group not in self._acting:
                self.warn(f"{group} changes nothing: all that it sets is overridden.")


def _chosen(wishes: Sequence[object], names: list[str]) -> list[str]:
    """The instances that ``instance=`` asks for: names, patterns such as ``a-*``, or ``glob()``."""
    found: list[str] = []
    for wish in map(str, wishes):
        for pattern in [wish] if wish in names or wish.startswith("glob(") else wish.split(","):
            if pattern.startswith("glob("):
                matches = listed("instance", parse_values("instance", pattern, names))
            else:
                matches = [pattern] if pattern in names else fnmatch.filter(names, pattern.strip())
            if not matches:
                raise unknown("instance", pattern, names)
            found += matches
    return list(dict.fromkeys(found))


def _case_name(case: Flat) -> str:
    words = []
    for key, value in case.items():
        is_path = key in FILE_KEYS and isinstance(value, str)
        words.append(f"{key}={Path(value).name if is_path else value}")
    return str(case.get("name") or " ".join(words) or "defaults")
