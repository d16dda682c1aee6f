"""The orders that the rolling horizon plans, their deadlines, and the stock that they can use."""

import heapq
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.layout import Floats
from rmfs.simulation.policies.horizon import constants
from rmfs.simulation.state import State
from rmfs.solvers.joint.stock.state import DUE, EXPRESS_DUE

_UNIT_BITS = 40
_MOST_UNITS = 1e200
_MOST_EXPONENT = 300


class Order(NamedTuple):
    """What an order still wants, and its deadlines as the annealer takes them."""

    skus: tuple[int, ...]
    units: tuple[float, ...]
    seconds: float  # of picking and closing
    lead_s: float  # from its release to its limit
    aim_s: float  # when its patience has run out
    limit_s: float  # its due time, less a margin
    kind: int  # DUE or EXPRESS_DUE


class Backlog:
    """The released orders that still lack a pick.

    Attributes:
        planned: The orders that the plans cover. In a long backlog they are the most pressing.
    """

    def __init__(self, trip_s: float, patience: float) -> None:
        self.planned: dict[int, Order] = {}
        self._trip_s = trip_s
        self._patience = patience
        self._unplanned: list[tuple[bool, float, int, Order]] = []
        self._in_slots: dict[int, int] = {}  # the station of each

    def __len__(self) -> int:
        return len(self.planned) + len(self._unplanned)

    def add(self, state: State, number: int) -> Order:
        """Note a new order. The next ``update`` takes it into ``planned``, if there is room."""
        release_s, due_s = state.release_s(number), state.due_s(number)
        allowed_s = max(0.0, due_s - release_s)
        margin_s = constants.MARGIN * self._trip_s * (1 + state.floor.variation)
        limit_s = due_s - min(margin_s, constants.MOST_MARGIN * allowed_s)
        lead_s = min(limit_s - release_s, constants.LONGEST_WAIT_S)
        slack_s = max(0.0, min(allowed_s - constants.RESERVE * self._trip_s, lead_s))
        aim_s = release_s + self._patience * slack_s
        kind = EXPRESS_DUE if state.is_express(number) else DUE
        order = Order(*_wants(state, number), lead_s, aim_s, limit_s, kind)
        heapq.heappush(self._unplanned, (kind == DUE, limit_s, number, order))
        return order

    def note_slot(self, number: int, station: int) -> None:
        """From now on the order's lines may be picked, so each ``update`` reads them again."""
        self._in_slots[number] = station

    def update(self, state: State) -> Floats:
        """Forget the picks that have begun, and fill ``planned`` up.

        Returns how many seconds those picks take at each station.
        """
        begun_s = np.zeros(state.stations)
        for number, station in list(self._in_slots.items()):
            order = self.planned[number]
            skus, units, seconds = _wants(state, number)
            begun_s[station] += order.seconds
            if skus:
                begun_s[station] -= seconds
                self.planned[number] = order._replace(skus=skus, units=units, seconds=seconds)
            else:
                del self.planned[number]
                del self._in_slots[number]
        while self._unplanned and len(self.planned) < constants.MOST_ORDERS:
            *_, number, order = heapq.heappop(self._unplanned)
            self.planned[number] = order
        return begun_s


class WholeUnits(NamedTuple):
    """The units of the lines and of the bins, each times its SKU's ``scale``, a power of two.

    They may be rounded. That does no harm, since the engine makes the picks with the exact ones.
    """

    wanted: Ints
    held: Ints
    scale: Floats

    @classmethod
    def of(cls, state: State, orders: Sequence[Order], skus: Ints, holders: Sets) -> "WholeUnits":
        """``skus`` has those of all the orders' lines, and ``holders`` each SKU's racks."""
        if not state.stock:
            endless = np.full(len(holders.items), len(orders))
            return cls(np.ones(len(skus), np.int64), endless, np.ones(state.num_skus))
        units = np.fromiter(chain.from_iterable(order.units for order in orders), np.float64)
        demand = np.bincount(skus, units, state.num_skus)
        scale = np.ldexp(1.0, np.minimum(_UNIT_BITS - np.frexp(demand)[1], _MOST_EXPONENT))
        wanted = np.maximum(1, units * scale[skus]).astype(np.int64)

        bins = np.flatnonzero(demand[holders.owners()] > 0)
        racks, bin_skus = holders.items[bins], holders.owners()[bins]
        pairs = zip(racks.tolist(), bin_skus.tolist(), strict=True)
        left = np.array([_as_float(state.contents(rack).get(sku, 0)) for rack, sku in pairs])
        held = np.zeros(len(holders.items), np.int64)
        held[bins] = np.ceil(np.minimum(left, demand[bin_skus]) * scale[bin_skus])

        # The stock fills every waiting order. If rounding hides that, the fullest bin makes it up.
        lack = np.bincount(skus, wanted, state.num_skus)
        lack -= np.bincount(bin_skus, held[bins], state.num_skus)
        for sku in np.flatnonzero(lack > 0).tolist():
            own = held[holders.start[sku] : holders.start[sku + 1]]
            own[own.argmax()] += int(lack[sku])
        return cls(wanted, held, scale)

    def of_picks(self, skus: Ints, quantities: Floats) -> Ints:
        """Real quantities on this scale. None need be more than a whole line."""
        scaled = np.minimum(quantities * self.scale[skus], 2.0**_UNIT_BITS)
        return np.ceil(scaled).astype(np.int64)


def _wants(state: State, number: int) -> tuple[tuple[int, ...], tuple[float, ...], float]:
    """The SKUs that an order lacks, their units, and the picker's seconds for them."""
    lines, floor = state.lines(number), state.floor
    skus = tuple(sorted(lines))
    units = tuple(_as_float(lines[sku]) for sku in skus)
    further_units = sum(max(0.0, amount - 1) for amount in units)
    return skus, units, floor.pick_s * len(skus) + floor.unit_s * further_units + floor.order_s


def _as_float(units: Any) -> float:
    """A quantity of any size, as a float that is 0 only for 0."""
    return float(min(max(units, 1 / _MOST_UNITS), _MOST_UNITS)) if units else 0.0
