"""Instances from a history of real orders: a wave of it, on real or generated racks."""

from dataclasses import replace

from rmfs.instances.generators import random_racks
from rmfs.instances.readers import Reading
from rmfs.model.instance import Instance, numbered_ids
from rmfs.model.streams import Stream, stream


def wave(reading: Reading, size: int, number: int) -> Reading:
    """The orders from ``number * size`` on, as many as ``size``, with the whole catalogue."""
    first, last = number * size, (number + 1) * size
    orders = reading.orders.take(range(first, last))
    return replace(reading, orders=orders, order_ids=reading.order_ids[first:last])


def with_random_racks(
    reading: Reading, racks: int, rack_size: int, seed: int, rep: int
) -> Instance:
    """The orders on generated racks, which between them hold every SKU of the history."""
    skus = len(reading.sku_ids)
    stocked = random_racks(racks, skus, rack_size, stream(Stream.RACKS, seed, rep))
    rack_ids = numbered_ids("r", racks)
    return Instance(reading.orders, stocked, reading.order_ids, rack_ids, reading.sku_ids)
