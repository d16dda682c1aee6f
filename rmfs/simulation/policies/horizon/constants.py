"""The constants of the rolling horizon, fitted on the generated days of ``benchmarks/days.py``.

Prices are in rack moves. Times are in *trips*, the seconds that a robot needs for an average rack
with one pick, so that they hold for slow and fast floors alike.
"""

# An order's deadlines.
MARGIN = 2.0  # trips by which it should be done before its due time
MOST_MARGIN = 0.25  # but at most this share of its time from release to due time
RESERVE = 5.0  # trips of that time that do not count as slack
LONGEST_WAIT_S = 86_400.0  # the slack of an order that has more, or no due time

# The room that is left for orders to come. See ``Pace.stretch``.
LOAD_WINDOW = 20.0  # trips over which the latest arrivals are counted
STRETCH = 1.2
FULL_LOAD_STRETCH = 1.3
FULL_LOAD_POWER = 8
OVERTAKING_STRETCH = 4.0

# The cost of a plan. See ``rmfs.solvers.joint.stock.timing``.
DISCOUNT = 0.3  # by how much a visit at the horizon is cheaper than one now, at full patience
DISTANCE_PRICE = 0.15  # by how much a rack beside the station is cheaper than an average one
CLASH_PRICE = 0.5  # of waiting a trip or more for a rack that is out
AIM_PRICE = 2.5  # of missing an aim by the orders' mean time from release to due time
LEAST_AIM_PRICE = 0.05  # but at least this much for each trip
DUE_PRICE = 1.0  # of each trip that an order is late
EXPRESS_PRICE = 3.0
AIM_CAP = 0.4  # the most that all such orders together may add to the cost of a visit
DUE_CAP = 0.7
EXPRESS_CAP = 2.0

# When to plan, and when to call.
INTERVAL = 0.5  # trips from one plan to the next
ORDERS_PER_TRIP = 500  # or, if that is longer, a trip for so many planned orders of each robot
PRESSING = 3.0  # an order whose aim is within so many trips is planned at once,
SHORT_BACKLOG = 100  # or the later the nearer the backlog is to so many orders for each station
APPROACH = 0.7  # a robot's way to a rack, as a share of a rack's mean way to a station
CALL_AHEAD = 0.25  # trips by which a rack should arrive before the station is free
HOLD_BACK = 0.65  # trips by which it may arrive later if it is the last one planned,
SHORT_PLAN = 4.0  # falling to 0 at so many planned visits for each of the station's robots,
AT_EASE = 8.0  # provided that nothing at the station is due within so many trips

# Effort.
STEPS_PER_ORDER = 3000  # each new order adds them to the savings
SPENDING = 0.1  # the share of the savings that a decision spends
FEWEST_STEPS = 300  # of a decision
MOST_STEPS = 80_000
MOST_STEPS_PER_ORDER = 300
MOST_ORDERS = 6000  # in a plan; the others wait their turn by due time
BATCH = 200  # so many new orders at once get a first plan from the search without times
WARM = 0.12  # the first temperature of a decision without savings
HOT = 0.2  # and of one whose orders have all their savings left
COOLING = 0.8  # the last temperature over the first
