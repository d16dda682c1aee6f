"""A plan with picks as linked records, so that one order comes out or goes in at little cost.

A bin is one SKU on one rack. Each station's visits form a ring through an end marker, which is
the visit with the station's number and has no rack. A visit costs nothing while it has no picks,
and is unlinked when the move that emptied it is over. The plan never overdraws a bin or exceeds
the slots. It may exceed Q, at a price.

A plan may begin on a running floor. Its first visits are then those of *called* racks, which cost
nothing and stay where they are. An order that is already in a slot is *pinned* to its station: its
first visit is the end marker, so it holds the slot from before the first rack.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.kernels.records import Records, layout
from rmfs.kernels.sets import Ints, Sets

NONE = -1

ORDER = layout(
    first=np.int64,  # the visit at which it takes a slot, or NONE while it is out of the plan
    last=np.int64,  # the visit that finishes it
    pick=np.int64,  # the head of the list of its picks
    station=np.int64,  # the station that it is pinned to, or NONE
    move=np.int64,  # the last move that took it out
    saved_first=np.int64,  # these three are from before that move, for undoing it
    saved_last=np.int64,
    saved_pick=np.int64,
    met=np.int64,  # the stamp of the last search for a slot's holder that met it
)

LINE = layout(
    sku=np.int64,
    need=np.int64,  # its units
    free=np.int64,  # the units of its SKU on the window's racks that no pick takes
    held=np.int64,  # all units of its SKU on the window's racks
    visits=np.int64,  # how many visits bring its SKU
)

SKU = layout(
    first_bin=np.int64,
    end_bin=np.int64,  # one past its last bin
    waiting=np.int64,  # how many orders that want it are out
)

BIN = layout(
    rack=np.int64,
    sku=np.int64,
    held=np.int64,  # its units
    free=np.int64,  # its units that no pick takes
    line=np.int64,  # the line of the order in hand that it could serve
    next=np.int64,  # the rack's next bin that the order in hand could use
)

RACK = layout(
    visit=np.int64,  # the head of the list of its visits
    visits=np.int64,  # the length of that list
    offer=np.int64,  # the head of the list of its bins that the order in hand could use
    offered=np.int64,  # ``offer`` holds only while this equals the status' ``offer_stamp``
    seen=np.int64,  # the stamp of the last window that counted its units
)

VISIT = layout(
    rack=np.int64,
    station=np.int64,
    previous=np.int64,  # its neighbours at the station
    next=np.int64,
    rack_previous=np.int64,  # its neighbours in the list of its rack's visits
    rack_next=np.int64,
    pick=np.int64,  # the head of the list of its picks
    picks=np.int64,  # the length of that list
    gap=np.int64,  # how many orders span the gap after it
    passing=np.int64,  # how many orders begin before it and end after it
    singles=np.int64,  # how many orders it serves alone
    mark=np.int64,  # the stamp of the last search that passed it
    called=np.bool_,  # its rack is on its way
    closed=np.bool_,  # it takes no pick in this move
    listed=np.bool_,  # it is in ``State.emptied``
)

PICK = layout(
    order=np.int64,
    visit=np.int64,
    bin=np.int64,
    units=np.int64,
    next=np.int64,  # the order's next pick
    visit_previous=np.int64,  # its neighbours in the list of its visit's picks
    visit_next=np.int64,
)

STATUS = layout(
    # The problem.
    stations=np.int64,
    slots=np.int64,
    capacity=np.int64,
    orders=np.int64,
    most_called=np.int64,  # the most called racks of a station
    timed=np.bool_,  # whether ``State.times`` counts
    # The plan.
    moves=np.int64,  # the visits that have picks, without the called ones
    excess=np.int64,  # the orders above Q, over all stations
    # The search.
    seed=np.uint64,
    work=np.int64,  # records looked at
    temperature=np.float64,
    repairing=np.bool_,  # the orders that the loaded plan lacked are still being inserted
    stamp=np.int64,  # rises with each search, so that old marks need no clearing
    offer_stamp=np.int64,  # the stamp at which the order in hand was taken up
    # Prices, in rack moves.
    slot_cost=np.float64,  # of holding one slot for one visit
    excess_price=np.float64,  # of an order above Q
    eviction=np.float64,  # of taking another order out, in this move
    reuse=np.float64,  # of using a visit that has no picks, in this move
    # This move.
    move=np.int64,  # its number
    delta=np.float64,  # by how much it has changed the cost so far
    waiting=np.int64,  # the lengths of the three lists in ``State``
    touched=np.int64,
    emptied=np.int64,
    # The best window for the order in hand.
    first=np.int64,  # its first visit, or NONE if there is none
    last=np.int64,
    evict=np.bool_,  # whether it takes units from other orders
    best=np.float64,  # its estimated cost
    # The tables of visits and picks.
    top_visit=np.int64,  # records from here on have never been used
    top_pick=np.int64,
    spare_visit=np.int64,  # the head of the list of records that can be used again
    spare_pick=np.int64,
    used_visits=np.int64,
    used_picks=np.int64,
)

AIM, DUE, EXPRESS_DUE = range(3)
"""The kinds of time that an order can miss: its aim, and the due time of each class."""

DEADLINE = layout(
    aim_s=np.float64,  # by when the order's last visit should begin, as patience has run out
    limit_s=np.float64,  # by when that visit must end: the due time, less a margin
    kind=np.int64,  # of the limit: DUE or EXPRESS_DUE
)

LATENESS = layout(
    price=np.float64,  # of a second by which one order misses this kind of time
    cap=np.float64,  # the most that all late orders together may add to the cost of a visit
    late=np.int64,  # how many orders miss it
    slope=np.float64,  # ``price``, lowered as far as the cap asks
)

VISIT_TIME = layout(
    arrive_s=np.float64,  # when the rack of a called visit reaches the station
    seconds=np.float64,  # for the change and the picks
    pause_s=np.float64,  # for which the station waits for a robot before it
    unhindered_s=np.float64,  # when it could begin if its rack were at home
    soonest_s=np.float64,  # when it could begin
    aim_s=np.float64,  # the earliest aim and limit of the orders that it finishes
    limit_s=np.float64,
    latest_s=np.float64,  # when it should begin, for the sake of these orders and all later ones
    pushed=np.bool_,  # whether the next visit is what decides ``latest_s``
    begin_s=np.float64,  # when it is expected to begin
    own_price=np.float64,  # what a second's delay costs the orders that it finishes
    delay_price=np.float64,  # what a second more at it costs by delaying later visits
    advance_price=np.float64,  # what a second more at it costs by pushing earlier visits forward
    surcharge=np.float64,  # on its cost, for its time, its distance and a rack that is out
)

TIMING = layout(
    now_s=np.float64,
    change_s=np.float64,
    pick_s=np.float64,  # a mean pick, with its share of the units and of the closing
    approach_s=np.float64,  # a robot's mean way to a rack
    carry_s=np.float64,  # a rack's mean way to a station
    trip_s=np.float64,  # a mean trip with one pick
    robots=np.float64,  # for each station
    stretch=np.float64,  # the factor by which work is taken to last longer, when timed backward
    lead_s=np.float64,  # the mean time from an order's release to its due time
    horizon_s=np.float64,  # how far the plan reaches: at least ``lead_s``
    discount=np.float64,  # by how much a visit at the horizon is cheaper than one now
    distance_price=np.float64,
    clash_price=np.float64,
    aim_s=np.float64,  # the time for which the visit in hand is wanted
    next_update=np.int64,  # the work at which the visits are timed again
)


class Times(NamedTuple):
    """What a plan for a shift knows of time. The module ``timing`` explains how it is used."""

    timing: Records
    lateness: Records  # for each kind of time
    orders: Records
    visits: Records
    home_s: NDArray[np.float64]  # when each rack is at home again
    carry_s: NDArray[np.float64]  # each rack's way to each station


class State(NamedTuple):
    """Everything that the annealer reads and changes."""

    order_lines: Sets
    rack_skus: Sets
    pinned: Sets  # the orders in each station's slots
    orders: Records
    lines: Records
    skus: Records
    bins: Records
    racks: Records
    visits: Records
    picks: Records
    loads: Ints  # the orders at each station
    anchors: Ints  # the visits around which windows are tried
    waiting: Ints  # the orders that are out
    touched: Ints  # all orders that this move took out
    emptied: Ints  # the visits that this move may have left without picks
    visit_cost: NDArray[np.float64]  # by the number of its picks
    status: Records
    times: Times
