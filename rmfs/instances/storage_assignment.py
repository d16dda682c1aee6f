"""Storage assignment: which SKUs share a rack.

For one random stream the built-in rules give the racks the same sizes, so they differ in
the choice of SKUs alone.
"""

import inspect
import operator
from collections.abc import Callable, Iterable, Sequence, Set

import numpy as np

from rmfs.instances.sampling import MAX_GENERATED, fill_sets
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.errors import InputError, counted, listing, require_between, require_count, unknown

Storage = Callable[..., Sets | Iterable[Iterable[int]]]
Orders = Sequence[Set[int]]


def random(racks: int, skus: int, rack_size: int, rng: np.random.Generator) -> Sets:
    """Racks of U{1..min(K, M)} random SKUs, with every SKU on at least one."""
    return _drawn(racks, np.ones(skus), rack_size, rng)


def popular(
    orders: Orders, racks: int, skus: int, rack_size: int, rng: np.random.Generator
) -> Sets:
    """Every SKU is on one rack. The other places are drawn in proportion to a SKU's orders."""
    demand = np.bincount(Sets.of(orders).items, minlength=skus)
    # A rack may be larger than the number of SKUs that anybody orders.
    return _drawn(racks, demand + 1e-9, rack_size, rng)


def correlated(
    orders: Orders, racks: int, skus: int, rack_size: int, rng: np.random.Generator
) -> Sets:
    """The places that ``random`` gives each SKU, regrouped so that SKUs ordered together meet."""
    from rmfs.instances.clustering import regroup

    return regroup(random(racks, skus, rack_size, rng), Sets.of(orders), skus)


def current(racks: int, skus: int, rack_size: int, rng: np.random.Generator) -> Sets:
    """The racks that ``optimized`` starts from: the random ones, unless a file has the user's."""
    return random(racks, skus, rack_size, rng)


def optimized(
    orders: Orders,
    racks: int,
    skus: int,
    rack_size: int,
    rng: np.random.Generator,
    change: float = 1.0,
) -> Sets:
    """The ``current`` racks, with other SKUs in at most the share ``change`` of their places."""
    from rmfs.instances.reslotting import optimize

    check_change(change)
    return optimize(current(racks, skus, rack_size, rng), Sets.of(orders), skus, change, rng)


STORAGES: dict[str, Storage] = {
    "random": random,
    "popular": popular,
    "correlated": correlated,
    "current": current,
    "optimized": optimized,
}


def check_change(change: float, key: str = "storage.change") -> None:
    """Refuse a share of the places that is none."""
    require_between(key, change, 0, 1, closed=True)


def learns(storage: Storage) -> bool:
    """Whether a storage rule is shown any orders."""
    return _takes(storage, "orders")


def assign_storage(
    storage: str | Storage,
    orders: Sets,
    racks: int,
    skus: int,
    rack_size: int,
    rng: np.random.Generator,
    history: Sets | None = None,
) -> Sets:
    """The racks that a storage rule gives. It is called with the arguments that it names.

    As its ``orders`` it gets the ``history``, and only if there is none the orders themselves.

    Raises:
        InputError: Unless there are R racks of at most K SKUs, which hold every ordered SKU.
    """
    if isinstance(storage, str):
        if storage not in STORAGES:
            raise unknown("storage", storage, STORAGES)
        storage = STORAGES[storage]
    offered = {"racks": racks, "skus": skus, "rack_size": rack_size, "rng": rng}
    arguments = {name: value for name, value in offered.items() if _takes(storage, name)}
    if learns(storage):
        shown = orders if history is None else history
        arguments["orders"] = [set(order) for order in shown.to_lists()]
    held = _as_sets(storage(**arguments))
    if fault := _fault(held, orders, racks, skus, rack_size):
        raise InputError(f"The storage function {fault}")
    return held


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


def _takes(storage: Storage, name: str) -> bool:
    named = inspect.signature(storage).parameters
    return name in named or any(each.kind is each.VAR_KEYWORD for each in named.values())


def _drawn(racks: int, weights: np.ndarray, rack_size: int, rng: np.random.Generator) -> Sets:
    skus = len(weights)
    sizes = _sizes(racks, skus, rack_size, rng)
    places = rng.permutation(np.repeat(np.arange(racks), sizes))
    one_of_each = Sets.from_pairs(places[:skus], np.arange(skus), racks)
    return fill_sets(one_of_each, sizes, weights, rng)


def _sizes(racks: int, skus: int, rack_size: int, rng: np.random.Generator) -> Ints:
    """If the sizes drawn leave fewer than M places, random racks grow until there are M."""
    check_racks(racks, skus, rack_size)
    largest = min(rack_size, skus)
    sizes = rng.integers(1, largest + 1, racks)
    if (short := skus - sizes.sum()) > 0:
        room = np.repeat(np.arange(racks), largest - sizes)
        sizes += np.bincount(rng.choice(room, short, replace=False), minlength=racks)
    return sizes


def _as_sets(answer: Sets | Iterable[Iterable[int]]) -> Sets:
    if isinstance(answer, Sets):
        return answer
    try:
        return Sets.of(map(operator.index, rack) for rack in answer)
    except (TypeError, OverflowError) as error:
        raise InputError(
            "The storage function must return whole SKU numbers for each rack, such as "
            f"[[0, 1], [2]]: {error}."
        ) from None


def _fault(held: Sets, orders: Sets, racks: int, skus: int, rack_size: int) -> str | None:
    if held.size != racks:
        return f"gave {counted(held.size, 'rack')}. Return R={racks}."
    if len(strays := held.items[(held.items < 0) | (held.items >= skus)]):
        return f"gave the SKU {strays[0]}. Use numbers from 0 to {skus - 1}."
    if held.sizes()[fullest := held.sizes().argmax()] > rack_size:
        return f"put {held.sizes()[fullest]} SKUs on rack {fullest}. Put at most K={rack_size}."
    missing = np.zeros(skus, bool)
    missing[orders.items], missing[held.items] = True, False
    if missing.any():
        return f"left ordered SKUs on no rack: {listing(np.flatnonzero(missing))}. Give each one."
    return None
