"""What every strategy is given, and what it gives back."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from rmfs.kernels.compile_time import stopwatch
from rmfs.model.floor import FloorSettings
from rmfs.model.plan import Plan
from rmfs.solvers.settings import Settings

Progress = Callable[[float, int | None], None]


class Clock:
    """The time limit of one run, and its line to whoever watches.

    Compiled code hears neither the clock nor Ctrl-C. So a solver calls its kernels for a fraction
    of a second at a time, and calls ``report`` and ``expired`` in between.
    ``improvements`` has the seconds and the cost of each report that beat those before it.
    """

    def __init__(self, limit: float | None = None, progress: Progress | None = None) -> None:
        self.limit = limit
        self.improvements: list[tuple[float, int]] = []
        self._progress = progress
        self._stopwatch = stopwatch()

    def elapsed(self) -> float:
        """Seconds since the start, without those spent on compiling our kernels."""
        return self._stopwatch()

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
        if rack_moves is not None and (
            not self.improvements or rack_moves < self.improvements[-1][1]
        ):
            self.improvements.append((self.elapsed(), int(rack_moves)))
        if self._progress is not None:
            by_time = self.elapsed() / self.limit if self.limit else 0.0
            self._progress(min(1.0, max(done, by_time)), rack_moves)


@dataclass(frozen=True)
class Context:
    """What a strategy may want to know beside its problem. It asks by a parameter ``context``.

    Attributes:
        settings: The parameters of the built-in solvers.
        clock: The time limit. ``clock.expired()`` says when to stop, and
            ``clock.report(share_done, rack_moves)`` shows progress.
        lower_bound: A cost that no plan undercuts, so a search may stop there.
        workers: The cores that the strategy may use.
        balance: ``"orders"``, or ``"work"`` if the stations should get equal work.
        floor: The times that work is made of.

    Examples:
        >>> import rmfs
        >>> def patient(problem, rng, context):
        ...     limit = context.clock.remaining()
        ...     return rmfs.solve(problem.instance, 2, 2, "greedy", time_limit=limit).plan
        >>> rmfs.solve(rmfs.generate(6), 2, 2, patient, time_limit=60).seconds < 60
        True
    """

    settings: Settings = field(default_factory=Settings)
    clock: Clock = field(default_factory=Clock)
    lower_bound: int = 0
    workers: int = 1
    balance: str = "orders"
    floor: FloorSettings = field(default_factory=FloorSettings)


@dataclass(frozen=True)
class Outcome:
    """What a strategy returns if it has more to say than its plan.

    Attributes:
        plan: The plan, which ``solve`` replays.
        lower_bound: A cost that the strategy proved no plan to undercut.
        metrics: Numbers that become result columns.
        notes: Sentences for the user.

    Examples:
        >>> import rmfs
        >>> def one_visit(problem, rng):
        ...     return rmfs.Outcome(rmfs.Plan.of([([0], [0])]), metrics={"tries": 1})
        >>> rmfs.solve(rmfs.Instance.from_sets(["A"], ["A"]), 1, 1, one_visit).metrics
        {'tries': 1}
    """

    plan: Plan
    lower_bound: int = 0
    metrics: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
