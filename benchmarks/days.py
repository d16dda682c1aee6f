"""Days with release and due times: generated ones, or those of a folder.

The rolling horizon's constants were fitted on the generated days.
"""

import csv
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import rmfs
from rmfs.instances.arrivals import (
    ArrivalSettings,
    DueSettings,
    ExpressSettings,
    StatedTimes,
    TimeRules,
)
from rmfs.instances.generators import zipf


@dataclass(frozen=True)
class Day:
    """Orders in time, and the floor that picks them."""

    name: str
    instance: rmfs.Instance
    times: rmfs.OrderTimes
    stations: int
    slots: int
    robots: int
    floor: rmfs.FloorSettings = field(default_factory=rmfs.FloorSettings)

    def run(self, strategy: Any, robots: int | None = None, **keys: Any) -> dict[str, float]:
        """The result columns of one shift."""
        sizes = self.stations, self.slots, robots or self.robots
        keys = {"times": self.times, "floor": self.floor} | keys
        shift = rmfs.run_shift(self.instance, *sizes, strategy, **keys)
        return {**shift.columns(), **shift.metrics}


def even(seed: int = 0, orders: int = 1400) -> Day:
    """A constant rate, an hour for each order, and each SKU on many racks."""
    instance = _instance(orders, 360, 450, 10, 1.0, 0.6, seed)
    rules = TimeRules(ArrivalSettings(rate=320), DueSettings(after_s=3600))
    times = rules.times(orders, StatedTimes(), seed, 0)
    return Day("even", instance, times, 3, 6, 6, rmfs.FloorSettings(gap_m=2.2))


def departures(seed: int = 0, orders: int = 2700) -> Day:
    """A peak that outruns the pickers, a departure every two hours, and each SKU on one rack."""
    instance = _instance(orders, 200, 1000, 5, 0.4, 0.7, seed)
    arrivals = ArrivalSettings(rate=470, profile=(3, 4, 7, 8.5, 6, 4.5))
    due = DueSettings(after_s=3600, cutoffs=tuple(range(3600, 86_400, 7200)))
    times = TimeRules(arrivals, due).times(orders, StatedTimes(), seed, 0)
    return Day("departures", instance, times, 3, 6, 7, rmfs.FloorSettings(gap_m=2.0))


def long_tail(seed: int = 0, orders: int = 3000) -> Day:
    """A large catalogue far from the stations, a peak, and a tenth of the orders in a hurry."""
    instance = _instance(orders, 800, 2400, 10, 0.6, 0.8, seed)
    arrivals = ArrivalSettings(rate=520, profile=(4, 5, 8, 8, 5, 4))
    rules = TimeRules(arrivals, DueSettings(after_s=7200), ExpressSettings(0.1, 1200))
    times = rules.times(orders, StatedTimes(), seed, 0)
    return Day("long-tail", instance, times, 4, 6, 15, rmfs.FloorSettings(gap_m=2.2))


GENERATED = even, departures, long_tail


def read_days(folder: Path) -> list[Day]:
    """``index.csv`` has ``name, S, C, robots``. Each name is a folder with three files.

    ``orders.csv`` has the columns ``release_s`` and ``due_s``, beside ``racks.csv`` and
    ``layout.csv``.
    """
    days = []
    with (folder / "index.csv").open(newline="", encoding="utf-8") as index:
        for row in csv.DictReader(index):
            own = folder / row["name"]
            instance = rmfs.read_instance(own / "orders.csv", own / "racks.csv")
            times = read_times(own / "orders.csv", instance)
            sizes = int(row["S"]), int(row["C"]), int(row["robots"])
            floor = rmfs.FloorSettings(layout=str(own / "layout.csv"))
            days.append(Day(row["name"], instance, times, *sizes, floor))
    return days


def read_times(path: Path, instance: rmfs.Instance) -> rmfs.OrderTimes:
    with path.open(newline="", encoding="utf-8") as file:
        rows = {row["order"]: row for row in csv.DictReader(file)}
    release_s, due_s = (
        [float(rows[o][c]) for o in instance.order_ids] for c in ("release_s", "due_s")
    )
    return rmfs.OrderTimes.of(release_s, due_s)


def _instance(
    orders: int, racks: int, skus: int, size: int, extra_lines: float, exponent: float, seed: int
) -> rmfs.Instance:
    demand = partial(zipf, extra_lines=extra_lines, exponent=exponent)
    return rmfs.generate(orders, racks, skus, size, demand=demand, storage=_full_racks, seed=seed)


def _full_racks(racks: int, skus: int, rack_size: int, rng: np.random.Generator) -> list[set[int]]:
    """Each SKU has one place, and the other places go to random SKUs."""
    places = np.append(np.arange(skus), rng.integers(skus, size=racks * rack_size - skus))
    return [set(row) for row in rng.permutation(places).reshape(racks, rack_size).tolist()]
