"""A search for the cheapest floor that is on time, against the full grid of floors."""

import itertools
import tempfile
from typing import Any

import numpy as np

import rmfs
from benchmarks.measuring import table
from rmfs.analysis.stats.inference.intervals import mean_interval

DAY = "N=5000 R=500 M=1500 K=20 demand=zipf C=6 arrivals.rate=600 strategy=podmatch"
GOAL = "S=2..6 robots=4..40 minimize=30*robots+50*S require=on_time_pct>=98"
FLOORS = list(itertools.product(range(2, 7), range(4, 41)))

Floor = tuple[int, int]


def measure(day: str = DAY, reps: int = 20, budget: int = 400) -> str:
    """Both count a floor as on time if the one-sided 95% interval of its mean says so."""
    with tempfile.TemporaryDirectory() as store:
        found = rmfs.optimize(*day.split(), *GOAL.split(), budget=budget, cache=store)
        of_grid = _cheapest_on_time(day, reps, store)
    best = found.best and (found.best["S"], found.best["robots"])
    confirmed = found.finalists["on_time_pct_mean"][0]
    rows = [
        _row(f"Full grid, {reps} replications", len(FLOORS) * reps, *of_grid),
        _row("`rmfs optimize`", len(found.runs), best or None, confirmed),
    ]
    return table(["Way", "Runs", "S", "Robots", "Cost", "On time"], rows)


def _cheapest_on_time(day: str, reps: int, store: str) -> tuple[Floor | None, float]:
    """The full grid's answer and its share on time. No dearer floor can change it."""
    for stations, robots in sorted(FLOORS, key=_cost):
        keys: dict[str, Any] = {"S": stations, "robots": robots, "reps": reps, "cache": store}
        runs = rmfs.run_sweep(*day.split(), progress=False, **keys)
        on_time = mean_interval(runs["on_time_pct"], alpha=0.1)
        if on_time.ci_low >= 98:
            return (stations, robots), on_time.mean
    return None, np.nan


def _row(way: str, runs: int, floor: Floor | None, on_time: float) -> list[str]:
    if floor is None:
        return [way, f"{runs:,}", "none", "", "", ""]
    return [way, f"{runs:,}", *map(str, floor), str(_cost(floor)), f"{on_time:.2f}%"]


def _cost(floor: Floor) -> int:
    stations, robots = floor
    return 30 * robots + 50 * stations
