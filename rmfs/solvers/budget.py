"""What a search may spend: counted work, time, or both. It can be divided among phases."""

import math
from collections.abc import Iterator

from rmfs.solvers.context import Clock


def geometric(start: float, end: float, progress: float) -> float:
    """A temperature or penalty that goes from ``start`` to ``end`` by a constant factor."""
    return float(start * (end / start) ** progress)


class Budget:
    """A search reads how much is spent as a share from 0 to 1, whatever limits it.

    Work is counted, so a search that the clock does not hurry takes the same course every time.

    Args:
        clock: Its limit ends the search, if it has one.
        work: The work that ends the search, in units of the search's choice.
        unhurried: Until this share of the time limit has passed, only the work counts.
    """

    def __init__(self, clock: Clock, work: float = math.inf, unhurried: float = 0.0) -> None:
        self.clock = clock
        self.spent = 0
        self._work = work
        self._unhurried = unhurried
        self._started = clock.elapsed()

    def spend(self, work: int) -> None:
        """Count work that has been done."""
        self.spent += work

    def done(self) -> float:
        """The share of the work that is spent, or that of the time if it is larger."""
        if self._work == 0 or self.clock.expired():
            return 1.0
        by_work = self.spent / self._work
        if self.clock.used() < self._unhurried:
            return by_work
        seconds = self.clock.elapsed() - self._started
        return max(by_work, seconds / (seconds + self.clock.remaining() + 1e-9))

    def phase(self, until: float) -> Iterator[float]:
        """Before each slice of a phase that ends at this share, its progress from 0 to 1."""
        start = self.done()
        while (done := self.done()) < until:
            yield (done - start) / (until - start)

    def part(self, until: float) -> "Part":
        """What is left up to this share, as a budget of its own."""
        return Part(self, until)


class Part(Budget):
    """A stretch of another budget. ``share`` is its size, as a share of that one."""

    def __init__(self, whole: Budget, until: float) -> None:
        super().__init__(whole.clock)
        self._whole = whole
        self._begin = whole.done()
        self.share = max(until - self._begin, 1e-9)

    def spend(self, work: int) -> None:
        super().spend(work)
        self._whole.spend(work)

    def done(self) -> float:
        return min(1.0, (self._whole.done() - self._begin) / self.share)
