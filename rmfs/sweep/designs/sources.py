"""Where a cell's instances come from: a generator, or a user's files."""

import hashlib
import inspect
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from rmfs.instances import generators
from rmfs.instances.arrivals import StatedTimes
from rmfs.instances.past_orders import PastOrders
from rmfs.instances.storage_assignment import (
    assign_storage,
    check_change,
    check_racks,
    current,
    learns,
    optimized,
)
from rmfs.instances.timed_orders import calendar_days, stated_times, times_of_part
from rmfs.io.readers import Reading
from rmfs.kernels.sets import Sets
from rmfs.model.contents import numbered_ids
from rmfs.model.errors import InputError, counted, require_count
from rmfs.model.instance import Instance
from rmfs.model.quantities import stated
from rmfs.model.stock.admission import admit
from rmfs.model.stock.cover import with_stock
from rmfs.model.stock.waves import stocked_waves
from rmfs.model.streams import Stream, stream
from rmfs.sweep.execution.job import Recipe, content_bytes
from rmfs.sweep.plugins.components import Component


@dataclass(frozen=True)
class GeneratedRacks:
    """R racks of at most K SKUs, filled by a storage rule, with stock if there is a ``cover``.

    The rule may learn from a ``history``: a file's orders, or a number of generated ones.
    """

    count: int
    size: int
    storage: Component
    cover: float | None
    history: PastOrders | int | None

    def __post_init__(self) -> None:
        if self.storage.target.unpack() is optimized:
            check_change(self.change)

    @property
    def change(self) -> float:
        """The parameter of ``storage=optimized``."""
        default = inspect.signature(optimized).parameters["change"].default
        return cast(float, self.storage.parameters.get("change", default))

    @cached_property
    def learns(self) -> bool:
        """Whether the rule is shown any orders."""
        rule = self.storage.target.unpack()
        return learns(rule.__call__ if inspect.isclass(rule) else rule)

    @property
    def past_orders(self) -> Sets | None:
        """Those of a file."""
        return self.history.orders if isinstance(self.history, PastOrders) else None

    def identity(self) -> list[Any]:
        history = self.history.digest if isinstance(self.history, PastOrders) else self.history
        return [self.count, self.size, self.storage.identity(), self.cover, self.learns and history]

    def stocked(self, instance: Instance, seed: int, rep: int) -> Instance:
        if self.cover is None:
            return instance
        return with_stock(instance, self.cover, seed, rep)

    def for_orders(self, reading: Reading, seed: int, rep: int) -> Instance:
        """The orders on generated racks, which between them hold every SKU of the file."""
        sizes = self.count, len(reading.sku_ids), self.size
        rng = stream(Stream.RACKS, seed, rep)
        held = assign_storage(self.storage.build(), reading.orders, *sizes, rng, self.past_orders)
        ids = reading.order_ids, numbered_ids("r", self.count), reading.sku_ids
        instance = Instance(reading.orders, held, *ids, reading.order_quantities)
        return self.stocked(instance, seed, rep)


@dataclass(frozen=True)
class Generated:
    orders: int
    skus: int
    demand: Component
    demand_name: str
    racks: GeneratedRacks

    generates_racks = True
    takes_storage = True
    admitted = None
    reslotting = None

    def __post_init__(self) -> None:
        function = self.demand.target.unpack()
        generators.check_orders(self.orders, self.skus, dense=function is generators.paper)
        check_racks(self.racks.count, self.skus, self.racks.size)
        if isinstance(self.racks.history, int):
            dense = function is generators.paper
            generators.check_history(self.racks.history, self.skus, dense=dense)
        if self.demand.parameters and function in generators.DEMANDS.values():
            # Ours check their parameters when called.
            self.demand.build()(1, 1, np.random.default_rng(0))

    @property
    def rack_ids(self) -> tuple[str, ...]:
        return numbered_ids("r", self.racks.count)

    @property
    def components(self) -> list[Component]:
        return [self.demand, self.racks.storage]

    def columns(self) -> dict[str, Any]:
        sizes = {"N": self.orders, "R": self.racks.count, "M": self.skus, "K": self.racks.size}
        return {**sizes, "demand": self.demand_name}

    def identity(self) -> list[Any]:
        return [self.orders, self.skus, self.demand.identity(), self.racks.identity()]

    def stated_times(self, rep: int) -> StatedTimes:
        return StatedTimes()

    def recipe(self, seed: int, rep: int) -> Recipe:
        return partial(self._generate, seed, rep)

    def _generate(self, seed: int, rep: int) -> Instance:
        sizes = self.orders, self.racks.count, self.skus, self.racks.size
        demand, storage = self.demand.build(), self.racks.storage.build()
        history: PastOrders | Sets | int | None = self.racks.history if self.racks.learns else None
        if isinstance(history, PastOrders):
            history = history.orders
        instance = generators.generate(
            *sizes, demand=demand, storage=storage, seed=seed, rep=rep, history=history
        )
        return self.racks.stocked(instance, seed, rep)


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
        counted_only = str(stated(reading.order_quantities))
        contents = content_bytes(reading) + stated_times(reading).as_bytes()
        return hashlib.sha256((ids + counted_only).encode() + contents).hexdigest()

    @cached_property
    def columns(self) -> dict[str, Any]:
        found = {"orders": shown_path(self.orders), "M": len(self.reading.sku_ids)}
        if (racks := self.reading.racks) is None:
            return found
        sizes = {"R": racks.size, "K": int(racks.sizes().max())}
        return found | {"racks": shown_path(self.racks or self.orders)} | sizes

    @cached_property
    def admitted(self) -> int:
        """How many of all the orders the stock can fill."""
        return admit(self.reading.instance()).num_orders

    @cached_property
    def days(self) -> list[range]:
        """The orders of each calendar day."""
        return calendar_days(self.reading)

    @cached_property
    def stocked_waves(self) -> Callable[[int], list[Instance]]:
        """By their size, the waves that share the stock."""
        return cache(partial(stocked_waves, self.reading.instance()))


