"""Re-slotting: exchange SKUs between racks, so that orders like the past ones need fewer racks.

A *place* is one SKU on one rack, and so an entry of ``racks.items``. To the partitioner, SKUs are
vertices, their places are copies, racks are blocks, and past orders are nets. The constants were
fitted on generated orders, by the rack moves of later orders.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rmfs.kernels.partition.annealing import anneal, sweep_work
from rmfs.kernels.partition.state import (
    Floats,
    Objective,
    Partition,
    blocks_of,
    new_partition,
    total_cost,
)
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.layout import Layout

_SWEEPS = 600
"""Each SKU gets so many turns, times the square root of the mean number of places of a SKU."""

_LEAST_WORK, _MOST_WORK = 20_000_000, 2_000_000_000
"""About a tenth of a second, and on a history too large for the CPU cache under a minute."""

_FURTHER_LINE_COST = 0.3
"""An order pays 1 for its first line on a rack, and for each further one this share of the last.

Later orders resemble past ones only in part. Counting racks alone would take a rack that serves
five lines of an order for a sure thing, and give no reward for a step toward it.
"""

_PLACES_PER_SKU, _GATHERING = (1.0, 1.5), (0.05, 1.2)
"""The weight of the term that draws best sellers together, by the mean number of places of a SKU.

It is all that orders of one line can teach: the fewer racks serve them, the more share a visit.
With one place a SKU, the orders gather the best sellers anyway. With spare places they do not, as
each order can have a rack to itself.
"""

_HALF_WEIGHT_AGE = 0.4
"""If demand drifts, an order counts half once this share of the history has come after it."""

_LATEST_SHARE = 0.15
"""The part of the history on which drift is tested."""


class Moves(NamedTuple):
    """One entry for each place whose SKU goes to another rack."""

    skus: Ints
    sources: Ints  # the rack that it leaves
    targets: Ints  # the rack that it goes to
    old_places: Ints  # its entry in the old racks
    new_places: Ints  # and in the new ones


def optimize(
    racks: Sets,
    history: Sets,
    skus: int,
    change: float,
    rng: np.random.Generator,
    progress: Callable[[float], None] | None = None,
) -> Sets:
    """Racks of the same sizes, on which each SKU has as many places as before.

    Args:
        racks: The SKUs of each rack, which are numbers below ``skus``.
        history: The SKUs of each past order, oldest first. A SKU on no rack is ignored.
        skus: The number of SKUs.
        change: The largest share of the places that may get another SKU.
        rng: The source of all randomness.
        progress: Is told the share of the work that is done, at least ten times a second.

    Returns:
        The new racks, or ``racks`` itself if none were found that suit the history better.
    """
    # 0.29 * 100 is 28.999999999999996.
    most_changed = math.floor(change * len(racks.items) + 1e-9)
    if most_changed < 2:
        return racks
    partition = as_partition(racks, history, skus)
    cost_before = total_cost(partition)
    sweeps = _SWEEPS * math.sqrt(len(racks.items) / len(np.unique(racks.items)))
    work = int(np.clip(sweeps * sweep_work(partition), _LEAST_WORK, _MOST_WORK))
    for done in anneal(partition, work, rng, most_changed):
        if progress is not None:
            progress(done)
    improved = total_cost(partition) < cost_before * (1 - 1e-9)
    return blocks_of(partition) if improved else racks


def as_partition(racks: Sets, history: Sets, skus: int) -> Partition:
    """The racks as a partition, whose cost says how badly they suit the history."""
    homes = racks.transpose(skus)
    stocked = homes.sizes()[history.items] > 0
    history = Sets.from_pairs(history.owners()[stocked], history.items[stocked], history.size)
    weights = order_weights(history, skus)
    demand = np.bincount(history.items, weights[history.owners()], skus).astype(float)
    pin_cost = _FURTHER_LINE_COST ** np.arange(history.sizes().max(initial=0) + 1)
    mass = _masses(racks, homes, demand)
    return new_partition(homes, racks.size, Objective(history, weights, pin_cost, mass))


def order_weights(history: Sets, skus: int) -> Floats:
    """Equal weights, unless weights that fall with age foretell the latest orders' SKUs better."""
    earlier = history.take(range(int((1 - _LATEST_SHARE) * history.size)))
    latest_lines = history.items[len(earlier.items) :]
    if len(earlier.items) == 0 or len(latest_lines) == 0:
        return np.ones(history.size)
    latest = np.bincount(latest_lines, minlength=skus)

    def likeness(weights: Floats) -> float:
        """The Bhattacharyya coefficient of the two demands, times a constant."""
        demand = np.bincount(earlier.items, weights[earlier.owners()], skus)
        return float(np.sqrt(latest * demand / demand.sum()).sum())

    drifts = likeness(_by_age(earlier.size)) > likeness(np.ones(earlier.size))
    return _by_age(history.size) if drifts else np.ones(history.size)


