"""The policy that follows a finished plan."""

from collections import deque

from rmfs.model.plan import Plan, Service
from rmfs.simulation.state import State


class FollowPlan:
    """Each station takes its orders, and calls its racks, in the plan's sequence."""

    def __init__(
        self, plan: Plan, services: list[tuple[int, Service]], work_s: list[list[float]]
    ) -> None:
        self._orders = dict(enumerate(map(deque, slot_sequences(plan, services))))
        self._racks = {number: deque(station.racks) for number, station in enumerate(plan.stations)}

    def assign(self, state: State, station: int) -> int | None:
        orders = self._orders.get(station)
        return orders.popleft() if orders else None

    def call(self, state: State, station: int) -> int | None:
        racks = self._racks.get(station)
        if not racks or not state.is_home(racks[0]):
            return None
        return racks.popleft()


def slot_sequences(plan: Plan, services: list[tuple[int, Service]]) -> list[list[int]]:
    """Each station's orders as they take slots. Where a plan has picks, those decide it."""
    if plan.picks is None:
        return [list(station.orders) for station in plan.stations]
    first_served: list[dict[int, None]] = [{} for _ in plan.stations]
    for station, service in services:
        first_served[station][service.order] = None
    return [list(orders) for orders in first_served]
