"""Make a cell of each combination of a grid's values, with the columns that show it."""

import itertools
from collections.abc import Iterator
from typing import Any

from rmfs.config.keys import Flat, holds_list, is_parameter, key_types
from rmfs.config.schema import CellConfig
from rmfs.config.study import Grid
from rmfs.config.templates import has_template
from rmfs.config.values import is_swept, listed
from rmfs.model.errors import InputError
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.cell_maker import CellMaker
from rmfs.sweep.designs.grids import Grids
from rmfs.sweep.designs.references import own_keys

_USUAL = ("N", "R", "M", "K", "Q", "orders", "racks")
"""Keys whose columns tell what an instance turned out to be, unless they are swept."""

_STALE_BEST = "best is left empty where a run's problem is not the one in index.csv."


def cross(maker: CellMaker, grids: Grids, points: list[tuple[Flat, Flat]]) -> Iterator[Cell]:
    """``points`` are those of a design, each with its values and its columns."""
    crossing = Crossing(maker, grids)
    for grid, (point, labels) in itertools.product(grids.all, points):
        axes = {key: values for key, values in grid.items() if key not in point}
        may_coincide = any(is_swept(v) and has_template(v) for v in axes.values())
        seen: list[Flat] = []
        for given in _combinations(axes | _borrowed(maker, grids, axes, point)):
            cell = crossing.cell(given | point)
            cell.columns.update(labels)
            for key in point:
                if key not in grid and not ignores(cell, key):
                    raise InputError(f"A design samples {key} in all cells. Give it once, for all.")
            if may_coincide:  # R=${N},50 has one value where N is 50.
                if cell.columns in seen[-1000:]:
                    continue
                seen.append(cell.columns)
            yield cell


def _combinations(axes: Grid) -> Iterator[Flat]:
    # Strategies vary fastest, which keeps the rows of a comparison together.
    keys = sorted(axes, key=lambda key: key == "strategy")
    for values in itertools.product(*(listed(key, axes[key]) for key in keys)):
        yield dict(zip(keys, values, strict=True))


def _borrowed(maker: CellMaker, grids: Grids, axes: Grid, point: Flat) -> Grid:
    """The parameters that other strategies sweep, and that this grid's one does not have.

    It gets a row at each of their values, for the analysis to pair. These rows share their runs.
    """
    found: Grid = {}
    for key in grids.swept:
        if key.startswith("strategy.") and key not in axes and key not in point:
            lists = (listed(key, grid[key]) for grid in grids.all if key in grid)
            values: list[Any] = list({repr(v): v for v in itertools.chain(*lists)}.values())
            trial = maker.make(next(_combinations(axes)) | point | {key: values[0]}, [])
            if ignores(trial, key):
                found[key] = values
    return found


def ignores(cell: Cell, key: str) -> bool:
    """Whether a key is a parameter of other strategies than the cell's."""
    return key.startswith("strategy.") and key.split(".")[1] not in cell.strategy.parameters


class Crossing:
    """Makes the cell of any combination of values, and chooses the keys that become its columns."""

    def __init__(self, maker: CellMaker, grids: Grids) -> None:
        self._maker, self._grids = maker, grids
        self._resolver, self._swept = maker.resolver, grids.swept
        added = {*own_keys(grids), *grids.study.groups, *grids.swept, "instance", "best"}
        added -= {"strategy", "demand", "storage"}
        self._given = [key for key in grids.keys if key in added or self._decides(key)]
        self._by_defaults: dict[int, list[str]] = {}

    def cell(self, given: Flat) -> Cell:
        cell = self._maker.make(given, self._shown(given))
        if given.get("best") is not None and not self._grids.is_indexed(given, cell.columns):
            cell.columns["best"] = None
            self._grids.warn(_STALE_BEST)
        return cell

    def _shown(self, given: Flat) -> list[str]:
        """The keys that the user set, and those that config files add or make follow others."""
        defaults = self._resolver.defaults(given)
        if id(defaults) not in self._by_defaults:
            added = [
                key
                for key, value in defaults.items()
                if (self._resolver.study.is_own(key) and "." not in key)
                or (has_template(value) and self._decides(key))
            ]
            self._by_defaults[id(defaults)] = list(dict.fromkeys([*self._given, *added]))
        return self._by_defaults[id(defaults)]

    def _decides(self, key: str) -> bool:
        if key in _USUAL or key.endswith(".name"):
            return key in self._swept
        return key in key_types(CellConfig) or (is_parameter(key) and not holds_list(key))
