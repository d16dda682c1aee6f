"""The beam search (Zhao and Zhang 2025, Algorithm 2) for a catalogue of any size.

A state lists its open lines and reaches the racks through the inverted index, so a level costs
the open lines times the racks per SKU. A child is first only a *code*: from the high bits down,
the orders not yet taken, the open lines and the rack. All but the rack are its *key*, and a lower
key is better. Children are built best first until the beam is full.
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
from rmfs.solvers.two_stage.beam.station import Station
from rmfs.solvers.two_stage.budget import Budget

NEVER = 2**63 - 1

SLICE_WORK = 2**20
TRAIL_CELLS = 2**15
"""A call of the kernel ends once it has met so many (line, rack) pairs, or kept so many states."""

SKETCH_BITS = 1024


class _Search(NamedTuple):
    """``sketch`` has, for each rack, a bit for each of its SKUs modulo ``SKETCH_BITS``.

    The rest has an entry per rack, for the state at hand: the lines that it serves and the slots
    that it frees (both zero between states), and the list of racks that serve any line.
    """

    orders: Sets
    racks: Sets
    racks_by_sku: Sets
    num_orders: int
    num_skus: int
    width: int
    line_bits: int
    rack_bits: int
    sequence: Ints
    sketch: Ints
    served: Ints
    freed: Ints
    useful: Ints


class _Beam(NamedTuple):
    """States, best first. A line is 2·SKU, plus 1 if it is the last open line of its order."""

    taken: Ints
    lines: Sets


class SparseSearch:
    def __init__(self, station: Station, width: int) -> None:
        orders, racks, skus = station.orders.size, station.racks, station.racks_by_sku.size
        line_bits, rack_bits = station.line_bits(), racks.size.bit_length()
        if (orders + 1) << line_bits + rack_bits > NEVER:
            raise InputError("A station is too large for the beam search. Lower C or raise S.")
        sketch = np.zeros(racks.size * SKETCH_BITS // 64, np.int64)
        bits = racks.owners() * SKETCH_BITS + racks.items % SKETCH_BITS
        np.bitwise_or.at(sketch, bits // 64, 1 << bits % 64)
        self._station = station
        self._search = _Search(
            *(
                station.orders,
                racks,
                station.racks_by_sku,
                orders,
                skus,
                width,
                line_bits,
                rack_bits,
            ),
            *(np.zeros(orders, np.int64), sketch, *np.zeros((3, racks.size + 1), np.int64)),
        )

    def __call__(self, sequences: Ints, budget: Budget) -> Iterator[tuple[Ints, Ints]]:
        """Sequence by sequence while there is time: its cost, as an array, and its racks."""
        for sequence in sequences:
            if (racks := self._racks(sequence, budget)) is None:
                return
            yield np.array([len(racks)]), racks

    def _racks(self, sequence: Ints, budget: Budget) -> Ints | None:
        search, slots = self._search, self._station.slots
        search.sequence[:] = sequence
        first = search.orders.take(sequence[:slots])
        lines = 2 * first.items
        lines[first.start[1:] - 1] += 1
        beam = _Beam(np.array([slots]), Sets(np.array([0, len(lines)]), lines))
        trails, foreseen = [], 0.0
        while beam.lines.start[1]:
            if budget.tick() or (before := budget.used()) + foreseen > 1:
                return None
            trail = np.empty((max(1, TRAIL_CELLS // search.width), search.width), np.int64)
            beam, levels, expanded = _advance(search, beam, trail)
            trails.append(trail[:levels])
            # A level cannot be interrupted, and one of a very wide beam may outlast the time left.
            foreseen = (budget.used() - before) * len(beam.taken) / expanded
        racks, state = [], 0
        for trail in reversed(trails):
            for level in range(len(trail) - 1, -1, -1):
                state, rack = divmod(trail.item(level, state), 1 << search.rack_bits)
                racks.append(rack)
        return np.array(racks[::-1])


@kernel
def _advance(search: _Search, beam: _Beam, trail: Ints) -> tuple[_Beam, int, int]:
    """A slice of levels. Returns the last beam, the levels and the states expanded.

    ``trail[level, state]`` becomes parent << ``rack_bits`` | rack.
    """
    levels = work = expanded = 0
    while beam.lines.start[1] and levels < len(trail) and work < SLICE_WORK:
        children, longest, pairs = _rate_children(search, beam)
        expanded += len(beam.taken)
        beam = _take_children(search, beam, children, longest, trail[levels])
        levels, work = levels + 1, work + pairs
    return beam, levels, expanded


@kernel
def _rate_children(search: _Search, beam: _Beam) -> tuple[Sets, int, int]:
    """The codes of each state's children, the most lines of any, and the pairs that were met."""
    s, lines, size = borrowed(search), borrowed(beam.lines), len(beam.taken)
    pairs = 0
    for line in range(lines.start[size]):
        pairs += size_of(s.racks_by_sku, lines.items[line] >> 1)
    children = Sets(_ints(size + 1), _ints(min(pairs, size * len(search.useful))))
    codes, count, longest = borrowed(children), 0, 0
    for state in range(size):
        codes.start[state], taken, open_lines = count, beam.taken[state], size_of(lines, state)
        _count_freed(s, lines, state)
        for place in range(_count_served(s, lines, state)):
            rack = s.useful[place]
            now_taken, added = _refill(s, taken, s.freed[rack], rack)
            left = open_lines - s.served[rack] + added
            key = s.num_orders - now_taken << s.line_bits | left
            codes.items[count] = key << s.rack_bits | rack
            s.served[rack] = s.freed[rack] = 0
            count, longest = count + 1, max(longest, left)
    codes.start[size] = count
    return children, longest, pairs


