"""Numbers of rack moves that no plan can undercut."""

from collections.abc import Callable

import numpy as np

from rmfs.model.bounds.multicover import multicover_bound
from rmfs.model.bounds.order_covers import fewest_racks
from rmfs.model.instance import Instance, Problem


def lower_bound(problem: Problem) -> int:
    """The higher of the slot bound and the cover bound."""
    return cover_bound(problem, known=slot_bound(problem))


def slot_bound(problem: Problem) -> int:
    """ceil(N / Q) + ceil(Σ(c − 1) / C), where c is the fewest racks that cover an order.

    Each station in use needs a first rack. An order then keeps its slot through c − 1 rack
    changes or more, and one change carries at most C orders.
    """
    changes = int((fewest_racks(problem.instance) - 1).sum())
    return fewest_stations(problem) + -(-changes // problem.slots)


def cover_bound(problem: Problem, known: int = 0) -> int:
    """A SKU in f orders must reach ceil(f / Q) stations, so racks must bring it that often.

    Returns at least ``known``.
    """
    instance = problem.instance
    orders_per_sku = np.bincount(instance.orders.items, minlength=instance.num_skus)
    return multicover_bound(instance.racks, -(-orders_per_sku // problem.capacity), known)


def fewest_stations(problem: Problem) -> int:
    """ceil(N / Q)."""
    return -(-problem.instance.num_orders // problem.capacity)


def warm_ups(problem: Problem, strategy: str) -> list[Callable[[], object]]:
    """Calls that compile the bounds' kernels."""
    return [_warm_up_order_covers, _warm_up_multicover]


def _warm_up_order_covers() -> None:
    fewest_racks(Instance.from_sets(["AB"], ["A", "B"]))


def _warm_up_multicover() -> None:
    multicover_bound(Instance.from_sets(["A"], ["A"]).racks, [1])
