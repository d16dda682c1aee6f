"""What planning within stock costs, in rack moves and in time, and how podmatch grows."""

import time

import rmfs
from benchmarks.measuring import fresh, table

COVERS = None, 1000, 3, 1.2, 0.8


def measure() -> str:
    """Rack moves at default effort, on 1,000 zipf orders at 4 stations of 6 slots."""
    rows = []
    for cover in COVERS:
        instance = zipf(1, cover)
        rule, joint = (
            rmfs.solve(instance, 4, 6, strategy, stock=cover is not None)
            for strategy in ("podmatch", "joint")
        )
        saving = f"{100 * (1 - joint.rack_moves / rule.rack_moves):.0f}%"
        counts = len(joint.unfilled), joint.lower_bound, rule.rack_moves, joint.rack_moves
        rows.append([cover or "no stock", *(f"{count:,}" for count in counts), saving])
    return table(["`stock_cover`", "Unfilled", "Bound", "`podmatch`", "`joint`", "Saving"], rows)


def measure_time() -> str:
    """All of ``solve`` with ``stock_cover=1.2``, against the same without stock."""
    rows = []
    for strategy, scale in (("joint", 10), ("podmatch", 10), ("podmatch", 100)):
        (_, plain), (moves, stocked) = (
            fresh(solve_large, strategy, scale, cover)[0] for cover in (None, 1.2)
        )
        times = f"{plain:.2f} s", f"{stocked:.2f} s", f"×{stocked / plain:.1f}"
        rows.append([f"`{strategy}`, {1000 * scale:,} orders", f"{moves:,}", *times])
    return table(["Run", "Rack moves with stock", "Without stock", "With stock", "Ratio"], rows)


def solve_large(strategy: str, scale: int, cover: float | None) -> tuple[int, float]:
    """The moves, and the seconds once the kernels are loaded."""
    stock, brief = cover is not None, rmfs.Settings(joint=rmfs.JointSettings(10_000))
    rmfs.solve(zipf(1, cover), 10, 8, strategy, stock=stock, settings=brief)
    instance = zipf(scale, cover)
    start = time.perf_counter()
    result = rmfs.solve(instance, 10, 8, strategy, stock=stock)
    return result.rack_moves, time.perf_counter() - start


def zipf(scale: int, cover: float | None = None) -> rmfs.Instance:
    """So many thousand orders, with stock if there is a cover."""
    instance = rmfs.generate(1000 * scale, 300 * scale, 1000 * scale, 20, demand="zipf")
    return instance if cover is None else rmfs.with_stock(instance, cover)
