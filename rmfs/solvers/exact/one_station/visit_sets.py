"""A dynamic program over the sets of a choice's visits: may this set come first?

An order that neither the set nor the other visits cover must wait through the change between them.
Such orders are the set's *cut*, which is at most C. So a sequence is a chain of sets with small
cuts, each with one visit more than the last. A set has a bit for each visit.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import routine
from rmfs.kernels.intrinsics import MIXER, lowest_bit
from rmfs.kernels.records import Record, Records, layout, table
from rmfs.kernels.sets import Ints
from rmfs.solvers.exact.one_station.order_kinds import Kinds

MOST_VISITS = 62

_KNOWN_BITS = 18
_MOST_SETS = 2**15
"""One question looks at no more sets than this, and then gives the set the benefit of the doubt."""

_KNOWN = layout(
    visits=np.int64,  # a set
    choice=np.int64,  # the number of the choice for which the answer holds
    has_chain=np.bool_,
)
_HEAD = layout(
    number=np.int64,  # counts the choices
    repeats=np.int64,  # the set of visits whose rack is that of the visit before
    size=np.int64,  # entries of Chosen.kinds
    work=np.int64,  # the kinds looked at
)


class Chosen(NamedTuple):
    """One choice of racks, and the kinds that none of them holds whole."""

    head: Records  # one record
    rack: Ints  # per visit
    kinds: Ints
    end: Ints  # per entry of kinds, where its lines end in holders
    holders: Ints  # per line, the set of visits that bring it
    known: Records  # a hash table of earlier answers
    chain: Ints  # the stack of a question: its sets,
    untried: Ints  # and the visits that each has yet to be extended by


def room_for_choice(kinds: Kinds, visits: int) -> Chosen:
    """For choices of so many visits."""
    size, lines = len(kinds.orders), int(np.bitwise_count(kinds.lines).sum())
    return Chosen(
        head=table(_HEAD, 1),
        rack=np.zeros(visits, np.int64),
        kinds=np.zeros(size, np.int64),
        end=np.zeros(size, np.int64),
        holders=np.zeros(lines, np.int64),
        known=table(_KNOWN, 1 << min(visits + 1, _KNOWN_BITS)),
        chain=np.zeros(visits + 1, np.int64),
        untried=np.zeros(visits + 1, np.int64),
    )


@routine
def adopt(kinds: Kinds, chosen: Chosen, visits_of_rack: Ints) -> None:
    """Make this the choice at hand."""
    head, visit, end = chosen.head[0], 0, 0
    head.number, head.repeats, head.size = head.number + 1, 0, 0
    for rack in range(len(visits_of_rack)):
        for repeat in range(visits_of_rack[rack]):
            head.repeats |= (repeat > 0) << visit
            chosen.rack[visit] = rack
            visit += 1
    for kind in range(len(kinds.orders)):
        line, hold_all = 0, -1
        while kinds.lines[kind] >> line:
            holders = 0
            for visit in range(len(chosen.rack)):
                holders |= (kinds.served[chosen.rack[visit], kind] >> line & 1) << visit
            chosen.holders[end + line] = holders
            hold_all &= holders
            line += 1
        if not hold_all:
            end += line
            chosen.kinds[head.size], chosen.end[head.size] = kind, end
            head.size += 1


@routine
def next_visits(chosen: Chosen, before: int) -> int:
    """The visits that may follow a set. Those of one rack come in their order."""
    every_visit = (1 << len(chosen.rack)) - 1
    in_turn = ~chosen.head[0].repeats | (before << 1)
    return every_visit & ~before & in_turn


@routine
def has_chain(kinds: Kinds, chosen: Chosen, first: int) -> bool:
    """False only if no chain of small cuts leads from this set to that of all visits."""
    depth, visits, everything = -1, first, (1 << len(chosen.rack)) - 1
    for _ in range(_MOST_SETS):
        known = _entry(chosen, visits)
        is_known = known.visits == visits and known.choice == chosen.head[0].number
        if visits == everything or (is_known and known.has_chain):
            break
        if not is_known and _cut(kinds, chosen, visits) <= kinds.slots:
            depth += 1
            chosen.chain[depth], chosen.untried[depth] = visits, next_visits(chosen, visits)
        elif not is_known:
            _note(chosen, visits, False)
        while depth >= 0 and not chosen.untried[depth]:
            _note(chosen, chosen.chain[depth], False)
            depth -= 1
        if depth < 0:
            return False
        visits = chosen.chain[depth] | (1 << lowest_bit(chosen.untried[depth]))
        chosen.untried[depth] &= chosen.untried[depth] - 1
    for link in range(depth + 1):
        _note(chosen, chosen.chain[link], True)
    return True


@routine
def _cut(kinds: Kinds, chosen: Chosen, visits: int) -> int:
    """The orders that need both a visit of this set and one of the others."""
    cut, start = 0, 0
    chosen.head[0].work += chosen.head[0].size
    for place in range(chosen.head[0].size):
        needs_earlier, needs_later = False, False
        for line in range(start, chosen.end[place]):
            needs_earlier |= (chosen.holders[line] & ~visits) == 0
            needs_later |= (chosen.holders[line] & visits) == 0
        cut += kinds.orders[chosen.kinds[place]] * (needs_earlier & needs_later)
        start = chosen.end[place]
    return cut


@routine
def _entry(chosen: Chosen, visits: int) -> Record:
    hashed = (visits * MIXER) >> (64 - _KNOWN_BITS)
    return chosen.known[hashed & (len(chosen.known) - 1)]


@routine
def _note(chosen: Chosen, visits: int, answer: bool) -> None:
    known = _entry(chosen, visits)
    known.visits, known.choice, known.has_chain = visits, chosen.head[0].number, answer
