"""Orders and racks joined by their SKUs."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import compress, count, repeat

import numpy as np

from rmfs.io.readers.advice import MismatchError, UnstockedError, setting
from rmfs.io.readers.file_contents import Contents
from rmfs.io.readers.options import DECIMAL_MARKS, ReadOptions
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.errors import InputError, counted, listing
from rmfs.model.instance import Instance
from rmfs.model.quantities import Quantities


def _code(sku: str) -> str:
    """Odoo shows a product as ``[code] name``."""
    return re.sub(r"^\[(.+?)\] .+", r"\1", sku)


# How the same SKU comes to be spelt in two ways, and what undoes each.
_SLIPS: dict[str, Callable[[str], str]] = {
    "character width": lambda sku: unicodedata.normalize("NFKC", sku),
    "case": str.casefold,
    "a name after the code": _code,
    "a trailing .0": lambda sku: sku.removesuffix(".0"),
    "leading zeros": lambda sku: re.sub(r"(?<!\d)0+(?=\d)", "", sku),
}


@dataclass(frozen=True, eq=False, repr=False)
class Reading:
    """Orders and racks in their order of first appearance, and a ``summary`` of the read.

    SKUs are sorted by length and then as text, so s2 comes before s10. ``left_out`` has a short
    phrase for each kind of data that the read left out.
    """

    order_ids: tuple[str, ...]
    orders: Sets
    sku_ids: tuple[str, ...]
    rack_ids: tuple[str, ...] | None
    racks: Sets | None
    summary: str
    order_quantities: Quantities | None = None
    rack_quantities: Quantities | None = None
    left_out: tuple[str, ...] = ()

    def instance(self) -> Instance:
        if self.racks is None or self.rack_ids is None:
            raise InputError("An instance needs racks as well as orders. Give a racks file.")
        ids = self.order_ids, self.rack_ids, self.sku_ids
        return Instance(self.orders, self.racks, *ids, self.order_quantities, self.rack_quantities)


def join(
    orders: Contents, racks: Contents | None, options: ReadOptions, *, keep_unstocked: bool = False
) -> Reading:
    """Number the SKUs of both files alike. See ``read_files`` for SKUs that are on no rack."""
    order_ids, wanted, summary = tuple(orders.owners.ids), orders.sets, orders.summary()
    units = quantities_of(orders, options)
    ordered, left_out = _used(orders, wanted), orders.left_out()
    if racks is None:
        sku_ids = _sorted(ordered)
        wanted, units = _renumbered(orders, wanted, units, sku_ids)
        return Reading(order_ids, wanted, sku_ids, None, None, summary, units, None, left_out)

    _check_positions(orders, racks)
    summary, left_out = f"{summary}\n{racks.summary()}", left_out + racks.left_out()
    stock = quantities_of(racks, options)
    skus = _used(racks, racks.sets)
    if ordered.isdisjoint(skus) and _shorten_to_codes(orders, racks):
        ordered, skus = _used(orders, wanted), _used(racks, racks.sets)
        summary += "\nMatched SKUs such as '[code] name' by their codes."
    if missing := ordered - skus:
        kept = _orders_without(orders, missing)
        dropped = counted(len(order_ids) - len(kept), "order")
        finding = f"{counted(len(missing), 'SKU')} on no rack: {_with_hints(missing, skus)}."
        if keep_unstocked and stock and missing != ordered and not options.drop_unstocked:
            skus |= missing
            summary += f"\n{dropped} cannot be filled, for {finding}"
        elif len(kept) and options.drop_unstocked:
            units = units and units.take(wanted.positions(kept))
            order_ids, wanted = tuple(order_ids[i] for i in kept), wanted.take(kept)
            summary += f"\nLeft out {dropped}, keeping {len(kept):,}, for {finding}"
            left_out += (f"{dropped} with SKUs on no rack",)
        else:
            raise _unstocked(orders, racks, finding, len(kept), overlap=missing != ordered)
    sku_ids, rack_ids = _sorted(skus), tuple(racks.owners.ids)
    wanted, units = _renumbered(orders, wanted, units, sku_ids)
    held, stock = _renumbered(racks, racks.sets, stock, sku_ids)
    return Reading(order_ids, wanted, sku_ids, rack_ids, held, summary, units, stock, left_out)


def _shorten_to_codes(orders: Contents, racks: Contents) -> bool:
    """Rename the SKUs of both files, if that gives them some in common and merges none."""
    ordered, stocked = codes = [list(map(_code, file.skus.ids)) for file in (orders, racks)]
    if set(ordered).isdisjoint(stocked) or any(len(set(ids)) < len(ids) for ids in codes):
        return False
    renamed = codes != [orders.skus.ids, racks.skus.ids]
    orders.skus.ids, racks.skus.ids = codes
    return renamed


def _unstocked(
    orders: Contents, racks: Contents, finding: str, kept: int, *, overlap: bool
) -> InputError:
    """The error for ordered SKUs on no rack, if ``kept`` orders ask for none of them."""
    if not kept:
        return (UnstockedError if overlap else MismatchError)(
            f"No order of {orders.name} can be picked from {racks.name}. They ask for {finding} "
            f"Check that both files name SKUs alike.{_better_column(orders, racks)}\n"
            f"{orders.name} was read as {orders.form}, and {racks.name} as {racks.form}."
        )
    dropped = counted(orders.sets.size - kept, "order")
    unfilled = " With stock=true they count as unfilled." if racks.amount_column else ""
    return UnstockedError(
        f"{orders.name} asks for {finding} Add them to {racks.name}, "
        f"or set {setting('drop_unstocked', True)} to leave out {dropped}.{unfilled}"
    )


def quantities_of(contents: Contents, options: ReadOptions) -> Quantities | None:
    """The amounts of one file's ``sets``, under the decimal mark that is set for that file."""
    name, key = options.decimal, "decimal"
    if contents.noun == "rack" and (options.rack_decimal or name):
        name, key = options.rack_decimal or name, "rack_decimal"
    return contents.quantities(name and DECIMAL_MARKS[name.lower()], key)


def _check_positions(orders: Contents, racks: Contents) -> None:
    if orders.unnamed_skus and racks.unnamed_skus not in (0, orders.unnamed_skus):
        raise InputError(
            f"The matrix in {orders.name} has {orders.unnamed_skus} SKUs, but that in {racks.name} "
            f"has {racks.unnamed_skus}. Give both a header of SKUs; or, if their rows are SKUs, "
            "set read.orders_format=transposed read.racks_format=transposed for that."
        )


def _better_column(orders: Contents, racks: Contents) -> str:
    """Point to a column that was not read, if it holds the other file's SKUs."""
    stocked, wanted = set(racks.skus.ids), set(orders.skus.ids)
    for contents, key, skus in (
        (orders, "sku_column", stocked),
        (racks, "rack_sku_column", wanted),
    ):
        for name, ids in contents.other_columns.items():
            if ids and len(ids & skus) >= min(len(ids), len(skus)):
                return f" {setting(key, name)} reads a column of {contents.name} that does."
    return ""


def _used(contents: Contents, sets: Sets) -> set[str]:
    return set(compress(contents.skus.ids, np.bincount(sets.items).tolist()))


def _sorted(ids: set[str]) -> tuple[str, ...]:
    return tuple(sorted(sorted(ids), key=len))


def _renumbered(
    contents: Contents, sets: Sets, amounts: Quantities | None, sku_ids: tuple[str, ...]
) -> tuple[Sets, Quantities | None]:
    number = dict(zip(sku_ids, count()))
    renamed = np.array(list(map(number.get, contents.skus.ids, repeat(-1))))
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
