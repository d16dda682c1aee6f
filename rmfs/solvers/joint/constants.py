"""The fitted constants of the search, but for the beam's ``Policy``.

``python -m benchmarks.fit`` fits both on generated problems.
"""

from typing import NamedTuple


class Constants(NamedTuple):
    """Temperatures and penalties are in rack moves, but for those of the row of racks."""

    beam_share: float = 0.55  # of the effort, for a large problem
    mending: float = 30.0  # times cuts over moves, the share that is left for after the cutting
    tuning_share: float = 0.25  # of the beam's
    premium_step: float = 0.15  # what an order gains in a generation by coming last, not first
    premium_decay: float = 0.05

    # Arranging a cover in a row.
    arranging_share: float = 0.75  # of the effort
    reach: float = 2.0  # the longest interval that counts, over the length that the slots allow
    decay: float = 1.5  # an interval of that length weighs exp(-decay)
    support_floor: float = 0.004
    row_hot: float = 1.1
    row_cold: float = 0.6

    # What a short plan is annealed with, in place of the like values below.
    short_hot: float = 0.09
    short_penalty_step: float = 0.003
    short_surplus_penalty: float = 0.7
    short_line_weight: float = 1.5

    # Annealing. The first of each pair holds at the start of a cooling, the second at its end.
    hot: float = 0.06
    cold: float = 0.045
    first_penalty_step: float = 0.000731
    last_penalty_step: float = 0.0503
    first_surplus_penalty: float = 0.206  # for each visit with which the best plan is not beaten
    last_surplus_penalty: float = 0.993
    penalty_decay: float = 0.2  # the share of a penalty's rise that a round takes back
    first_weight_scale: float = 0.667  # what is left of the weights below at the start
    pool_target: float = 0.022  # per visit, the usual weight that should wait in the pool
    order_weight: float = 0.91  # the penalty for leaving out an order of one line
    line_weight: float = 1.78  # for each further line, where each costs a move
    excess_weight: float = 2.08  # the penalty for an order beyond Q, times Q
    slot_cost: float = 0.42  # of keeping all slots of a station busy for one visit
    round_work: float = 1060.0  # per visit
    blank_share: float = 0.631  # of the visits, those with a blank cell before them
    pool_share: float = 0.802  # of the moves for an order, those for one that has no place

    # How often each move is tried. These come last, in the sequence of ``annealing.moves``.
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