@dataclass(eq=False)
class Reslotting:
    """A user's racks under ``storage=optimized``. All replications and waves share them.

    They are found once, in the sweep's own process, and only if a run needs them.
    """

    files: Files
    history: PastOrders | None
    change: float
    seed: int
    result: Files | None = None

    def identity(self) -> list[Any]:
        return [self.history and self.history.digest, float(self.change)]

    def apply(self, progress: Callable[[float], None] | None = None) -> Files:
        """The files as they would be with the new racks."""
        from rmfs.instances.reslotting import optimize, origins

        if self.result is None:
            reading = self.files.reading
            history = self.history.orders if self.history else reading.orders
            old, units = reading.instance().racks, reading.rack_quantities
            rng = stream(Stream.RACKS, self.seed, 0)
            new = optimize(old, history, len(reading.sku_ids), self.change, rng, progress)
            units = units and units.take(origins(old, new))
            reading = replace(reading, racks=new, rack_quantities=units)
            self.result = replace(self.files, reading=reading)
        return self.result


@dataclass(frozen=True)
class FromFiles:
    """Replication r solves wave r if there is a ``wave_size``, or day r if it is ``per_day``.

    ``racks`` applies if none were read. With ``shares_stock``, the waves draw on one stock.
    """

    files: Files
    wave_size: int | None
    racks: GeneratedRacks
    shares_stock: bool
    per_day: bool = False
    reslotting: Reslotting | None = None

    def __post_init__(self) -> None:
        if self.wave_size is not None:
            require_count("N (orders per wave)", self.wave_size)
            if self.waves == 0:
                raise InputError(
                    f"N={self.wave_size} asks for waves of that many orders, but the file has "
                    f"{counted(self.files.reading.orders.size, 'order')}. Lower N, or leave it out."
                )
        if self.generates_racks:
            check_racks(self.racks.count, len(self.files.reading.sku_ids), self.racks.size)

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

    @property
    def takes_storage(self) -> bool:
        """Whether the storage rule applies. Only two rules start from the racks of a file."""
        return self.generates_racks or self.racks.storage.target.unpack() in (current, optimized)

    @property
    def slotted(self) -> Files:
        """The files, with the racks that the runs get."""
        return self.reslotting.apply() if self.reslotting else self.files

    @property
    def is_as_read(self) -> bool:
        """Whether every replication solves the user's files as they are."""
        return self.is_fixed and self.reslotting is None

    @property
    def is_fixed(self) -> bool:
        """Whether every replication solves the same instance."""
        return self.wave_size is None and not self.per_day and not self.generates_racks

    @property
    def admitted(self) -> int | None:
        """Under stock, the number of admitted orders, if all replications have the same."""
        # Asked of waves too, so that missing or doubtful quantities are found before any run.
        admitted = None if self.generates_racks else self.files.admitted
        return admitted if self.is_fixed else None

    @property
    def rack_ids(self) -> tuple[str, ...]:
        return self.files.reading.rack_ids or numbered_ids("r", self.racks.count)

    @property
    def components(self) -> list[Component]:
        return [self.racks.storage] if self.generates_racks else []

    def columns(self) -> dict[str, Any]:
        size = None if self.per_day else self.orders
        return {"N": size, "R": self.racks.count, "K": self.racks.size, **self.files.columns}

    def identity(self) -> list[Any]:
        racks = self.generates_racks and self.racks.identity()
        reslotting = self.reslotting and self.reslotting.identity()
        return [self.files.digest, self.wave_size, self.per_day, racks, reslotting]

    def part(self, rep: int) -> range | None:
        """The orders of a replication, unless it has them all."""
        if self.per_day:
            return self.files.days[rep]
        if self.wave_size is None:
            return None
        return range(self.files.reading.orders.size)[rep * self.orders : (rep + 1) * self.orders]

    def stated_times(self, rep: int) -> StatedTimes:
        reading, part = self.files.reading, self.part(rep)
        return stated_times(reading) if part is None else times_of_part(reading, part)

    def recipe(self, seed: int, rep: int) -> Recipe:
        reading = self.slotted.reading
        if self.wave_size is not None and self.shares_stock and not self.generates_racks:
            return partial(replace, self.slotted.stocked_waves(self.wave_size)[rep])
        if (part := self.part(rep)) is not None:
            reading = reading.take(part)
        if self.generates_racks:
            return partial(self.racks.for_orders, reading, seed, rep)
        return reading.instance


Source = Generated | FromFiles


def shown_path(path: str | Path) -> str:
    """Relative to the working folder, if it lies inside."""
    absolute = Path(os.path.abspath(path))  # noqa: PTH100
    inside = absolute.is_relative_to(Path.cwd())
    return str(absolute.relative_to(Path.cwd()) if inside else absolute)
