"""What a plan asks of each picker: ``change_s`` per rack visit and ``pick_s`` per pick."""

import math
from typing import NamedTuple

from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan

BALANCED_PCT = 2.0
"""The imbalance that ``balance=work`` allows."""


class Work(NamedTuple):
    """Seconds of work at each of the S stations, idle ones included."""

    seconds: tuple[float, ...]

    @property
    def work_max_s(self) -> float:
        """The work of the busiest station. No number of robots finishes the plan sooner."""
        return max(self.seconds)

    @property
    def imbalance_pct(self) -> float:
        """By how much the busiest station's work exceeds the mean, in percent."""
        total = math.fsum(self.seconds)
        return 100 * (self.work_max_s * len(self.seconds) - total) / total if total else 0.0

    def columns(self) -> dict[str, float]:
        """The two result columns."""
        return {"work_max_s": self.work_max_s, "imbalance_pct": self.imbalance_pct}


def station_work(problem: Problem, plan: Plan, floor: FloorSettings | None = None) -> Work:
    """The work of a valid plan. A pick is one line from one rack: a split line counts twice."""
    floor = floor or FloorSettings()
    if plan.picks is None:
        lines = problem.instance.orders.sizes()
        picks = [int(lines.take(station.orders).sum()) for station in plan.stations]
    else:
        picks = [len({pick[:3] for pick in station}) for station in plan.picks]
    seconds = [
        float(floor.change_s * len(station.racks) + floor.pick_s * count)
        for station, count in zip(plan.stations, picks, strict=True)
    ]
    return Work((*seconds, *[0.0] * (problem.stations - len(seconds))))
