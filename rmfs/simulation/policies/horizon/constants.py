"""The constants of the rolling horizon, fitted on the days of ``benchmarks/days.py``.

Prices are in rack moves. Times are in *trips*, the seconds that a robot needs for an average rack
and one pick, so that they hold for slow and fast floors alike.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Constants:
    """See the module ``rmfs.solvers.joint.stock.timing`` for how a plan is timed and priced."""

    # Waiting.
    margin: float = 2.0  # trips by which an order should be done before its due time
    most_margin: float = 0.25  # but at most this share of its time from release to due time
    stretch: float = 1.4  # work is taken to last so much longer, to leave room for new orders
    busy_stretch: float = 2.0  # and so much longer again if new orders alone fill the pickers' time
    load_window: float = 20.0  # trips over which the arrivals are counted for that
    power: float = 4.0

    # The cost of a plan.
    discount: float = 0.3  # by how much a visit at the horizon is cheaper than one now
    distance_price: float = 0.15  # how much cheaper a rack beside the station is than the average
    clash_price: float = 0.5  # of waiting a trip or more for a rack that is out
    aim_price: float = 0.3  # for each trip that an order waits beyond its patience
    due_price: float = 2.0  # for each trip that it is late
    express_price: float = 6.0
    aim_cap: float = 0.7  # the most that all such orders together add to the cost of a visit
    due_cap: float = 2.0
    express_cap: float = 6.0

    # Planning and calling.
    interval: float = 0.5  # trips from one plan to the next
    pressing: float = 3.0  # an order whose patience ends within so many trips is planned at once
    call_ahead: float = 0.25  # trips that a rack should arrive before the station is free
    hold: float = 0.6
    short_queue: float = 6
    at_ease: float = 8
    approach: float = 0.7  # a robot's way to a rack, as a share of a rack's mean way to a station

    # Effort.
    steps_per_order: int = 3000  # each new order adds them to the savings
    spending: float = 0.1  # the share of the savings that a decision spends
    most_steps_per_order: int = 300  # of a decision
    most_steps: int = 250_000
    fewest_steps: int = 300
    most_orders: int = 6000  # in a plan; the others wait their turn by due time
    warm: float = 0.1  # the first temperature of a decision without savings
    hot: float = 0.2  # and of one whose orders are all new
    cold: float = 0.05  # the last temperature, before a final descent


FITTED = Constants()
