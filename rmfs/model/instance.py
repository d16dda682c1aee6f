"""Orders and racks, and the problem of picking them at a row of stations."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmfs.kernels.sets import Sets
from rmfs.model.contents import Contents, named, sets_of
from rmfs.model.errors import InputError, counted, listing, require_count
from rmfs.model.plan import StationPlan
from rmfs.model.quantities import Quantities, Quantity

MAX_STATIONS = 100_000


class Shortage(NamedTuple):
    """A line that kept its order out: it wanted more than earlier orders had left in stock."""

    order: str
    sku: str
    wanted: Quantity
    available: Quantity


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Orders and racks as sets of SKUs, with their quantities if those are known.

    Solvers know each order, rack and SKU by its position in the tuples of ids. Make an instance
    with ``Instance.from_sets``, ``read_instance`` or ``generate``.

    Attributes:
        orders: The SKUs of each order, in flat arrays. ``order_skus`` has them as Python sets.
        racks: The SKUs of each rack, likewise. See ``rack_skus``.
        order_ids: The name of each order.
        rack_ids: The name of each rack.
        sku_ids: The name of each SKU.
        order_quantities: The units that each line wants. With None, a line wants one.
        rack_quantities: The units that each rack holds of each of its SKUs, if known.
        shortages: The short lines of orders that were left out for lack of stock.
        reserved_from: If SKUs here are aliases that stand for reserved stock, the real instance.

    Raises:
        InputError: If there is no order, an order is empty, or an ordered SKU is on no rack.
            Where racks have quantities, such a SKU is merely out of stock.

    Examples:
        >>> import rmfs
        >>> rmfs.Instance.from_sets({"o1": ["TEA", "MUG"]}, {"r1": ["TEA"], "r2": ["MUG"]})
        <Instance of 1 order, 2 racks, 2 SKUs>
    """

    orders: Sets
    racks: Sets
    order_ids: tuple[str, ...]
    rack_ids: tuple[str, ...]
    sku_ids: tuple[str, ...]
    order_quantities: Quantities | None = None
    rack_quantities: Quantities | None = None
    shortages: tuple[Shortage, ...] = ()
    reserved_from: "Instance | None" = None

    def __post_init__(self) -> None:
        if not self.order_ids and not self.shortages:
            raise InputError("There are no orders. Give at least one.")
        if empty := [self.order_ids[i] for i in np.flatnonzero(self.orders.sizes() == 0)]:
            raise InputError(f"Orders without a SKU: {listing(empty)}. Fill or remove them.")
        if self.rack_quantities is None:
            self.require_stocked()

    def require_stocked(self) -> None:
        """Raise ``InputError`` if an ordered SKU is on no rack."""
        missing = np.zeros(self.num_skus, dtype=bool)
        missing[self.orders.items] = True
        missing[self.racks.items] = False
        if names := [repr(self.sku_ids[sku]) for sku in np.flatnonzero(missing)]:
            other_way = " With stock=true they go unfilled." if self.rack_quantities else ""
            raise InputError(
                f"Ordered SKUs on no rack: {listing(names)}. "
                f"Add them to a rack, or remove the orders that ask for them.{other_way}"
            )

    @classmethod
    def from_sets(cls, orders: Contents, racks: Contents) -> "Instance":
        """Make an instance from plain collections.

        Args:
            orders: ``{id: SKUs}``, ``{id: {SKU: units}}``, or a list of either kind of value,
                which is named o1, o2 and so on. Units are exact: 0.1 is one tenth.
            racks: The same, named r1, r2 and so on.

        Returns:
            The instance. Its SKUs are sorted as text.

        Examples:
            >>> import rmfs
            >>> instance = rmfs.Instance.from_sets([{"TEA": 4}], [{"TEA": 5}, {"TEA": 3}])
            >>> instance.rack_ids, instance.rack_quantities.to_list()
            (('r1', 'r2'), [5, 3])
        """
        wanted, held = named(orders, "o"), named(racks, "r")
        rows: list[Iterable[object]] = [*wanted.values(), *held.values()]
        sku_ids = tuple(sorted({str(sku) for row in rows for sku in row}))
        number = {sku: index for index, sku in enumerate(sku_ids)}
        lines, units = sets_of(wanted, number, "order")
        bins, stock = sets_of(held, number, "rack")
        return cls(lines, bins, tuple(wanted), tuple(held), sku_ids, units, stock)

    @property
    def real(self) -> "Instance":
        """The same orders and racks with their real SKUs, where these here are aliases."""
        return self.reserved_from or self

    @property
    def unfilled(self) -> tuple[str, ...]:
        """The ids of the orders that were left out for lack of stock."""
        return tuple(dict.fromkeys(shortage.order for shortage in self.shortages))

    @property
    def num_orders(self) -> int:
        return len(self.order_ids)

    @property
    def num_racks(self) -> int:
        return len(self.rack_ids)

    @property
    def num_skus(self) -> int:
        return len(self.sku_ids)

    @property
    def num_lines(self) -> int:
        """The number of (order, SKU) pairs."""
        return len(self.orders.items)

    @cached_property
    def racks_by_sku(self) -> Sets:
        """For each SKU, the racks that hold it."""
        return self.racks.transpose(self.num_skus)

    @property
    def stock(self) -> Sets:
        """Another name for ``racks_by_sku``. The amounts are in ``rack_quantities``."""
        return self.racks_by_sku

    @cached_property
    def order_skus(self) -> tuple[frozenset[int], ...]:
        """The orders as Python sets, for code that is not compiled."""
        return tuple(map(frozenset, self.orders.to_lists()))

    @cached_property
    def rack_skus(self) -> tuple[frozenset[int], ...]:
        """The racks as Python sets, for code that is not compiled."""
        return tuple(map(frozenset, self.racks.to_lists()))

    @cached_property
    def order_units(self) -> tuple[dict[int, Quantity], ...]:
        """For each order, the units that it wants of each SKU."""
        ones: list[Quantity] = [1] * self.num_lines
        wanted = self.order_quantities
        return _by_sku(self.orders, ones if wanted is None else wanted.to_list())

    @cached_property
    def rack_units(self) -> tuple[dict[int, Quantity], ...]:
        """For each rack, the units that it holds of each SKU. An error if they are not known."""
        return _by_sku(self.racks, self.known_stock().to_list())

    def known_stock(self) -> Quantities:
        """``rack_quantities``. Raises ``InputError`` if there are none."""
        if self.rack_quantities is None:
            raise InputError(
                "Planning with stock needs the units on each rack, and the racks have none. Give "
                "the racks file a quantity column, or set stock_cover for generated racks. "
                "In Python, give each rack as {SKU: units}."
            )
        return self.rack_quantities

    def __repr__(self) -> str:
        sizes = {"order": self.num_orders, "rack": self.num_racks, "SKU": self.num_skus}
        return f"<Instance of {', '.join(counted(n, noun) for noun, n in sizes.items())}>"


