"""What every strategy is given, and what it gives back."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from rmfs.model.plan import Plan
from rmfs.solvers.settings import Settings

Progress = Callable[[float, int | None], None]


class Clock:
    """The time limit of one run, and its line to whoever watches.

    Compiled code hears neither the clock nor Ctrl-C. So a solver calls its kernels for a fraction
    of a second at a time, and calls ``report`` and ``expired`` in between.
    """

    def __init__(self, limit: float | None = None, progress: Progress | None = None) -> None:
        self.limit = limit
        self._progress = progress
        self._start = time.perf_counter()

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def remaining(self) -> float:
        """Seconds left, which is infinite without a limit."""
        return math.inf if self.limit is None else max(0.0, self.limit - self.elapsed())

    def expired(self) -> bool:
        return self.remaining() == 0

    def share(self, fraction: float) -> "Clock":
        """A clock for a first phase that may take this much of the time left."""
        limit = None if self.limit is None else fraction * self.remaining()
        return Clock(limit, lambda _, rack_moves: self.report(0.0, rack_moves))

    def report(self, done: float, rack_moves: int | None = None) -> None:
        """Tell the watcher what share of the work is done, and the best cost so far."""
        if self._progress is not None:
            by_time = self.elapsed() / self.limit if self.limit else 0.0
            self._progress(min(1.0, max(done, by_time)), rack_moves)


@dataclass(frozen=True)
class Context:
    """``lower_bound`` is a cost that no plan undercuts, so a search may stop there."""

    settings: Settings = field(default_factory=Settings)
    clock: Clock = field(default_factory=Clock)
    lower_bound: int = 0
    workers: int = 1


@dataclass(frozen=True)
class Outcome:
    """A plan, a bound that the solver proved, and numbers that become result columns."""

    plan: Plan
    lower_bound: int = 0
    metrics: Mapping[str, float] = field(default_factory=dict)
