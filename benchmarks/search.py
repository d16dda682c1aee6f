"""A search for the cheapest floor that is on time, against the full grid of floors."""

import tempfile
from typing import Any

import numpy as np

import rmfs
from benchmarks.measuring import table
from rmfs.analysis.stats.inference.intervals import mean_interval

SIZING = (
    "N=5000 R=500 M=1500 K=20 demand=zipf C=6 arrivals.rate=600 S=2..6 robots=4..40 "
    "strategy=podmatch"
)
GOAL = "minimize=30*robots+50*S require=on_time_pct>=98"


def measure(keys: str = SIZING, reps: int = 20, budget: int = 400) -> str:
    """Both count a floor as on time if the one-sided 95% interval of its mean says so."""
    with tempfile.TemporaryDirectory() as store:
        found = rmfs.optimize(*keys.split(), *GOAL.split(), budget=budget, cache=store)
        grid = rmfs.run_sweep(*keys.split(), reps=reps, cache=store)
    floors: dict[Any, float] = {}
    for (stations, robots), runs in grid.groupby(["S", "robots"]):
        on_time = mean_interval(runs["on_time_pct"], alpha=0.1)
        if on_time.ci_low >= 98:
            floors[stations, robots] = on_time.mean

    def row(way: str, runs: int, floor: tuple[int, int] | None, on_time: float) -> list[str]:
        if floor is None:
            return [way, f"{runs:,}", "none", "", "", ""]
        return [way, f"{runs:,}", *map(str, floor), str(_cost(floor)), f"{on_time:.2f}%"]

    cheapest = min(floors, key=_cost, default=None)
    best = found.best and (found.best["S"], found.best["robots"])
    rows = [
        row(f"Full grid, {reps} replications", len(grid), cheapest, floors.get(cheapest, np.nan)),
        row(
            "`rmfs optimize`", len(found.runs), best or None, found.finalists["on_time_pct_mean"][0]
        ),
    ]
    return table(["Way", "Runs", "S", "Robots", "Cost", "On time"], rows)


def _cost(floor: tuple[int, int]) -> int:
    stations, robots = floor
    return 30 * robots + 50 * stations
