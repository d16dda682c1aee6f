"""The problem at one station without Q, whose plan ``cutting`` divides among the stations.

Without Q, orders of one line cost the search nothing but time: any number of them pass through one
slot at a visit that holds their SKU. So one for each SKU stands for all.
"""

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.solvers.joint.cutting import cut_into_stations, places_in_row
from rmfs.solvers.joint.reduced import Reduced, at_one_station
from rmfs.solvers.joint.schedule import Schedule, tightened

_LEAST_SPARED, _LEAST_SPARED_SHARE = 100, 0.1
_LEAST_MOVES_PER_CUT = 50
_MOST_REPEATED = 0.02


class Relaxation:
    """``reduced`` is the relaxed problem, and ``cut`` leads back from a plan for it."""

    def __init__(self, whole: Reduced) -> None:
        orders, self._whole = whole.orders, whole
        sizes, skus = orders.sizes(), orders.items[orders.start[:-1]].astype(np.int64)
        singles, self._several = np.flatnonzero(sizes == 1), np.flatnonzero(sizes > 1)
        self._singles = singles[np.argsort(skus[singles], kind="stable")]
        self._wanted = np.bincount(skus[singles], minlength=whole.racks_by_sku.size)
        # An order of two lines gets each at an end of its interval, where its slot changes hands.
        alone = self._wanted > 0
        alone[orders.items[sizes[orders.owners()] == 2]] = False
        stand_ins = self._singles[(np.cumsum(self._wanted) - self._wanted)[alone]]
        self.reduced = at_one_station(whole, np.concatenate((self._several, stand_ins)))
        self.cuts = (orders.size - 1) // whole.capacity

    def pays(self, moves: int) -> bool:
        """Whether it spares the search many orders, and a plan of these moves has few cuts."""
        orders = self._whole.orders.size
        least = max(_LEAST_SPARED, _LEAST_SPARED_SHARE * orders)
        spared = orders - self.reduced.orders.size
        return spared >= least and moves >= _LEAST_MOVES_PER_CUT * self.cuts

    def cuts_well(self, row: Schedule) -> bool:
        """Whether few visits come twice. Long intervals cost more at a cut than the row gains."""
        return self.cut(row).moves <= (1 + _MOST_REPEATED) * row.moves

    def cut(self, row: Schedule) -> Schedule:
        """A plan for the whole problem, in which the visits around each cut come twice."""
        several = len(self._several)
        racks, _, first, last = tightened(self.reduced, row)
        first, last = first[:several], last[:several]
        visits, skus = self._for_single_lines(racks, first, last)
        places = places_in_row(
            group=np.concatenate((np.arange(several), several + skus)),
            first=np.concatenate((first, visits)),
            last=np.concatenate((last, visits)),
        )
        orders = np.concatenate((self._several, self._singles))
        sizes = np.concatenate((np.ones(several, np.int64), self._wanted))
        return cut_into_stations(racks, places, orders, sizes, self._whole.capacity)

    def _for_single_lines(self, racks: Ints, first: Ints, last: Ints) -> tuple[Ints, Ints]:
        """Each visit and SKU at which orders of one line find a slot between these intervals."""
        long, size = last > first, len(racks)
        entering = np.bincount(first[long] + 1, minlength=size)
        passing = np.cumsum(entering - np.bincount(last[long], minlength=size))
        free = np.flatnonzero(passing < self._whole.slots)
        offers = self._whole.racks.take(racks[free])
        wanted = self._wanted[offers.items] > 0
        return free[offers.owners()[wanted]], offers.items[wanted].astype(np.int64)
