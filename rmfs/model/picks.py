"""The rules for a plan with picks: exact units, enough slots, and no rack overdrawn."""

import heapq
from collections.abc import Iterator, Sequence
from fractions import Fraction

from rmfs.model.errors import InvalidPlanError, counted, listing
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Pick, Service, StationPlan
from rmfs.model.quantities import Quantity, spelt

_Units = dict[int, Quantity]
"""Units by SKU."""


class Withdrawals:
    """What is left on the racks, on which all stations draw."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._left = [dict(units) for units in instance.rack_units]

    def take(self, rack: int, service: Service) -> None:
        """Raises ``InvalidPlanError`` if the rack cannot give the service's units."""
        instance, left = self._instance, self._left[rack]
        units = service.units or instance.order_units[service.order]
        for sku in service.skus:
            if units[sku] > left.get(sku, 0):
                held = instance.rack_units[rack].get(sku, 0)
                others = held - left.get(sku, 0)
                raise InvalidPlanError(
                    f"order {instance.order_ids[service.order]!r} takes {spelt(units[sku])} of "
                    f"{instance.sku_ids[sku]!r} from rack {instance.rack_ids[rack]!r} at visit "
                    f"{service.visit + 1}, but that rack holds {spelt(held) if held else 'none'}"
                    + (f", of which other picks take {spelt(others)}." if others else ".")
                )
            left[sku] = left.get(sku, 0) - units[sku]


def services_of_picks(
    problem: Problem, station: StationPlan, picks: Sequence[Pick], seated: Sequence[int] = ()
) -> Iterator[Service]:
    """Give each order of one station a slot, from its first pick to its last.

    A visit first serves the orders that hold a slot. Then come the orders that it serves alone,
    and last those that stay on, each in the slot that is free soonest. The ``seated`` orders
    hold a slot from the start.
    """
    served = _by_visit(problem.instance, station, picks)
    _check_units(problem.instance, station, served)
    last = {order: visit for visit, orders in enumerate(served) for order in orders}
    slot_of = {order: slot for slot, order in enumerate(seated)}
    idle = list(range(len(seated), min(problem.slots, len(station.orders))))
    for visit, orders in enumerate(served):
        turns = [(0, slot_of[order], order) for order in orders if order in slot_of]
        new = [order for order in orders if order not in slot_of]
        free = [(1, slot_of.pop(order)) for _, _, order in turns if last[order] == visit]
        free += [(0, heapq.heappop(idle)) for _ in new[: len(idle)]]
        heapq.heapify(free)
        for order in sorted(new, key=lambda order: last[order] > visit):
            if not free:
                raise _no_slot(problem, order, visit, station.racks[visit], slot_of)
            turn, slot = heapq.heappop(free)
            turns.append((turn, slot, order))
            if last[order] == visit:
                heapq.heappush(free, (turn + 1, slot))
            else:
                slot_of[order] = slot
        for _, slot in free:
            heapq.heappush(idle, slot)
        for turn, slot, order in sorted(turns):
            units = orders[order]
            yield Service(visit, turn, slot, order, frozenset(units), last[order] == visit, units)


def _by_visit(
    instance: Instance, station: StationPlan, picks: Sequence[Pick]
) -> list[dict[int, _Units]]:
    """For each visit, the units that each order gets."""
    served: list[dict[int, _Units]] = [{} for _ in station.racks]
    own, orders, skus = set(station.orders), instance.num_orders, instance.num_skus
    for visit, order, sku, quantity in picks:
        if not (0 <= order < orders and 0 <= sku < skus):
            raise InvalidPlanError(f"there is no order number {order} with a SKU number {sku}.")
        if not 0 <= visit < len(served):
            fault = f"is at visit {visit + 1}, but there are {counted(len(served), 'visit')}"
        elif order not in own:
            fault = (
                f"from rack {instance.rack_ids[station.racks[visit]]!r} is made here, "
                "but the order is not among this station's"
            )
        elif not isinstance(quantity, int | Fraction) or quantity <= 0:
            shown = spelt(quantity) if isinstance(quantity, Fraction) else repr(quantity)
            fault = (
                f"from rack {instance.rack_ids[station.racks[visit]]!r} has the quantity {shown}, "
                "which must be an exact number above 0"
            )
        else:
            units = served[visit].setdefault(order, {})
            units[sku] = units.get(sku, 0) + quantity
            continue
        raise InvalidPlanError(
            f"the pick of {instance.sku_ids[sku]!r} for order {instance.order_ids[order]!r} "
            f"{fault}."
        )
    return served


def _check_units(instance: Instance, station: StationPlan, served: list[dict[int, _Units]]) -> None:
    totals: dict[int, _Units] = {order: {} for order in station.orders}
    for orders in served:
        for order, units in orders.items():
            total = totals[order]
            for sku, quantity in units.items():
                total[sku] = total.get(sku, 0) + quantity
    for order, got in totals.items():
        if got != (wanted := instance.order_units[order]):
            sku = min(sku for sku in got | wanted if got.get(sku) != wanted.get(sku))
            racks = dict.fromkeys(
                repr(instance.rack_ids[rack])
                for rack, orders in zip(station.racks, served, strict=True)
                if sku in orders.get(order, ())
            )
            source = f" from rack{'s' * (len(racks) > 1)} {listing(racks)}" if racks else ""
            raise InvalidPlanError(
                f"order {instance.order_ids[order]!r} wants {spelt(wanted.get(sku, 0))} of "
                f"{instance.sku_ids[sku]!r}, but gets {spelt(got.get(sku, 0))}{source}."
            )


def _no_slot(
    problem: Problem, order: int, visit: int, rack: int, slot_of: dict[int, int]
) -> InvalidPlanError:
    instance = problem.instance
    return InvalidPlanError(
        f"order {instance.order_ids[order]!r} finds no free slot at visit {visit + 1}, of rack "
        f"{instance.rack_ids[rack]!r}. C is {problem.slots}, and the slots are held by "
        f"{listing(repr(instance.order_ids[other]) for other in slot_of)}."
    )
