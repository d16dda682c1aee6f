"""A number of rack moves that no plan within the stock can undercut."""

import numpy as np

from rmfs.kernels.sets import Sets
from rmfs.model.bounds.multicover import multicover_bound
from rmfs.model.instance import Instance
from rmfs.model.stock.units import Units, totals


def unit_cover_bound(instance: Instance, known: int = 0) -> int:
    """The racks that come must hold the whole demand. Returns at least ``known``.

    This bounds the fewest such racks from below. Each SKU has two rows in the linear program: one
    in units, and one that is rounded up to whole lots of its largest bin that is too small alone.
    So 25 units in bins of 10 count as three racks, and not as two and a half.
    """
    wanted, held, _ = Units.of(instance)
    racks, skus = instance.racks, instance.racks.items
    demand = totals(instance.orders, wanted, instance.num_skus)
    held, of_bin = np.minimum(held, demand[skus]), np.maximum(demand[skus], 1)
    lot = np.zeros(instance.num_skus, held.dtype)
    np.maximum.at(lot, skus, held * (held < of_bin))
    of_lot = np.maximum(lot[skus], 1)
    # Each need is scaled to 1, so that quantities of any size are safe as floats.
    shares = np.stack([held / of_bin, (-held // of_lot) / (-of_bin // of_lot)], axis=1)
    needs = np.stack([demand > 0, lot > 0], axis=1)
    rows = Sets(2 * racks.start, np.stack([2 * skus, 2 * skus + 1], axis=1).ravel())
    return multicover_bound(rows, needs.ravel(), known, amounts=shares.ravel())
