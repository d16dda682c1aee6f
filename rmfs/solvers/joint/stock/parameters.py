"""The annealer's constants, fitted on generated problems. Costs are in rack moves."""

HOT, COLD = 0.22, 0.07
WORK_PER_STEP = 80
"""Kernels count their work in records looked at. A step of ``joint.steps`` buys this many."""

# The cost of a plan.
SLOT_COST = 0.1  # of keeping all slots of a station busy for one visit
FEW_PICKS_DISCOUNT = 0.15  # over its picks, off a visit's cost: it is that much nearer to vanishing
EXCESS_PRICES = 0.01, 20.0  # the least and the most per order above Q
EXCESS_PRICE_STEP = 1.002

# What a move takes out. The last four are shares of the moves that empty a visit.
P_ONE_ORDER = 0.2
P_REPLACE = 0.3  # by a visit of another rack
P_SHIFT = 0.2  # to a place nearby
P_SHIFT_REPLACEMENT = 0.3  # of the replacements only
P_NEIGHBOUR = 0.2  # a neighbouring visit is emptied too

# Inserting the orders again.
P_EVICT = 0.5  # the share of moves in which they may evict others
MOST_INSERTIONS = 12  # of a move that evicts
EVICTION_PRICE = 0.2
REUSE_PRICE = 0.3  # at most, for using a visit that has no picks yet
COST_PER_WAITING = 0.03  # what each order that is still out is expected to add
SLACK = 0.5  # by how much a window's estimate may exceed what the move can afford

# The search for a window.
REACH = 14  # visits, beyond those that the order's lines need
MOST_ANCHORS = 32  # visits tried for one line
RAREST_LINES = 3  # whose visits are tried
GOOD_ENOUGH = 0.2  # a cost at which the search stops
WINDOW_NOISE = 0.04

# The choice of a new visit's rack, in lines served.
WAITING_SKU_BONUS = 0.3
RACK_NOISE = 0.5
