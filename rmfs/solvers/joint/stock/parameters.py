"""The annealer's constants, fitted on generated problems. Costs are in rack moves."""

HOT, COLD = 0.22, 0.07
"""The first and the last temperature."""

WORK_PER_STEP = 80
"""Kernels count their work in records looked at. A step of ``joint.steps`` buys this many."""

# The cost of a plan.
SLOT_COST = 0.1  # of keeping all slots of a station busy for one visit
FEW_PICKS_DISCOUNT = 0.15  # a visit of n picks costs 1 - this / n, as it is nearer to vanishing
EXCESS_PRICES = 0.01, 20.0  # the least and the most per order above Q
EXCESS_PRICE_STEP = 1.002  # the factor by which that price rises or falls after each move

# What a move takes out. The last four are shares of the moves that empty a visit.
P_ONE_ORDER = 0.2
P_REPLACE = 0.3  # the visit is replaced by one of another rack
P_SHIFT = 0.2  # it is shifted to a place nearby
P_SHIFT_REPLACEMENT = 0.3  # a replacement is shifted too
P_NEIGHBOUR = 0.2  # a neighbouring visit is emptied too
LONGEST_SHIFT = 4  # in visits
REPLACEMENT_NOISE = 2.5  # in picks that the other rack could serve

# Inserting the orders again.
ORDERS_COMPARED = 9  # the next order is chosen among so many
P_EVICT = 0.5  # the share of moves in which they may evict others
MOST_INSERTIONS = 12  # of a move that evicts
EVICTION_PRICE = 0.2
REUSE_PRICE = 0.3  # at most, for using a visit that has no picks yet
COST_PER_WAITING = 0.03  # what each order that is still out is expected to add
SLACK = 0.5  # by how much a window's estimate may exceed what the move can afford
P_OTHER_STATION = 0.2  # an order that gets visits of its own leaves its old place

# The search for a window.
REACH = 14  # visits, beyond those that the order's lines need
SHORT_REACH = 3  # for an order of one line that cannot afford a new visit
MOST_ANCHORS = 32  # visits tried for one line
MOST_WALKED = 2048  # where more visits bring a line, they are drawn and not walked through
RAREST_LINES = 3  # whose visits are tried
GOOD_ENOUGH = 0.2  # a cost at which the search stops
WINDOW_NOISE = 0.04

# The choice of a new visit's rack, in lines served.
PART_LINE_MERIT = 0.3  # times the share of a line's lacking units that the rack has
WAITING_SKU_BONUS = 0.3  # for each of its SKUs that another waiting order wants
RACK_NOISE = 0.5
MOST_LINES_COMPARED = 8  # of a longer order, only the racks of one short line are compared

# In a shift.
STATIONS_TRIED = 2  # for an order that gets visits of its own
WORK_BETWEEN_UPDATES = 20  # of the visits' times, for each order and visit of the plan
