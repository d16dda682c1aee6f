"""The state of a running floor: the orders in each station's slots, and the racks on their way."""

import os
from collections.abc import Iterable
from numbers import Integral
from typing import Any, NamedTuple

from rmfs.model.errors import InputError, counted, listing, unknown
from rmfs.model.instance import Instance
from rmfs.model.plan import StationPlan

KINDS = ("order", "rack")


class StateRow(NamedTuple):
    """An order in a slot, or a rack that has been called. Stations count from 1."""

    station: int
    kind: str
    id: str


def state_rows(rows: Iterable[Iterable[Any]]) -> tuple[StateRow, ...]:
    """Check that each row is ``(station, kind, id)``.

    Raises:
        InputError: If a row has another form, or its station or kind cannot be one.
    """
    if isinstance(rows, str | os.PathLike):
        raise InputError(
            f"state must be rows of (station, kind, id). For a file, use rmfs.read_state({rows!r})."
        )
    checked = []
    for row in rows:
        try:
            station, kind, name = row
        except (TypeError, ValueError):
            raise InputError(f"A row of the state is (station, kind, id), not {row!r}.") from None
        if isinstance(station, bool) or not isinstance(station, Integral) or int(station) < 1:
            raise InputError(
                f"The state names the station {station!r}. Stations are whole numbers from 1."
            )
        if kind not in KINDS:
            raise unknown("kind in the state", kind, KINDS)
        checked.append(StateRow(int(station), kind, str(name)))
    return tuple(checked)


def seated_orders(rows: Iterable[StateRow]) -> set[str]:
    """The ids of the orders in slots."""
    return {row.id for row in rows if row.kind == "order"}


def state_in(
    instance: Instance, rows: Iterable[StateRow], stations: int, slots: int
) -> tuple[StationPlan, ...]:
    """For each station, its orders and its called racks, as positions in the instance.

    Raises:
        InputError: If the state names an unknown station or id, one order twice, or more orders
            than a station has slots.
    """
    order_numbers = {name: number for number, name in enumerate(instance.order_ids)}
    rack_numbers = {name: number for number, name in enumerate(instance.rack_ids)}
    orders: list[list[int]] = [[] for _ in range(stations)]
    racks: list[list[int]] = [[] for _ in range(stations)]
    station_of: dict[str, int] = {}
    for station, kind, name in rows:
        if station > stations:
            raise InputError(
                f"The state names station {station}, but S is {stations}. Raise S, or correct it."
            )
        if kind == "rack":
            if name not in rack_numbers:
                raise InputError(
                    f"The state has the rack {name!r} at station {station}, but the racks have no "
                    "such id. Correct the id, or add the rack."
                )
            racks[station - 1].append(rack_numbers[name])
            continue
        if name not in order_numbers:
            raise _missing_order(instance, name, station)
        if name in station_of:
            raise InputError(
                f"The state has the order {name!r} twice: at station {station_of[name]}, and "
                f"again at station {station}. An order takes one slot, so remove one row."
            )
        station_of[name] = station
        orders[station - 1].append(order_numbers[name])
    for station, seated in enumerate(orders, start=1):
        if len(seated) > slots:
            raise InputError(
                f"The state has {counted(len(seated), 'order')} at station {station}, but C is "
                f"{slots}. Raise C, or correct the state."
            )
    return tuple(
        StationPlan(tuple(own), tuple(called)) for own, called in zip(orders, racks, strict=True)
    )


def rows_of(instance: Instance, state: Iterable[StationPlan]) -> list[StateRow]:
    """The reverse of ``state_in``."""
    rows = []
    for station, (orders, racks) in enumerate(state, start=1):
        rows += [StateRow(station, "order", instance.order_ids[order]) for order in orders]
        rows += [StateRow(station, "rack", instance.rack_ids[rack]) for rack in racks]
    return rows


def _missing_order(instance: Instance, name: str, station: int) -> InputError:
    short = [repr(line.sku) for line in instance.shortages if line.order == name]
    if short:
        return InputError(
            f"The order {name!r} is in a slot at station {station}, but the racks hold too little "
            f"of {listing(short)} for it. Correct the quantities, or take it out of the state."
        )
    return InputError(
        f"The state has the order {name!r} at station {station}, but the orders have no such id. "
        "List its open lines among the orders, or take it out of the state if it is done."
    )
