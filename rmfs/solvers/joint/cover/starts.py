"""When a small cover is worth finding, and what is then done with it.

A *cover* is a set of racks that holds every ordered SKU. No plan has fewer moves than the smallest
one has racks. Where a plan comes near that, it pays to choose the racks first and to order them
afterwards.
"""

from functools import partial

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.budget import geometric
from rmfs.solvers.joint.beam.construction import construct
from rmfs.solvers.joint.beam.policy import Policy
from rmfs.solvers.joint.cover.arrangement import arrange
from rmfs.solvers.joint.cover.permutation import Sequencing, fewest_open, new_sequencing, resequence
from rmfs.solvers.joint.cover.weighting import new_cover, shrink
from rmfs.solvers.joint.effort import Effort
from rmfs.solvers.joint.reduced import Reduced, restricted
from rmfs.solvers.joint.schedule import Schedule, schedule_of

# A cover guides the search if it has this share of the best plan's visits.
_GUIDING = 0.5
# Shorter plans anneal to their optimum from any start.
_FEWEST_VISITS = 16
# The cover limits the plan if the first beam on it takes at most this factor more.
_LIMITING = 1.1
# Orders that need this many racks on average are sequenced, if there are not too many of them.
_LONG_ORDER = 3.0
_MOST_SEQUENCED = 300
# For shorter orders the racks are arranged in a row, if there are at least so many.
_FEWEST_ARRANGED = 60
_SEQUENCING_TEMPERATURE = (0.1, 0.02)
_SEQUENCING_STEPS_PER_PAIR = 30  # of orders, in one cooling

# The shares of the effort at which the phases end.
_FIRST_LOOK = 0.02
_LIMITING_UNTIL, _SOLVING_UNTIL = 0.45, 0.97
_SEQUENCING_UNTIL = 0.5


def start_from_cover(reduced: Reduced, effort: Effort, rng: np.random.Generator) -> Schedule | None:
    """Offer ``effort`` plans that bring each rack of a small cover about once.

    Returns the visits of a further one if annealing should begin there. Its orders have no places.
    """
    cover, moves = np.unique(effort.best.racks), effort.best.moves
    if moves < _FEWEST_VISITS or len(cover) < _GUIDING * moves or effort.over():
        return None
    cover = _smallest_cover(reduced, cover, effort, rng)
    if len(cover) < _GUIDING * effort.best.moves or effort.over():
        return None
    orders = _racks_by_order(reduced, cover)
    if len(orders.items) >= _LONG_ORDER * orders.size:
        if orders.size <= _MOST_SEQUENCED:
            _sequence(reduced, cover, orders, effort, rng)
    elif len(cover) >= _FEWEST_ARRANGED and effort.best.moves > len(cover):
        return arrange(reduced, cover, effort.constants.arranging_share, effort, rng)
    return None


def _smallest_cover(
    reduced: Reduced, start: Ints, effort: Effort, rng: np.random.Generator
) -> Ints:
    """Search briefly, and for much longer if the size of the cover is what limits the plan."""
    racks, holders = reduced.racks, reduced.racks_by_sku
    only_holders = holders.items[holders.start[:-1][holders.sizes() == 1]]
    forced = np.unique(only_holders).astype(np.int64)  # Every cover has these racks.
    if len(np.unique(racks.take(forced).items)) == holders.size:
        if len(forced) < len(start):
            construct(restricted(reduced, forced), Policy(), 1, effort)
        return forced
    least = len(forced) + 1
    searches = [new_cover(racks, holders.size, start, rng) for _ in range(effort.lanes.free)]
    best, first_look = start, effort.done() + _FIRST_LOOK
    work, spent = effort.slice_for(10 * _FIRST_LOOK, len(searches)), 0
    while not effort.over() and len(best) > least:
        spent += work
        effort.lanes.map(partial(shrink, racks, holders, least=least, until=spent), searches)
        effort.spend(work * len(searches))
        leader = min(searches, key=lambda search: search.status["best"])
        if leader.status["best"] < len(best):
            best = np.sort(leader.best[: leader.status["best"]])
            if len(best) >= _GUIDING * effort.best.moves:
                construct(restricted(reduced, best), Policy(), 1, effort)
        if effort.done() >= _search_until(len(best), effort.best.moves, first_look):
            break
    return best


def _search_until(cover: int, moves: int, first_look: float) -> float:
    """The share of the effort at which to stop shrinking a cover of this size."""
    if moves == cover:
        return _SOLVING_UNTIL  # Only a smaller cover can give a better plan.
    if moves <= _LIMITING * cover:
        return _LIMITING_UNTIL
    return first_look


def _racks_by_order(reduced: Reduced, cover: Ints) -> Sets:
    """As places in the cover, if each SKU is fetched from the largest rack that has it."""
    orders = reduced.orders
    holders = reduced.racks.take(cover).transpose(reduced.racks_by_sku.size)
    return Sets.from_pairs(orders.owners(), holders.items[holders.start[orders.items]], orders.size)


def _sequence(
    reduced: Reduced, cover: Ints, orders: Sets, effort: Effort, rng: np.random.Generator
) -> None:
    """Cool a sequence in each lane, again and again. All but the very first begin at random."""
    lanes, start = min(effort.lanes.count, max(2, effort.lanes.free)), effort.done()
    share = _SEQUENCING_UNTIL - start
    ample = _SEQUENCING_STEPS_PER_PAIR * orders.size**2 * len(orders.items)
    coolings = int(np.clip(share * effort.total / (lanes * ample), 1, 200))
    work = effort.slice_for(share / coolings, lanes)
    hot, cold = _SEQUENCING_TEMPERATURE

    def step(search: Sequencing) -> Schedule | None:
        """One slice of a lane. Returns its best plan, if that beats the best so far."""
        search.status["work"] = 0
        found, incumbent = None, effort.best.moves
        while incumbent > effort.bound and resequence(search, incumbent, work):
            found = _schedule(reduced, cover, search)
            incumbent = found.moves
        return found

    for cooling in range(1, coolings + 1):
        searches = [
            new_sequencing(orders, reduced.slots, reduced.capacity, rng) for _ in range(lanes)
        ]
        if cooling == 1:
            searches[0].sequence[:] = fewest_open(orders, reduced.slots, rng)
        for progress in effort.phase(start + share * cooling / coolings):
            for search in searches:
                search.status["temperature"] = geometric(hot, cold, progress)
            for found in filter(None, effort.lanes.map(step, searches)):
                effort.offer(found)
            effort.spend(lanes * work)
        if effort.over() or effort.best.moves <= len(cover):
            return


def _schedule(reduced: Reduced, cover: Ints, search: Sequencing) -> Schedule:
    """The plan of the sequence that the search decoded last."""
    first, moves = search.orders["first"].copy(), int(search.status["visits"])
    openings = np.minimum.reduceat(
        first[search.sequence], np.arange(0, len(first), reduced.capacity)
    )
    stations = openings.searchsorted(np.arange(moves), side="right") - 1
    return schedule_of(reduced, cover[search.visits[:moves]], stations, first)
