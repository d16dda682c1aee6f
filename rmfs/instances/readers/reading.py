"""Orders and racks joined by their SKUs."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from rmfs.instances.readers.contents import Contents
from rmfs.instances.readers.options import DECIMAL_MARKS, ReadOptions
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.errors import InputError, counted, listing
from rmfs.model.instance import Instance
from rmfs.model.quantities import Quantities

# How the same SKU comes to be spelt in two ways, and what undoes each.
_SLIPS: dict[str, Callable[[str], str]] = {
    "character width": lambda sku: unicodedata.normalize("NFKC", sku),
    "case": str.casefold,
    "a trailing .0": lambda sku: sku.removesuffix(".0"),
    "leading zeros": lambda sku: re.sub(r"(?<!\d)0+(?=\d)", "", sku),
}


@dataclass(frozen=True, eq=False, repr=False)
class Reading:
    """Orders and racks in their order of first appearance, and a ``summary`` of the read.

    SKUs are sorted by length and then as text, so s2 comes before s10.
    """

    order_ids: tuple[str, ...]
    orders: Sets
    sku_ids: tuple[str, ...]
    rack_ids: tuple[str, ...] | None
    racks: Sets | None
    summary: str
    order_quantities: Quantities | None = None
    rack_quantities: Quantities | None = None

    def instance(self) -> Instance:
        if self.racks is None or self.rack_ids is None:
            raise InputError("An instance needs racks as well as orders. Give a racks file.")
        ids = self.order_ids, self.rack_ids, self.sku_ids
        return Instance(self.orders, self.racks, *ids, self.order_quantities, self.rack_quantities)


def join(orders: Contents, racks: Contents | None, options: ReadOptions) -> Reading:
    """Number the SKUs of both files alike. Each ordered SKU must be on a rack, if there are any."""
    order_ids, wanted, summary = tuple(orders.owners.ids), orders.sets, orders.summary()
    units = orders.quantities(_mark(options.decimal), "read.decimal")
    if racks is None:
        sku_ids = _sorted(_used(orders, wanted))
        wanted, units = _renumbered(orders, wanted, units, sku_ids)
        return Reading(order_ids, wanted, sku_ids, None, None, summary, units)

    _check_positions(orders, racks)
    summary += f"\n{racks.summary()}"
    stocked = _used(racks, racks.sets)
    if missing := _used(orders, wanted) - stocked:
        kept = _orders_without(orders, missing)
        dropped = counted(len(order_ids) - len(kept), "order")
        finding = f"{counted(len(missing), 'SKU')} on no rack: {_with_hints(missing, stocked)}."
        if len(kept) == 0:
            raise InputError(
                f"No order of {orders.name} can be picked from {racks.name}. They ask for "
                f"{finding} Check that both files name SKUs alike.\n{summary}"
            )
        if not options.drop_unstocked:
            raise InputError(
                f"{orders.name} asks for {finding} Add them to {racks.name}, "
                f"or leave out {dropped} with read.drop_unstocked=true."
            )
        units = units and units.take(wanted.positions(kept))
        order_ids, wanted = tuple(order_ids[i] for i in kept), wanted.take(kept)
        summary += f"\nLeft out {dropped}, keeping {len(kept):,}, for {finding}"
    sku_ids = _sorted(stocked)
    key = "read.rack_decimal" if options.rack_decimal or options.decimal else "read.decimal"
    stock = racks.quantities(_mark(options.rack_decimal or options.decimal), key)
    wanted, units = _renumbered(orders, wanted, units, sku_ids)
    held, stock = _renumbered(racks, racks.sets, stock, sku_ids)
    return Reading(order_ids, wanted, sku_ids, tuple(racks.owners.ids), held, summary, units, stock)


def _mark(name: str | None) -> str | None:
    return name and DECIMAL_MARKS[name.lower()]


def _check_positions(orders: Contents, racks: Contents) -> None:
    if orders.unnamed_skus and racks.unnamed_skus not in (0, orders.unnamed_skus):
        raise InputError(
            f"The matrix in {orders.name} has {orders.unnamed_skus} SKUs, but that in {racks.name} "
            f"has {racks.unnamed_skus}. Give both a header of SKUs; or, if their rows are SKUs, "
            "set read.orders_format=transposed and read.racks_format=transposed."
        )


def _used(contents: Contents, sets: Sets) -> set[str]:
    return {contents.skus.ids[sku] for sku in np.flatnonzero(np.bincount(sets.items)).tolist()}


def _sorted(ids: set[str]) -> tuple[str, ...]:
    return tuple(sorted(sorted(ids), key=len))


def _renumbered(
    contents: Contents, sets: Sets, amounts: Quantities | None, sku_ids: tuple[str, ...]
) -> tuple[Sets, Quantities | None]:
    number = {sku: index for index, sku in enumerate(sku_ids)}
    renamed = np.array([number.get(sku, -1) for sku in contents.skus.ids])
    items = renamed[sets.items]
    order = np.argsort(sets.owners() * len(sku_ids) + items, kind="stable")
    return Sets(sets.start, items[order]), amounts and amounts.take(order)


def _orders_without(orders: Contents, skus: set[str]) -> Ints:
    bad_lines = np.array([sku in skus for sku in orders.skus.ids])[orders.sets.items]
    return np.setdiff1d(np.arange(orders.sets.size), orders.sets.owners()[bad_lines])


def _with_hints(missing: set[str], stocked: set[str]) -> str:
    """List SKUs, starting with those that a rack holds under nearly the same id."""
    similar = {_without(sku, _SLIPS): sku for sku in _sorted(stocked)}
    hinted, others = [], []
    for sku in _sorted(missing):
        if twin := similar.get(_without(sku, _SLIPS)):
            hinted.append(f"{sku!r} (a rack has {twin!r}, which differs in {_slips(sku, twin)})")
        else:
            others.append(repr(sku))
    return listing(hinted + others)


def _slips(one: str, other: str) -> str:
    """The slips that must be undone to make two ids equal."""
    rest = {slip: [name for name in _SLIPS if name != slip] for slip in _SLIPS}
    needed = [slip for slip in _SLIPS if _without(one, rest[slip]) != _without(other, rest[slip])]
    return " and ".join(needed)


def _without(sku: str, slips: Iterable[str]) -> str:
    for slip in slips:
        sku = _SLIPS[slip](sku)
    return sku
