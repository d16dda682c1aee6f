"""Days with release and due times: generated ones, or those of a folder.

The rolling horizon's constants were fitted on generated days with seeds from 0 to 3.
"""

import csv
import time
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import rmfs
from rmfs.instances.generators import zipf

UNSEEN_SEED = 10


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
        """The result columns of one shift, and its ``cpu_s``."""
        sizes = self.stations, self.slots, robots or self.robots
        keys = {"times": self.times, "floor": self.floor, **keys}
        start = time.process_time()
        shift = rmfs.run_shift(self.instance, *sizes, strategy, **keys)
        return {**shift.columns(), **shift.metrics, "cpu_s": time.process_time() - start}


def even(seed: int = 0, orders: int = 1400) -> Day:
    """A constant rate, an hour for each order, and each SKU on many racks."""
    instance = _instance(orders, 360, 450, 10, 1.0, 0.6, seed)
    times = rmfs.draw_times(orders, 320, due_after_s=3600, seed=seed)
    return Day("even", instance, times, 3, 6, 6, rmfs.FloorSettings(gap_m=2.2))


def departures(seed: int = 0, orders: int = 2700) -> Day:
    """A peak that outruns the pickers, a departure every two hours, and each SKU on one rack."""
    instance = _instance(orders, 200, 1000, 5, 0.4, 0.7, seed)
    profile, cutoffs = (3, 4, 7, 8.5, 6, 4.5), range(3600, 86_400, 7200)
    times = rmfs.draw_times(
        orders, 470, profile=profile, due_after_s=3600, cutoffs=cutoffs, seed=seed
    )
    return Day("departures", instance, times, 3, 6, 7, rmfs.FloorSettings(gap_m=2.0))


def long_tail(seed: int = 0, orders: int = 3000) -> Day:
    """A large catalogue far from the stations, a peak, and a tenth of the orders in a hurry."""
    instance = _instance(orders, 800, 2400, 10, 0.6, 0.8, seed)
    profile = 4, 5, 8, 8, 5, 4
    times = rmfs.draw_times(
        orders, 520, profile=profile, express_share=0.1, express_after_s=1200, seed=seed
    )
    return Day("long-tail", instance, times, 4, 6, 15, rmfs.FloorSettings(gap_m=2.2))


def generated() -> list[Day]:
    """One day of each kind, with a seed that the fit has not seen."""
    return [even(UNSEEN_SEED), departures(UNSEEN_SEED), long_tail(UNSEEN_SEED)]


def read_days(folder: Path) -> list[Day]:
    """The days of a folder's ``index.csv``, which has ``name, S, C, robots``.

    Each name is a subfolder with ``orders.csv``, ``racks.csv`` and ``layout.csv``.
    """
    days = []
    with (folder / "index.csv").open(newline="", encoding="utf-8") as index:
        for row in csv.DictReader(index):
            own = folder / row["name"]
            files = own / "orders.csv", own / "racks.csv"
            instance, times = rmfs.read_instance(*files), rmfs.read_times(*files)
            sizes = int(row["S"]), int(row["C"]), int(row["robots"])
            floor = rmfs.FloorSettings(layout=str(own / "layout.csv"))
            days.append(Day(row["name"], instance, times, *sizes, floor))
    return days


def _instance(
    orders: int, racks: int, skus: int, size: int, extra_lines: float, exponent: float, seed: int
) -> rmfs.Instance:
    demand = partial(zipf, extra_lines=extra_lines, exponent=exponent)
    return rmfs.generate(orders, racks, skus, size, demand=demand, storage=_full_racks, seed=seed)


def _full_racks(racks: int, skus: int, rack_size: int, rng: np.random.Generator) -> list[set[int]]:
    """Each SKU has one place, and the other places go to random SKUs."""
    places = np.append(np.arange(skus), rng.integers(skus, size=racks * rack_size - skus))
    return [set(row) for row in rng.permutation(places).reshape(racks, rack_size).tolist()]
