"""Rack moves of each heuristic, on generated instances or on a folder of them."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import rmfs
from benchmarks.measuring import table

SMALL = 100
"""Up to this many orders, ``joint`` gets 0.3 s and 3 s. Beyond, 3 s and 30 s."""

SHAPES = {
    # N, R, M, K, demand, S, C
    "paper, 100 orders": (100, 100, 10, 3, "paper", 3, 3),
    "paper, 8 stations": (100, 50, 10, 2, "paper", 8, 2),
    "paper, 6 slots": (100, 50, 10, 4, "paper", 3, 6),
    "sparse, 100 orders": (100, 100, 10, 3, "sparse", 3, 3),
    "sparse, 1 station": (100, 50, 10, 2, "sparse", 1, 2),
    "zipf, 1,000 orders": (1000, 300, 1000, 20, "zipf", 4, 6),
    "zipf, 10,000 orders": (10_000, 3000, 10_000, 20, "zipf", 10, 8),
}


class Case(NamedTuple):
    name: str
    instance: rmfs.Instance
    stations: int
    slots: int
    references: dict[str, str]


def measure(folder: Path | None = None) -> str:
    cases = list(_generated() if folder is None else _read(folder))
    header = ["Instance", "Bound", "`greedy`", "`sim`", "`joint`", "Short", "Long"]
    return table([*header, *cases[0].references], map(_row, cases))


def _row(case: Case) -> list[object]:
    def run(strategy: str, time_limit: float | None = None) -> rmfs.Result:
        return rmfs.solve(case.instance, case.stations, case.slots, strategy, time_limit=time_limit)

    small = case.instance.num_orders <= SMALL
    short, long = (0.3, 3.0) if small else (3.0, 30.0)
    results = (
        run("sim", None if small else long),
        run("joint"),
        run("joint", short),
        run("joint", long),
    )
    timed = [f"{result.rack_moves:,} ({result.seconds:.2f} s)" for result in results]
    greedy = run("greedy")
    counts = f"{greedy.lower_bound:,}", f"{greedy.rack_moves:,}"
    return [case.name, *counts, *timed, *case.references.values()]


def _generated() -> Iterator[Case]:
    for name, (orders, racks, skus, rack_size, demand, stations, slots) in SHAPES.items():
        instance = rmfs.generate(orders, racks, skus, rack_size, demand=demand)
        yield Case(name, instance, stations, slots, {})


def _read(folder: Path) -> Iterator[Case]:
    """index.csv has a ``name``, ``S`` and ``C`` per subfolder, and may have known results."""
    with (folder / "index.csv").open(encoding="utf-8-sig", newline="") as index:
        for row in csv.DictReader(index):
            files = (folder / row["name"] / name for name in ("orders.csv", "racks.csv"))
            known = {key: row[key] for key in ("sa_ga", "best_known") if key in row}
            yield Case(row["name"], rmfs.read_instance(*files), int(row["S"]), int(row["C"]), known)
