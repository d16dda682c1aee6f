"""What re-slotting saves on later orders, and what it takes to re-slot a large warehouse."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import rmfs
from benchmarks.measuring import fresh, table
from rmfs.cli.main import run
from rmfs.instances.storage_assignment import Orders, Storage, current, optimized
from rmfs.kernels.sets import Sets

_REPS = 3

WAREHOUSES = {
    "1 place a SKU": {"racks": 100, "skus": 2000, "rack_size": 20},
    "3 places a SKU": {"racks": 300, "skus": 1000, "rack_size": 20},
    "16 places a SKU": {"racks": 300, "skus": 200, "rack_size": 20},
}


def by_popularity(
    orders: Orders, racks: int, skus: int, rack_size: int, rng: np.random.Generator
) -> list[list[int]]:
    """The simple rule: each SKU's first place by popularity, then the second places, and so on."""
    start = current(racks, skus, rack_size, rng)
    demand = np.bincount(Sets.of(orders).items, minlength=skus)
    homes = start.transpose(skus)
    round_of_place = np.arange(len(homes.items)) - homes.start[homes.owners()]
    dealt = homes.owners()[np.lexsort((-demand[homes.owners()], round_of_place))]
    return [list(rack) for rack in np.split(dealt, np.cumsum(-np.sort(-start.sizes()))[:-1])]


RULES: dict[str, str | Storage] = {
    "`current`": current,
    "Sorted by popularity": by_popularity,
    "`correlated`": "correlated",
    "`optimized`, `change=0.1`": partial(optimized, change=0.1),
    "`optimized`": optimized,
}


def measure() -> str:
    """The mean rack moves of ``joint`` for 500 orders, on racks that have seen 5,000 others."""
    rows = []
    for name, rule in RULES.items():
        rows.append([name, *(f"{mean_moves(rule, sizes):,.0f}" for sizes in WAREHOUSES.values())])
    return table(["Racks", *WAREHOUSES], rows)


def mean_moves(rule: str | Storage, sizes: dict[str, int]) -> float:
    draw = partial(rmfs.generate, 500, **sizes, demand="families", storage=rule, history=5000)
    return float(np.mean([rmfs.solve(draw(rep=rep), 4, 6).rack_moves for rep in range(_REPS)]))


def measure_scale() -> str:
    """All of ``rmfs slot``, from reading the files to writing the changes."""
    rows = []
    for skus in (5_000, 50_000):
        with tempfile.TemporaryDirectory() as folder:
            orders = 10 * skus
            instance = rmfs.generate(orders, skus // 20, skus, 20, demand="families")
            rmfs.save_instance(instance, folder)
            (cpu_seconds, saving), seconds, megabytes = fresh(slot, folder)
        times = f"{seconds:.0f} s", f"{cpu_seconds:.0f} s"
        rows.append([f"{skus:,}", f"{orders:,}", *times, f"{megabytes:,.0f} MB", saving])
    return table(["SKUs", "Past orders", "Wall time", "CPU time", "Memory", "Saving"], rows)


def slot(folder: str) -> tuple[float, str]:
    """The CPU seconds of the command, and the saving that it states."""
    files = [f"racks={folder}/racks.csv", f"history={folder}/orders.csv", f"out={folder}/out"]
    if run(["slot", *files, "S=4", "C=6"]) != 0:
        raise RuntimeError("rmfs slot failed")
    summary = Path(folder, "out", "summary.txt").read_text()
    return time.process_time(), summary.partition("That saves ")[2].split()[0].rstrip(".,")
