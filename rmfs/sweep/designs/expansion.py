"""Expand a study into its cells, all of them checked before any is run."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from rmfs.config.keys import Flat, build, is_parameter
from rmfs.config.schema import SweepConfig
from rmfs.config.study import Study
from rmfs.config.values import Interval, Values, listed
from rmfs.instances.past_orders import PastOrders
from rmfs.io.readers import Reading
from rmfs.model.errors import InputError, counted, listing, unknown
from rmfs.sweep.designs import design
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.cell_maker import CellMaker
from rmfs.sweep.designs.crossing import cross
from rmfs.sweep.designs.description import describe, varying
from rmfs.sweep.designs.grids import Grids
from rmfs.sweep.designs.references import check_own_keys, check_sweep_keys
from rmfs.sweep.designs.sources import Files, FromFiles
from rmfs.sweep.plugins.components import Target


@dataclass(frozen=True)
class Sweep:
    """A study's cells, and what the analysis and the results folder need to know of them.

    Attributes:
        study: What was asked for.
        config: The keys that hold for all cells.
        described: Every key with its values, as the folder's config.yaml has them.
        cells: The cells, in the order of the result table.
        most_reps: The most replications that ``precision`` or a search may give a cell.
        dimensions: The columns that tell cells apart, beside the strategy and ``sampled``.
        sampled: The keys that a design samples.
        files: The input files, as read.
        targets: The functions that components name.
        warnings: What the user should know before it starts.
    """

    study: Study
    config: SweepConfig
    described: dict[str, Any]
    cells: list[Cell]
    most_reps: int
    dimensions: list[str]
    sampled: list[str]
    files: list[Files]
    targets: list[Target]
    warnings: list[str]

    @property
    def size(self) -> int:
        return len(self.cells) * self.config.reps

    @property
    def strategies(self) -> list[str]:
        return list(dict.fromkeys(cell.columns["strategy"] for cell in self.cells))

    @property
    def reps_in_file(self) -> int | None:
        """The waves or days that the file of orders has, if these limit the replications."""
        return self.most_reps if self.most_reps < self.config.max_reps else None

    def directions(self) -> dict[str, str]:
        """Whether ``lower`` or ``higher`` is better, for the columns whose functions say so."""
        return {column: way for cell in self.cells for column, way in cell.directions.items()}

    @property
    def histories(self) -> list[PastOrders]:
        """The files of past orders."""
        given = dict.fromkeys(cell.source.racks.history for cell in self.cells)
        return [history for history in given if isinstance(history, PastOrders)]

    def summaries(self) -> list[str]:
        """How the files were read. Of a folder of instances, only those that lost something."""
        summaries = [reading.summary for reading in self._shown_readings()]
        if "instance" not in self.dimensions:
            return summaries + [history.summary for history in self.histories]
        sizes = [files.reading.orders.size for files in self.files]
        read = (
            f"Read {counted(len(sizes), 'instance')}, of {min(sizes):,} to {max(sizes):,} orders."
        )
        return [read, *summaries]

    def notes_in_summaries(self) -> tuple[str, ...]:
        """The notes on the files that a reader of the ``summaries`` has seen."""
        return tuple(note for reading in self._shown_readings() for note in reading.notes)

    def _shown_readings(self) -> list[Reading]:
        readings = [files.reading for files in self.files]
        if "instance" not in self.dimensions:
            return readings
        return [reading for reading in readings if reading.left_out or reading.warnings]

    def runs(self) -> Iterator[tuple[Cell, int]]:
        """Each cell with each of the first ``reps`` replications."""
        return ((cell, rep) for rep in range(self.config.reps) for cell in self.cells)

    def label(self, cell: Cell, rep: int) -> str:
        keys = [*self.dimensions, *self.sampled, "strategy"]
        return " ".join([*(f"{key}={cell.columns.get(key)}" for key in keys), f"rep={rep}"])


@dataclass(frozen=True)
class Expansion:
    """A study whose keys are checked, and whose cells are yet to be made.

    Attributes:
        maker: Makes its cells.
        grids: The values of its keys.
        config: The keys that hold for all cells.
        resolved: Every key's value in the first cell.
        unresolved: The same, with each ``${...}`` as it was written.
    """

    maker: CellMaker
    grids: Grids
    config: SweepConfig
    resolved: Flat
    unresolved: Flat

    @classmethod
    def of(cls, study: Study) -> "Expansion":
        maker = CellMaker(study)
        grids = _grids(maker)
        resolved = _first_config(maker, grids)
        unresolved = maker.resolver.unresolved(grids.first_cell())
        check_sweep_keys(study, unresolved, varying(grids))
        return cls(maker, grids, build(SweepConfig, study.ours(resolved)), resolved, unresolved)

    def sweep(self, cells: list[Cell], sampled: Collection[str] = ()) -> Sweep:
        """The sweep of these cells, after the checks that need them all."""
        maker, grids = self.maker, self.grids
        maker.components.check_taken([key for key in grids.keys if is_parameter(key)])
        _check_file_keys(grids.swept, cells)
        _check_shift_keys(maker, cells)
        reps, most_reps = _replications(grids.keys, self.config, cells)
        return Sweep(
            study=maker.study,
            config=replace(self.config, reps=reps),
            described=describe(grids, self.resolved | {"reps": reps}, self.unresolved),
            cells=cells,
            most_reps=most_reps,
            dimensions=[key for key in grids.swept if key not in (*sampled, "strategy")],
            sampled=list(sampled),
            files=list(maker.files.values()),
            targets=list(maker.components.targets.values()),
            warnings=grids.warnings,
        )


def expand(study: Study) -> Sweep:
    """Raises an InputError for the first thing that is wrong with any cell."""
    expansion = Expansion.of(study)
    grids, config = expansion.grids, expansion.config
    sampled = design.factors(grids, config.design)
    if sampled:
        config.analysis.check_for_design()
    crossed = sum(_count({k: v for k, v in g.items() if k not in sampled}) for g in grids.all)
    _check_size(crossed * design.count_points(sampled, config.design) * config.reps, config)

    cells = list(cross(expansion.maker, grids, design.points(study, sampled, config.design)))
    sweep = expansion.sweep(cells, sampled)
    _check_distinct(cells, [*sweep.dimensions, "point", "strategy"])
    if not any(config.analysis.compare in cell.columns for cell in cells):
        raise unknown("key to compare", config.analysis.compare, [*sweep.dimensions, "strategy"])
    _check_size(sweep.size, config)
    return sweep


def preview(study: Study, *, resolve: bool = False) -> tuple[dict[str, Any], list[str]]:
    """Every key with its values, and the warnings, without making the cells.

    With ``resolve``, a key that follows one that varies has its value in the first cell.
    """
    maker = CellMaker(study)
    grids = _grids(maker)
    resolved = _first_config(maker, grids)
    unresolved = resolved if resolve else maker.resolver.unresolved(grids.first_cell())
    return describe(grids, resolved, unresolved), grids.warnings


def _grids(maker: CellMaker) -> Grids:
    study, grids = maker.study, Grids(maker.study)
    if study.globbed:
        left_out = [note for group in sorted(study.globbed) for note in _thin(maker, grids, group)]
        earlier, grids = grids.warnings, Grids(study)
        grids.warnings = list(dict.fromkeys([*earlier, *left_out]))
    defaults = [maker.resolver.defaults(choices) for choices in grids.group_choices()]
    grids.warnings += check_own_keys(grids, defaults)
    return grids


def _thin(maker: CellMaker, grids: Grids, group: str) -> Iterator[str]:
    """Of the components that ``glob()`` found, drop those that need a key which is not set."""
    kept = []
    for name in listed(group, maker.study.values[group]):
        try:
            maker.make(grids.first_cell() | {group: name}, [])
        except InputError as error:
            if f" {group}." in str(error):
                failure = error
                yield f"glob leaves out {group}={name}: {error}"
                continue
        kept.append(name)
    if not kept:
        raise failure
    maker.study.values[group] = kept


def _first_config(maker: CellMaker, grids: Grids) -> Flat:
    config = maker.resolver.config(grids.first_cell())
    has_precision = maker.study.ours(config).get("precision") is not None
    if config["orders"] is not None and "reps" not in grids.keys and not has_precision:
        config["reps"] = 1
    return config


def _count(axes: Mapping[str, Values]) -> int:
    return math.prod(
        len(listed(key, values) if isinstance(values, Interval) else values)
        for key, values in axes.items()
    )


def _check_size(runs: int, config: SweepConfig) -> None:
    if runs > config.max_runs:
        raise InputError(
            f"This sweep has {runs:,} runs, above the limit of {config.max_runs:,}. "
            "Narrow its ranges, sample them with design.method=morris, or raise max_runs."
        )


def _check_distinct(cells: list[Cell], keys: list[str]) -> None:
    seen = set()
    for cell in cells:
        place = " ".join(f"{key}={cell.columns[key]}" for key in keys if key in cell.columns)
        if place in seen:
            raise InputError(
                f"Two cells would both be '{place}'. Give each strategy, demand and case a name "
                "of its own."
            )
        seen.add(place)


def _check_file_keys(swept: list[str], cells: list[Cell]) -> None:
    """A key that the files make idle would draw a flat curve that means nothing."""
    sources = [cell.source for cell in cells if isinstance(cell.source, FromFiles)]
    idle = {key: "orders" for key in ("M", "demand") if sources}
    if not all(source.generates_racks for source in sources):
        idle |= dict.fromkeys(("R", "K"), "racks")
    if not all(source.takes_storage for source in sources):
        idle["storage"] = "racks"
    for key in swept:
        if file := idle.get(key.partition(".")[0]):
            hint = ""
            if file == "racks":
                hint = " To generate racks for these orders, leave racks= out."
            if key.startswith("storage"):
                hint += " To start from your racks, sweep storage=current,optimized."
            raise InputError(f"{key} cannot be swept, since the file of {file} fixes it.{hint}")


def _check_shift_keys(maker: CellMaker, cells: list[Cell]) -> None:
    if maker.idle_groups and not any(cell.shift for cell in cells):
        groups = listing(f"{group}.*" for group in maker.idle_groups)
        raise InputError(
            f"The keys {groups} belong to a running shift. Add shift=true for a file with release "
            "times, or arrivals.rate=300; and robots=N."
        )


def _replications(given: list[str], config: SweepConfig, cells: list[Cell]) -> tuple[int, int]:
    """How many each cell gets at first, and at most.

    With waves or days there is one for each, unless the user asks for fewer or for a precision.
    """
    sources = [cell.source for cell in cells if isinstance(cell.source, FromFiles)]
    in_waves = [source for source in sources if source.wave_size is not None]
    if parts := min((len(source.files.days) for source in sources if source.per_day), default=0):
        shortage = (
            f"needs a day each, but the orders are of {counted(parts, 'day')}. "
            "Lower reps, or leave it out."
        )
    elif in_waves:
        shortest = min(in_waves, key=lambda source: source.waves)
        parts = shortest.waves
        shortage = (
            f"needs a wave each, but N={shortest.wave_size} cuts the orders into "
            f"{counted(parts, 'full wave')}. Lower N or reps, or leave reps out."
        )
    else:
        return config.reps, config.max_reps

    if "reps" in given:
        reps = config.reps
    else:
        reps = parts if config.precision is None else min(parts, config.reps)
    if reps > parts:
        raise InputError(f"reps={reps} {shortage}")
    return reps, min(parts, config.max_reps)
