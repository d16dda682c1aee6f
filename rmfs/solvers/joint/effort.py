"""The budget of one run, in steps or seconds or both, and the best plan that it has bought."""

import math

from rmfs.solvers.context import Context
from rmfs.solvers.joint.schedule import Schedule

STEP = 100
"""Kernels count their work in units of about one order line looked at. A step is this many."""

SLICE = 4_000_000
"""The most work between two looks at the clock."""

_GRACE = 1.08


def default_steps(orders: int) -> int:
    """In proportion to the orders up to 100, and to their square root from there to 40,000."""
    return int(7_000 * min(orders, 10 * math.sqrt(orders), 2_000))


class Effort:
    """Each phase of the search reads how much is spent as a share, whatever the budget's unit."""

    best: Schedule

    def __init__(self, context: Context, orders: int) -> None:
        steps = context.settings.joint.steps
        if steps is None and context.clock.limit is None:
            steps = default_steps(orders)
        self.clock = context.clock
        self.has_plan = False
        self.work = 0
        self._allowed = math.inf if steps is None else steps * STEP
        self._bound = context.lower_bound
        self._started = self.clock.elapsed()

    def done(self) -> float:
        """The share of the steps that is spent, or of the time if that is more."""
        if self._allowed == 0 or self.clock.expired():
            return 1.0
        spent = self.clock.elapsed() - self._started
        return max(self.work / self._allowed, spent / (spent + self.clock.remaining() + 1e-9))

    def over(self) -> bool:
        return self.done() >= 1 or (self.has_plan and self.best.moves <= self._bound)

    def overdue(self) -> bool:
        """Whether the time limit has passed by more than a user would put up with."""
        return self.clock.limit is not None and self.clock.elapsed() > _GRACE * self.clock.limit

    def spend(self, work: int) -> None:
        self.work += work
        self.clock.report(self.done(), self.best.moves if self.has_plan else None)

    def offer(self, schedule: Schedule) -> None:
        """Keep a complete plan if it is the best so far."""
        if not self.has_plan or schedule.moves < self.best.moves:
            self.best, self.has_plan = schedule, True
