"""Which orders the stock can fill: first come, first served."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from rmfs.model.instance import Instance, Shortage
from rmfs.model.quantities import ratio
from rmfs.model.stock.units import Units, totals, without_zeros


def admit(instance: Instance, first: Collection[str] = ()) -> Instance:
    """The instance of the admitted orders, whose ``shortages`` tell why the others are not.

    In their sequence, an order is admitted if what is left of the total stock covers each of its
    lines. One that is not takes no stock. Admitting twice changes nothing. The orders whose ids
    are in ``first`` come before all others.

    Raises:
        InputError: If the racks have no quantities, or a quantity is in doubt.
    """
    instance = _without_empty_entries(instance)
    refused = shortages_by_order(instance, first)
    if not refused:
        return instance
    return part_of(instance, range(instance.num_orders), refused)


def shortages_by_order(
    instance: Instance, first: Collection[str] = ()
) -> dict[int, list[Shortage]]:
    """The short lines of each order that is not admitted."""
    wanted, held, denominator = Units.of(instance)
    stock = totals(instance.racks, held, instance.num_skus)
    scarce = totals(instance.orders, wanted, instance.num_skus) > stock
    left, skus, units = stock.tolist(), instance.orders.items.tolist(), wanted.tolist()
    start, refused = instance.orders.start.tolist(), {}
    at_risk = np.unique(instance.orders.owners()[scarce[instance.orders.items]]).tolist()
    at_risk.sort(key=lambda order: instance.order_ids[order] not in first)
    for order in at_risk:
        lines = [(skus[line], units[line]) for line in range(start[order], start[order + 1])]
        if short := [(sku, need) for sku, need in lines if need > left[sku]]:
            refused[order] = [
                Shortage(
                    instance.order_ids[order],
                    instance.sku_ids[sku],
                    ratio(need, denominator),
                    ratio(left[sku], denominator),
                )
                for sku, need in short
            ]
        else:
            for sku, need in lines:
                left[sku] -= need
    return refused


def part_of(instance: Instance, orders: range, refused: dict[int, list[Shortage]]) -> Instance:
    """These orders on the same racks, with the refused ones turned into shortages."""
    kept = [order for order in orders if order not in refused]
    wanted = instance.order_quantities
    return replace(
        instance,
        orders=instance.orders.take(kept),
        order_ids=tuple(instance.order_ids[order] for order in kept),
        order_quantities=wanted and wanted.take(instance.orders.positions(kept)),
        shortages=(*instance.shortages, *(s for order in orders for s in refused.get(order, ()))),
    )


def _without_empty_entries(instance: Instance) -> Instance:
    wanted, held, denominator = Units.of(instance)
    if wanted.all() and held.all():
        return instance
    orders, units = without_zeros(instance.orders, wanted, denominator)
    racks, stock = without_zeros(instance.racks, held, denominator)
    return replace(
        instance, orders=orders, racks=racks, order_quantities=units, rack_quantities=stock
    )
