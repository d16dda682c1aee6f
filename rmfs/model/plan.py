"""What a solver returns: for each station, its orders and its racks in sequence."""

import operator
from collections.abc import Iterable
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
    """A plan has no cost of its own: only a replay, which checks it, gives one."""

    stations: tuple[StationPlan, ...]
    picks: tuple[tuple[Pick, ...], ...] | None = None

    @classmethod
    def of(cls, stations: Iterable[tuple[Iterable[int], Iterable[int]]]) -> "Plan":
        """From an (orders, racks) pair of lists or arrays per station."""
        return cls(tuple(StationPlan(_whole(orders), _whole(racks)) for orders, racks in stations))


def _whole(numbers: Iterable[int]) -> tuple[int, ...]:
    return tuple(map(operator.index, numbers))
