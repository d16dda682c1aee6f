"""The budget of one run, the cores that spend it, and the best plan that it has bought.

Work is divided into *lanes*, which run side by side and meet after each slice. With a budget in
steps their number follows from the steps alone, so the cores change only how long it takes.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

from rmfs.solvers.context import Context
from rmfs.solvers.joint.constants import FITTED
from rmfs.solvers.joint.schedule import Schedule, without_repeats

Task = TypeVar("Task")
Answer = TypeVar("Answer")

STEP = 100
"""Kernels count their work in units of about one order line looked at. A step is this many."""

SLICE = 4_000_000
"""The most work of a lane between two looks at the clock."""

_WORK_PER_SECOND = 80_000_000  # of one core, roughly: it sizes phases, and never ends one
_MOST_LANES = 16
_GRACE = 1.08
_WORTH_RESTORING = 0.99
_DEFAULT_SHARE, _DEFAULT_SECONDS = 0.3, 1.0


def default_steps(orders: int) -> int:
    """In proportion to the orders up to 100, and to their square root from there to 40,000."""
    return int(7_000 * min(orders, 10 * math.sqrt(orders), 2_000))


def affords_default_too(context: Context, orders: int) -> bool:
    """Whether only the clock limits the run, and the default steps would take little of it."""
    if context.settings.joint.steps is not None or context.clock.limit is None:
        return False
    seconds = default_steps(orders) * STEP / _WORK_PER_SECOND
    return seconds <= min(_DEFAULT_SHARE * context.clock.remaining(), _DEFAULT_SECONDS)


class Effort:
    """Each phase of the search reads how much is spent as a share, whatever the budget's unit.

    Attributes:
        total: About how much work the budget buys.
        lanes: Into how many parts a phase should divide work that loses nothing by it.
        free_lanes: How many searches can run at once without taking work from each other.
    """

    best: Schedule

    def __init__(
        self, context: Context, orders: int, fallback: int | None = None, unhurried: float = 0.0
    ) -> None:
        """``fallback`` is the cost of a plan that the caller has, and has reported.

        Until the share ``unhurried`` of the time limit has passed, only steps are counted, so the
        search takes the course that it takes without a limit.
        """
        steps, clock = context.settings.joint.steps, context.clock
        if steps is None and (clock.limit is None or unhurried):
            steps = default_steps(orders)
        self._unhurried = unhurried
        self.clock, self.bound = clock, context.lower_bound
        self.constants, self.has_plan, self._fallback = FITTED, False, fallback
        self.work = 0
        self._workers = min(context.workers, _MOST_LANES)
        self._allowed = math.inf if steps is None else steps * STEP
        seconds = math.inf if unhurried else clock.remaining()
        self.total = min(self._allowed, seconds * _WORK_PER_SECOND * self._workers)
        if self.total < self._allowed:
            self.lanes = self.free_lanes = self._workers
        else:
            self.lanes, self.free_lanes = 2 << (self.total > 1e9) + (self.total > 1e10), 1
        self._started = clock.elapsed()
        self._threads = ThreadPoolExecutor(max(1, self._workers - 1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)

    def done(self) -> float:
        """The share of the steps that is spent, or of the time if that is more."""
        if self._allowed == 0 or self.clock.expired():
            return 1.0
        if self.clock.used() < self._unhurried:
            return self.work / self._allowed
        spent = self.clock.elapsed() - self._started
        return max(self.work / self._allowed, spent / (spent + self.clock.remaining() + 1e-9))

    def over(self) -> bool:
        return self.done() >= 1 or (self.has_plan and self.best.moves <= self.bound)

    def overdue(self) -> bool:
        """Whether the time limit has passed by more than a user would put up with."""
        return self.clock.limit is not None and self.clock.elapsed() > _GRACE * self.clock.limit

    def phase(self, until: float) -> Iterator[float]:
        """Before each slice of a phase that ends at this share, its progress from 0 to 1."""
        start = self.done()
        while (done := self.done()) < until and not self.over():
            yield (done - start) / (until - start)

    def slice_for(self, share: float, lanes: int) -> int:
        """The work of a lane's slice, such that this share of the budget has some 30 of them."""
        return int(min(max(share * self.total / (30 * lanes), SLICE / 100), SLICE))

    def map(self, function: Callable[[Task], Answer], tasks: Sequence[Task]) -> list[Answer]:
        """Do a slice in each lane. The calling thread takes its share, and so hears Ctrl-C."""
        own = -(-len(tasks) // self._workers)
        others = [self._threads.submit(function, task) for task in tasks[own:]]
        return [*map(function, tasks[:own]), *(other.result() for other in others)]

    def spend(self, work: int) -> None:
        self.work += work
        costs = self.best.moves if self.has_plan else None, self._fallback
        self.clock.report(self.done(), min(filter(None, costs), default=None))

    def offer(self, schedule: Schedule) -> None:
        """Keep a complete plan if it is the best so far."""
        if not self.has_plan or schedule.moves < self.best.moves:
            self.best, self.has_plan = without_repeats(schedule), True
            self.spend(0)


class RelaxedEffort(Effort):
    """The part of an effort, up to the share ``until``, that is spent on a relaxed problem.

    ``restore`` makes its plans valid for the whole, which gets each clear gain and the last one.
    """

    def __init__(
        self, whole: Effort, until: float, restore: Callable[[Schedule], Schedule]
    ) -> None:
        vars(self).update(vars(whole), has_plan=False)
        self._whole, self._restore, self._restored = whole, restore, math.inf
        self._begin = whole.done()
        self.share = max(until - self._begin, 1e-9)
        self.total = self.share * whole.total

    def __exit__(self, *_: object) -> None:
        if self.has_plan and self.best.moves < self._restored:
            self._whole.offer(self._restore(self.best))

    def done(self) -> float:
        return min(1.0, (self._whole.done() - self._begin) / self.share)

    def over(self) -> bool:
        return super().over() or self._whole.over()

    def overdue(self) -> bool:
        return self.over()

    def spend(self, work: int) -> None:
        self.work += work
        self._whole.spend(work)

    def offer(self, schedule: Schedule) -> None:
        super().offer(schedule)
        if self.best.moves < _WORTH_RESTORING * self._restored:
            self._restored = self.best.moves
            self._whole.offer(self._restore(self.best))
