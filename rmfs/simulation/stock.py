"""Stock in a shift: which orders it can fill, what is reordered, and which rack is refilled."""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import chain
from operator import attrgetter
from typing import Any

from sortedcontainers import SortedKeyList

from rmfs.model.quantities import exact
from rmfs.model.shift import ReplenishSettings
from rmfs.simulation.warehouse import Order, Units, Warehouse


class Stock:
    """An order is admitted when the units that no admitted order wants cover all of its lines.

    Without replenishment, one that is not admitted at its release is unfilled. With it, the order
    waits for stock, unless it wants more than the racks can hold.

    Attributes:
        unfilled: How many orders will never be filled.
        short: How many orders wait for stock.
    """

    def __init__(self, warehouse: Warehouse, replenish: ReplenishSettings) -> None:
        self.replenish = replenish
        self.unfilled = 0
        self.short = 0
        self._warehouse = warehouse
        self._full_racks = [dict(units) for units in warehouse.contents]
        # The lists have an entry per SKU.
        self._full: list[Any] = [0] * len(warehouse.holders)
        for units in warehouse.contents:
            for sku, amount in units.items():
                self._full[sku] += amount
        self._unclaimed = list(self._full)
        self._position = list(self._full)
        self._room: list[Any] = [0] * len(self._full)
        self._reorder_share = exact(replenish.below) or 0
        self._delivered: dict[int, deque[Any]] = {}
        self._waiting_for: dict[int, SortedKeyList] = defaultdict(
            lambda: SortedKeyList(key=attrgetter("rank"))
        )
        # The SKUs that are worth a trip, in the order in which they came to be.
        self._awaited: dict[int, None] = {}
        self._fitting: dict[int, None] = {}

    def release(self, order: Order) -> Units:
        """Admit a new order if that is possible, and return the units to order because of it."""
        limits = self._full if self.replenish.stations else self._unclaimed
        if any(units > limits[sku] for sku, units in order.lines.items()):
            self.unfilled += 1
            return {}
        self.short += 1
        self._admit_or_hold(order)
        return self._reorder(order) if self.replenish.stations else {}

    def deliver(self, delivery: Units) -> None:
        for sku, units in delivery.items():
            self._delivered.setdefault(sku, deque()).append(units)
            self._review(sku)

    def picked(self, sku: int, units: Any) -> None:
        self._room[sku] += units
        self._review(sku)

    def rack_to_refill(self) -> int | None:
        """For the most pressing SKU that has a rack at home, the one with most SKUs to refill."""
        for sku in chain(self._awaited, self._fitting):
            racks = [
                rack
                for rack in self._warehouse.holders[sku]
                if rack not in self._warehouse.away and self._room_on(rack, sku)
            ]
            if racks:
                merits = [(len(self._refillable(rack)), self._room_on(rack, sku)) for rack in racks]
                return racks[merits.index(max(merits))]
        return None

    def load(self, rack: int) -> Units:
        """Set aside all delivered units that fit on the rack, and return them."""
        load = {}
        for sku in self._refillable(rack):
            load[sku] = self._take_delivered(sku, self._room_on(rack, sku))
            self._room[sku] -= load[sku]
            self._review(sku)
        return load

    def stow(self, rack: int, sku: int, units: Any) -> None:
        """Put units on a rack, and admit the orders that they let through, the oldest first."""
        contents = self._warehouse.contents[rack]
        contents[sku] = contents.get(sku, 0) + units
        self._unclaimed[sku] += units
        for order in self._served_by(sku):
            self._admit_or_hold(order)
        self._review(sku)

    def _admit_or_hold(self, order: Order) -> None:
        """An order that is short of several SKUs waits for one at a time."""
        for sku, units in order.lines.items():
            if units > self._unclaimed[sku]:
                self._waiting_for[sku].add(order)
                self._review(sku)
                return
        for sku, units in order.lines.items():
            self._unclaimed[sku] -= units
        self.short -= 1
        self._warehouse.add_to_backlog(order)

    def _served_by(self, sku: int) -> Iterator[Order]:
        """Take out each order that waits for the SKU, if there is enough when its turn comes."""
        waiting, passed = self._waiting_for[sku], 0
        while passed < len(waiting) and self._unclaimed[sku]:
            if waiting[passed].lines[sku] <= self._unclaimed[sku]:
                yield waiting.pop(passed)
            else:
                passed += 1

    def _reorder(self, order: Order) -> Units:
        ordered = {}
        for sku, units in order.lines.items():
            self._position[sku] -= units
            if self._position[sku] < self._reorder_share * self._full[sku]:
                ordered[sku] = self._full[sku] - self._position[sku]
                self._position[sku] = self._full[sku]
        return ordered

    def _review(self, sku: int) -> None:
        """A delivery is worth a trip if an order waits for it, or once all of it fits.

        It is ordered before the orders that caused it are picked. To stow it at once would leave
        a rest, and cost each rack a second trip.
        """
        deliveries, room = self._delivered.get(sku), self._room[sku]
        awaited = bool(deliveries and room and self._waiting_for.get(sku))
        fitting = bool(deliveries and deliveries[0] <= room)
        for skus, belongs in ((self._awaited, awaited), (self._fitting, fitting)):
            if belongs:
                skus[sku] = None
            else:
                skus.pop(sku, None)

    def _room_on(self, rack: int, sku: int) -> Any:
        return self._full_racks[rack].get(sku, 0) - self._warehouse.contents[rack].get(sku, 0)

    def _refillable(self, rack: int) -> list[int]:
        skus = self._full_racks[rack]
        return [sku for sku in skus if sku in self._delivered and self._room_on(rack, sku)]

    def _take_delivered(self, sku: int, most: Any) -> Any:
        deliveries, taken = self._delivered[sku], 0
        while deliveries and taken < most:
            part = min(deliveries[0], most - taken)
            taken += part
            deliveries[0] -= part
            if not deliveries[0]:
                deliveries.popleft()
        if not deliveries:
            del self._delivered[sku]
        return taken
