"""A number of rack moves that no plan within the stock can undercut."""

import numpy as np

from rmfs.model.bounds.multicover import multicover_bound
from rmfs.model.instance import Instance
from rmfs.stock.units import Units, totals


def unit_cover_bound(instance: Instance, known: int = 0) -> int:
    """The racks that come must hold the whole demand. Returns at least ``known``.

    This bounds the fewest such racks from below. Each SKU's demand is scaled to 1, so that
    quantities of any size are safe as floats.
    """
    wanted, held, _ = Units.of(instance)
    demand = totals(instance.orders, wanted, instance.num_skus)
    of_bin = demand[instance.racks.items]
    shares = (np.minimum(held, of_bin) / np.maximum(of_bin, 1)).astype(np.float64)
    return multicover_bound(instance.racks, (demand > 0).astype(np.float64), known, amounts=shares)
