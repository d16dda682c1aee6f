"""A file of past orders, as a storage rule learns from it."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rmfs.instances.timed_orders import in_release_order
from rmfs.io.readers import Reading, ReadOptions
from rmfs.io.readers.contents import Contents
from rmfs.io.readers.options import NO_COLUMN
from rmfs.io.readers.reading import join
from rmfs.kernels.sets import Sets
from rmfs.model.errors import InputError, counted, listing


@dataclass(frozen=True, eq=False)
class PastOrders:
    """Orders from before those that are to be picked.

    Attributes:
        orders: Their SKUs, numbered as on the racks, oldest order first. None is empty.
        summary: How their file was read.
        notes: Sentences on what was left out of it, or assumed about it.
    """

    orders: Sets
    summary: str
    notes: tuple[str, ...]

    @cached_property
    def digest(self) -> str:
        """Of the orders as understood, so their file may be moved or saved again."""
        return hashlib.sha256(self.orders.start.tobytes() + self.orders.items.tobytes()).hexdigest()


def past_orders(
    contents: Contents,
    options: ReadOptions,
    sku_ids: tuple[str, ...],
    later: Reading | None = None,
) -> PastOrders:
    """The orders of a file, with only their lines for these SKUs.

    Args:
        contents: What the file holds.
        options: How it was read.
        sku_ids: The SKUs of the racks.
        later: The orders that will judge the racks. If the file has some of them, a note says so.

    Raises:
        InputError: If the file has none of these SKUs.
    """
    name = contents.name
    reading, sequence = _oldest_first(contents, options)
    number = {sku: index for index, sku in enumerate(sku_ids)}
    skus = np.array([number.get(sku, -1) for sku in reading.sku_ids])[reading.orders.items]
    known = skus >= 0
    if not known.any():
        raise InputError(
            f"The history {name} shares no SKU with the racks. It has "
            f"{listing(map(repr, reading.sku_ids), 3)}, and the racks have "
            f"{listing(map(repr, sku_ids), 3)}. Check that both name SKUs alike: "
            f"`rmfs inspect orders={name}` shows how the history is read."
        )
    orders = Sets.from_pairs(reading.orders.owners()[known], skus[known], reading.orders.size)

    remarks = []
    unknown = [repr(sku) for sku in reading.sku_ids if sku not in number]
    if unknown:
        remarks.append(
            f"The history has {counted(len(unknown), 'SKU')} on no rack: {listing(unknown, 3)}. "
            f"That leaves out {np.count_nonzero(~known):,} of its {counted(len(known), 'line')}."
        )
    shared = 0 if later is None else _shared_orders(reading.order_ids, orders, later)
    if shared:
        remarks.append(
            f"The history has {shared:,} of the orders to be picked, with the same ids and SKUs. "
            "A rule that has seen them saves more on them than it will on later ones."
        )
    left_out = [f"The reading of {name} left out {phrase}." for phrase in reading.left_out]
    warnings = [f"{name}: {text}" for text in contents.warnings]
    return PastOrders(
        orders.take(np.flatnonzero(orders.sizes())),
        summary="\n".join([contents.summary(), sequence, *remarks]),
        notes=(*left_out, *warnings, *remarks),
    )


def _oldest_first(contents: Contents, options: ReadOptions) -> tuple[Reading, str]:
    """The orders by their release times if those can be read, and a sentence that says so."""
    options = replace(options, times=None, due_column=NO_COLUMN, express=NO_COLUMN)
    if options.sort:
        return join(contents, None, options), f"The history is sorted by {options.sort!r}."
    with suppress(InputError):
        reading = join(contents, None, options, times=True)
        if reading.release_column:
            return in_release_order(reading), f"The history is sorted by {reading.release_column}."
    return join(contents, None, options), "The history is taken to list its oldest orders first."


def _shared_orders(order_ids: tuple[str, ...], orders: Sets, later: Reading) -> int:
    """How many of the later orders have the id and the SKUs of a past one."""
    position = {name: index for index, name in enumerate(order_ids)}
    same_ids = [
        (position[name], own) for own, name in enumerate(later.order_ids) if name in position
    ]
    return sum(np.array_equal(orders.row(past), later.orders.row(own)) for past, own in same_ids)
