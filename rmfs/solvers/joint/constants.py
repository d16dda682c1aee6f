"""The fitted constants of the search, but for the beam's ``Policy``.

``python -m benchmarks.fit`` fits both on generated problems.
"""

from typing import NamedTuple


class Constants(NamedTuple):
    """Temperatures and penalties are in rack moves, but for those of the row of racks."""

    beam_share: float = 0.55  # of the effort, for a large problem
    tuning_share: float = 0.25  # of the beam's
    premium_step: float = 0.15  # what an order gains in a generation by coming last, not first
    premium_decay: float = 0.05

    # Annealing. The first of each pair holds at the start of a cooling, the second at its end.
    hot: float = 0.085
    cold: float = 0.04
    first_penalty_step: float = 0.003
    last_penalty_step: float = 0.05
    penalty_decay: float = 0.13  # the share of a penalty's rise that a round takes back
    first_weight_scale: float = 0.65  # what is left of the weights below at the start
    order_weight: float = 0.85  # the penalty for leaving out an order of one line
    line_weight: float = 1.5  # for each further line, where each costs a move
    slot_cost: float = 0.35  # of keeping all slots of a station busy for one visit

    # Arranging a cover in a row.
    arranging_share: float = 0.75  # of the effort
    reach: float = 2.0  # the longest interval that counts, over the length that the slots allow
    decay: float = 1.5  # an interval of that length weighs exp(-decay)
    support_floor: float = 0.004
    row_hot: float = 1.1
    row_cold: float = 0.6