@routine
def _count_served(s: _Search, lines: Sets, state: int) -> int:
    """Fill ``served`` and ``useful`` for one state, and count the useful racks."""
    count = 0
    for line in places(lines, state):
        for place in places(s.racks_by_sku, lines.items[line] >> 1):
            rack = s.racks_by_sku.items[place]
            served = s.served[rack]
            s.served[rack], s.useful[count] = served + 1, rack
            count += served == 0
    return count


@routine
def _count_freed(s: _Search, lines: Sets, state: int) -> None:
    """Fill ``freed`` for one state. Only a rack that holds an order's last line can finish it."""
    first = lines.start[state]
    for last in places(lines, state):
        if lines.items[last] & 1:
            for place in places(s.racks_by_sku, lines.items[last] >> 1):
                rack, line = s.racks_by_sku.items[place], first
                while line < last and not _lacks(s, rack, lines.items[line] >> 1):
                    line += 1
                s.freed[rack] += line == last
            first = last + 1


@routine
def _refill(s: _Search, taken: int, free: int, rack: int) -> tuple[int, int]:
    """The orders taken once the free slots are filled at this rack, and the lines they open."""
    added = 0
    while free and taken < s.num_orders:
        before = added
        for place in places(s.orders, s.sequence[taken]):
            added += _lacks(s, rack, s.orders.items[place])
        free, taken = free - (added > before), taken + 1
    return taken, added


@routine
def _lacks(s: _Search, rack: int, sku: int) -> int:
    bit = rack * SKETCH_BITS + (sku & SKETCH_BITS - 1)
    held = s.sketch[bit >> 6] >> (bit & 63) & 1
    if s.num_skus > SKETCH_BITS and held:
        held = contains(s.racks, rack, sku)
    return 1 - held


@kernel
def _take_children(
    search: _Search, beam: _Beam, children: Sets, longest: int, trail: Ints
) -> _Beam:
    """The next beam: the distinct children by key, then parent, then rack."""
    s, parents = borrowed(search), len(beam.taken)
    width = min(s.width, children.start[parents])
    taken, lines = _ints(width), Sets(_ints(width + 1), _ints(width * longest + 1))
    old, new, codes = borrowed(beam), borrowed(lines), borrowed(children)
    least, seen = _ints(parents), _ints(4 * width)
    for entry in range(len(seen)):
        seen[entry] = -1
    for parent in range(parents):
        least[parent] = _next_code(codes, parent, -1)
    size = new.start[0] = 0
    while size < width:
        key = NEVER
        for parent in range(parents):
            key = min(key, least[parent])
        if key == NEVER:
            break
        key, first_equal = key >> s.rack_bits, size
        for parent in range(parents):
            while size < width and least[parent] >> s.rack_bits == key:
                rack = least[parent] - (key << s.rack_bits)
                least[parent] = _next_code(codes, parent, least[parent])
                taken[size] = s.num_orders - (key >> s.line_bits)
                trail[size] = parent << s.rack_bits | rack
                _build_child(s, old, parent, rack, taken[size], new, size)
                size += _is_new(new, size, first_equal, seen)
    return _Beam(taken[:size], lines)


@routine
def _next_code(codes: Sets, parent: int, previous: int) -> int:
    best = NEVER
    for place in places(codes, parent):
        best = min(best, codes.items[place] if codes.items[place] > previous else NEVER)
    return best


@routine
def _build_child(
    s: _Search, old: _Beam, parent: int, rack: int, taken: int, new: Sets, state: int
) -> None:
    """Every line is written, and stays only if the rack lacks its SKU."""
    first = end = new.start[state]
    for place in places(old.lines, parent):
        line = old.lines.items[place]
        new.items[end] = line
        end += _lacks(s, rack, line >> 1)
        new.items[max(first, end - 1)] |= line & 1
    for position in range(old.taken[parent], taken):
        for place in places(s.orders, s.sequence[position]):
            new.items[end] = 2 * s.orders.items[place]
            end += _lacks(s, rack, s.orders.items[place])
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
    entry = (code >> 32 & 0xFFFFFFFF) * len(seen) >> 32
    while seen[entry] >= first_equal:
        offset, differs = lines.start[seen[entry]] - lines.start[state], 0
        for place in places(lines, state):
            differs |= lines.items[place] ^ lines.items[place + offset]
        if not differs:
            return False
        entry = (entry + 1) % len(seen)
    seen[entry] = state
    return True


@kernel
def _ints(size: int) -> Ints:
    return np.empty(size, np.int64)
