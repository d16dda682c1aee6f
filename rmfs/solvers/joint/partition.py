"""A start for stations with many slots: allocate first, so that few racks go to several stations.

Each station must fetch every rack that its orders need. With many slots it can serve nearly all of
them from one visit of each, so the allocation decides the cost, and the sequence matters little.
To the partitioner, orders are vertices, stations are blocks, and racks are nets.
"""

import math

import numpy as np

from rmfs.kernels.partition import annealing
from rmfs.kernels.partition.state import Objective, Partition, blocks_of, new_partition
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.joint.beam.construction import construct
from rmfs.solvers.joint.beam.policy import default_policy
from rmfs.solvers.joint.effort import Effort, RelaxedEffort
from rmfs.solvers.joint.reduced import Reduced, at_one_station, without_unwanted_skus
from rmfs.solvers.joint.schedule import Schedule

MANY_SLOTS = 24
"""With fewer slots, a partition seldom gains enough on generated orders to pay for trying it."""

_SHARE = 0.06
"""The share of the effort that partitioning takes. More, or several tries, gained nothing."""

_FEWEST_SWEEPS, _MOST_SWEEPS = 20, 2000
"""The turns that each order gets."""

_WORK_RATIO = 2.5
"""The partitioner does so many of its units of work in the time of one of the search's."""

_CLEAR_GAIN = 0.97
"""Annealing starts from the partition if its narrow beams take at most this share of the moves of
the narrow beam on all orders. Otherwise the wider beams end better."""


def start_from_partition(
    reduced: Reduced, effort: Effort, rng: np.random.Generator
) -> Schedule | None:
    """The plan that annealing should start from, or None if a partition is of no use."""
    if reduced.slots < MANY_SLOTS or reduced.capacity >= reduced.orders.size:
        return None
    allocation = _allocate(reduced, effort, rng)
    if allocation is None:
        return None
    schedule = _sequence(reduced, allocation, effort)
    if schedule is None:
        return None
    promising = schedule.moves <= _CLEAR_GAIN * effort.best.moves
    effort.offer(schedule)
    return effort.best if promising else None


def warm_up() -> None:
    """Call the partitioner's kernels."""
    partition = _dealt_in_turn(Sets.of([[0, 1]]), stations=2, capacity=1)
    next(annealing.anneal(partition, 0, np.random.default_rng(0)))


def _sequence(reduced: Reduced, allocation: list[Ints], effort: Effort) -> Schedule | None:
    """A narrow beam for each station, and their plans end to end. None if the effort runs out."""
    first, last = np.empty((2, reduced.orders.size), np.int64)
    racks, visits_before = [], 0
    for orders in allocation:
        own = without_unwanted_skus(at_one_station(reduced, orders))
        # One station's plan is none for the whole problem, which keeps the plan that it has.
        with RelaxedEffort(effort, 1.0, restore=lambda _: effort.best) as part:
            plan = construct(own, default_policy(own), 1, part)
        if plan is None:
            return None
        first[orders], last[orders] = visits_before + plan.first, visits_before + plan.last
        racks.append(plan.racks)
        visits_before += plan.moves
    stations = np.repeat(np.arange(len(racks)), [len(visits) for visits in racks])
    return Schedule(np.concatenate(racks), stations, first, last)


def _allocate(reduced: Reduced, effort: Effort, rng: np.random.Generator) -> list[Ints] | None:
    """The orders of each station, or None if the effort is too small to find them."""
    orders = reduced.orders.size
    stations = math.ceil(orders / reduced.capacity)
    partition = _dealt_in_turn(_orders_by_rack(reduced), stations, reduced.capacity)
    sweep = annealing.sweep_work(partition)
    sweeps = min(int(_SHARE * effort.total * _WORK_RATIO / sweep), _MOST_SWEEPS)
    if sweeps < _FEWEST_SWEEPS:
        return None
    spent = 0
    for done in annealing.anneal(partition, sweeps * sweep, rng):
        due = int(done * sweeps * sweep / _WORK_RATIO)
        effort.spend(due - spent)
        spent = due
        if effort.over():
            return None
    blocks = blocks_of(partition)
    # There are too few vacancies to fill a station.
    return [row[row < orders] for row in map(blocks.row, range(stations))]


def _orders_by_rack(reduced: Reduced) -> Sets:
    """The orders that need each rack, if each SKU comes from its holder with the most lines."""
    orders, holders = _signed(reduced.orders), _signed(reduced.racks_by_sku)
    lines_of_sku = reduced.orders_by_sku.sizes()
    lines_of_rack = np.bincount(holders.items, lines_of_sku[holders.owners()])
    busiest_first = np.lexsort((-lines_of_rack[holders.items], holders.owners()))
    rack_of_sku = holders.items[busiest_first[holders.start[:-1]]]
    return Sets.from_pairs(rack_of_sku[orders.items], orders.owners(), reduced.racks.size)


def _dealt_in_turn(nets: Sets, stations: int, capacity: int) -> Partition:
    """The vertices after the last order are vacancies, which let a station take fewer than Q."""
    vertices = stations * capacity
    homes = Sets(np.arange(vertices + 1), np.arange(vertices) % stations)
    # Were only the first order to pay, nothing would lead the others away from a shared rack.
    pin_cost = np.arange(1.0, nets.sizes().max() + 2) ** -2
    objective = Objective(nets, np.ones(nets.size), pin_cost, np.zeros(vertices))
    return new_partition(homes, stations, objective)


def _signed(sets: Sets) -> Sets:
    """Undo the narrow types of a reduced problem."""
    return Sets(sets.start.astype(np.int64), sets.items.astype(np.int64))
