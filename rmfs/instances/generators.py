"""Random orders, and instances made of them."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from rmfs.instances.sampling import MAX_GENERATED, fill_sets
from rmfs.instances.storage_assignment import Storage, assign_storage, check_racks
from rmfs.kernels.sets import Sets
from rmfs.model.errors import InputError, require_between, require_count, unknown
from rmfs.model.instance import Instance, numbered_ids
from rmfs.model.streams import Stream, stream

Demand = Callable[[int, int, np.random.Generator], Sets | Iterable[Iterable[int]]]


def paper(orders: int, skus: int, rng: np.random.Generator) -> Sets:
    """Section 6.1 of Zhao and Zhang (2025): each SKU is in Poisson(U[0.2N, 0.8N]) orders.

    The count is clipped to 1..N, and an order that stays empty gets one random SKU.
    """
    counts = rng.poisson(rng.uniform(0.2 * orders, 0.8 * orders, skus)).clip(1, orders)
    owners = np.concatenate([rng.choice(orders, count, replace=False) for count in counts])
    items = np.repeat(np.arange(skus), counts)
    empty = np.flatnonzero(np.bincount(owners, minlength=orders) == 0)
    filler = rng.integers(skus, size=len(empty))
    return Sets.from_pairs(np.append(owners, empty), np.append(items, filler), orders)


def sparse(orders: int, skus: int, rng: np.random.Generator, extra_lines: float = 0.6) -> Sets:
    """Orders of 1 + Poisson(``extra_lines``) SKUs, whose popularity is U[0.2, 0.8]."""
    return _small_orders(orders, rng.uniform(0.2, 0.8, skus), extra_lines, rng)


def zipf(
    orders: int,
    skus: int,
    rng: np.random.Generator,
    extra_lines: float = 0.6,
    exponent: float = 0.8,
) -> Sets:
    """As ``sparse``, with popularity 1 / rank ** ``exponent``: a catalogue with a long tail."""
    require_between("demand.exponent", exponent, 0, 10, closed=True)
    return _small_orders(orders, np.arange(1.0, skus + 1) ** -exponent, extra_lines, rng)


DEMANDS: dict[str, Demand] = {"paper": paper, "sparse": sparse, "zipf": zipf}


def generate(
    orders: int = 100,
    racks: int = 50,
    skus: int = 10,
    rack_size: int = 3,
    *,
    demand: str | Demand = "paper",
    storage: str | Storage = "random",
    seed: int = 0,
    rep: int = 0,
) -> Instance:
    """A random instance: the one that a sweep solves for the same keys.

    Args:
        orders: N, the number of orders.
        racks: R, the number of racks.
        skus: M, the number of SKUs.
        rack_size: K, the most SKUs on a rack.
        demand: ``paper``, ``sparse``, ``zipf``, or a function ``(N, M, rng)`` that gives N sets
            of SKU numbers below M.
        storage: ``random``, ``popular``, ``correlated``, or a function that gives the SKU numbers
            of each rack. It gets those that it names of ``orders``, ``racks``, ``skus``,
            ``rack_size`` and ``rng``. The orders do not depend on it.
        seed: With ``rep``, it fixes all random draws.
        rep: The replication, from 0.

    Returns:
        An instance with orders o1, o2…, racks r1, r2… and SKUs s1, s2….

    Raises:
        InputError: If a size is out of range, the racks cannot hold all SKUs, or a function's
            result breaks these rules.

    Examples:
        >>> import rmfs
        >>> rmfs.generate(20, 8, 12, 4, demand="sparse", storage="correlated")
        <Instance of 20 orders, 8 racks, 12 SKUs>
    """
    if isinstance(demand, str):
        if demand not in DEMANDS:
            raise unknown("demand", demand, DEMANDS)
        demand = DEMANDS[demand]
    check_orders(orders, skus, dense=demand is paper)
    check_racks(racks, skus, rack_size)
    drawn = demand(orders, skus, stream(Stream.ORDERS, seed, rep))
    wanted = drawn if isinstance(drawn, Sets) else Sets.of(drawn)
    if wanted.size != orders or not np.all((wanted.items >= 0) & (wanted.items < skus)):
        raise InputError(
            f"The demand function must give {orders} orders of SKU numbers from 0 to {skus - 1}."
        )
    held = assign_storage(storage, wanted, racks, skus, rack_size, stream(Stream.RACKS, seed, rep))
    ids = numbered_ids("o", orders), numbered_ids("r", racks), numbered_ids("s", skus)
    return Instance(wanted, held, *ids)


def check_orders(orders: int, skus: int, *, dense: bool) -> None:
    """Refuse orders that cannot be generated. ``dense`` ones hold half of all SKUs each."""
    require_count("N (orders)", orders, most=MAX_GENERATED // 5)
    require_count("M (SKUs)", skus, most=MAX_GENERATED // 5)
    if dense and orders * skus // 2 > MAX_GENERATED:
        raise InputError(
            f"demand=paper puts half of all SKUs in each order: {orders * skus // 2:,} lines for "
            f"N={orders} and M={skus}, above the limit of {MAX_GENERATED:,}. "
            "Use demand=zipf or demand=sparse for a large catalogue."
        )


def _small_orders(
    orders: int, weights: NDArray[np.float64], extra_lines: float, rng: np.random.Generator
) -> Sets:
    require_between("demand.extra_lines", extra_lines, 0, 1000, closed=True)
    sizes = np.minimum(1 + rng.poisson(extra_lines, orders), len(weights))
    return fill_sets(Sets.from_pairs([], [], orders), sizes, weights, rng)
