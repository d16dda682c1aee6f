"""Expand a study into its cells, all of them checked before any is run."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from rmfs.config.keys import Flat, build, key_types
from rmfs.config.schema import COMPONENTS, GROUPS, CellConfig, SweepConfig
from rmfs.config.study import FILE_KEYS, Study
from rmfs.config.values import Interval, Values, listed
from rmfs.model.errors import InputError, counted
from rmfs.sweep.grid import design
from rmfs.sweep.grid.cell import Cell, CellMaker
from rmfs.sweep.grid.sources import Files, FromFiles
from rmfs.sweep.plugins.user_code import Target


@dataclass(frozen=True)
class Sweep:
    """``dimensions`` tell its cells apart, beside the strategy and a design's ``sampled`` keys."""

    study: Study
    config: SweepConfig
    resolved: Flat
    cells: list[Cell]
    dimensions: list[str]
    sampled: list[str]
    files: list[Files]
    targets: list[Target]

    @property
    def size(self) -> int:
        return len(self.cells) * self.config.reps

    @property
    def strategies(self) -> list[str]:
        return list(dict.fromkeys(cell.columns["strategy"] for cell in self.cells))

    def runs(self) -> Iterator[tuple[Cell, int]]:
        """A replication of every cell before the next, so that a sweep cut short has pairs."""
        return ((cell, rep) for rep in range(self.config.reps) for cell in self.cells)

    def label(self, cell: Cell, rep: int) -> str:
        keys = [*self.dimensions, *self.sampled, "strategy"]
        return " ".join([*(f"{key}={cell.columns.get(key)}" for key in keys), f"rep={rep}"])


def expand(study: Study) -> Sweep:
    maker = CellMaker(study)
    resolved = first_config(maker)
    config = build(SweepConfig, resolved)
    sampled = design.factors(study.values, config.design)
    axes = {key: values for key, values in study.values.items() if key not in sampled}
    points = design.count_points(sampled, config.design)
    _check_size(_count(axes) * points * max(1, len(study.cases)) * config.reps, config)

    cells = list(_cells(maker, axes, design.points(sampled, config.design)))
    maker.components.check_taken([key for key in study.given() if _is_parameter(key)])
    dimensions = ["case"] * (len(study.cases) > 1)
    dimensions += [key for key in study.swept() if key not in (*sampled, "strategy")]
    _check_file_keys(study, cells)
    _check_distinct(cells, [*dimensions, "point", "strategy"])
    config = replace(config, reps=_replications(study, config.reps, cells))
    _check_size(len(cells) * config.reps, config)
    inputs = list(maker.files.values()), list(maker.components.targets.values())
    resolved["reps"] = config.reps
    return Sweep(study, config, resolved, cells, dimensions, list(sampled), *inputs)


def first_config(maker: CellMaker) -> Flat:
    """The config of the first cell."""
    study = maker.study
    first = {
        key: values.low if isinstance(values, Interval) else values[0]
        for key, values in study.values.items()
    }
    config = maker.resolver.config(first | _settings(study.cases[0] if study.cases else {}))
    if config["orders"] is not None and "reps" not in study.given():
        config["reps"] = 1
    return config


def _cells(
    maker: CellMaker, axes: Mapping[str, Values], points: list[tuple[Flat, Flat]]
) -> Iterator[Cell]:
    study = maker.study
    # Strategies vary fastest, which keeps the rows of a comparison together.
    keys = sorted(axes, key=lambda key: key == "strategy")
    shown = [key for key in study.given() if _is_column(key, study)]
    for case, (point, columns) in itertools.product(study.cases or [{}], points):
        named = {"case": _case_name(case)} if len(study.cases) > 1 else {}
        for values in itertools.product(*(listed(key, axes[key]) for key in keys)):
            chosen = dict(zip(keys, values, strict=True)) | point | _settings(case)
            cell = maker.make(chosen, shown)
            cell.columns.update(named | columns)
            yield cell


def _settings(case: Flat) -> Flat:
    return {key: value for key, value in case.items() if key != "name"}


def _case_name(case: Flat) -> str:
    keys = (f"{key}={Path(v).name if key in FILE_KEYS and v else v}" for key, v in case.items())
    return str(case.get("name") or " ".join(keys) or "defaults")


def _is_parameter(key: str) -> bool:
    return key not in GROUPS and key.partition(".")[0] in COMPONENTS


def _is_column(key: str, study: Study) -> bool:
    """Each key that the user set and that decides results, unless a usual column covers it."""
    if key in ("N", "R", "M", "K", "Q", "orders", "racks") or key.endswith(".name"):
        return key in study.swept()
    return key in key_types(CellConfig) or _is_parameter(key)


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


def _check_file_keys(study: Study, cells: list[Cell]) -> None:
    """A key that the files make idle would draw a flat curve that means nothing."""
    sources = [cell.source for cell in cells if isinstance(cell.source, FromFiles)]
    idle = {key: "orders" for key in ("M", "demand") if sources}
    idle |= {key: "racks" for key in ("R", "K") if not all(s.generates_racks for s in sources)}
    for key in study.swept():
        if file := idle.get(key.partition(".")[0]):
            hint = " To generate racks for these orders, leave racks= out." * (file == "racks")
            raise InputError(f"{key} cannot be swept, since the file of {file} fixes it.{hint}")


def _replications(study: Study, reps: int, cells: list[Cell]) -> int:
    """With waves, one per full wave unless the user asks for fewer."""
    sources = (cell.source for cell in cells)
    cut = [s for s in sources if isinstance(s, FromFiles) and s.wave_size is not None]
    if not cut:
        return reps
    shortest = min(cut, key=lambda source: source.waves)
    if reps > shortest.waves:
        raise InputError(
            f"reps={reps} needs a wave each, but N={shortest.wave_size} cuts the orders into "
            f"{counted(shortest.waves, 'full wave')}. Lower N or reps, or leave reps out."
        )
    return reps if "reps" in study.given() else shortest.waves
