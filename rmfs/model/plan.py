"""What a solver returns: for each station, its orders and its racks in sequence."""

import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rmfs.model.quantities import Quantity


class Pick(NamedTuple):
    """Units of one order line, taken at one of a station's visits. Numbers count from 0."""

    visit: int
    order: int
    sku: int
    quantity: Quantity


class StationPlan(NamedTuple):
    """Positions in the instance of the orders, as they take slots, and racks, as they arrive."""

    orders: tuple[int, ...]
    racks: tuple[int, ...]


@dataclass(frozen=True)
class Plan:
    """The orders and the rack sequence of each station.

    A plan has no cost of its own: only ``replay``, which checks it, gives one.

    Attributes:
        stations: For each station its ``orders`` and its ``racks``, as positions in the instance.
        picks: Under stock, each station's picks, as ``(visit, order, sku, quantity)`` counted
            from 0. They then decide the order sequence. With None, each line is picked whole from
            the first rack that brings its SKU.

    Examples:
        >>> import rmfs
        >>> rmfs.Plan.of([([0, 2], [1, 0]), ([1], [1])]).stations[0]
        StationPlan(orders=(0, 2), racks=(1, 0))
    """

    stations: tuple[StationPlan, ...]
    picks: tuple[tuple[Pick, ...], ...] | None = None

    @classmethod
    def of(cls, stations: Iterable[tuple[Iterable[int], Iterable[int]]]) -> "Plan":
        """From an (orders, racks) pair of lists or arrays per station."""
        return cls(tuple(StationPlan(_whole(orders), _whole(racks)) for orders, racks in stations))

    @property
    def num_visits(self) -> int:
        """The rack visits that it lists. They are its cost only if it passes ``replay``."""
        return sum(len(station.racks) for station in self.stations)


class Service(NamedTuple):
    """One rack visit serves one order. All numbers count from 0.

    ``turn`` is 0 for an order that was waiting when the rack came, 1 for the order that took
    over its slot during the visit, and so on. ``units`` has the quantity of each SKU, or is None
    if whole lines are picked.
    """

    visit: int
    turn: int
    slot: int
    order: int
    skus: frozenset[int]
    finished: bool
    units: Mapping[int, Quantity] | None = None


def _whole(numbers: Iterable[int]) -> tuple[int, ...]:
    return tuple(map(operator.index, numbers))
