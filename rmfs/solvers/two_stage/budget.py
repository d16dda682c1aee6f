"""One task's part of a run's time limit and of its progress bar."""

from dataclasses import dataclass

from rmfs.solvers.context import Clock


@dataclass
class Budget:
    """The task has ``fraction`` of the time left, and the bar from ``low`` to ``high``.

    For the watcher, the task keeps two fields up to date: ``done``, the finished share of its own
    work, and ``rack_moves``, the cost of the whole plan.
    """

    clock: Clock
    fraction: float = 1.0
    low: float = 0.0
    high: float = 1.0
    done: float = 0.0
    rack_moves: int | None = None

    def __post_init__(self) -> None:
        self._start = self.clock.elapsed()
        self._seconds = self.fraction * self.clock.remaining()

    def used(self) -> float:
        """The share of the task's time that has passed. Without a limit it stays 0."""
        return (self.clock.elapsed() - self._start) / self._seconds if self._seconds else 1.0

    def report(self) -> None:
        """Pass ``done`` and ``rack_moves`` on to the watcher."""
        self.clock.report(self.low + self.done * (self.high - self.low), self.rack_moves)

    def tick(self) -> bool:
        """Report the progress, and tell whether the time is up. Called between slices of work."""
        self.report()
        return self.used() >= 1 or self.clock.expired()
