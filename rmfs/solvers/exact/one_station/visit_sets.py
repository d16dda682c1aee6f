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

_KNOWN = layout(visits=np.int64, choice=np.int64, has_chain=np.bool_)
_HEAD = layout(number=np.int64, repeats=np.int64, size=np.int64, work=np.int64)


class Chosen(NamedTuple):
    """One choice of racks, and the ``size`` kinds that none of them holds whole.

    In ``head``, ``number`` counts the choices, ``repeats`` is the set of visits whose rack is that
    of the visit before, and ``work`` counts the kinds looked at. ``rack`` is per visit.
    ``holders`` has for each line of ``kinds`` the visits that bring it, up to a kind's ``end``.
    ``known`` has earlier answers, and ``chain`` and ``untried`` are the stack of a question.
    """

    head: Records
    rack: Ints
    kinds: Ints
    end: Ints
    holders: Ints
    known: Records
    chain: Ints
    untried: Ints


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
def adopt(kinds: Kinds, x: Chosen, visits_of_rack: Ints) -> None:
    """Make this the choice at hand."""
    head, visit, end = x.head[0], 0, 0
    head.number, head.repeats, head.size = head.number + 1, 0, 0
    for rack in range(len(visits_of_rack)):
        for repeat in range(visits_of_rack[rack]):
            head.repeats |= (repeat > 0) << visit
            x.rack[visit], visit = rack, visit + 1
    for kind in range(len(kinds.orders)):
        line, hold_all = 0, -1
        while kinds.lines[kind] >> line:
            holders = 0
            for visit in range(len(x.rack)):
                holders |= (kinds.served[x.rack[visit], kind] >> line & 1) << visit
            x.holders[end + line], hold_all, line = holders, hold_all & holders, line + 1
        if not hold_all:
            end += line
            x.kinds[head.size], x.end[head.size] = kind, end
            head.size += 1


@routine
def next_visits(x: Chosen, before: int) -> int:
    """The visits that may follow a set. Those of one rack come in their order."""
    return (1 << len(x.rack)) - 1 & ~before & (~x.head[0].repeats | before << 1)


@routine
def has_chain(kinds: Kinds, x: Chosen, first: int) -> bool:
    """False only if no chain of small cuts leads from this set to that of all visits."""
    depth, visits, everything = -1, first, (1 << len(x.rack)) - 1
    for _ in range(_MOST_SETS):
        known = _entry(x, visits)
        is_known = known.visits == visits and known.choice == x.head[0].number
        if visits == everything or (is_known and known.has_chain):
            break
        if not is_known and _cut(kinds, x, visits) <= kinds.slots:
            depth += 1
            x.chain[depth], x.untried[depth] = visits, next_visits(x, visits)
        elif not is_known:
            _note(x, visits, False)
        while depth >= 0 and not x.untried[depth]:
            _note(x, x.chain[depth], False)
            depth -= 1
        if depth < 0:
            return False
        visits = x.chain[depth] | 1 << lowest_bit(x.untried[depth])
        x.untried[depth] &= x.untried[depth] - 1
    for link in range(depth + 1):
        _note(x, x.chain[link], True)
    return True


@routine
def _cut(kinds: Kinds, x: Chosen, visits: int) -> int:
    cut, start = 0, 0
    x.head[0].work += x.head[0].size
    for place in range(x.head[0].size):
        needs_earlier, needs_later = False, False
        for line in range(start, x.end[place]):
            needs_earlier |= x.holders[line] & ~visits == 0
            needs_later |= x.holders[line] & visits == 0
        cut += kinds.orders[x.kinds[place]] * (needs_earlier & needs_later)
        start = x.end[place]
    return cut


@routine
def _entry(x: Chosen, visits: int) -> Record:
    return x.known[visits * MIXER >> 64 - _KNOWN_BITS & len(x.known) - 1]


@routine
def _note(x: Chosen, visits: int, answer: bool) -> None:
    known = _entry(x, visits)
    known.visits, known.choice, known.has_chain = visits, x.head[0].number, answer
