"""Where a cell's instances come from: a generator, or a user's files."""

import hashlib
import json
import os
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from rmfs.instances import generators
from rmfs.instances.history import wave, with_generated_racks
from rmfs.instances.readers import Reading
from rmfs.instances.storage_assignment import check_racks
from rmfs.model.errors import InputError, counted, require_count
from rmfs.model.instance import Instance
from rmfs.sweep.execution.job import Recipe
from rmfs.sweep.plugins.components import Component


@dataclass(frozen=True)
class Generated:
    orders: int
    racks: int
    skus: int
    rack_size: int
    demand: Component
    demand_name: str
    storage: Component

    def __post_init__(self) -> None:
        function = self.demand.target.unpack()
        generators.check_orders(self.orders, self.skus, dense=function is generators.paper)
        check_racks(self.racks, self.skus, self.rack_size)
        if self.demand.parameters and function in generators.DEMANDS.values():
            # Ours check their parameters when called.
            self.demand.build()(1, 1, np.random.default_rng(0))

    def columns(self) -> dict[str, Any]:
        sizes = {"N": self.orders, "R": self.racks, "M": self.skus, "K": self.rack_size}
        return {**sizes, "demand": self.demand_name}

    def identity(self) -> list[Any]:
        sizes = self.orders, self.racks, self.skus, self.rack_size
        return [*sizes, self.demand.identity(), self.storage.identity()]

    def recipe(self, seed: int, rep: int) -> Recipe:
        return partial(self._generate, seed, rep)

    def _generate(self, seed: int, rep: int) -> Instance:
        sizes = self.orders, self.racks, self.skus, self.rack_size
        demand, storage = self.demand.build(), self.storage.build()
        return generators.generate(*sizes, demand=demand, storage=storage, seed=seed, rep=rep)


@dataclass(frozen=True)
class Files:
    """What was read from a user's files."""

    orders: str
    racks: str | None
    reading: Reading

    @cached_property
    def digest(self) -> str:
        """Of the contents as understood, so a file may be moved or saved again."""
        reading = self.reading
        ids = json.dumps([reading.order_ids, reading.rack_ids, reading.sku_ids])
        arrays = [*reading.orders, *(reading.racks or ())]
        return hashlib.sha256(ids.encode() + b"".join(a.tobytes() for a in arrays)).hexdigest()

    @cached_property
    def columns(self) -> dict[str, Any]:
        found = {"orders": shown_path(self.orders), "M": len(self.reading.sku_ids)}
        if self.racks is None or (racks := self.reading.racks) is None:
            return found
        largest = int(racks.sizes().max())
        return found | {"racks": shown_path(self.racks), "R": racks.size, "K": largest}


@dataclass(frozen=True)
class FromFiles:
    """With a ``wave_size``, replication r solves wave r. The rack sizes apply if none were read."""

    files: Files
    wave_size: int | None
    racks: int
    rack_size: int
    storage: Component

    def __post_init__(self) -> None:
        if self.wave_size is not None:
            require_count("N (orders per wave)", self.wave_size)
            if self.waves == 0:
                raise InputError(
                    f"N={self.wave_size} asks for waves of that many orders, but the file has "
                    f"{counted(self.files.reading.orders.size, 'order')}. Lower N, or leave it out."
                )
        if self.generates_racks:
            check_racks(self.racks, len(self.files.reading.sku_ids), self.rack_size)

    @property
    def orders(self) -> int:
        return self.wave_size or self.files.reading.orders.size

    @property
    def waves(self) -> int:
        """The number of full waves."""
        return self.files.reading.orders.size // self.orders

    @property
    def generates_racks(self) -> bool:
        return self.files.reading.racks is None

    def columns(self) -> dict[str, Any]:
        return {"N": self.orders, "R": self.racks, "K": self.rack_size, **self.files.columns}

    def identity(self) -> list[Any]:
        generated = [self.racks, self.rack_size, self.storage.identity()] * self.generates_racks
        return [self.files.digest, self.wave_size, *generated]

    def recipe(self, seed: int, rep: int) -> Recipe:
        reading = self.files.reading
        if self.wave_size is not None:
            reading = wave(reading, self.wave_size, rep)
        if self.generates_racks:
            return partial(_on_racks, reading, self.racks, self.rack_size, self.storage, seed, rep)
        return reading.instance


def _on_racks(
    reading: Reading, racks: int, rack_size: int, storage: Component, seed: int, rep: int
) -> Instance:
    return with_generated_racks(reading, racks, rack_size, storage.build(), seed, rep)


Source = Generated | FromFiles


def shown_path(path: str | Path) -> str:
    """Relative to the working folder, if it lies inside."""
    absolute = Path(os.path.abspath(path))  # noqa: PTH100
    inside = absolute.is_relative_to(Path.cwd())
    return str(absolute.relative_to(Path.cwd()) if inside else absolute)
