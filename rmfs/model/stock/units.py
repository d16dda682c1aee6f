"""An instance's quantities as whole numbers, which solvers can add and compare."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.errors import InputError, listing
from rmfs.model.instance import Instance
from rmfs.model.quantities import Quantities, Quantity, integers, ratio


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


class ScaledUnits(NamedTuple):
    """``Units`` for compiled code, where each SKU counts in multiples of its own 1 / denominator.

    So a quantity with many decimals makes no other SKU's numbers long. If they are still too long
    for 64 bits, each bin is cut down to its SKU's whole demand, which no plan can tell.
    """

    wanted: NDArray[Any]
    held: NDArray[Any]
    denominators: list[int]  # per SKU

    @classmethod
    def of(cls, instance: Instance) -> "ScaledUnits":
        """Raises ``InputError`` as ``Units.of`` does."""
        wanted, held, denominator = Units.of(instance)
        scaled = cls(wanted, held, [denominator] * instance.num_skus)
        if not scaled.fits:
            scaled = scaled._in_lowest_terms(instance)
        if not scaled.fits:
            demand = totals(instance.orders, scaled.wanted, instance.num_skus)
            useful = np.minimum(scaled.held, demand[instance.racks.items])
            scaled = scaled._replace(held=useful)._in_lowest_terms(instance)
        return scaled

    @classmethod
    def endless(cls, instance: Instance) -> "ScaledUnits":
        """For planning without stock: each line wants one unit, and each bin has one per order."""
        wanted = np.ones(instance.num_lines, np.int64)
        held = np.full(len(instance.racks.items), instance.num_orders)
        return cls(wanted, held, [1] * instance.num_skus)

    @property
    def fits(self) -> bool:
        """Whether the arrays are int64, and can be summed in it."""
        return bool(self.wanted.dtype != object and self.held.dtype != object)

    def quantity(self, sku: int, units: int) -> Quantity:
        """The real amount behind so many of a SKU's units."""
        return ratio(units, self.denominators[sku])

    def units(self, sku: int, quantity: Quantity) -> int:
        """The reverse of ``quantity``."""
        return int(quantity * self.denominators[sku])

    def fallback_note(self, instance: Instance, consequence: str) -> str:
        """Tell the user which SKUs do not fit, and what a solver did because of that."""
        sums = totals(instance.orders, self.wanted.astype(object), instance.num_skus)
        sums += totals(instance.racks, self.held.astype(object), instance.num_skus)
        longest = np.flatnonzero(sums >= sums.max() // 1000)
        names = listing(repr(instance.sku_ids[sku]) for sku in longest)
        return (
            f"The quantities of {names} have too many digits for 64-bit integers, so "
            f"{consequence}. Round them to fewer digits."
        )

    def _in_lowest_terms(self, instance: Instance) -> "ScaledUnits":
        """Cancel what each SKU's numbers have in common with its denominator."""
        wanted, held = self.wanted.astype(object), self.held.astype(object)
        denominators = np.array(self.denominators, object)
        common = denominators.copy()
        np.gcd.at(common, instance.orders.items, wanted)
        np.gcd.at(common, instance.racks.items, held)
        return ScaledUnits(
            integers((wanted // common[instance.orders.items]).tolist()),
            integers((held // common[instance.racks.items]).tolist()),
            (denominators // common).tolist(),
        )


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
