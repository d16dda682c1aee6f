"""Orders and racks, and the problem of picking them at a row of stations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmfs.kernels.sets import Sets
from rmfs.model.errors import InputError, counted, listing, require_count
from rmfs.model.quantities import Quantities

Contents = Mapping[str, Iterable[object]] | Iterable[Iterable[object]]

MAX_STATIONS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Orders and racks as sets of SKUs.

    Solvers know each order, rack and SKU by its position in the tuples of ids.
    """

    orders: Sets
    racks: Sets
    order_ids: tuple[str, ...]
    rack_ids: tuple[str, ...]
    sku_ids: tuple[str, ...]
    order_quantities: Quantities | None = None
    rack_quantities: Quantities | None = None

    def __post_init__(self) -> None:
        if not self.order_ids:
            raise InputError("There are no orders. Give at least one.")
        if empty := [self.order_ids[i] for i in np.flatnonzero(self.orders.sizes() == 0)]:
            raise InputError(f"Orders without a SKU: {listing(empty)}. Fill or remove them.")
        missing = np.zeros(self.num_skus, dtype=bool)
        missing[self.orders.items] = True
        missing[self.racks.items] = False
        if names := [repr(self.sku_ids[sku]) for sku in np.flatnonzero(missing)]:
            raise InputError(
                f"Ordered SKUs on no rack: {listing(names)}. "
                "Add them to a rack, or remove the orders that ask for them."
            )

    @classmethod
    def from_sets(cls, orders: Contents, racks: Contents) -> "Instance":
        """From ``{id: SKUs}`` mappings, or from lists of SKU sets, named o1, o2… and r1, r2…."""
        wanted, stocked = _named(orders, "o"), _named(racks, "r")
        sku_ids = tuple(sorted(set().union(*wanted.values(), *stocked.values())))
        number = {sku: index for index, sku in enumerate(sku_ids)}

        def numbered(rows: dict[str, set[str]]) -> Sets:
            return Sets.of(map(number.__getitem__, row) for row in rows.values())

        return cls(numbered(wanted), numbered(stocked), tuple(wanted), tuple(stocked), sku_ids)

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

    def __repr__(self) -> str:
        sizes = {"order": self.num_orders, "rack": self.num_racks, "SKU": self.num_skus}
        return f"<Instance of {', '.join(counted(n, noun) for noun, n in sizes.items())}>"


@dataclass(frozen=True)
class Problem:
    """An instance and the warehouse that picks it.

    Each of the ``stations`` (S) works on ``slots`` (C) orders at a time, and takes at most
    ``capacity`` (Q) orders in all.
    """

    instance: Instance
    stations: int
    slots: int
    capacity: int

    def __post_init__(self) -> None:
        station_capacity(self.instance.num_orders, self.stations, self.slots, self.capacity)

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
    least = -(-orders // int(stations))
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


def numbered_ids(prefix: str, count: int) -> tuple[str, ...]:
    """Ids for things that came without: o1, o2 and so on."""
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))


def _named(contents: Contents, prefix: str) -> dict[str, set[str]]:
    if not isinstance(contents, Mapping):
        rows = list(contents)
        contents = dict(zip(numbered_ids(prefix, len(rows)), rows, strict=True))
    return {str(name): {str(sku) for sku in row} for name, row in contents.items()}
