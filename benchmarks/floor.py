"""What equal work buys and costs, and how long the simulation takes."""

import time

import rmfs
from benchmarks.measuring import fresh, table
from benchmarks.stock import zipf

SIZES = {1: (4, 6), 10: (10, 8)}
"""Stations and slots, by thousands of orders."""

ROBOTS = 40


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