@dataclass(frozen=True)
class Problem:
    """An instance and the warehouse that picks it.

    Attributes:
        instance: The orders and racks. Every one of these orders must be picked.
        stations: S, the number of picking stations.
        slots: C, the orders that a station works on at a time.
        capacity: Q, the most orders that a station takes in all.
        stock: Whether a rack gives only the units that it holds.
        state: For each station, the ``orders`` in its slots and the ``racks`` that it has called.
            A plan must begin with those. With None, the stations start empty.

    Raises:
        InputError: If a number is out of range, or the stations cannot take all the orders.

    Examples:
        >>> import rmfs
        >>> rmfs.Problem.of(rmfs.generate(10), stations=3, slots=2).capacity
        4
    """

    instance: Instance
    stations: int
    slots: int
    capacity: int
    stock: bool = False
    state: tuple[StationPlan, ...] | None = None

    def __post_init__(self) -> None:
        station_capacity(self.instance.num_orders, self.stations, self.slots, self.capacity)
        if self.instance.rack_quantities is not None:
            self.instance.require_stocked()

    @classmethod
    def of(
        cls, instance: Instance, stations: int, slots: int, capacity: int | None = None
    ) -> "Problem":
        """With no ``capacity``, the stations share the orders evenly: Q = ceil(N / S)."""
        capacity = station_capacity(instance.num_orders, stations, slots, capacity)
        return cls(instance, int(stations), int(slots), capacity)


def station_capacity(orders: int, stations: int, slots: int, capacity: int | None) -> int:
    """Check that such a warehouse can take this many orders, and return its Q."""
    require_count("S (stations)", stations, most=MAX_STATIONS)
    require_count("C (slots per station)", slots)
    least = max(1, -(-orders // int(stations)))
    if capacity is None:
        return least
    require_count("Q (orders per station)", capacity)
    if capacity < least:
        raise InputError(
            f"Q={capacity} is too small: {counted(stations, 'station')} would take "
            f"{stations * capacity:,} of {orders:,} orders. Set Q to at least {least}, "
            "or leave it out."
        )
    return int(capacity)


def _by_sku(sets: Sets, amounts: list[Quantity]) -> tuple[dict[int, Quantity], ...]:
    entries = list(zip(sets.items.tolist(), amounts, strict=True))
    return tuple(dict(entries[low:high]) for low, high in pairwise(sets.start.tolist()))
