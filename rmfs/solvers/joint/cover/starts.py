"""When a small cover is worth finding, and what is then done with it."""

import numpy as np

from rmfs.kernels.sets import Ints, Sets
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
_LONG_ORDER = 3.0  # racks, on average
_MOST_SEQUENCED = 300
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
    forced = np.unique(holders.items[holders.start[:-1][holders.sizes() == 1]]).astype(np.int64)
    if len(np.unique(racks.take(forced).items)) == holders.size:
        if len(forced) < len(start):
            construct(restricted(reduced, forced), Policy(), 1, effort)
        return forced
    least = len(forced) + 1
    searches = [new_cover(racks, holders.size, start, rng) for _ in range(effort.free_lanes)]
    best, until = start, effort.done() + _FIRST_LOOK
    work, spent = effort.slice_for(10 * _FIRST_LOOK, len(searches)), 0
    while not effort.over() and len(best) > least:
        spent += work
        effort.map(lambda search: shrink(racks, holders, search, least, spent), searches)  # noqa: B023
        effort.spend(work * len(searches))
        leader = min(searches, key=lambda search: search.status["best"])
        if leader.status["best"] < len(best):
            best = np.sort(leader.best[: leader.status["best"]])
            if len(best) >= _GUIDING * effort.best.moves:
                construct(restricted(reduced, best), Policy(), 1, effort)
        moves = effort.best.moves
        longer = _SOLVING_UNTIL if moves == len(best) else _LIMITING_UNTIL
        if effort.done() >= (longer if moves <= _LIMITING * len(best) else until):
            break
    return best


def _racks_by_order(reduced: Reduced, cover: Ints) -> Sets:
    """As places in the cover, if each SKU is fetched from the largest rack that has it."""
    orders = reduced.orders
    holders = reduced.racks.take(cover).transpose(reduced.racks_by_sku.size)
    return Sets.from_pairs(orders.owners(), holders.items[holders.start[orders.items]], orders.size)


def _sequence(
    reduced: Reduced, cover: Ints, orders: Sets, effort: Effort, rng: np.random.Generator
) -> None:
    """Cool a sequence in each lane, again and again. All but the very first begin at random."""
    lanes, start = min(effort.lanes, max(2, effort.free_lanes)), effort.done()
    share = _SEQUENCING_UNTIL - start
    ample = _SEQUENCING_STEPS_PER_PAIR * orders.size**2 * len(orders.items)
    coolings = int(np.clip(share * effort.total / (lanes * ample), 1, 200))
    work = effort.slice_for(share / coolings, lanes)
    hot, cold = _SEQUENCING_TEMPERATURE

    def step(search: Sequencing) -> Schedule | None:
        found, incumbent, search.status["work"] = None, effort.best.moves, 0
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
                search.status["temperature"] = hot * (cold / hot) ** progress
            for found in filter(None, effort.map(step, searches)):
                effort.offer(found)
            effort.spend(lanes * work)
        if effort.over() or effort.best.moves <= len(cover):
            return


def _schedule(reduced: Reduced, cover: Ints, search: Sequencing) -> Schedule:
    first, moves = search.orders["first"].copy(), int(search.status["visits"])
    openings = np.minimum.reduceat(
        first[search.sequence], np.arange(0, len(first), reduced.capacity)
    )
    stations = openings.searchsorted(np.arange(moves), side="right") - 1
    return schedule_of(reduced, cover[search.visits[:moves]], stations, first)
