"""The judge of every plan. It is plain Python on sets, and shares no code with any solver."""

from collections.abc import Iterator
from typing import NamedTuple

from rmfs.model.errors import InvalidPlanError, counted, listing
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan, StationPlan


class Service(NamedTuple):
    """One rack visit serves one order. All numbers count from 0.

    ``turn`` is 0 for an order that was waiting when the rack came, 1 for the order that took
    over its slot during the visit, and so on.
    """

    visit: int
    turn: int
    slot: int
    order: int
    skus: frozenset[int]
    finished: bool


def replay(problem: Problem, plan: Plan) -> int:
    """The plan's rack moves. Raises ``InvalidPlanError`` at the first rule that it breaks."""
    _check_allocation(problem, plan)
    for number, station in enumerate(plan.stations, start=1):
        try:
            for _ in services(problem, station):
                pass
        except InvalidPlanError as error:
            raise InvalidPlanError(f"Station {number}: {error}") from None
    return sum(len(station.racks) for station in plan.stations)


def services(problem: Problem, station: StationPlan) -> Iterator[Service]:
    """Play one station through, and yield every service that picks something.

    The first orders fill the slots. Each rack serves all slots; a finished order hands its slot
    to the next order, which the same rack serves in the next turn.
    """
    instance = problem.instance
    waiting = iter(station.orders)
    active = {
        slot: (order, instance.order_skus[order])
        for slot, order in zip(range(problem.slots), waiting, strict=False)
    }
    for visit, rack in enumerate(station.racks):
        offered = instance.rack_skus[rack]
        to_serve, turn = list(active), 0
        while to_serve:
            refilled = []
            for slot in to_serve:
                order, wanted = active[slot]
                if wanted.isdisjoint(offered):
                    continue
                left = wanted - offered
                yield Service(visit, turn, slot, order, wanted & offered, not left)
                if left:
                    active[slot] = order, left
                elif (successor := next(waiting, None)) is not None:
                    active[slot] = successor, instance.order_skus[successor]
                    refilled.append(slot)
                else:
                    del active[slot]
            to_serve, turn = refilled, turn + 1
    if active:
        order, wanted = min(active.values(), key=lambda entry: station.orders.index(entry[0]))
        skus = listing(repr(instance.sku_ids[sku]) for sku in sorted(wanted))
        raise InvalidPlanError(
            f"order {instance.order_ids[order]!r} is unfinished after the last rack. "
            f"It still needs {skus}."
        )


def _check_allocation(problem: Problem, plan: Plan) -> None:
    instance = problem.instance
    if len(plan.stations) > problem.stations:
        raise InvalidPlanError(
            f"The plan has {len(plan.stations)} stations, but S is {problem.stations}."
        )
    seen: set[int] = set()
    for number, station in enumerate(plan.stations, start=1):
        if len(station.orders) > problem.capacity:
            raise InvalidPlanError(
                f"Station {number} has {len(station.orders)} orders, but Q is {problem.capacity}."
            )
        for rack in station.racks:
            if not 0 <= rack < instance.num_racks:
                raise InvalidPlanError(f"Station {number}: there is no rack number {rack}.")
        for order in station.orders:
            if not 0 <= order < instance.num_orders:
                raise InvalidPlanError(f"Station {number}: there is no order number {order}.")
            if order in seen:
                name = instance.order_ids[order]
                raise InvalidPlanError(f"Station {number}: order {name!r} is planned twice.")
            seen.add(order)
    if left_out := [repr(name) for i, name in enumerate(instance.order_ids) if i not in seen]:
        raise InvalidPlanError(
            f"The plan leaves out {counted(len(left_out), 'order')}: {listing(left_out)}."
        )
