"""How much of a plan that was made without stock cannot be picked."""

from typing import NamedTuple

from rmfs.model.errors import counted
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.quantities import stated
from rmfs.model.timetable import Visit, timetable


class OverdraftWarning(UserWarning):
    """A plan takes more from a rack than it holds."""


class Overdraft(NamedTuple):
    """The order lines that find too few units on their rack, and the orders that they spoil."""

    lines: int = 0
    orders: int = 0

    def warning(self) -> str:
        """What to tell the user, if there are any such lines."""
        return (
            f"This plan cannot be picked as it stands: on {counted(self.lines, 'line')} of "
            f"{counted(self.orders, 'order')} it takes more from a rack than the rack holds. "
            "Set stock=true to plan with the quantities."
        )


def overdraft(problem: Problem, plan: Plan, visits: list[Visit] | None = None) -> Overdraft:
    """Pick the plan round by round, each line taking what its rack has left.

    There is none unless both orders and racks have quantities. ``visits`` is the plan's
    timetable, if that is at hand.
    """
    instance = problem.instance
    known = stated(instance.order_quantities) and instance.rack_quantities
    if plan.picks is not None or not known:
        return Overdraft()
    left = [dict(units) for units in instance.rack_units]
    spoilt = []
    for visit in sorted(visits or timetable(problem, plan), key=lambda visit: visit.first):
        rack = left[visit.rack]
        for service in visit.services:
            for sku in service.skus:
                rack[sku] -= instance.order_units[service.order][sku]
                if rack[sku] < 0:
                    spoilt.append(service.order)
    return Overdraft(len(spoilt), len(set(spoilt)))
