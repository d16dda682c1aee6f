"""The presolved problem, with the indexes that the kernels read."""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.instance import Problem
from rmfs.solvers.presolve import Presolved, presolve


class Reduced(NamedTuple):
    """Orders keep their numbers. SKUs are numbered anew, and so are racks, the largest first."""

    orders: Sets
    racks: Sets
    racks_by_sku: Sets
    orders_by_sku: Sets
    rack_numbers: Ints  # per rack, its number in the instance
    stations: int
    slots: int
    capacity: int


def reduce_problem(problem: Problem, presolved: Presolved | None = None) -> Reduced:
    """Presolve unless that is done, and cut stations, slots and Q down to what orders can use."""
    instance = problem.instance
    presolved = presolved or presolve(instance.orders, instance.racks_by_sku)
    orders, skus = presolved.orders, presolved.racks_by_sku.size
    ordered = np.zeros(instance.num_skus, bool)
    ordered[instance.orders.items] = True
    ordered_skus_held = np.bincount(instance.racks.owners(), ordered[instance.racks.items])
    by_size = np.argsort(-ordered_skus_held[presolved.rack_numbers], kind="stable")
    racks = presolved.racks.take(by_size)
    capacity = min(problem.capacity, orders.size)
    return Reduced(
        orders=_compact(orders),
        racks=_compact(racks),
        racks_by_sku=_compact(racks.transpose(skus)),
        orders_by_sku=_compact(orders.transpose(skus)),
        rack_numbers=presolved.rack_numbers[by_size],
        stations=int(min(problem.stations, orders.size)),
        slots=int(min(problem.slots, capacity)),
        capacity=int(capacity),
    )


def stand_ins(presolved: Presolved, reduced: Reduced, racks: int) -> Ints:
    """For each of the instance's ``racks``, a reduced rack that serves as well; -1 if useless."""
    kept = presolved.stand_ins(np.arange(racks))
    return np.where(kept < 0, -1, np.argsort(reduced.rack_numbers)[kept])


def restricted(reduced: Reduced, racks: Ints) -> Reduced:
    """The problem in which only these racks, which hold every SKU, are fetched for one."""
    held = reduced.racks.take(racks)
    holders = Sets.from_pairs(held.items, racks[held.owners()], reduced.racks_by_sku.size)
    return reduced._replace(racks_by_sku=_compact(holders))


def with_orders(reduced: Reduced, orders: Ints) -> Reduced:
    """The problem of some orders, for the annealer, which does not read ``orders_by_sku``."""
    return reduced._replace(orders=_compact(reduced.orders.take(orders)))


def at_one_station(reduced: Reduced, orders: Ints) -> Reduced:
    """The problem of some orders at one station. The beam needs every SKU to be wanted."""
    own = reduced.orders.take(orders)
    by_sku = _compact(own.transpose(reduced.racks_by_sku.size))
    return reduced._replace(
        orders=_compact(own),
        orders_by_sku=by_sku,
        stations=1,
        slots=min(reduced.slots, own.size),
        capacity=own.size,
    )


def without_unwanted_skus(reduced: Reduced) -> Reduced:
    """The problem with only the SKUs that its orders want. The racks keep their numbers."""
    wanted, items = np.unique(reduced.orders.items, return_inverse=True)
    holders = reduced.racks_by_sku.take(wanted)
    return reduced._replace(
        orders=_compact(Sets(reduced.orders.start, items)),
        racks=_compact(holders.transpose(reduced.racks.size)),
        racks_by_sku=_compact(holders),
        orders_by_sku=_compact(reduced.orders_by_sku.take(wanted)),
    )


def _compact(sets: Sets) -> Sets:
    """Unsigned numbers spare compiled code the test for a negative index."""
    return Sets(sets.start.astype(np.uint32), sets.items.astype(np.uint32))
