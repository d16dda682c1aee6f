"""A partition, its cost, and the edits that keep both right."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.compiled import kernel, routine, subroutine
from rmfs.kernels.compiled_sets import members, places
from rmfs.kernels.records import Records, layout, signed, table
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed

Floats = NDArray[np.float64]

NOWHERE = -1


class Objective(NamedTuple):
    """The cost of a partition, which is the sum of two terms.

    A net pays its weight for its first pin in each block, and ``pin_cost[k]`` times its weight for
    a pin that joins k others there. With ``pin_cost`` = 1, 0, 0… that is the number of its blocks.

    A block pays the square root of the ``mass`` of its copies, which draws heavy copies together.
    """

    nets: Sets  # per net, its vertices
    weights: Floats  # per net
    pin_cost: Floats  # falls from 1, and is longer than the largest net
    mass: Floats  # per copy, numbered as the entries of ``Partition.homes``


_PIN = layout(
    vertex=np.int32,
    net=np.int32,
    block=np.int32,  # that of the copy which it uses
)
_NET = layout(
    first=np.int32,  # where its tallies start
    end=np.int32,  # and where they end at present
    weight=np.float64,
)
_TALLY = layout(block=np.int32, pins=np.int32)
_COPY = layout(
    vertex=np.int64,
    block=np.int64,
    seat=np.int64,  # its place in ``seats.items``
    mass=np.float64,
    hold=np.float64,  # what it would lose by leaving its block, when it was last rated
)
_BLOCK = layout(
    mass=np.float64,
    gain=np.float64,  # scratch: what the copy at hand would save here; zero between uses
    count=np.int64,  # scratch: zero between uses
)


class Partition(NamedTuple):
    """Where each copy is, and for each net a tally of its pins in each block that has any."""

    homes: Sets  # per vertex, the blocks that it started in; each entry stands for one copy
    seats: Sets  # per block, the copies in it, in any order
    vertex_pins: Sets  # per vertex, its nets; each entry stands for one pin
    net_pins: Sets  # per net, its pins
    pins: Records
    nets: Records
    tallies: Records
    copies: Records
    blocks: Records
    pin_cost: Floats
    rated: Ints  # scratch: the blocks that have a ``gain``
    cover: Ints  # scratch: a block for each pin of one net


def new_partition(homes: Sets, blocks: int, objective: Objective) -> Partition:
    """The partition in which each vertex has a copy in each of its ``homes``."""
    # A net of one pin costs the same everywhere.
    kept = np.flatnonzero(objective.nets.sizes() > 1)
    nets = objective.nets.take(kept)
    vertex_pins = nets.transpose(homes.size)
    num_pins, num_copies = len(nets.items), len(homes.items)
    seats = Sets.from_pairs(homes.items, np.arange(num_copies), blocks)
    firsts = nets.start[:-1]
    partition = Partition(
        homes=homes,
        seats=seats,
        vertex_pins=vertex_pins,
        net_pins=Sets.from_pairs(vertex_pins.items, np.arange(num_pins), nets.size),
        pins=table(
            _PIN, num_pins, vertex=vertex_pins.owners(), net=vertex_pins.items, block=NOWHERE
        ),
        nets=table(_NET, nets.size, first=firsts, end=firsts, weight=objective.weights[kept]),
        tallies=table(_TALLY, num_pins),
        copies=table(
            _COPY,
            num_copies,
            vertex=homes.owners(),
            block=homes.items,
            seat=np.argsort(seats.items),
            mass=objective.mass,
        ),
        blocks=table(_BLOCK, blocks, mass=np.bincount(homes.items, objective.mass, blocks)),
        pin_cost=objective.pin_cost,
        rated=np.zeros(blocks + 1, np.int64),
        cover=np.zeros(nets.sizes().max(initial=0), np.int64),
    )
    _cover_all(partition)
    return partition


def blocks_of(partition: Partition) -> Sets:
    """The vertices of each block."""
    copies = partition.copies
    return Sets.from_pairs(copies["block"], copies["vertex"], len(partition.blocks))


def total_cost(partition: Partition) -> float:
    """The ``Objective``, without the nets of one pin."""
    nets, owners = partition.nets, partition.net_pins.owners()
    in_use = np.arange(len(owners)) < nets["end"][owners]
    cost_of_count = np.append(0, partition.pin_cost.cumsum())
    costs = nets["weight"][owners] * cost_of_count[partition.tallies["pins"] * in_use]
    return float(costs.sum() + np.sqrt(partition.blocks["mass"].clip(0)).sum())


@routine
def holds(partition: Partition, block: int, vertex: int) -> bool:
    """Whether the vertex has a copy in the block."""
    found = False
    for copy in places(partition.homes, vertex):
        found |= partition.copies[copy].block == block
    return found


@routine
def mass_gain(partition: Partition, one: int, other: int) -> float:
    """What swapping two copies saves in the term for the blocks' masses."""
    first, second = partition.copies[one], partition.copies[other]
    here, there = partition.blocks[first.block].mass, partition.blocks[second.block].mass
    shift = first.mass - second.mass
    return _root(here) + _root(there) - _root(here - shift) - _root(there + shift)


