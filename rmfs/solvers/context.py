"""What every strategy is given, and what it gives back."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from rmfs.kernels.compile_time import stopwatch
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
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
        """Whether the time is up."""
        return self.remaining() == 0

    def used(self) -> float:
        """The share of the limit that has passed, from 0 to 1. Without a limit it stays 0."""
        if self.limit is None:
            return 0.0
        return 1.0 if self.expired() else self.elapsed() / self.limit

    def share(
        self, fraction: float, *, bar: tuple[float, float] = (0.0, 0.0), costs: bool = True
    ) -> "Clock":
        """A clock for a phase that starts now. It can be divided in turn.

        Args:
            fraction: How much of the time that is left the phase may take.
            bar: The stretch of this clock's progress that the phase covers.
            costs: Whether the phase's costs are passed on. Those of a relaxed problem, or of a
                single station, are not the cost of a plan.
        """
        low, high = bar

        def pass_on(done: float, rack_moves: int | None) -> None:
            self.report(low + done * (high - low), rack_moves if costs else None)

        limit = None if self.limit is None else fraction * self.remaining()
        phase, began = Clock(limit, pass_on), self.elapsed()
        phase._stopwatch = lambda: self.elapsed() - began
        return phase

    def sparing(self, seconds: float) -> "Clock":
        """A clock that ends so much sooner, which leaves the time to write a result down."""
        left = self.remaining()
        fraction = 1 - seconds / left if seconds < left else 0.0
        return self.share(fraction, bar=(0.0, 1.0))

    def report(self, done: float, rack_moves: int | None = None) -> None:
        """Tell the watcher what share of the work is done, and the best cost so far."""
        if rack_moves is not None and (
            not self.improvements or rack_moves < self.improvements[-1][1]
        ):
            self.improvements.append((self.elapsed(), int(rack_moves)))
        if self._progress is not None:
            self._progress(min(1.0, max(done, self.used())), rack_moves)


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

    def wants_equal_work(self, problem: Problem) -> bool:
        """Whether ``balance`` is ``"work"``, and there are several stations to balance."""
        return self.balance == "work" and problem.stations > 1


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

    def with_note(self, note: str) -> "Outcome":
        """A copy with one more note."""
        return replace(self, notes=(*self.notes, note))
