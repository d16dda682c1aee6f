"""Instances from a file of real orders: a wave of it, on real or generated racks."""

from collections.abc import Sequence
from dataclasses import replace

from rmfs.instances.storage_assignment import Storage, assign_storage
from rmfs.io.readers import Reading
from rmfs.kernels.sets import Sets
from rmfs.model.instance import Instance, numbered_ids
from rmfs.model.streams import Stream, stream


def orders_of(reading: Reading, chosen: Sequence[int]) -> Reading:
    """These orders alone, with the whole catalogue and all racks."""
    wanted = reading.order_quantities
    return replace(
        reading,
        orders=reading.orders.take(chosen),
        order_ids=tuple(reading.order_ids[order] for order in chosen),
        order_quantities=wanted and wanted.take(reading.orders.positions(chosen)),
        times=reading.times and reading.times.take(chosen),
    )


def with_generated_racks(
    reading: Reading,
    racks: int,
    rack_size: int,
    storage: Storage,
    seed: int,
    rep: int,
    history: Sets | None = None,
) -> Instance:
    """The orders on generated racks, which between them hold every SKU of the file."""
    skus = len(reading.sku_ids)
    rng = stream(Stream.RACKS, seed, rep)
    held = assign_storage(storage, reading.orders, racks, skus, rack_size, rng, history)
    ids = reading.order_ids, numbered_ids("r", racks), reading.sku_ids
    return Instance(reading.orders, held, *ids, reading.order_quantities)
