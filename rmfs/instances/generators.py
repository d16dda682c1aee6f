"""Random orders and racks."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.sets import Sets
from rmfs.model.errors import InputError, require_between, require_count, unknown
from rmfs.model.instance import Instance, numbered_ids
from rmfs.model.streams import Stream, stream

Demand = Callable[[int, int, np.random.Generator], Sets | Iterable[Iterable[int]]]

MAX_GENERATED = 50_000_000
"""The most order lines, and the most rack slots, of a generated instance."""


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
    seed: int = 0,
    rep: int = 0,
) -> Instance:
    """A random instance: the one that a sweep solves for this N, R, M, K, ``seed`` and ``rep``.

    ``demand`` is a name, or a function (N, M, rng) that gives N sets of SKU numbers below M.
    """
    if isinstance(demand, str):
        if demand not in DEMANDS:
            raise unknown("demand", demand, DEMANDS)
        demand = DEMANDS[demand]
    check_orders(orders, skus, dense=demand is paper)
    stocked = random_racks(racks, skus, rack_size, stream(Stream.RACKS, seed, rep))
    drawn = demand(orders, skus, stream(Stream.ORDERS, seed, rep))
    wanted = drawn if isinstance(drawn, Sets) else Sets.of(drawn)
    if wanted.size != orders or not np.all((wanted.items >= 0) & (wanted.items < skus)):
        raise InputError(
            f"The demand function must give {orders} orders of SKU numbers from 0 to {skus - 1}."
        )
    ids = numbered_ids("o", orders), numbered_ids("r", racks), numbered_ids("s", skus)
    return Instance(wanted, stocked, *ids)


def random_racks(racks: int, skus: int, rack_size: int, rng: np.random.Generator) -> Sets:
    """Racks of U{1..min(K, M)} random SKUs, with every SKU on at least one.

    If the sizes drawn leave fewer than M places, random racks with room grow until there are M.
    """
    check_racks(racks, skus, rack_size)
    largest = min(rack_size, skus)
    sizes = rng.integers(1, largest + 1, racks)
    if (short := skus - sizes.sum()) > 0:
        room = np.repeat(np.arange(racks), largest - sizes)
        sizes += np.bincount(rng.choice(room, short, replace=False), minlength=racks)
    places = rng.permutation(np.repeat(np.arange(racks), sizes))
    one_of_each = Sets.from_pairs(places[:skus], np.arange(skus), racks)
    return _fill(one_of_each, sizes, np.ones(skus), rng)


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


def check_racks(racks: int, skus: int, rack_size: int) -> None:
    """Refuse racks that cannot be generated."""
    require_count("R (racks)", racks)
    require_count("K (SKUs per rack)", rack_size)
    if racks * rack_size < skus:
        raise InputError(
            f"R={racks} racks of at most K={rack_size} SKUs cannot hold all M={skus} SKUs. "
            f"Raise R to {-(-skus // rack_size)}, or K to {-(-skus // racks)}."
        )
    if racks * min(rack_size, skus) > MAX_GENERATED:
        raise InputError(
            f"R={racks} and K={rack_size} make more than {MAX_GENERATED:,} rack slots. Lower one."
        )


def _small_orders(
    orders: int, weights: NDArray[np.float64], extra_lines: float, rng: np.random.Generator
) -> Sets:
    require_between("demand.extra_lines", extra_lines, 0, 1000, closed=True)
    sizes = np.minimum(1 + rng.poisson(extra_lines, orders), len(weights))
    return _fill(Sets.from_pairs([], [], orders), sizes, weights, rng)


def _fill(
    sets: Sets, sizes: NDArray[np.int64], weights: NDArray[np.float64], rng: np.random.Generator
) -> Sets:
    """Grow each set to its size by weighted draws without replacement.

    A few passes draw for all sets at once and discard repeats. Sets that are still short hold
    most of the weight, and draw from what is left one by one.
    """
    for _ in range(4):
        owners = np.repeat(np.arange(sets.size), sizes - sets.sizes())
        if len(owners) == 0:
            return sets
        items = rng.choice(len(weights), len(owners), p=weights / weights.sum())
        sets = Sets.from_pairs(
            np.append(sets.owners(), owners), np.append(sets.items, items), sets.size
        )
    all_owners, all_items = [sets.owners()], [sets.items]
    for index in np.flatnonzero(sets.sizes() < sizes).tolist():
        left = weights.copy()
        left[sets.row(index)] = 0
        short = sizes[index] - len(sets.row(index))
        all_owners.append(np.full(short, index))
        all_items.append(rng.choice(len(left), short, replace=False, p=left / left.sum()))
    return Sets.from_pairs(np.concatenate(all_owners), np.concatenate(all_items), sets.size)
