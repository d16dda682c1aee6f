"""The budget of one joint search, the cores that spend it, and the best plan that it has bought.

Work is divided into *lanes*, which run side by side and meet after each slice. With a budget in
steps their number follows from the steps alone, so the cores change only how long it takes.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

from rmfs.solvers.budget import Budget
from rmfs.solvers.context import Context
from rmfs.solvers.joint.constants import FITTED, Constants
from rmfs.solvers.joint.schedule import Schedule, without_repeats

Task = TypeVar("Task")
Answer = TypeVar("Answer")

STEP = 100
"""Kernels count their work in units of about one order line looked at. A step is this many."""

SLICE = 4_000_000
"""The most work of a lane between two looks at the clock."""

WORK_PER_SECOND = 80_000_000
"""Of one core, roughly. It sizes the phases under a time limit, and never ends one."""

_LANES_BY_WORK = ((1e10, 8), (1e9, 4), (-math.inf, 2))
"""A budget of more than this much work is divided into so many lanes."""

_MOST_WORKERS = 16
_SLICES_PER_PHASE = 30

_GRACE = 1.05
"""The first beam may run to this multiple of the time limit, as it far undercuts greedy's plan."""

_WORTH_RESTORING = 0.99
"""A relaxed plan is made valid at once if it has below this share of the last one's moves."""


def default_steps(orders: int) -> int:
    """In proportion to the orders up to 100, and to their square root from there to 40,000."""
    return int(7_000 * min(orders, 10 * math.sqrt(orders), 2_000))


def allowed_steps(context: Context, orders: int) -> int | None:
    """``joint.steps``, or else the default. None if only the clock limits the search."""
    steps = context.settings.joint.steps
    if steps is None and context.clock.limit is None:
        return default_steps(orders)
    return steps


class Lanes:
    """The lanes of a search, and the threads that run them.

    Attributes:
        count: Into how many parts a phase should divide work that loses nothing by it.
        free: How many searches can run at once without taking work from each other.
    """

    def __init__(self, count: int, free: int, workers: int) -> None:
        self.count = count
        self.free = free
        self._workers = workers
        self._threads = ThreadPoolExecutor(max(1, workers - 1))

    def map(self, function: Callable[[Task], Answer], tasks: Sequence[Task]) -> list[Answer]:
        """Do a slice in each lane. The calling thread takes its share, and so hears Ctrl-C."""
        own = math.ceil(len(tasks) / self._workers)
        others = [self._threads.submit(function, task) for task in tasks[own:]]
        answers = [function(task) for task in tasks[:own]]
        return answers + [other.result() for other in others]

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)


class Effort:
    """What every phase of the search is given. Use it in a ``with`` block, which ends its threads.

    Attributes:
        budget: The steps and the time.
        total: About how much work the budget buys.
        lanes: The cores.
        bound: A plan of so few moves ends the search.
        constants: The fitted constants.
        has_plan: Whether ``best`` is set.
        best: The plan with the fewest moves so far.
    """

    best: Schedule

    def __init__(
        self,
        budget: Budget,
        total: float,
        lanes: Lanes,
        bound: int,
        constants: Constants = FITTED,
        fallback: int | None = None,
    ) -> None:
        self.budget = budget
        self.total = total
        self.lanes = lanes
        self.bound = bound
        self.constants = constants
        self.has_plan = False
        self._fallback = fallback

    @staticmethod
    def of(
        context: Context, orders: int, fallback: int | None = None, unhurried: float = 0.0
    ) -> "Effort":
        """The effort that a run's settings and clock allow.

        Args:
            context: Without ``joint.steps``, its time limit is the budget, or else the default.
            orders: Their number sets the default steps.
            fallback: The cost of a plan that the caller has, and has reported.
            unhurried: As for ``Budget``. Above 0, the default steps hold under a time limit too.
        """
        steps, clock = allowed_steps(context, orders), context.clock
        if steps is None and unhurried:
            steps = default_steps(orders)
        workers = min(context.workers, _MOST_WORKERS)
        by_steps = math.inf if steps is None else steps * STEP
        by_time = math.inf if unhurried else clock.remaining() * WORK_PER_SECOND * workers
        if by_time < by_steps:
            lanes = Lanes(count=workers, free=workers, workers=workers)
        else:
            count = next(count for work, count in _LANES_BY_WORK if by_steps > work)
            lanes = Lanes(count, free=1, workers=workers)
        budget, total = Budget(clock, by_steps, unhurried), min(by_steps, by_time)
        return Effort(budget, total, lanes, context.lower_bound, fallback=fallback)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.lanes.close()

    def done(self) -> float:
        """The share of the budget that is spent."""
        return self.budget.done()

    def over(self) -> bool:
        """Whether the budget is spent, or the best plan meets the bound."""
        return self.done() >= 1 or (self.has_plan and self.best.moves <= self.bound)

    def overdue(self) -> bool:
        """Whether even the first beam must be given up."""
        clock = self.budget.clock
        return clock.limit is not None and clock.elapsed() > _GRACE * clock.limit

    def phase(self, until: float) -> Iterator[float]:
        """As ``Budget.phase``, but a plan that meets the bound ends it too."""
        for progress in self.budget.phase(until):
            if self.over():
                return
            yield progress

    def slice_for(self, share: float, lanes: int) -> int:
        """The work of a lane's slice, such that this share of the budget has enough slices."""
        work = share * self.total / (_SLICES_PER_PHASE * lanes)
        return int(min(max(work, SLICE / 100), SLICE))

    def spend(self, work: int) -> None:
        """Count the work of a slice, and report the progress."""
        self.budget.spend(work)
        self.report()

    def offer(self, schedule: Schedule) -> None:
        """Keep a complete plan if it is the best so far."""
        if not self.has_plan or schedule.moves < self.best.moves:
            self.best = without_repeats(schedule)
            self.has_plan = True
            self.report()

    def report(self) -> None:
        """Tell the clock's watcher how far the search has come, and its best cost."""
        cost = self._fallback
        if self.has_plan and (cost is None or self.best.moves < cost):
            cost = self.best.moves
        self.budget.clock.report(self.done(), cost)


class RelaxedEffort(Effort):
    """The part of an effort, up to the share ``until``, that is spent on a relaxed problem.

    ``restore`` makes its plans valid for the whole problem. That takes time, so the whole effort
    gets only each clear gain, and the last plan at the end of the ``with`` block.
    """

    def __init__(
        self, whole: Effort, until: float, restore: Callable[[Schedule], Schedule]
    ) -> None:
        part = whole.budget.part(until)
        super().__init__(part, part.share * whole.total, whole.lanes, whole.bound, whole.constants)
        self.share = part.share
        self._whole = whole
        self._restore = restore
        self._restored_moves = math.inf

    def __exit__(self, *_: object) -> None:
        if self.has_plan and self.best.moves < self._restored_moves:
            self._hand_over()

    def over(self) -> bool:
        return super().over() or self._whole.over()

    def overdue(self) -> bool:
        """The whole effort has a plan, so the first beam needs no grace."""
        return self.over()

    def offer(self, schedule: Schedule) -> None:
        super().offer(schedule)
        if self.best.moves < _WORTH_RESTORING * self._restored_moves:
            self._hand_over()

    def report(self) -> None:
        """A relaxed plan's cost is not that of a real one."""
        self._whole.report()

    def _hand_over(self) -> None:
        self._restored_moves = self.best.moves
        self._whole.offer(self._restore(self.best))
