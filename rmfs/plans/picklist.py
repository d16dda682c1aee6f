"""Every pick of a plan, in the order in which each station makes them."""

from collections.abc import Iterator
from typing import NamedTuple

from rmfs.model.instance import Instance
from rmfs.model.timetable import Visit


class Pick(NamedTuple):
    """One order line, in the user's ids. Stations, rounds and slots count from 1."""

    station: int
    round: int
    rack: str
    order: str
    slot: int
    sku: str


def picks(instance: Instance, visits: list[Visit]) -> Iterator[Pick]:
    """By station, round, slot and SKU."""
    for visit in visits:
        rack = instance.rack_ids[visit.rack]
        for service in visit.services:
            when, order = visit.first + service.turn, instance.order_ids[service.order]
            for sku in sorted(service.skus):
                name = instance.sku_ids[sku]
                yield Pick(visit.station + 1, when, rack, order, service.slot + 1, name)