def moves_between(old: Sets, new: Sets) -> Moves:
    """What goes where. A SKU that is on the same rack before and after stays in its place."""
    before = old.items * old.size + old.owners()
    after = new.items * old.size + new.owners()
    left, taken = np.flatnonzero(~np.isin(before, after)), np.flatnonzero(~np.isin(after, before))
    # Sorted by SKU, the places that a SKU has left stand opposite those that it has taken.
    left, taken = left[np.argsort(before[left])], taken[np.argsort(after[taken])]
    return Moves(old.items[left], old.owners()[left], new.owners()[taken], left, taken)


def origins(old: Sets, new: Sets) -> Ints:
    """For each new place, the old place whose units it holds."""
    moves = moves_between(old, new)
    stayed_old = np.delete(np.arange(len(old.items)), moves.old_places)
    stayed_new = np.delete(np.arange(len(new.items)), moves.new_places)
    found = np.empty(len(new.items), np.int64)
    found[stayed_new], found[moves.new_places] = stayed_old, moves.old_places
    return found


def busy_racks_near(
    layout: Layout, stations: int, rack_ids: Sequence[str], racks: Sets, history: Sets
) -> Layout:
    """The racks trade places: the more past orders need one, the nearer to the stations it is.

    An order needs a rack for certain if that has a SKU's only place. If the SKU has n places, the
    chance is taken to be 1/n. A place's distance is the mean of its Manhattan distances.
    """
    skus = int(racks.items.max()) + 1
    homes = racks.transpose(skus)
    offers = homes.take(history.items)
    lines = offers.owners()
    visits, visit_of_offer = np.unique(
        history.owners()[lines] * racks.size + offers.items, return_inverse=True
    )
    chance = np.zeros(len(visits))
    np.maximum.at(chance, visit_of_offer, 1 / offers.sizes()[lines])
    orders_served = np.bincount(visits % racks.size, chance, racks.size)

    places, station_places = layout.positions(rack_ids, stations)
    distance = np.abs(places[:, None] - station_places).sum(axis=2).mean(axis=1)
    # Of equally busy racks the nearer stays nearer, so that none moves for nothing.
    busiest_first = np.lexsort((distance, -orders_served))
    nearest_first = np.argsort(distance, kind="stable")
    moved = {
        rack_ids[rack]: layout.racks[rack_ids[place]]
        for rack, place in zip(busiest_first, nearest_first, strict=True)
    }
    return replace(layout, racks={**layout.racks, **moved})


def _by_age(orders: int) -> Floats:
    age = np.arange(orders)[::-1] / orders
    return 1 / (1 + age / _HALF_WEIGHT_AGE)


def _masses(racks: Sets, homes: Sets, demand: Floats) -> Floats:
    """Each SKU's demand lies on one place, that on its busiest rack. The others serve pairs.

    The scale makes a rack of the mean demand cost its ``_GATHERING`` times that demand.
    """
    rack_demand = np.bincount(racks.owners(), demand[racks.items], racks.size)
    busiest_first = np.lexsort((-rack_demand[homes.items], homes.owners()))
    stocked = homes.sizes() > 0
    mass = np.zeros(len(homes.items))
    mass[busiest_first[homes.start[:-1][stocked]]] = demand[stocked]
    gathering = float(np.interp(homes.sizes()[stocked].mean(), _PLACES_PER_SKU, _GATHERING))
    return mass * gathering**2 * demand.sum() / racks.size
