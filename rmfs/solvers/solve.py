"""The one entry to every strategy: bound the problem, run the strategy, replay its plan."""

from collections.abc import Callable, Iterable
from typing import Any

from rmfs.model.bounds.lower_bound import lower_bound
from rmfs.model.errors import InputError, require_between, require_count
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.model.stock.bound import unit_cover_bound
from rmfs.model.stock.posing import pose
from rmfs.model.streams import Stream, stream
from rmfs.model.timetable import visit_lengths
from rmfs.solvers.compilation import prepare
from rmfs.solvers.context import Clock, Context, Progress
from rmfs.solvers.result import Result
from rmfs.solvers.settings import Settings
from rmfs.solvers.strategies import builtin, run_strategy

_MOST_WORKERS = 4096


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
    stock: bool = False,
    balance: str = "orders",
    floor: FloorSettings | None = None,
    n_jobs: int = 1,
    state: Iterable[Iterable[Any]] | None = None,
) -> Result:
    """Plan the picking of an instance, and check the plan.

    Args:
        instance: The orders and racks.
        stations: S, the number of picking stations.
        slots: C, the orders that a station works on at a time.
        strategy: A built-in name, or a function ``(problem, rng)`` that returns a ``Plan`` or an
            ``Outcome``. If it has a parameter ``context``, it gets a ``Context`` too.
        capacity: Q, the most orders per station. By default they share the orders evenly.
        seed: With ``rep``, and without a ``time_limit``, fixes the result.
        rep: The replication.
        time_limit: Seconds for the strategy.
        settings: The parameters of the built-in strategies.
        progress: Is called with the share of the work done, and the best cost so far or None.
        stock: Whether to plan within the racks' quantities. Orders that the stock cannot fill are
            left out, and the plan has picks.
        balance: ``"orders"`` keeps the stations even by Q. ``"work"`` drops Q unless it is given,
            and asks for equal work.
        floor: The seconds per rack change and per pick, which make up work.
        n_jobs: The cores that the strategy may use; -1 is all. Without a time limit, the result
            does not depend on it.
        state: Rows of ``(station, kind, id)``, as ``read_state`` gives them. The kind ``"order"``
            is an order in a slot, and ``"rack"`` a rack that has been called, in sequence.
            Stations count from 1. The plan begins with those orders and racks.

    Returns:
        The plan with its replayed cost and a lower bound.

    Raises:
        InputError: If an argument is out of range, ``stock`` lacks the racks' quantities, or
            the state does not fit the instance, the stations or the strategy.
        InvalidPlanError: If the strategy's plan breaks a rule.

    Examples:
        >>> import rmfs
        >>> orders = {"o1": {"TEA": 4}, "o2": {"TEA": 4}, "o3": {"TEA": 4}}
        >>> instance = rmfs.Instance.from_sets(orders, {"r1": {"TEA": 5}, "r2": {"TEA": 3}})
        >>> result = rmfs.solve(instance, 1, 2, "podmatch", stock=True)
        >>> result.rack_moves, result.unfilled
        (2, ('o3',))
        >>> [(pick.order, pick.rack, pick.quantity) for pick in result.picks]
        [('o1', 'r1', 4), ('o2', 'r1', 1), ('o2', 'r2', 3)]
    """
    problem = pose(instance, stations, slots, capacity, stock=stock, balance=balance, state=state)
    if time_limit is not None:
        require_between("time_limit", time_limit, 0)
    function = builtin(strategy) if isinstance(strategy, str) else strategy
    rng, workers = stream(Stream.SOLVER, seed, rep), _workers(n_jobs)
    floor = floor or FloorSettings()
    if problem.instance.num_orders == 0:
        # The stock fills no order. Racks that have been called still come.
        called = problem.state or ()
        plan = Plan(called, picks=((),) * len(called))
        moves = plan.num_visits
        return Result(problem, plan, moves, moves, 0.0, {}, ((0.0, moves),), floor)
    prepare(function, problem)
    bound = _bound(problem)

    clock = Clock(time_limit, progress)
    context = Context(settings or Settings(), clock, bound, workers, balance, floor)
    outcome = run_strategy(function, problem, rng, context)
    seconds = clock.elapsed()

    lengths = visit_lengths(problem, outcome.plan)  # This replays the plan.
    moves, bound = outcome.plan.num_visits, max(bound, int(outcome.lower_bound))
    if bound > moves:
        raise InputError(f"The lower bound {bound} is false: the plan takes {moves} moves.")
    return Result(
        problem,
        outcome.plan,
        rack_moves=moves,
        lower_bound=bound,
        seconds=seconds,
        metrics=dict(outcome.metrics),
        convergence=_convergence(clock, seconds, moves),
        floor=floor,
        notes=tuple(outcome.notes),
        _visit_lengths=lengths,
    )


def _bound(problem: Problem) -> int:
    """``lower_bound``, raised by what the stock and the state ask for."""
    bound = lower_bound(problem)
    if problem.stock:
        bound = unit_cover_bound(problem.instance, bound)
    return max(bound, sum(len(station.racks) for station in problem.state or ()))


def _convergence(clock: Clock, seconds: float, moves: int) -> tuple[tuple[float, int], ...]:
    """The reported improvements, ending with this plan. A lower cost was not that of a plan."""
    steps = [(when, cost) for when, cost in clock.improvements if cost >= moves]
    if not steps or steps[-1][1] > moves:
        steps.append((seconds, moves))
    return tuple(steps)


def _workers(n_jobs: int) -> int:
    """As in joblib: -1 is all cores, -2 all but one."""
    if not isinstance(n_jobs, int) or n_jobs >= 0:
        require_count("n_jobs (or -1 for all cores)", n_jobs, most=_MOST_WORKERS)
        return int(n_jobs)
    import joblib

    return max(1, int(joblib.cpu_count()) + 1 + n_jobs)
