"""The fitted constants of the search, but for the beam's ``Policy``.

``python -m benchmarks.fit`` fits both on generated problems.
"""

from typing import NamedTuple


class Constants(NamedTuple):
    """Temperatures and penalties are in rack moves, but for those of the row of racks."""

    # Dividing the effort.
    beam_share: float = 0.55  # the beam's share of the effort, for a large problem
    # The share of the effort that is kept for repairing the plan after it is cut into stations
    # is mending × cuts / moves.
    mending: float = 30.0
    tuning_share: float = 0.25  # the share of the beam's effort that fits its prices
    premium_step: float = 0.15  # what an order's price gains if trial plans put it last, not first
    premium_decay: float = 0.05  # the share of that gain which each generation takes back

    # Arranging a cover in a row.
    arranging_share: float = 0.75  # the share of the effort at which this ends
    reach: float = 2.0  # the longest interval that counts, over the length that the slots allow
    decay: float = 1.5  # an interval of that length weighs exp(-decay)
    support_floor: float = 0.004  # the support of an order that no interval covers
    row_hot: float = 1.1  # the first temperature, in the logarithm of the supports' product
    row_cold: float = 0.6

    # What a short plan is annealed with, in place of the like values below.
    short_hot: float = 0.09
    short_penalty_step: float = 0.003
    short_surplus_penalty: float = 0.7
    short_line_weight: float = 1.5

    # Annealing. The first of each pair holds at the start of a cooling, the second at its end.
    hot: float = 0.06
    cold: float = 0.045
    first_penalty_step: float = 0.000731  # the rise of a penalty each time that its fault is met
    last_penalty_step: float = 0.0503
    first_surplus_penalty: float = 0.206  # for each visit too many to beat the best plan
    last_surplus_penalty: float = 0.993
    penalty_decay: float = 0.2  # the share of a penalty's rise that a round takes back
    first_weight_scale: float = 0.667  # the factor on the two weights below at the start
    pool_target: float = 0.022  # the weight of unplaced orders to aim at, per visit of the plan
    order_weight: float = 0.91  # the penalty for leaving out an order of one line
    line_weight: float = 1.78  # that for each further line, in a plan where each costs a move
    excess_weight: float = 2.08  # the penalty for an order beyond Q is excess_weight / Q
    slot_cost: float = 0.42  # the cost of keeping all slots of a station busy for one visit
    round_work: float = 1060.0  # the work of a round, per visit of the plan
    blank_share: float = 0.631  # the share of visits that get a blank cell before them
    pool_share: float = 0.802  # the chance that a move for an order picks an unplaced one

    # How often each move of ``annealing.moves`` is tried, relative to the others.
    relocate: float = 3.89
    add: float = 1.8
    complete: float = 0.461
    adapt: float = 0.912
    drop: float = 3.87
    replace: float = 1.88
    transplant: float = 1.44
    swap: float = 5.42
    reverse: float = 0.959


FITTED = Constants()