@subroutine
def swap(partition: Partition, one: int, other: int) -> float:
    """Let two copies change blocks, and return what that saves. Doing it again undoes it."""
    first, second = partition.copies[one], partition.copies[other]
    gain = mass_gain(partition, one, other)
    partition.blocks[first.block].mass += second.mass - first.mass
    partition.blocks[second.block].mass += first.mass - second.mass
    first.block, second.block = second.block, first.block
    first.seat, second.seat = second.seat, first.seat
    partition.seats.items[first.seat], partition.seats.items[second.seat] = one, other
    gain += _repin(partition, first.vertex, second.block, first.block)
    return gain + _repin(partition, second.vertex, first.block, second.block)


@subroutine
def cover_net(partition: Partition, net: int) -> int:
    """Choose the copies that a net's pins use by greedy set cover, unless that costs more.

    Returns the work done.
    """
    pins, cover = members(partition.net_pins, net), partition.cover
    for place in range(len(pins)):
        cover[place] = NOWHERE
    uncovered, cost, work = len(pins), 0.0, 0
    while uncovered:
        block = _best_for_uncovered(partition, pins)
        covered = 0
        for place in range(len(pins)):
            vertex = signed(partition.pins[pins[place]].vertex)
            if cover[place] == NOWHERE and holds(partition, block, vertex):
                cover[place] = block
                cost += partition.pin_cost[covered]
                covered += 1
            work += len(places(partition.homes, vertex))
        uncovered -= covered
    is_new = partition.pins[pins[0]].block == NOWHERE
    if is_new or cost <= _net_cost(partition, net):
        partition.nets[net].end = partition.nets[net].first
        for place in range(len(pins)):
            _add_pin(partition, pins[place], cover[place])
    return work


@kernel
def _cover_all(given: Partition) -> None:
    partition = borrowed(given)
    for net in range(len(partition.nets)):
        cover_net(partition, net)


@routine
def _best_for_uncovered(partition: Partition, pins: Ints) -> int:
    """The block that has copies for the most pins that have no ``cover`` yet."""
    best, most, blocks = NOWHERE, 0, 0
    for place in range(len(pins)):
        if partition.cover[place] == NOWHERE:
            for copy in places(partition.homes, signed(partition.pins[pins[place]].vertex)):
                block = partition.copies[copy].block
                if partition.blocks[block].count == 0:
                    partition.rated[blocks] = block
                    blocks += 1
                partition.blocks[block].count += 1
                if partition.blocks[block].count > most:
                    best, most = block, partition.blocks[block].count
    for block in partition.rated[:blocks]:
        partition.blocks[block].count = 0
    return best


@routine
def _net_cost(partition: Partition, net: int) -> float:
    """Without its weight."""
    cost = 0.0
    for tally in partition.tallies[partition.nets[net].first : partition.nets[net].end]:
        for others in range(tally.pins):
            cost += partition.pin_cost[others]
    return cost


@subroutine
def _repin(partition: Partition, vertex: int, old: int, new: int) -> float:
    """After a copy has moved, let each pin of its vertex use its best copy. Returns the saving."""
    gain = 0.0
    has_choice = len(places(partition.homes, vertex)) > 1
    for pin in places(partition.vertex_pins, vertex):
        net = partition.nets[partition.pins[pin].net]
        best = signed(partition.pins[pin].block)
        if best == old:
            best = new
        gain += _remove_pin(partition, pin)
        most = 0
        if has_choice:
            for tally in partition.tallies[net.first : net.end]:
                if tally.pins > most and holds(partition, signed(tally.block), vertex):
                    best, most = signed(tally.block), signed(tally.pins)
        gain -= _add_pin(partition, pin, best)
    return gain


@routine
def _add_pin(partition: Partition, pin: int, block: int) -> float:
    """Returns what the pin costs there."""
    partition.pins[pin].block = block
    net = partition.nets[partition.pins[pin].net]
    place = signed(net.first)
    while place < net.end and partition.tallies[place].block != block:
        place += 1
    tally = partition.tallies[place]
    if place == net.end:
        net.end += 1
        tally.block, tally.pins = block, 0
    tally.pins += 1
    return net.weight * partition.pin_cost[tally.pins - 1]


@routine
def _remove_pin(partition: Partition, pin: int) -> float:
    """Returns what the pin cost."""
    net = partition.nets[partition.pins[pin].net]
    place = signed(net.first)
    while partition.tallies[place].block != partition.pins[pin].block:
        place += 1
    partition.tallies[place].pins -= 1
    others = partition.tallies[place].pins
    if others == 0:
        net.end -= 1
        partition.tallies[place] = partition.tallies[net.end]
    return net.weight * partition.pin_cost[others]


@routine
def _root(mass: float) -> float:
    """Rounding can leave an empty block with a mass just below 0."""
    return max(mass, 0.0) ** 0.5
