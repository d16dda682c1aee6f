"""The beam search for a catalogue of any size.

A state lists its open lines and reaches the racks through the inverted index, so a level costs
the open lines times the racks per SKU. A child is first only a *code*, which is
``(key << rack_bits) | rack``, where the key is ``(orders not yet taken << line_bits) | open
lines``. Children are then built, least code first, until the beam is full.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.compiled_sets import contains, places, size_of
from rmfs.kernels.intrinsics import MIXER
from rmfs.kernels.sets import Ints, Sets
from rmfs.kernels.spans import borrowed
from rmfs.model.errors import InputError
from rmfs.solvers.context import Clock
from rmfs.solvers.two_stage.beam.station import Station

NEVER = 2**63 - 1
"""The code of a child that does not exist."""

SLICE_WORK = 2**20
TRAIL_CELLS = 2**15
"""A call of the kernel ends once it has met so many (line, rack) pairs, or kept so many states."""

SKETCH_BITS = 1024
"""A rack's *sketch* has a bit for each of its SKUs, modulo this. It answers most questions about
what the rack holds. With a binary search for each, the beam search takes 49% longer."""


class _Search(NamedTuple):
    """The station, and the scratch of one search."""

    orders: Sets
    racks: Sets
    racks_by_sku: Sets
    num_orders: int
    num_skus: int
    width: int  # the most states in a beam
    line_bits: int
    rack_bits: int
    sequence: Ints  # the orders, as they are taken
    sketch: Ints  # ``SKETCH_BITS`` bits per rack
    served: Ints  # per rack, the lines of the state at hand that it serves; zero between states
    freed: Ints  # per rack, the slots that it frees; zero between states
    useful: Ints  # the racks that serve any line of the state at hand


class _Beam(NamedTuple):
    """States, best first."""

    taken: Ints  # per state, how many orders it has taken
    lines: Sets  # per state, order by order: 2 × SKU, plus 1 for the last open line of an order


class SparseSearch:
    """Costs sequences of any station."""

    def __init__(self, station: Station, width: int) -> None:
        orders, racks = station.orders.size, station.racks.size
        line_bits, rack_bits = station.line_bits(), racks.bit_length()
        if (orders + 1) << (line_bits + rack_bits) > NEVER:
            raise InputError("A station is too large for the beam search. Lower C or raise S.")
        self._slots = station.slots
        self._search = _Search(
            orders=station.orders,
            racks=station.racks,
            racks_by_sku=station.racks_by_sku,
            num_orders=orders,
            num_skus=station.skus,
            width=width,
            line_bits=line_bits,
            rack_bits=rack_bits,
            sequence=np.zeros(orders, np.int64),
            sketch=_sketches(station.racks),
            served=np.zeros(racks + 1, np.int64),
            freed=np.zeros(racks + 1, np.int64),
            useful=np.zeros(racks + 1, np.int64),
        )

    def __call__(self, sequences: Ints, clock: Clock) -> Iterator[tuple[Ints, Ints]]:
        """Sequence by sequence while there is time: its cost, as an array, and its racks."""
        for sequence in sequences:
            trails = self._trails(sequence, clock)
            if trails is None:
                return
            racks = self._trace_racks(trails)
            yield np.array([len(racks)]), racks

    def _trails(self, sequence: Ints, clock: Clock) -> list[Ints] | None:
        """Search to the end, a slice at a time. Gives each slice's trail, or None if time ends."""
        search = self._search
        search.sequence[:] = sequence
        beam = _first_beam(search.orders.take(sequence[: self._slots]))
        trails, foreseen_seconds = [], 0.0
        while _unfinished(beam):
            clock.report(0.0)
            if clock.remaining() <= foreseen_seconds:
                return None
            began = clock.elapsed()
            trail = np.empty((max(1, TRAIL_CELLS // search.width), search.width), np.int64)
            beam, levels, expanded = _advance(search, beam, trail)
            trails.append(trail[:levels])
            # A level cannot be interrupted, and one of a very wide beam may outlast the time left.
            foreseen_seconds = (clock.elapsed() - began) * len(beam.taken) / expanded
        return trails

    def _trace_racks(self, trails: list[Ints]) -> Ints:
        """Follow the parents from the finished state back to the start."""
        racks, state = [], 0
        for trail in reversed(trails):
            for level in reversed(range(len(trail))):
                state, rack = divmod(trail.item(level, state), 1 << self._search.rack_bits)
                racks.append(rack)
        return np.array(racks[::-1])


def _sketches(racks: Sets) -> Ints:
    words = np.zeros(racks.size * SKETCH_BITS // 64, np.int64)
    bits = racks.owners() * SKETCH_BITS + racks.items % SKETCH_BITS
    np.bitwise_or.at(words, bits // 64, 1 << (bits % 64))
    return words


def _first_beam(orders: Sets) -> _Beam:
    """One state, in which these orders are open."""
    lines = 2 * orders.items
    lines[orders.start[1:] - 1] += 1
    return _Beam(np.array([orders.size]), Sets(np.array([0, len(lines)]), lines))


@routine
def _unfinished(beam: _Beam) -> bool:
    """Whether the best state has open lines."""
    return beam.lines.start[1] > 0


@kernel
def _advance(search: _Search, beam: _Beam, trail: Ints) -> tuple[_Beam, int, int]:
    """A slice of levels. Returns the last beam, the levels and the states expanded.

    ``trail[level, state]`` becomes ``(parent << rack_bits) | rack``.
    """
    levels = work = expanded = 0
    while _unfinished(beam) and levels < len(trail) and work < SLICE_WORK:
        children, longest, pairs = _rate_children(search, beam)
        expanded += len(beam.taken)
        beam = _take_children(search, beam, children, longest, trail[levels])
        levels += 1
        work += pairs
    return beam, levels, expanded


@kernel
def _rate_children(given: _Search, beam: _Beam) -> tuple[Sets, int, int]:
    """The codes of each state's children, the most lines of any, and the pairs that were met."""
    search, lines, states = borrowed(given), borrowed(beam.lines), len(beam.taken)
    pairs = 0
    for line in range(lines.start[states]):
        pairs += size_of(search.racks_by_sku, lines.items[line] >> 1)
    children = Sets(_ints(states + 1), _ints(min(pairs, states * len(search.useful))))
    codes = borrowed(children)
    count = longest = 0
    for state in range(states):
        codes.start[state] = count
        taken, open_lines = beam.taken[state], size_of(lines, state)
        _count_freed(search, lines, state)
        for place in range(_count_served(search, lines, state)):
            rack = search.useful[place]
            now_taken, added = _refill(search, taken, search.freed[rack], rack)
            lines_left = open_lines - search.served[rack] + added
            key = ((search.num_orders - now_taken) << search.line_bits) | lines_left
            codes.items[count] = (key << search.rack_bits) | rack
            search.served[rack] = search.freed[rack] = 0
            count += 1
            longest = max(longest, lines_left)
    codes.start[states] = count
    return children, longest, pairs


@routine
def _count_served(search: _Search, lines: Sets, state: int) -> int:
    """Fill ``served`` and ``useful`` for one state, and count the useful racks."""
    count = 0
    for line in places(lines, state):
        for place in places(search.racks_by_sku, lines.items[line] >> 1):
            rack = search.racks_by_sku.items[place]
            served = search.served[rack]
            search.served[rack] = served + 1
            # The rack is always written, and stays only if it is new. That spares a branch.
            search.useful[count] = rack
            count += served == 0
    return count


@routine
def _count_freed(search: _Search, lines: Sets, state: int) -> None:
    """Fill ``freed`` for one state. Only a rack that holds an order's last line can finish it."""
    first = lines.start[state]
    for last in places(lines, state):
        if lines.items[last] & 1:
            for place in places(search.racks_by_sku, lines.items[last] >> 1):
                rack, line = search.racks_by_sku.items[place], first
                while line < last and not _lacks(search, rack, lines.items[line] >> 1):
                    line += 1
                search.freed[rack] += line == last
            first = last + 1


@routine
def _refill(search: _Search, taken: int, free: int, rack: int) -> tuple[int, int]:
    """The orders taken once the free slots are filled at this rack, and the lines they open."""
    added = 0
    while free and taken < search.num_orders:
        before = added
        for place in places(search.orders, search.sequence[taken]):
            added += _lacks(search, rack, search.orders.items[place])
        keeps_its_slot = added > before
        free -= keeps_its_slot
        taken += 1
    return taken, added


@routine
def _lacks(search: _Search, rack: int, sku: int) -> int:
    """1 if the rack does not hold the SKU, and else 0."""
    bit = rack * SKETCH_BITS + (sku & (SKETCH_BITS - 1))
    held = (search.sketch[bit >> 6] >> (bit & 63)) & 1
    if search.num_skus > SKETCH_BITS and held:
        held = contains(search.racks, rack, sku)
    return 1 - held


@kernel
def _take_children(given: _Search, beam: _Beam, children: Sets, longest: int, trail: Ints) -> _Beam:
    """The next beam: the distinct children by key, then parent, then rack."""
    search, parents = borrowed(given), len(beam.taken)
    width = min(search.width, children.start[parents])
    taken, lines = _ints(width), Sets(_ints(width + 1), _ints(width * longest + 1))
    old, new, codes = borrowed(beam), borrowed(lines), borrowed(children)
    seen = _ints(4 * width)  # A hash set of the new states.
    for entry in range(len(seen)):
        seen[entry] = -1
    least = _ints(parents)  # Each parent's least code that is still to be taken.
    for parent in range(parents):
        least[parent] = _next_code(codes, parent, -1)
    size = new.start[0] = 0
    while size < width:
        code = NEVER
        for parent in range(parents):
            code = min(code, least[parent])
        if code == NEVER:
            break
        key, first_equal = code >> search.rack_bits, size
        for parent in range(parents):
            while size < width and least[parent] >> search.rack_bits == key:
                rack = least[parent] - (key << search.rack_bits)
                least[parent] = _next_code(codes, parent, least[parent])
                taken[size] = search.num_orders - (key >> search.line_bits)
                trail[size] = (parent << search.rack_bits) | rack
                _build_child(search, old, parent, rack, taken[size], new, size)
                size += _is_new(new, size, first_equal, seen)
    return _Beam(taken[:size], lines)


@routine
def _next_code(codes: Sets, parent: int, previous: int) -> int:
    """The parent's least code above ``previous``."""
    best = NEVER
    for place in places(codes, parent):
        code = codes.items[place]
        best = min(best, code if code > previous else NEVER)
    return best


@routine
def _build_child(
    search: _Search, old: _Beam, parent: int, rack: int, taken: int, new: Sets, state: int
) -> None:
    """Write the lines that stay open: first the parent's, and then those of the orders let in.

    Every line is written, and stays only if the rack lacks its SKU. The mark of an order's last
    line goes to the last line that stayed.
    """
    first = end = new.start[state]
    for place in places(old.lines, parent):
        line = old.lines.items[place]
        new.items[end] = line
        end += _lacks(search, rack, line >> 1)
        new.items[max(first, end - 1)] |= line & 1
    for position in range(old.taken[parent], taken):
        for place in places(search.orders, search.sequence[position]):
            new.items[end] = 2 * search.orders.items[place]
            end += _lacks(search, rack, search.orders.items[place])
        new.items[max(first, end - 1)] |= 1
    new.start[state + 1] = end


@routine
def _is_new(lines: Sets, state: int, first_equal: int, seen: Ints) -> bool:
    """Add the state to a hash set, in which only states from ``first_equal`` on count.

    Those have its key, and so its number of lines.
    """
    code = 0
    for place in places(lines, state):
        code = (code + lines.items[place]) * MIXER
    high_half = (code >> 32) & 0xFFFFFFFF
    entry = (high_half * len(seen)) >> 32
    while seen[entry] >= first_equal:
        offset = lines.start[seen[entry]] - lines.start[state]
        differs = 0
        for place in places(lines, state):
            differs |= lines.items[place] ^ lines.items[place + offset]
        if not differs:
            return False
        entry = (entry + 1) % len(seen)
    seen[entry] = state
    return True


@kernel
def _ints(size: int) -> Ints:
    """``np.empty``, compiled once for all its callers."""
    return np.empty(size, np.int64)
