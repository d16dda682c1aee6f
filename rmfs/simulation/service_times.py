"""How long each visit of a plan keeps its picker busy."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.layout import Floats
from rmfs.model.plan import Plan
from rmfs.model.replay import play

_CONSTANT_BELOW = 1e-9  # a coefficient of variation; its gamma shape would overflow


class ServiceTimes(NamedTuple):
    """Seconds for the change and the picks of each visit, station after station."""

    planned: Floats
    drawn: Floats


def service_times(
    problem: Problem, plan: Plan, floor: FloorSettings, rng: np.random.Generator
) -> ServiceTimes:
    """Each change and pick is gamma distributed, with ``floor.variation`` as its SD over its mean.

    A draw belongs to an order line, not to a place in the plan. So a line takes the same time
    under every strategy, which keeps their runs paired. The plan is replayed on the way, and
    raises ``InvalidPlanError`` if it breaks a rule.
    """
    visits, lines = _picks(problem, plan)
    moves = sum(len(station.racks) for station in plan.stations)
    planned = float(floor.change_s) + float(floor.pick_s) * np.bincount(visits, minlength=moves)
    if floor.variation < _CONSTANT_BELOW:
        return ServiceTimes(planned, planned)

    def factors(count: int) -> Floats:
        return rng.gamma(floor.variation**-2, floor.variation**2, count)

    of_lines, picks = factors(problem.instance.num_lines), factors(len(lines))
    # Only the further picks of a line that is split over racks keep a draw of their own.
    distinct, first = np.unique(lines, return_index=True)
    picks[first] = of_lines[distinct]
    picking = floor.pick_s * np.bincount(visits, picks, minlength=moves)
    return ServiceTimes(planned, floor.change_s * factors(moves) + picking)


def _picks(problem: Problem, plan: Plan) -> tuple[Ints, Ints]:
    """For each pick, its visit, counted on through the stations, and its order line."""
    earlier = [0, *accumulate(len(station.racks) for station in plan.stations)]
    found = [
        (earlier[station] + service.visit, service.order, sku)
        for station, service in play(problem, plan)
        for sku in service.skus
    ]
    visits, orders, skus = np.array(found, dtype=np.int64).reshape(-1, 3).T
    wanted, width = problem.instance.orders, problem.instance.num_skus
    return visits, np.searchsorted(wanted.owners() * width + wanted.items, orders * width + skus)
