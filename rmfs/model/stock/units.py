"""An instance's quantities as whole numbers on one scale, which solvers can add and compare."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.errors import InputError
from rmfs.model.instance import Instance
from rmfs.model.quantities import Quantities, integers


class Units(NamedTuple):
    """Multiples of 1 / ``denominator``: ``wanted`` by order line, and ``held`` by bin.

    A bin is one SKU on one rack, and so an entry of ``instance.racks.items``. The arrays are
    int64, unless their sums need Python's integers.
    """

    wanted: NDArray[Any]
    held: NDArray[Any]
    denominator: int

    @classmethod
    def of(cls, instance: Instance) -> "Units":
        """Raises ``InputError`` if the racks have no quantities, or some are in doubt."""
        held = instance.known_stock()
        wanted = instance.order_quantities or Quantities(np.ones(instance.num_lines, np.int64))
        if doubt := wanted.ambiguity or held.ambiguity:
            raise InputError(doubt)
        denominator = math.lcm(wanted.denominator, held.denominator)
        return cls(_scaled(wanted, denominator), _scaled(held, denominator), denominator)


def totals(sets: Sets, amounts: NDArray[Any], skus: int) -> NDArray[Any]:
    """The sum for each SKU, of amounts that belong to the entries of ``sets``."""
    sums = np.zeros(skus, amounts.dtype)
    np.add.at(sums, sets.items, amounts)
    return sums


def entries_by_sku(sets: Sets, skus: int) -> Sets:
    """For each SKU, its places in ``sets.items``: its order lines, or its bins."""
    return Sets.from_pairs(sets.items, np.arange(len(sets.items)), skus)


def without_zeros(sets: Sets, amounts: NDArray[Any], denominator: int) -> tuple[Sets, Quantities]:
    """The entries whose amount is above 0."""
    kept: Ints = np.flatnonzero(amounts > 0)
    rest = Sets(np.searchsorted(kept, sets.start), sets.items[kept])
    return rest, Quantities(amounts[kept], denominator)


def _scaled(quantities: Quantities, denominator: int) -> NDArray[Any]:
    factor = denominator // quantities.denominator
    if factor == 1:
        return quantities.numerators
    return integers([number * factor for number in quantities.numerators.tolist()])
