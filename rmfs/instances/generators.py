"""Random orders, and instances made of them.

Some demands first draw a *catalogue*, such as each SKU's popularity, and then the orders. A history
must share the catalogue of the later orders, and nothing else. So such a demand takes a second
generator, ``catalogue_rng``, and draws on it first. For the later orders it is ``rng`` itself, and
for their history it is a fresh copy of that.
"""

import functools
import inspect
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from rmfs.instances.sampling import MAX_GENERATED, fill_sets
from rmfs.instances.storage_assignment import Storage, assign_storage, check_racks
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.contents import numbered_ids
from rmfs.model.errors import InputError, require_between, require_count, unknown
from rmfs.model.instance import Instance
from rmfs.model.streams import Stream, stream

Demand = Callable[..., Sets | Iterable[Iterable[int]]]


def paper(
    orders: int,
    skus: int,
    rng: np.random.Generator,
    *,
    catalogue_rng: np.random.Generator | None = None,
) -> Sets:
    """Section 6.1 of Zhao and Zhang (2025): each SKU is in Poisson(U[0.2N, 0.8N]) orders.

    The count is clipped to 1..N, and an order that stays empty gets one random SKU.
    """
    rates = (catalogue_rng or rng).uniform(0.2 * orders, 0.8 * orders, skus)
    counts = rng.poisson(rates).clip(1, orders)
    owners = np.concatenate([rng.choice(orders, count, replace=False) for count in counts])
    items = np.repeat(np.arange(skus), counts)
    empty = np.flatnonzero(np.bincount(owners, minlength=orders) == 0)
    filler = rng.integers(skus, size=len(empty))
    return Sets.from_pairs(np.append(owners, empty), np.append(items, filler), orders)


def sparse(
    orders: int,
    skus: int,
    rng: np.random.Generator,
    extra_lines: float = 0.6,
    *,
    catalogue_rng: np.random.Generator | None = None,
) -> Sets:
    """Orders of 1 + Poisson(``extra_lines``) SKUs, whose popularity is U[0.2, 0.8]."""
    popularity = (catalogue_rng or rng).uniform(0.2, 0.8, skus)
    return _small_orders(orders, popularity, extra_lines, rng)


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


def families(
    orders: int,
    skus: int,
    rng: np.random.Generator,
    extra_lines: float = 1.5,
    exponent: float = 0.8,
    family_size: int = 5,
    affinity: float = 0.7,
    *,
    catalogue_rng: np.random.Generator | None = None,
) -> Sets:
    """SKUs that go together: they form random families, with popularity 1 / rank ** ``exponent``.

    An order has 1 + Poisson(``extra_lines``) SKUs. Each after the first is from the first one's
    family with probability ``affinity``, while that has SKUs left, and else from the catalogue.
    """
    require_between("demand.exponent", exponent, 0, 10, closed=True)
    require_between("demand.affinity", affinity, 0, 1, closed=True)
    require_count("demand.family_size", family_size)
    family_size = min(family_size, skus)
    ranking = (catalogue_rng or rng).permutation(skus)
    popularity = (1.0 + np.argsort(ranking) // family_size) ** -exponent

    sizes = _order_sizes(orders, skus, extra_lines, rng)
    family = rng.choice(skus, orders, p=popularity[ranking] / popularity.sum()) // family_size
    from_family = np.minimum(1 + rng.binomial(sizes - 1, affinity), family_size)
    members = fill_sets(_no_lines(orders), from_family, np.ones(family_size), rng)
    owners = members.owners()
    # If the last family is short, it shares some SKUs with the first.
    ranks = (family[owners] * family_size + members.items) % skus
    return fill_sets(Sets.from_pairs(owners, ranking[ranks], orders), sizes, popularity, rng)


DEMANDS: dict[str, Demand] = {"paper": paper, "sparse": sparse, "zipf": zipf, "families": families}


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
    history: int | Sets | None = None,
) -> Instance:
    """A random instance: the one that a sweep solves for the same keys.

    Args:
        orders: N, the number of orders.
        racks: R, the number of racks.
        skus: M, the number of SKUs.
        rack_size: K, the most SKUs on a rack.
        demand: ``paper``, ``sparse``, ``zipf``, ``families``, or a function ``(N, M, rng)`` that
            gives N sets of SKU numbers below M.
        storage: ``random``, ``popular``, ``correlated``, ``optimized``, or a function that gives
            the SKU numbers of each rack. It gets those that it names of ``orders``, ``racks``,
            ``skus``, ``rack_size`` and ``rng``. The orders do not depend on it.
        seed: With ``rep``, it fixes all random draws.
        rep: The replication, from 0.
        history: How many earlier orders of the same demand the storage rule gets as ``orders``,
            or those orders themselves. With None it gets the very orders that are to be picked.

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
    rng = stream(Stream.ORDERS, seed, rep)
    wanted = _draw(demand, orders, skus, rng, catalogue_rng=rng)
    if history is not None and not isinstance(history, Sets):
        check_history(history, skus, dense=demand is paper)
        catalogue_rng = stream(Stream.ORDERS, seed, rep)
        history = _draw(demand, history, skus, stream(Stream.HISTORY, seed, rep), catalogue_rng)
    racks_rng = stream(Stream.RACKS, seed, rep)
    held = assign_storage(storage, wanted, racks, skus, rack_size, racks_rng, history)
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


def check_history(orders: int, skus: int, *, dense: bool) -> None:
    """Refuse a history that cannot be generated."""
    most = MAX_GENERATED // max(5, skus // 2 if dense else 0)
    require_count("history (earlier orders)", orders, most=most)


def _draw(
    demand: Demand,
    orders: int,
    skus: int,
    rng: np.random.Generator,
    catalogue_rng: np.random.Generator,
) -> Sets:
    """The orders that a demand gives, once they are checked."""
    if "catalogue_rng" in inspect.signature(demand).parameters:
        demand = functools.partial(demand, catalogue_rng=catalogue_rng)
    drawn = demand(orders, skus, rng)
    wanted = drawn if isinstance(drawn, Sets) else Sets.of(drawn)
    if wanted.size != orders or not np.all((wanted.items >= 0) & (wanted.items < skus)):
        raise InputError(
            f"The demand function must give {orders} orders of SKU numbers from 0 to {skus - 1}."
        )
    return wanted


def _small_orders(
    orders: int, weights: NDArray[np.float64], extra_lines: float, rng: np.random.Generator
) -> Sets:
    sizes = _order_sizes(orders, len(weights), extra_lines, rng)
    return fill_sets(_no_lines(orders), sizes, weights, rng)


def _order_sizes(orders: int, skus: int, extra_lines: float, rng: np.random.Generator) -> Ints:
    require_between("demand.extra_lines", extra_lines, 0, 1000, closed=True)
    return np.minimum(1 + rng.poisson(extra_lines, orders), skus)


def _no_lines(orders: int) -> Sets:
    return Sets.from_pairs([], [], orders)
