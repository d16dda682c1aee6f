"""The strategy ``joint``: which search serves a problem, with or without stock and equal work."""

from dataclasses import replace

import numpy as np

from rmfs.model.bounds.lower_bound import lower_bound
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan, StationPlan
from rmfs.solvers.abilities import WarmUp, declare
from rmfs.solvers.balance import balanced
from rmfs.solvers.context import Context, Outcome
from rmfs.solvers.joint import search, stock
from rmfs.solvers.joint.effort import allowed_steps

_POLISH_SHARE = 0.2
"""Under ``balance=work``, the share of the steps that is kept for searching each station again."""

_MOST_ORDERS_TO_BOUND = 100
"""A station with more orders is seldom solved to its lower bound, so none is computed."""


def _warm_ups(problem: Problem) -> list[WarmUp]:
    if problem.stock or problem.state is not None:
        return stock.warm_ups(problem)
    return search.warm_ups(problem)


@declare(
    name="joint",
    stock=True,
    balance=True,
    from_state=True,
    policy="rmfs.simulation.policies.horizon.RollingHorizon",
    reads=("joint",),
    warm_ups=_warm_ups,
)
def joint(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Search the rack sequences directly, with each order an interval of one of them."""
    if not context.wants_equal_work(problem):
        return _fewest_moves(problem, rng, context)
    if problem.stock:
        return balanced(_fewest_moves, problem, rng, context)
    first = _with_share_of_steps(context, 1 - _POLISH_SHARE, problem)

    def polish(plan: Plan, within: Context) -> Plan:
        return _polished(problem, plan, rng, replace(within, settings=context.settings))

    return balanced(_fewest_moves, problem, rng, first, polish)


def _fewest_moves(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    if problem.stock or problem.state is not None:
        return stock.joint(problem, rng, context)
    return Outcome(search.joint_plan(problem, rng, context))


def _polished(problem: Problem, plan: Plan, rng: np.random.Generator, context: Context) -> Plan:
    """Search each station again, with the orders that it has. The effort goes by its visits."""
    clock, stations = context.clock, list(plan.stations)
    visits_left = plan.num_visits
    for number, station in enumerate(stations):
        visits = len(station.racks)
        if visits > 1 and not clock.expired():
            own = _with_share_of_steps(context, _POLISH_SHARE * visits / plan.num_visits, problem)
            own = replace(own, clock=clock.share(visits / visits_left, costs=False))
            stations[number] = _improved_station(problem, station, rng, own)
        visits_left -= visits
        clock.report(1 - visits_left / plan.num_visits)
    return Plan(tuple(stations))


def _improved_station(
    problem: Problem, station: StationPlan, rng: np.random.Generator, context: Context
) -> StationPlan:
    """Improve one station's plan as a problem of its own."""
    whole, count = problem.instance, len(station.orders)
    order_ids = tuple(whole.order_ids[order] for order in station.orders)
    orders = whole.orders.take(station.orders)
    instance = Instance(orders, whole.racks, order_ids, whole.rack_ids, whole.sku_ids)
    alone = Problem(instance, 1, problem.slots, count)
    bound = lower_bound(alone) if count <= _MOST_ORDERS_TO_BOUND else 0
    start = Plan.of([(range(count), station.racks)])
    (better,) = search.improve(alone, start, rng, replace(context, lower_bound=bound)).stations
    return StationPlan(tuple(station.orders[order] for order in better.orders), better.racks)


def _with_share_of_steps(context: Context, share: float, problem: Problem) -> Context:
    """The context with fewer steps, or unchanged if only the clock limits the search."""
    settings = context.settings
    steps = allowed_steps(context, problem.instance.num_orders)
    if steps is None:
        return context
    fewer = replace(settings.joint, steps=int(share * steps))
    return replace(context, settings=replace(settings, joint=fewer))
