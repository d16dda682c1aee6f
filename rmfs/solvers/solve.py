"""The one entry to every strategy: bound the problem, run the strategy, replay its plan."""

import functools
import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmfs.model.bounds.lower_bound import lower_bound
from rmfs.model.errors import InputError, require_between
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.model.replay import replay
from rmfs.model.streams import Stream, stream
from rmfs.model.timetable import timetable
from rmfs.solvers.context import Clock, Context, Outcome, Progress
from rmfs.solvers.settings import Settings
from rmfs.solvers.strategies import STRATEGIES, builtin, builtin_name


@dataclass(frozen=True)
class Result:
    """A plan that has been replayed. ``seconds`` is the strategy's time, without compilation."""

    problem: Problem
    plan: Plan
    rack_moves: int
    lower_bound: int
    seconds: float
    metrics: Mapping[str, float]

    @property
    def optimal(self) -> bool:
        """Whether the bound proves that no plan is better."""
        return self.rack_moves == self.lower_bound

    @property
    def gap_pct(self) -> float:
        """How far the plan lies above the bound, in percent of the bound."""
        return 100 * (self.rack_moves - self.lower_bound) / self.lower_bound

    @property
    def lines_per_visit(self) -> float:
        return self.problem.instance.num_lines / self.rack_moves

    @functools.cached_property
    def rounds(self) -> int:
        """The length of the timetable, which is what more stations shorten."""
        return max(visit.last for visit in timetable(self.problem, self.plan))

    def __repr__(self) -> str:
        return f"<Result of {self.rack_moves} rack moves, lower bound {self.lower_bound}>"


def solve(
    instance: Instance,
    stations: int,
    slots: int,
    strategy: str | Callable[..., Any] = "joint",
    *,
    capacity: int | None = None,
    seed: int = 0,
    rep: int = 0,
    time_limit: float | None = None,
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> Result:
    """Plan the picking of an instance at ``stations`` stations of ``slots`` slots each.

    ``strategy`` is a built-in name, or a function ``(problem, rng)`` that returns a ``Plan`` or
    an ``Outcome``; if it has a parameter ``context``, it gets that too. With no ``time_limit``,
    ``seed`` and ``rep`` fix the result. ``progress`` hears the share done and the best cost.
    """
    problem = Problem.of(instance, stations, slots, capacity)
    if time_limit is not None:
        require_between("time_limit", time_limit, 0)
    function = builtin(strategy) if isinstance(strategy, str) else strategy
    rng = stream(Stream.SOLVER, seed, rep)
    bound = lower_bound(problem)
    warm_up(function)

    context = Context(settings or Settings(), Clock(time_limit, progress), bound)
    outcome = _run(function, problem, rng, context)
    seconds = context.clock.elapsed()

    moves, bound = replay(problem, outcome.plan), max(bound, int(outcome.lower_bound))
    if bound > moves:
        raise InputError(f"The lower bound {bound} is false: the plan takes {moves} moves.")
    return Result(problem, outcome.plan, moves, bound, seconds, dict(outcome.metrics))


def warm_up(strategy: Callable[..., Any]) -> None:
    """Compile what a strategy needs. A user's own may call any solver that has been imported."""
    own = builtin_name(strategy)
    for name, entry in STRATEGIES.items():
        if name == own or (own is None and entry.module in sys.modules):
            _compile(name)


@functools.cache
def _compile(name: str) -> None:
    problem = Problem.of(Instance.from_sets(["AB", "BC", "AC"], ["A", "BC"]), 2, 1)
    context = Context(lower_bound=lower_bound(problem))
    function = builtin(name)
    if prepare := getattr(sys.modules[STRATEGIES[name].module], "warm_up", None):
        prepare()
    else:
        function(problem, np.random.default_rng(0), context)


def _run(
    function: Callable[..., Any], problem: Problem, rng: np.random.Generator, context: Context
) -> Outcome:
    takes_context = "context" in inspect.signature(function).parameters
    answer = function(problem, rng, **({"context": context} if takes_context else {}))
    if isinstance(answer, Plan):
        return Outcome(answer)
    if not isinstance(answer, Outcome):
        raise InputError(
            f"The strategy returned {type(answer).__name__}. It must return an rmfs.Plan, such "
            "as Plan.of([(orders, racks), ...]) with a pair per station, or an rmfs.Outcome."
        )
    return answer
