"""Plan one long row of visits for all orders, and cut it into stations where few orders cross.

The row is a plan for one station without Q. There, orders of one line cost nothing: any number of
them pass through one slot at a visit that holds their SKU. So one for each SKU stands for all, and
the search has far fewer orders to look at.

For the cutting, a *group* is a set of orders that can take each other's *places*, the intervals
that serve them. An order of several lines is a group with one place. The one-line orders of a SKU
are a group with many, and go wherever they fill a station up to a good cut.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.solvers.joint.reduced import Reduced, at_one_station
from rmfs.solvers.joint.schedule import Schedule, tightened
from rmfs.solvers.picking import passing_through

_LEAST_REMOVED = 100
_LEAST_REMOVED_SHARE = 0.1
_LEAST_MOVES_PER_CUT = 50
_MOST_REPEATED_SHARE = 0.02
_NEVER = 2**62


class Relaxation:
    """The problem of the row, and the way back from a plan for it.

    Attributes:
        reduced: The relaxed problem. The orders of several lines come first.
        cuts: How often the row must be cut, so that no station has more than Q orders.
    """

    def __init__(self, whole: Reduced) -> None:
        orders = whole.orders
        sizes, first_sku = orders.sizes(), orders.items[orders.start[:-1]].astype(np.int64)
        singles = np.flatnonzero(sizes == 1)
        self._whole = whole
        self._several = np.flatnonzero(sizes > 1)
        self._singles = singles[np.argsort(first_sku[singles], kind="stable")]
        self._singles_of_sku = np.bincount(first_sku[singles], minlength=whole.racks_by_sku.size)

        # A SKU of a two-line order needs no stand-in: it is picked at an end of that order's
        # interval, where the slot changes hands and one-line orders can pass through.
        needs_stand_in = self._singles_of_sku > 0
        needs_stand_in[orders.items[sizes[orders.owners()] == 2]] = False
        first_single = np.cumsum(self._singles_of_sku) - self._singles_of_sku
        stand_ins = self._singles[first_single[needs_stand_in]]
        self.reduced = at_one_station(whole, np.concatenate((self._several, stand_ins)))
        self.cuts = (orders.size - 1) // whole.capacity

    def pays(self, moves: int) -> bool:
        """Whether the search loses many orders by it, and a plan of these moves has few cuts."""
        orders = self._whole.orders.size
        removed = orders - self.reduced.orders.size
        removes_many = removed >= max(_LEAST_REMOVED, _LEAST_REMOVED_SHARE * orders)
        return removes_many and moves >= _LEAST_MOVES_PER_CUT * self.cuts

    def cuts_well(self, row: Schedule) -> bool:
        """Whether few visits come twice. Long intervals cost more at a cut than the row gains."""
        return self.cut(row).moves <= (1 + _MOST_REPEATED_SHARE) * row.moves

    def cut(self, row: Schedule) -> Schedule:
        """A plan for the whole problem, in which the visits around each cut come twice."""
        several = len(self._several)
        racks, _, first, last = tightened(self.reduced, row)
        first, last = first[:several], last[:several]
        visits, skus = self._places_for_singles(racks, first, last)
        places = _Places.of(
            group=np.concatenate((np.arange(several), several + skus)),
            first=np.concatenate((first, visits)),
            last=np.concatenate((last, visits)),
        )
        orders = np.concatenate((self._several, self._singles))
        sizes = np.concatenate((np.ones(several, np.int64), self._singles_of_sku))
        return _cut_into_stations(racks, places, orders, sizes, self._whole.capacity)

    def _places_for_singles(self, racks: Ints, first: Ints, last: Ints) -> tuple[Ints, Ints]:
        """Each visit and SKU at which orders of one line find a slot between these intervals."""
        free = np.flatnonzero(passing_through(first, last, len(racks)) < self._whole.slots)
        offers = self._whole.racks.take(racks[free])
        wanted = self._singles_of_sku[offers.items] > 0
        return free[offers.owners()[wanted]], offers.items[wanted].astype(np.int64)


class _Places(NamedTuple):
    """Sorted by their middles. Each has room for its whole group."""

    group: Ints
    first: Ints  # its first visit
    last: Ints
    since: Ints  # how many places ago the group last had one
    until: Ints  # how many places ahead the group's final one is
    resumed: Ints  # the earliest visit of any later place

    @classmethod
    def of(cls, group: Ints, first: Ints, last: Ints) -> "_Places":
        sequence = np.argsort(first + last, kind="stable")
        group, first, last = group[sequence], first[sequence], last[sequence]
        numbers = np.arange(len(group))

        by_group = np.argsort(group, kind="stable")
        same_group = np.diff(group[by_group]) == 0
        since = np.full(len(group), _NEVER)
        since[by_group[1:][same_group]] = np.diff(by_group)[same_group]

        final = np.zeros(group.max() + 1, np.int64)
        np.maximum.at(final, group, numbers)

        earliest_from_here = np.minimum.accumulate(first[::-1])[::-1]
        resumed = np.append(earliest_from_here[1:], _NEVER)
        return cls(group, first, last, since, final[group] - numbers, resumed)

    def take(self, chosen: Ints | slice) -> "_Places":
        return _Places(*(column[chosen] for column in self))


class _Station(NamedTuple):
    """What the next station takes from the row."""

    places: _Places
    counts: Ints  # its orders at each of those
    passed: int  # how many of the row's places lie before its cut


def _cut_into_stations(
    racks: Ints, places: _Places, orders: Ints, sizes: Ints, capacity: int
) -> Schedule:
    """Use as few stations as hold the ``orders``, which are listed group by group."""
    left, group_ends = sizes.copy(), np.cumsum(sizes)
    first, last = np.empty((2, len(orders)), np.int64)
    visits: list[Ints] = []
    moves, waiting = 0, len(orders)
    while waiting:
        # With fewer orders here, the others would need one station more.
        fewest = (waiting - 1) % capacity + 1
        taken, counts, passed = _next_station(
            _in_reach(places, left, capacity), left, fewest, capacity
        )

        # At each place, the station takes the next orders of that group.
        next_of_group = group_ends[taken.group] - left[taken.group]
        rank_at_place = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        own = orders[np.repeat(next_of_group, counts) + rank_at_place]

        begin, end = taken.first.min(), taken.last.max() + 1
        first[own] = np.repeat(taken.first - begin + moves, counts)
        last[own] = np.repeat(taken.last - begin + moves, counts)
        visits.append(racks[begin:end])
        left[taken.group] -= counts
        places = places.take(slice(passed, None))
        moves += end - begin
        waiting -= len(own)
    stations = np.repeat(np.arange(len(visits)), [len(own) for own in visits])
    return Schedule(np.concatenate(visits), stations, first, last)


def _in_reach(places: _Places, left: Ints, capacity: int) -> _Places:
    """Enough of the first places to overfill a station, so that it need not read the whole row."""
    count = 2 * capacity
    while True:
        near = places.take(slice(count))
        if count >= len(places.group) or left[near.group[near.until == 0]].sum() > capacity:
            return near
        count *= 2


def _next_station(places: _Places, left: Ints, fewest: int, most: int) -> _Station:
    """Cut where the fewest visits come twice, and from ``fewest`` to ``most`` orders lie before."""
    waiting = left[places.group]
    is_earliest = (places.since > np.arange(len(waiting))) & (waiting > 0)
    is_final = (places.until == 0) & (waiting > 0)

    # For a cut after each place: the orders that must lie before it, those that can, and the
    # visits that both sides need.
    must = np.cumsum(waiting * is_final)
    can = np.cumsum(waiting * is_earliest)
    overlap = np.maximum.accumulate(places.last * (is_earliest | is_final)) - places.resumed
    cuts = np.flatnonzero((must <= most) & (can >= fewest))[::-1]
    if len(cuts):
        end = passed = int(cuts[np.argmin(overlap[cuts])]) + 1
    else:
        # One group overfills the station, so the next station shares its place.
        passed = int(must.searchsorted(most, side="right"))
        end = passed + 1

    # The groups whose final place comes soonest are served first.
    chosen = np.flatnonzero(is_earliest[:end])
    chosen = chosen[np.argsort(chosen + places.until[chosen], kind="stable")]
    counts = np.diff(np.minimum(np.cumsum(waiting[chosen]), most), prepend=0)
    return _Station(places.take(chosen[counts > 0]), counts[counts > 0], passed)
