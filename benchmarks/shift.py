"""How the time and memory of a shift grow with its orders, also when the backlog is long."""

import time
from statistics import fmean
from typing import Any

import rmfs
from benchmarks.measuring import fresh, table

ORDERS = 10_000, 100_000
STATIONS, SLOTS, ROBOTS = 4, 6, 16
CATALOGUES: dict[str, dict[str, Any]] = {
    "zipf": {"racks": 500, "skus": 1500, "rack_size": 20},
    "paper": {},
}
RUNS = [
    ("podmatch", "zipf", 500, False),
    ("podmatch", "zipf", 1500, False),
    ("podmatch", "zipf", 1500, True),
    ("podmatch", "paper", 1500, False),
    ("greedy", "zipf", 1500, False),
]
"""The strategy, the demand, the orders an hour, and whether stock counts."""

_SHORT_RUNS = 2


def measure() -> str:
    """CPU time with the check of the log, and the peak memory of the whole process."""
    rows = []
    for strategy, demand, rate, stock in RUNS:
        few, many = ((orders, strategy, demand, rate, stock) for orders in ORDERS)
        # A machine's speed drifts, so the short shift is timed on both sides of the long one.
        before = [fresh(play, *few) for _ in range(_SHORT_RUNS)]
        large, _, large_mb = fresh(play, *many)
        short = [*before, *(fresh(play, *few) for _ in range(_SHORT_RUNS))]
        small_s = fmean(columns["cpu_s"] for columns, _, _ in short)
        small_mb = fmean(megabytes for _, _, megabytes in short)
        rows.append(
            [
                f"`{strategy}`, {demand}, {rate:,} an hour" + ", stock" * stock,
                f"{large['backlog_max']:,}",
                f"{small_s:.1f} s",
                f"{large['cpu_s']:.1f} s",
                f"×{large['cpu_s'] / small_s:.1f}",
                f"×{large_mb / small_mb:.1f}",
                f"{3600 * large['cpu_s'] / large['makespan_s']:.2f} s",
            ]
        )
    sizes = [f"{orders:,} orders" for orders in ORDERS]
    return table(["Shift", "Largest backlog", *sizes, "Time", "Memory", "Per hour"], rows)


def play(orders: int, strategy: str, demand: str, rate: int, stock: bool) -> dict[str, float]:
    """The shift's columns and ``cpu_s``. A small shift before it loads the code."""
    for count in (20, orders):
        instance = rmfs.generate(count, demand=demand, **CATALOGUES[demand])
        if stock:
            instance = rmfs.with_stock(instance, 1.5)
        times = rmfs.draw_times(count, rate=rate)
        start = time.process_time()
        shift = rmfs.run_shift(
            instance, STATIONS, SLOTS, ROBOTS, strategy, times=times, stock=stock
        )
    return shift.columns() | {"cpu_s": time.process_time() - start}
