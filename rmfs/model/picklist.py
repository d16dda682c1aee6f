"""Every pick of a plan, in the order in which each station makes them."""

from collections.abc import Iterator
from typing import NamedTuple

from rmfs.model.instance import Instance
from rmfs.model.quantities import Quantity
from rmfs.model.timetable import Visit


class PickLine(NamedTuple):
    """One order line from one rack, in the user's ids. Stations, rounds and slots count from 1."""

    station: int
    round: int
    rack: str
    order: str
    slot: int
    sku: str
    quantity: Quantity


def pick_list(instance: Instance, visits: list[Visit]) -> Iterator[PickLine]:
    """By station, round, slot and SKU."""
    for visit in visits:
        station, rack = visit.station + 1, instance.rack_ids[visit.rack]
        for service in visit.services:
            when, order = visit.first + service.turn, instance.order_ids[service.order]
            units = service.units or instance.order_units[service.order]
            for sku in sorted(service.skus):
                name = instance.sku_ids[sku]
                yield PickLine(station, when, rack, order, service.slot + 1, name, units[sku])
