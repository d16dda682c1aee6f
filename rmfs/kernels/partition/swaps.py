"""The steps of the annealing. Each picks a copy, a block that draws it, and a partner there."""

import math

import numpy as np

from rmfs.kernels.compiled import kernel, routine, subroutine
from rmfs.kernels.compiled_sets import contains, members, places, size_of
from rmfs.kernels.partition.state import (
    NOWHERE,
    Floats,
    Partition,
    cover_net,
    holds,
    mass_gain,
    swap,
)
from rmfs.kernels.random import below, pick, uniform
from rmfs.kernels.records import Record, Records, layout, signed
from rmfs.kernels.sets import Ints
from rmfs.kernels.spans import borrowed

WALK = layout(
    seed=np.uint64,
    temperature=np.float64,
    price=np.float64,  # the cost of each copy that is not in one of its vertex's homes
    away=np.int64,  # the number of such copies
    most_away=np.int64,
    vertex=np.int64,  # the last one to have had its turn
    work=np.int64,  # about the number of tallies read so far
)

STEP_WORK = 30
"""The work of a step, beside that on its pins."""

_BLIND_SHARE = 0.1
"""The share of the steps that try a random block, whether it has a net of the vertex or not."""

_CANDIDATES = 5
"""The partner is the most loosely held of so many random copies in the block."""


@kernel
def walk(given: Partition, walks: Records, until: int) -> None:
    """Let the vertices take their turns, until the work of ``walks[0]`` reaches ``until``."""
    partition, state = borrowed(given), walks[0]
    while state.work < until:
        state.work += STEP_WORK
        state.vertex = (state.vertex + 1) % (len(partition.homes.start) - 1)
        vertex = state.vertex
        copies = size_of(partition.homes, vertex)
        if copies > 1 and size_of(partition.vertex_pins, vertex):
            state.work += cover_net(partition, pick(state, members(partition.vertex_pins, vertex)))
        if copies > 0:
            _try_swap(partition, state, partition.homes.start[vertex] + below(state, copies))


@kernel
def swap_pairs(given: Partition, pairs: Ints, gains: Floats) -> None:
    """Swap the two copies of each row in turn, and note what each swap saves."""
    partition = borrowed(given)
    for row in range(len(pairs)):
        gains[row] = swap(partition, pairs[row, 0], pairs[row, 1])


@routine
def _try_swap(partition: Partition, state: Record, copy: int) -> None:
    vertex, here = partition.copies[copy].vertex, partition.copies[copy].block
    rated = _rate_blocks(partition, state, copy)
    there = _choose_block(partition, state, rated, here)
    estimate = _take_gain(partition, rated, here, there)
    if holds(partition, there, vertex):
        return
    partner = _choose_partner(partition, state, there)
    other = partition.copies[partner].vertex
    leaving = _leaves_home(partition, vertex, here, there)
    leaving += _leaves_home(partition, other, there, here)
    if holds(partition, here, other) or state.away + leaving > state.most_away:
        return
    estimate += _take_gain(partition, _rate_blocks(partition, state, partner), there, here)
    estimate += mass_gain(partition, copy, partner)

    # The Metropolis rule, u < exp(gain / T), as gain > T · ln u.
    least_gain = state.temperature * math.log(1 - uniform(state))
    if estimate <= least_gain:
        return
    # The estimate is too high if the two share nets. Making the swap tells its true gain.
    pins = size_of(partition.vertex_pins, vertex) + size_of(partition.vertex_pins, other)
    state.work += 8 * pins
    if swap(partition, copy, partner) - state.price * leaving > least_gain:
        state.away += leaving
    else:
        swap(partition, copy, partner)


@subroutine
def _rate_blocks(partition: Partition, state: Record, copy: int) -> int:
    """Give each block the ``gain`` of having this copy, against having it nowhere.

    The blocks with a gain are listed in ``rated``, and their number is returned.
    """
    vertex, here = partition.copies[copy].vertex, partition.copies[copy].block
    has_other_copies = size_of(partition.homes, vertex) > 1
    _mark_other_copies(partition, copy, 1)
    rated = 0
    for pin in places(partition.vertex_pins, vertex):
        net, used = partition.nets[partition.pins[pin].net], partition.pins[pin].block
        tallies = partition.tallies[net.first : net.end]
        state.work += 2 + len(tallies)
        cost_without = 1.0
        if has_other_copies:
            for tally in tallies:
                if partition.blocks[tally.block].count:
                    cost_without = min(cost_without, _joining_cost(partition, tally, used))
        for tally in tallies:
            saving = max(0.0, cost_without - _joining_cost(partition, tally, used))
            rated = _add_gain(partition, rated, signed(tally.block), net.weight * saving)
    for home in members(partition.homes, vertex):
        if not partition.blocks[home].count:
            rated = _add_gain(partition, rated, home, state.price)
    _mark_other_copies(partition, copy, 0)
    state.work += size_of(partition.homes, vertex)

    total = 0.0
    for block in partition.rated[:rated]:
        total += partition.blocks[block].gain
    partition.copies[copy].hold = partition.blocks[here].gain - total / len(partition.blocks)
    return rated


@routine
def _mark_other_copies(partition: Partition, copy: int, mark: int) -> None:
    """Set the ``count`` of the blocks in which the copy's vertex has another copy."""
    for other in places(partition.homes, partition.copies[copy].vertex):
        if other != copy:
            partition.blocks[partition.copies[other].block].count = mark


@routine
def _joining_cost(partition: Partition, tally: Record, used: int) -> float:
    """What a pin that is now in the block ``used`` would cost in the tally's block."""
    return partition.pin_cost[tally.pins - (tally.block == used)]


@routine
def _add_gain(partition: Partition, rated: int, block: int, gain: float) -> int:
    """Returns the new length of ``rated``. The block is always written, and stays if it is new."""
    is_new = (partition.blocks[block].gain == 0) & (gain > 0)
    partition.blocks[block].gain += gain
    partition.rated[rated] = block
    return rated + is_new


@routine
def _take_gain(partition: Partition, rated: int, here: int, there: int) -> float:
    """What the rated copy gains by a move. All gains are zero afterwards."""
    gain = partition.blocks[there].gain - partition.blocks[here].gain
    for block in partition.rated[:rated]:
        partition.blocks[block].gain = 0.0
    return gain


@routine
def _choose_block(partition: Partition, state: Record, rated: int, here: int) -> int:
    """Mostly the other block with the highest gain, once each is scaled by a random factor."""
    best, highest = NOWHERE, 0.0
    if uniform(state) >= _BLIND_SHARE:
        for block in partition.rated[:rated]:
            gain = partition.blocks[block].gain
            if block != here and gain > highest:
                gain *= uniform(state)
                if gain > highest:
                    best, highest = block, gain
    if best == NOWHERE:
        return partition.copies[below(state, len(partition.copies))].block
    return best


@routine
def _choose_partner(partition: Partition, state: Record, block: int) -> int:
    seats = members(partition.seats, block)
    best = pick(state, seats)
    for _ in range(below(state, 2 * _CANDIDATES - 1)):
        copy = pick(state, seats)
        if partition.copies[copy].hold < partition.copies[best].hold:
            best = copy
    return best


@routine
def _leaves_home(partition: Partition, vertex: int, here: int, there: int) -> int:
    """1 if the move takes a copy away from its vertex's homes, −1 if it brings one back."""
    was_home = contains(partition.homes, vertex, here)
    return signed(was_home) - signed(contains(partition.homes, vertex, there))
