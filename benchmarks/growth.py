"""Time and memory at warehouse scale, and how they grow beyond it."""

import time

import rmfs
from benchmarks.measuring import fresh, table

TIME_LIMIT = 20.0


def measure() -> str:
    """The time to a first plan, at 10,000 orders and at ten times that."""
    ways = {
        "`greedy`": ("greedy", None),
        "`joint`, its first plan": ("joint", 1e-9),
        "`joint`, its first beam": ("joint", None),
    }
    rows = []
    for name, (strategy, limit) in ways.items():
        (small, _, low), (large, _, high) = (
            fresh(solve_large, strategy, n, limit) for n in (1, 10)
        )
        times = (
            f"{a:.3f} → {b:.2f} s (×{b / a:.1f})" for a, b in zip(small[1:], large[1:], strict=True)
        )
        rows.append([name, *times, f"{low:.0f} → {high:.0f} MB (×{high / low:.1f})"])
    return table(["Strategy", "Alone", "With bounds and replay", "Peak memory"], rows)


def measure_limit() -> str:
    """Every heuristic on 10,000 orders, under the time limit."""
    rows = []
    for strategy in ("podmatch", "greedy", "fcfs", "sim", "assoc", "joint"):
        (moves, seconds, _), _, peak = fresh(solve_large, strategy, 1, TIME_LIMIT)
        rows.append([f"`{strategy}`", f"{moves:,}", f"{seconds:.1f} s", f"{peak:.0f} MB"])
    return table(["Strategy", "Rack moves", "Time", "Peak memory"], rows)


def solve_large(strategy: str, scale: int, time_limit: float | None) -> tuple[int, float, float]:
    """The moves, the strategy's seconds, and those of all of ``solve``."""
    settings = rmfs.Settings(joint=rmfs.JointSettings(None if time_limit else 0))
    small = rmfs.generate(300, 100, 300, 20, demand="zipf")  # large enough for all the bounds
    rmfs.solve(small, 2, 2, strategy, settings=settings, time_limit=0.1)
    instance = rmfs.generate(10_000 * scale, 3000 * scale, 10_000 * scale, 20, demand="zipf")
    start = time.perf_counter()
    result = rmfs.solve(instance, 10, 8, strategy, settings=settings, time_limit=time_limit)
    return result.rack_moves, result.seconds, time.perf_counter() - start
