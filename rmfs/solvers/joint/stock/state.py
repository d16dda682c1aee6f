"""A plan with picks as linked records, so that one order comes out or goes in at little cost.

A bin is one SKU on one rack. Each station's visits form a ring through an end marker, which is
the visit with the station's number and has no rack. A visit costs nothing while it has no picks,
and is unlinked when the move that emptied it is over. The plan never overdraws a bin or exceeds
the slots. It may exceed Q, at a price.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.records import Records, layout
from rmfs.kernels.sets import Ints, Sets

NONE = -1


def _record(whole: str, real: str = "", **others: type) -> np.dtype[np.void]:
    fields = dict.fromkeys(whole.split(), np.int64) | dict.fromkeys(real.split(), np.float64)
    return layout(**fields, **others)


ORDER = _record("first last pick saved_first saved_last saved_pick move met")
"""The ``first`` and ``last`` visit, NONE while it is out, and the head of its picks. The saved
ones are those from before ``move``, the last move that took it out."""

LINE = _record("sku need free held visits")
"""``need`` is its units. The rest is scratch: the units ``free`` and ``held`` on the racks of a
window, and the number of ``visits`` that bring its SKU."""

SKU = _record("first_bin end_bin waiting")
"""Its range of bins, and how many orders that want it are out."""

BIN = _record("rack sku held free line next")
"""For the order in hand, the bins of a rack that it could use are linked through ``next``."""

RACK = _record("visit visits offer offered seen")
"""The head and length of its list of visits. ``offer`` is the head of its bins for the order in
hand, if ``offered`` is the current stamp. ``seen`` is the last window that counted it."""

VISIT = _record(
    "rack station previous next rack_previous rack_next pick picks "
    "gap passing singles closed listed mark"
)
"""``gap`` orders span the gap after it, ``passing`` ones pass strictly through it, and
``singles`` are served by it alone. A ``closed`` visit takes no pick in this move."""

PICK = _record("order visit bin units next visit_previous visit_next")
"""``next`` links the picks of an order, and the other two those of a visit."""

STATUS = _record(
    "stations slots capacity orders moves excess work move stamp offer_stamp "
    "waiting touched emptied top_visit top_pick spare_visit spare_pick used_visits used_picks "
    "first last evict",
    "delta temperature slot_cost excess_price eviction reuse best",
    seed=np.uint64,
)
"""Sizes, counters and prices. ``delta`` is the change in cost that this move has made so far.
``first``, ``last``, ``evict`` and ``best`` describe the best window found for the order in hand.
``eviction`` and ``reuse`` are this move's prices, and ``excess`` counts the orders above Q."""


class State(NamedTuple):
    """``waiting`` lists the orders that are out, ``touched`` all that this move took out, and
    ``emptied`` the visits that may have no picks. A visit of n picks costs
    ``visit_cost[n]``.
    """

    order_lines: Sets
    rack_skus: Sets
    orders: Records
    lines: Records
    skus: Records
    bins: Records
    racks: Records
    visits: Records
    picks: Records
    loads: Ints
    anchors: Ints
    waiting: Ints
    touched: Ints
    emptied: Ints
    visit_cost: NDArray[np.float64]
    status: Records
