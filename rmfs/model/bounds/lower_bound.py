"""Numbers of rack moves that no plan can undercut."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.model.bounds.multicover import multicover_bound
from rmfs.model.bounds.order_covers import fewest_racks
from rmfs.model.bounds.spacing import is_promising, spacing_bound
from rmfs.model.instance import Instance, Problem

_FEWEST_ORDERS_FOR_SPACING = 8


def lower_bound(problem: Problem) -> int:
    """A number of rack moves that no plan undercuts. Every run reports it.

    It is the highest of the slot bound, the cover bound and, on large catalogues, the spacing
    bound. It depends on the problem alone, and takes no account of quantities.

    Args:
        problem: The instance and its stations.

    Returns:
        The bound, which is at least 1.

    Examples:
        Two orders need two racks each. With one slot they can share only one visit.

        >>> import rmfs
        >>> instance = rmfs.Instance.from_sets(["AB", "AB"], ["A", "B"])
        >>> [rmfs.lower_bound(rmfs.Problem.of(instance, 1, slots)) for slots in (1, 2)]
        [3, 2]
    """
    by_slots = slot_bound(problem)
    known = math.ceil(by_slots)
    if _takes_spacing(problem.instance):
        known = max(known, spacing_bound(problem, visits_per_sku(problem), float(by_slots)))
    return cover_bound(problem, known)


def slot_bound(problem: Problem) -> Fraction:
    """ceil(N / Q) + Σ(c − 1) / C, where c is the fewest racks that cover an order.

    Each station in use needs a first rack. An order then keeps its slot through c − 1 rack
    changes or more, and one change carries at most C orders.
    """
    changes = int((fewest_racks(problem.instance) - 1).sum())
    return fewest_stations(problem) + Fraction(changes, problem.slots)


def cover_bound(problem: Problem, known: int = 0) -> int:
    """The racks must bring each SKU often enough. Returns at least ``known``."""
    return multicover_bound(problem.instance.racks, visits_per_sku(problem), known)


def visits_per_sku(problem: Problem) -> Ints:
    """A SKU in f orders must reach ceil(f / Q) stations."""
    instance = problem.instance
    orders_per_sku = np.bincount(instance.orders.items, minlength=instance.num_skus)
    return -(-orders_per_sku // min(problem.capacity, instance.num_orders))


def fewest_stations(problem: Problem) -> int:
    """ceil(N / Q)."""
    return -(-problem.instance.num_orders // problem.capacity)


def warm_ups(problem: Problem) -> list[Callable[[], object]]:
    """Calls that compile the bounds' kernels."""
    calls: list[Callable[[], object]] = [_warm_up_order_covers, _warm_up_multicover]
    if _takes_spacing(problem.instance):
        calls.append(_warm_up_spacing)
    return calls


def _takes_spacing(instance: Instance) -> bool:
    """On a handful of orders, setting it up would take longer than the rest of a quick run."""
    return instance.num_orders >= _FEWEST_ORDERS_FOR_SPACING and is_promising(instance)


def _warm_up_order_covers() -> None:
    fewest_racks(Instance.from_sets(["AB"], ["A", "B"]))


def _warm_up_multicover() -> None:
    multicover_bound(Instance.from_sets(["A"], ["A"]).racks, [1])


def _warm_up_spacing() -> None:
    problem = Problem.of(Instance.from_sets(["AB"], ["A", "B"]), 1, 1)
    spacing_bound(problem, visits_per_sku(problem), 2.0)
