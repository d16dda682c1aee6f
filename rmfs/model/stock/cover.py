"""Stock for generated racks, in proportion to the demand."""

from dataclasses import replace

import numpy as np

from rmfs.model.errors import InputError, require_between
from rmfs.model.instance import Instance
from rmfs.model.quantities import Quantities, exact, integers
from rmfs.model.stock.units import totals, without_zeros
from rmfs.model.streams import Stream, stream


def with_stock(instance: Instance, cover: float, seed: int = 0, rep: int = 0) -> Instance:
    """Give each SKU ceil(``cover`` × demand) whole units, dealt over its racks in a random order.

    A line without a quantity wants one unit. A rack that is dealt no unit of a SKU loses that SKU.
    The order of the racks does not depend on ``cover``, so more cover only ever adds units.

    Args:
        instance: The orders and racks. Quantities that its racks have are replaced.
        cover: Stock over demand. Below 1, some orders go unfilled.
        seed: With ``rep``, fixes the order of the racks.
        rep: The replication.

    Returns:
        The same orders, and the racks with their quantities.

    Raises:
        InputError: If ``cover`` is not a number above 0.

    Examples:
        >>> import rmfs
        >>> instance = rmfs.Instance.from_sets(["A", "A", "A"], ["A", "A"])
        >>> sorted(rmfs.with_stock(instance, 1.5).rack_quantities.to_list())
        [2, 3]
    """
    require_between("stock_cover", cover, 0)
    wanted = instance.order_quantities or Quantities(np.ones(instance.num_lines, np.int64))
    if wanted.ambiguity:
        raise InputError(wanted.ambiguity)
    share, racks = exact(cover) or 0, instance.racks
    demand = totals(instance.orders, wanted.numerators, instance.num_skus).tolist()
    stock = integers([-(-share * units // wanted.denominator) for units in demand])

    by_sku = np.lexsort((stream(Stream.STOCK, seed, rep).random(len(racks.items)), racks.items))
    turn = np.empty_like(by_sku)
    turn[by_sku] = np.arange(len(by_sku)) - instance.racks_by_sku.start[racks.items[by_sku]]
    units, holders = stock[racks.items], instance.racks_by_sku.sizes()[racks.items]
    racks, held = without_zeros(racks, units // holders + (turn < units % holders), 1)
    return replace(instance, racks=racks, order_quantities=wanted, rack_quantities=held)
