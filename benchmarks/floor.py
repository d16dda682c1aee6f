"""What equal work buys and costs, what more robots give, and how long the simulation takes."""

import csv
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import rmfs
from benchmarks.measuring import fresh, table
from benchmarks.stock import zipf

SIZES = {1: (4, 6), 10: (10, 8)}
"""Stations and slots, by thousands of orders."""

ROBOTS = 40
ROBOTS_PER_STATION = range(1, 17)
FEWEST_ORDERS = 500


def measure_balance() -> str:
    """Default effort on zipf orders, with each kind of balance."""
    rows = []
    for scale, (stations, slots) in SIZES.items():
        instance = zipf(scale)
        for strategy in ("podmatch", "joint"):
            for balance in ("orders", "work"):
                result = rmfs.solve(instance, stations, slots, strategy, balance=balance)
                run = f"{1000 * scale:,} orders, `{strategy}`, `balance={balance}`"
                work = f"{result.work_max_s:,.0f} s", f"{result.imbalance_pct:.1f}%"
                rows.append([run, f"{result.rack_moves:,}", *work])
    return table(["Run", "Rack moves", "Busiest station", "Imbalance"], rows)


def measure_robots(folder: Path | None = None) -> str:
    """Orders an hour with 1 to 16 robots a station, by default and with ``floor.queue=null``."""
    rows = []
    for name, instance, stations, slots in _large_instances(folder):
        for strategy in ("podmatch", "joint"):
            result = rmfs.solve(instance, stations, slots, strategy)
            usual = _output(result, rmfs.FloorSettings())
            eager = _output(result, rmfs.FloorSettings(queue=None))
            outputs = [f"{usual[robots - 1]:,.0f}" for robots in (1, 2, 4, 16)]
            below = f"{max(0, 100 * (1 - usual / eager).max()):.1f}%"
            rows.append([f"{name}, `{strategy}`", *outputs, _fall(usual), _fall(eager), below])
    header = ["Plan", "1 robot", "2", "4", "16", "Fall", "Fall with `null`", "Below `null`"]
    return table(header, rows)


def _large_instances(folder: Path | None) -> Iterator[tuple[str, rmfs.Instance, int, int]]:
    if folder is None:
        for scale, size in SIZES.items():
            yield f"{1000 * scale:,} orders", zipf(scale), *size
        return
    for row in csv.DictReader((folder / "index.csv").read_text("utf-8").splitlines()):
        files = folder / row["name"]
        instance = rmfs.read_instance(files / "orders.csv", files / "racks.csv")
        if instance.num_orders >= FEWEST_ORDERS:
            yield row["name"], instance, int(row["S"]), int(row["C"])


def _output(result: rmfs.Result, floor: rmfs.FloorSettings) -> np.ndarray:
    fleets = (robots * result.problem.stations for robots in ROBOTS_PER_STATION)
    runs = (rmfs.simulate(result.problem, result.plan, fleet, floor=floor) for fleet in fleets)
    return np.array([run.orders_per_hour for run in runs])


def _fall(output: np.ndarray) -> str:
    """The most by which a fleet stays below the best of the smaller ones."""
    return f"{100 * (1 - output / np.maximum.accumulate(output)).max():.1f}%"


def measure_simulation() -> str:
    """The simulation's time beside that of ``joint`` for 10,000 orders, and at ten times the size.

    The plans of ``podmatch`` have about twice the visits, and so are the harder case.
    """
    runs = ("joint", 10), ("podmatch", 10), ("podmatch", 100)
    found = [fresh(plan_and_simulate, *run)[0] for run in runs]
    solving = found[0][1]
    rows = [
        [
            f"`{strategy}`, {1000 * scale:,} orders",
            f"{moves:,}",
            f"{seconds:.2f} s",
            f"{1e6 * seconds / moves:.0f} µs",
            f"{100 * seconds / solving:.1f}%" if scale == 10 else "",
        ]
        for (strategy, scale), (moves, _, seconds) in zip(runs, found, strict=True)
    ]
    return table(["Plan", "Visits", "Simulation", "Per visit", "Of `joint`'s time"], rows)


def plan_and_simulate(strategy: str, scale: int) -> tuple[int, float, float]:
    """The moves, the strategy's seconds, and the least seconds of three simulations."""
    result, times = rmfs.solve(zipf(scale), *SIZES[10], strategy), []
    for _ in range(3):
        start = time.perf_counter()
        rmfs.simulate(result.problem, result.plan, ROBOTS)
        times.append(time.perf_counter() - start)
    return result.rack_moves, result.seconds, min(times)
