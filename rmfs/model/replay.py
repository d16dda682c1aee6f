"""The check of every plan. It is plain Python, and shares no code with any solver."""

from collections.abc import Iterator

from rmfs.model.errors import InvalidPlanError, counted, listing
from rmfs.model.instance import Problem
from rmfs.model.picks import Withdrawals, services_of_picks
from rmfs.model.plan import Plan, Service, StationPlan


def replay(problem: Problem, plan: Plan) -> int:
    """Check a plan by playing it through, and count its rack moves.

    Stock is checked if the plan has picks, or the problem has ``stock``. If the problem has a
    ``state``, the plan must begin with it.

    Args:
        problem: The orders, racks and stations. For a plan from ``solve``, ``result.problem``.
        plan: A plan from any source.

    Returns:
        The rack moves.

    Raises:
        InvalidPlanError: At the first rule that the plan breaks.

    Examples:
        >>> import rmfs
        >>> problem = rmfs.Problem.of(rmfs.Instance.from_sets(["AB", "B"], ["A", "B"]), 1, 1)
        >>> rmfs.replay(problem, rmfs.Plan.of([([0, 1], [0, 1])]))
        2
    """
    for _ in play(problem, plan):
        pass
    return sum(len(station.racks) for station in plan.stations)


def play(problem: Problem, plan: Plan) -> Iterator[tuple[int, Service]]:
    """Every service with the number of its station, in sequence, until a rule is broken."""
    _check_allocation(problem, plan)
    _check_state(problem, plan)
    stock = Withdrawals(problem.instance) if problem.stock or plan.picks is not None else None
    for number, station in enumerate(plan.stations):
        if plan.picks is None:
            served = services(problem, station)
        else:
            seated = problem.state[number].orders if problem.state else ()
            served = services_of_picks(problem, station, plan.picks[number], seated)
        try:
            for service in served:
                if stock is not None:
                    stock.take(station.racks[service.visit], service)
                yield number, service
        except InvalidPlanError as error:
            raise InvalidPlanError(f"Station {number + 1}: {error}") from None


def services(problem: Problem, station: StationPlan) -> Iterator[Service]:
    """Play one station of a plan without picks, and yield every service that picks something.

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


def _check_state(problem: Problem, plan: Plan) -> None:
    instance = problem.instance
    for number, (orders, racks) in enumerate(problem.state or ()):
        station = plan.stations[number] if number < len(plan.stations) else StationPlan((), ())
        if set(station.orders[: len(orders)]) != set(orders):
            names = listing(repr(instance.order_ids[order]) for order in orders)
            raise InvalidPlanError(
                f"Station {number + 1} must begin with the orders in its slots: {names}."
            )
        if tuple(station.racks[: len(racks)]) != racks:
            names = listing(repr(instance.rack_ids[rack]) for rack in racks)
            raise InvalidPlanError(
                f"Station {number + 1} must begin with the racks that it has called: {names}."
            )


def _check_allocation(problem: Problem, plan: Plan) -> None:
    instance = problem.instance
    if len(plan.stations) > problem.stations:
        raise InvalidPlanError(
            f"The plan has {len(plan.stations)} stations, but S is {problem.stations}."
        )
    if plan.picks is not None and len(plan.picks) != len(plan.stations):
        raise InvalidPlanError(
            f"The plan has {counted(len(plan.stations), 'station')}, "
            f"but picks for {len(plan.picks)}."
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
