"""Compare ``floor=rawsim`` with runs of RAWSim-O: ``python -m benchmarks.rawsim FOLDER``.

The folder has the floor as ``layout.csv``, and ``orders.csv`` and ``racks.csv``. ``replays.csv``
lists runs as ``visits, robots, S, makespan_s, layout``, where ``visits`` is a file of
``station, rack, picks`` with the units of each visit. ``throughput.csv`` has
``rack_return, robots, orders_per_hour`` for runs with a constant backlog.
"""

import argparse
import csv
import time
from dataclasses import replace
from pathlib import Path

import yaml

import rmfs
from benchmarks.measuring import table

FLOOR = Path(__file__).parents[1] / "conf" / "floor" / "rawsim.yaml"
STATIONS, SLOTS, BACKLOG = 4, 12, 200


def measure_replays(folder: Path) -> str:
    """Play RAWSim-O's own visits, each as an order of one line with that many units."""
    rows = []
    for run in _rows(folder / "replays.csv"):
        visits, stations = _rows(folder / run["visits"]), int(run["S"])
        racks = sorted({visit["rack"] for visit in visits})
        orders = [{visit["rack"]: int(visit["picks"])} for visit in visits]
        instance = rmfs.Instance.from_sets(orders, {rack: [rack] for rack in racks})
        shares: list[tuple[list[int], list[int]]] = [([], []) for _ in range(stations)]
        for order, visit in enumerate(visits):
            own_orders, own_racks = shares[int(visit["station"]) - 1]
            own_orders.append(order)
            own_racks.append(racks.index(visit["rack"]))
        problem = rmfs.Problem.of(instance, stations, 1, capacity=len(visits))
        floor = _floor(folder / run["layout"])
        ours = rmfs.simulate(problem, rmfs.Plan.of(shares), int(run["robots"]), floor=floor)
        rows.append([run["robots"], *_compared(float(run["makespan_s"]), ours.makespan_s)])
    return table(["Robots", "RAWSim-O (s)", "rmfs (s)", "Difference"], rows)


def measure_throughput(folder: Path) -> str:
    """Orders an hour under ``podmatch``, and the least CPU time of three shifts."""
    instance = rmfs.read_instance(folder / "orders.csv", folder / "racks.csv")
    times = rmfs.draw_times(instance.num_orders, backlog=BACKLOG)
    rows = []
    for run in _rows(folder / "throughput.csv"):
        floor = replace(_floor(folder / "layout.csv"), rack_return=run["rack_return"])
        robots, seconds = int(run["robots"]), []
        for _ in range(3):
            start = time.process_time()
            shift = rmfs.run_shift(instance, STATIONS, SLOTS, robots, times=times, floor=floor)
            seconds.append(time.process_time() - start)
        compared = _compared(float(run["orders_per_hour"]), shift.orders_per_hour)
        per_hour = f"{3600 * min(seconds) / shift.makespan_s:.3f} s"
        rows.append([run["rack_return"], robots, *compared, per_hour])
    return table(["Return", "Robots", "RAWSim-O", "rmfs", "Difference", "CPU per hour"], rows)


def _floor(layout: Path) -> rmfs.FloorSettings:
    return rmfs.FloorSettings(**yaml.safe_load(FLOOR.read_text("utf-8")), layout=str(layout))


def _rows(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text("utf-8").splitlines()))


def _compared(theirs: float, ours: float) -> list[str]:
    return [f"{theirs:,.0f}", f"{ours:,.0f}", f"{100 * (ours / theirs - 1):+.1f}%"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rawsim", description=__doc__)
    parser.add_argument("folder", type=Path)
    runs = parser.parse_args().folder
    print(measure_replays(runs), measure_throughput(runs), sep="\n\n")
