"""One task's part of a run's time limit and of its progress bar."""

import math
from dataclasses import dataclass

from rmfs.solvers.context import Clock


@dataclass(frozen=True)
class Budget:
    """The task runs from ``start`` to ``end`` on the clock, and ``low`` to ``high`` on the bar."""

    clock: Clock
    start: float = 0.0
    end: float = math.inf
    low: float = 0.0
    high: float = 1.0

    @classmethod
    def share(cls, clock: Clock, fraction: float, low: float, high: float) -> "Budget":
        """This fraction of the time that is left."""
        now = clock.elapsed()
        return cls(clock, now, now + fraction * clock.remaining(), low, high)

    def used(self) -> float:
        """The share of the time that has passed, which stays 0 without a limit."""
        now = self.clock.elapsed()
        return 1.0 if now >= self.end else (now - self.start) / (self.end - self.start)

    def expired(self) -> bool:
        return self.clock.elapsed() >= self.end

    def report(self, done: float, rack_moves: int | None = None) -> None:
        """Tell the watcher what share of this task is done."""
        self.clock.report(self.low + done * (self.high - self.low), rack_moves)
