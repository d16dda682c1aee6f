"""``joint`` on a rolling horizon against ``podmatch``, on generated days or a folder of days."""

from bisect import bisect_left
from dataclasses import replace
from pathlib import Path

import numpy as np

import rmfs
from benchmarks.days import UNSEEN_SEED, Day, even, generated, read_days
from benchmarks.measuring import table

ON_TIME_PCT = 98
_DAY_S = 86_400.0


def measure(folder: Path | None = None) -> str:
    """Both policies with the day's robots, at default effort and patience."""
    rows = []
    for day in _days(folder):
        rule, joint = day.run("podmatch"), day.run("joint")
        times = f"{joint['cpu_s']:.0f} s", f"{joint['decision_max_s']:.2f} s"
        rows.append([day.name, day.robots, *_comparison(rule, joint), *times])
    return table(["Day", "Robots", *_COMPARISON, "CPU time", "Longest decision"], rows)


def measure_fleet(folder: Path | None = None) -> str:
    """The fewest robots that get 98% of the orders out on time."""
    rows = []
    for day in _days(folder):
        fleets = range(1, 4 * day.robots)
        rule = next(n for n in fleets if day.run("podmatch", n)["on_time_pct"] >= ON_TIME_PCT)
        robots, joint = _fewest_robots(day, rule)
        figures = f"{joint['on_time_pct']:.1f}%", f"{joint['rack_moves']:,}"
        rows.append([day.name, rule, robots, f"{100 * (1 - robots / rule):.0f}%", *figures])
    return table(["Day", "`podmatch`", "`joint`", "Saving", "Its on time", "Its moves"], rows)


def measure_impatient(folder: Path | None = None) -> str:
    """``shift.patience=0``, with half as many robots again."""
    rows = []
    for day in _days(folder):
        robots = round(1.5 * day.robots)
        joint = day.run("joint", robots, shift=rmfs.ShiftSettings(patience=0))
        rows.append([day.name, robots, *_comparison(day.run("podmatch", robots), joint)])
    return table(["Day", "Robots", *_COMPARISON], rows)


def measure_known_day(folder: Path | None = None) -> str:
    """With every order released at 0 and due a day later, against a plan with equal work."""
    rows = []
    for day in _days(folder):
        release_s = np.zeros(day.instance.num_orders)
        shift = day.run("joint", times=rmfs.OrderTimes.of(release_s, release_s + _DAY_S))
        plan = rmfs.solve(day.instance, day.stations, day.slots, balance="work")
        moves = f"{plan.rack_moves:,}", f"{shift['rack_moves']:,}"
        excess = f"{100 * (shift['rack_moves'] / plan.rack_moves - 1):+.1f}%"
        rows.append([day.name, *moves, excess, f"{shift['decision_max_s']:.2f} s"])
    return table(["Day", "`balance=work`", "In a shift", "Difference", "Longest decision"], rows)


def measure_stock(files: list[Path] | None = None) -> str:
    """With stock, at 3 stations of 6 slots with 7 robots. ``files`` are orders and racks."""
    if files:
        instance = rmfs.read_instance(files[0], files[1], keep_unstocked=True)
        times = rmfs.read_times(files[0], files[1], keep_unstocked=True)
        day = Day(files[0].parent.name, instance, times, 3, 6, 7)
    else:
        day = even(UNSEEN_SEED)
        day = replace(day, instance=rmfs.with_stock(day.instance, 2), robots=7)
    rule, joint = day.run("podmatch", stock=True), day.run("joint", stock=True)
    row = [day.name, joint["unfilled"], *_comparison(rule, joint)]
    return table(["Day", "Unfilled", *_COMPARISON], [row])


def measure_growth() -> str:
    """Ten times the length of a day, with enough robots and with too few."""
    rows = []
    even(orders=20).run("joint")  # loads the kernels
    for name, robots in ("Keeping up", 6), ("Overloaded", 2):
        short, long = (even(UNSEEN_SEED, orders).run("joint", robots) for orders in (1400, 14_000))
        times = f"{short['cpu_s']:.1f} s", f"{long['cpu_s']:.1f} s"
        ratio = f"×{long['cpu_s'] / short['cpu_s']:.1f}"
        rows.append([name, *times, ratio, f"{long['decision_max_s']:.2f} s"])
    return table(["Floor", "1,400 orders", "14,000 orders", "Ratio", "Longest decision"], rows)


_COMPARISON = "Rack moves", "Saving", "On time", "Cycle time"


def _comparison(rule: dict[str, float], joint: dict[str, float]) -> list[str]:
    """Each figure of ``podmatch``, and then that of ``joint``."""
    return [
        f"{rule['rack_moves']:,} → {joint['rack_moves']:,}",
        f"{100 * (1 - joint['rack_moves'] / rule['rack_moves']):.0f}%",
        f"{rule['on_time_pct']:.1f} → {joint['on_time_pct']:.1f}%",
        f"{rule['cycle_time_s'] / 60:.1f} → {joint['cycle_time_s'] / 60:.1f} min",
    ]


def _fewest_robots(day: Day, enough: int) -> tuple[int, dict[str, float]]:
    """By bisection, from half of what ``podmatch`` needs. Returns the fleet and its shift."""
    shifts = {}

    def is_on_time(robots: int) -> bool:
        shifts[robots] = day.run("joint", robots)
        return shifts[robots]["on_time_pct"] >= ON_TIME_PCT

    robots = bisect_left(range(enough + 1), True, lo=max(1, enough // 2), key=is_on_time)
    return robots, shifts.get(robots) or day.run("joint", robots)


def _days(folder: Path | None) -> list[Day]:
    even(orders=20).run("joint")  # loads the kernels
    return generated() if folder is None else read_days(folder)
