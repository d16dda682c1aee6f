"""The settings that a search may try: every combination of the swept keys' values.

The instances of a folder are no choice. A setting has a cell for each, and is judged across them.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real

from rmfs.analysis.data.labels import label
from rmfs.analysis.stats.goal import Goal
from rmfs.config.keys import Flat
from rmfs.config.study import Grid
from rmfs.config.values import Interval, Values, first, is_swept
from rmfs.model.errors import InputError
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.crossing import Crossing, ignores
from rmfs.sweep.designs.design import scaled
from rmfs.sweep.designs.expansion import Expansion

_MOST_CHECKED = 2000
"""Up to this many cells, all are made and checked before the first run."""

_VALUES_CHECKED = 50
"""In a larger space, so are this many values of each key."""


@dataclass(frozen=True)
class Setting:
    """One choice of a value for each swept key.

    Attributes:
        values: Those values.
        given: All keys that the user set, as in its first cell.
        cells: A cell for each instance.
        numbers: For each cell, the values of the keys that the goal names.
    """

    values: Flat
    given: Flat
    cells: list[Cell]
    numbers: list[Flat]

    def __str__(self) -> str:
        return " ".join(f"{key}={label(value)}" for key, value in self.values.items()) or "as given"


@dataclass(frozen=True)
class Branch:
    """A part of the space in which the keys are simply crossed, such as one of a study's cases.

    Attributes:
        axes: The values of each key that is swept within it.
        grids: All its keys, once for each instance.
    """

    axes: Grid
    grids: list[Grid]


class Space:
    """Makes settings and numbers them. Two that share their runs and their goal get one number.

    Attributes:
        branches: The parts of the space.
        size: How many settings it has, which is infinite with a continuous interval.
        settings: Those that have a number.
        listed: Whether that is all of them, but for those whose keys alone break a requirement.
        checked: The cells that were made to check the keys.
    """

    def __init__(self, expansion: Expansion, goal: Goal, budget: int) -> None:
        self._expansion, self._goal = expansion, goal
        self._crossing = Crossing(expansion.maker, expansion.grids)
        self._swept = [key for key in expansion.grids.swept if key != "instance"]
        self._parameters = set(expansion.grids.keys) - {"strategy.name", "strategy.data_files"}
        self._numbers: dict[str, int] = {}
        self.settings: list[Setting] = []
        if "seed" in self._swept:
            raise InputError("A search would pick the luckiest seed. Give seed one value.")

        self.branches = _branches(expansion.grids.all, self._swept)
        self.size = sum(math.prod(map(_count, one.axes.values())) for one in self.branches)
        self.listed = self.size * self.instances <= max(_MOST_CHECKED, budget)
        points = self._all_points if self.listed else _some_points
        self.checked = [self.make(one, point) for one in self.branches for point in points(one)]
        if self.listed:
            for setting in self.checked:
                if self.breach(setting) == 0:
                    self.number(setting)
            self.size = len(self.settings)
            if not self.settings:
                raise InputError("No setting has keys that meet require=. Widen their ranges.")

    @property
    def instances(self) -> int:
        """The runs that one replication of a setting takes."""
        return max(len(branch.grids) for branch in self.branches)

    def make(self, branch: Branch, point: Flat) -> Setting:
        """The setting at this point of a branch. Raises ``InputError`` if it is invalid."""
        givens = [{key: first(grid[key]) for key in grid} | point for grid in branch.grids]
        cells = [self._crossing.cell(given) for given in givens]
        idle = [key for key in givens[0] if key in self._parameters and ignores(cells[0], key)]
        given = {key: value for key, value in givens[0].items() if key not in idle}
        values = {key: given[key] for key in self._swept if key in given}
        return Setting(values, given, cells, list(map(self._key_numbers, cells, givens)))

    def number(self, setting: Setting) -> int:
        """Its place in ``settings``, where it is added if it is new."""
        identity = repr([[cell.key(0) for cell in setting.cells], setting.numbers])
        if identity not in self._numbers:
            self._numbers[identity] = len(self.settings)
            self.settings.append(setting)
        return self._numbers[identity]

    def breach(self, setting: Setting) -> float:
        """By how much it misses the requirements that name only keys, and so need no run."""
        total = 0.0
        for requirement in self._goal.requirements:
            margin = sum(map(requirement.margin, setting.numbers))
            if margin < 0:
                total -= margin
        return total

    def by_goal(self) -> list[int] | None:
        """The numbers of all settings, the best first, if their keys alone decide the goal."""
        goals = [
            self._goal.sign * sum(map(self._goal.formula.value, setting.numbers))
            for setting in self.settings
        ]
        if not self.listed or any(map(math.isnan, goals)):
            return None
        return sorted(range(len(goals)), key=goals.__getitem__)

    def _key_numbers(self, cell: Cell, given: Flat) -> Flat:
        keys = self._expansion.maker.resolver.config(given) | cell.columns
        numbers = {name: keys[name] for name in self._goal.names if name in keys}
        for name, value in numbers.items():
            if not isinstance(value, Real):
                raise InputError(
                    f"The goal or a requirement needs a number for {name}, which is "
                    f"{label(value)}. Give {name} numbers only, or leave it out of the formula."
                )
        return numbers

    def _all_points(self, branch: Branch) -> Iterator[Flat]:
        for values in itertools.product(*map(_written_out, branch.axes.values())):
            yield dict(zip(branch.axes, values, strict=True))


def _branches(grids: list[Grid], swept: list[str]) -> list[Branch]:
    """Grids that differ only in their instance belong together."""
    found: dict[str, Branch] = {}
    for grid in grids:
        chosen = {key: grid[key] for key in swept if key in grid}
        axes = {key: values for key, values in chosen.items() if is_swept(values)}
        found.setdefault(repr(chosen), Branch(axes, [])).grids.append(grid)
    return list(found.values())


def _count(values: Values) -> float:
    if not isinstance(values, Interval):
        return len(values)
    return values.high - values.low + 1 if isinstance(values.low, int) else math.inf


def _written_out(values: Values) -> list[object]:
    if isinstance(values, Interval):
        return list(range(int(values.low), int(values.high) + 1))
    return list(values)


def _some_points(branch: Branch) -> Iterator[Flat]:
    """The first value of every key, and from there each other value, or the last, of one key."""
    start = {key: _ends(key, values)[0] for key, values in branch.axes.items()}
    yield start
    for key, values in branch.axes.items():
        few = _count(values) <= _VALUES_CHECKED
        for value in (_written_out(values) if few else _ends(key, values))[1:]:
            yield start | {key: value}


def _ends(key: str, values: Values) -> list[object]:
    if isinstance(values, Interval):
        return [scaled(key, values, 0), scaled(key, values, 1)]
    return [values[0], values[-1]]
