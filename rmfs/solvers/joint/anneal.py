"""Simulated annealing of a whole plan, in rounds that each start from a freshly dealt board.

Costs are in rack moves. On its way the plan may leave orders out and overfill stations. Each such
fault has a price, which rises while the fault lasts and sinks back between rounds.
"""

import numpy as np

from rmfs.solvers.joint.board import Board
from rmfs.solvers.joint.catalogue import Catalogue
from rmfs.solvers.joint.dealing import collect, deal
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.policy import Floats
from rmfs.solvers.joint.repair import repair
from rmfs.solvers.joint.schedule import Schedule
from rmfs.solvers.joint.steps import walk

# At the start and at the end.
_TEMPERATURE = (0.085, 0.04)
_PRESSURE = (0.003, 0.05)
_SHARE_OF_WORTH = (0.65, 1.0)

# The share of a price's rise that a round takes back.
_RELIEF = 0.13
# Faults that outlast this share of the run are repaired, which leaves time to absorb the repair.
_REPAIR_AT = 0.85
_LEAST_COOLING_WORK = 12_000_000
_COOLING_WORK_PER_PAIR = 40_000  # of visits
_ROUND_WORK_PER_VISIT = 2_500
_CALL_WORK = 8_000
# The board has a bit for each SKU and cell. Beyond this many, the beam search works alone.
_MOST_OFFERS = 400_000_000


def fits_on_board(catalogue: Catalogue, schedule: Schedule) -> bool:
    return catalogue.stock.size * schedule.moves <= _MOST_OFFERS


def anneal(catalogue: Catalogue, effort: Effort, rng: np.random.Generator) -> None:
    """Spend the rest of the effort. A short plan settles soon, and is cooled again and again."""
    start = effort.done()
    ample = _LEAST_COOLING_WORK + _COOLING_WORK_PER_PAIR * effort.best.moves**2
    coolings = max(1, int((1 - start) / start * effort.work / ample))
    for left in range(coolings - 1, -1, -1):
        if effort.over():
            return
        _cool(catalogue, 1 - (1 - start) * left / coolings, effort, rng)


def _cool(catalogue: Catalogue, until: float, effort: Effort, rng: np.random.Generator) -> None:
    """Go once through the temperatures from the best plan, until that share of the effort."""
    schedule, start = effort.best, effort.done()
    rent, worth = _rent(catalogue, schedule), _worth(catalogue, schedule)
    # The fewer places a station has, the more one of them is worth.
    toll = 0.01 + 2 / catalogue.capacity
    weights = _SHARE_OF_WORTH[0] * worth
    tolls = np.full(min(catalogue.stations, schedule.moves), toll)
    mended = False
    while (done := effort.done()) < until and not effort.over():
        progress = (done - start) / (until - start)
        # Only toward the end must the faults go.
        urgency = progress**4
        if progress > _REPAIR_AT and not mended:
            schedule, mended = _mend(catalogue, schedule, effort), True
        board = deal(catalogue, schedule, weights, tolls, rng)
        board.tally["rent"] = rent
        board.tally["temperature"] = _between(_TEMPERATURE, progress)
        board.tally["pressure"] = _between(_PRESSURE, urgency)
        schedule = _play_round(catalogue, board, effort)

        relief = _RELIEF * (1 - urgency)
        usual = worth * _between(_SHARE_OF_WORTH, progress)
        weights = (1 - relief) * board.orders["weight"] + relief * usual
        tolls = (1 - relief) * board.stations["toll"] + relief * toll
    if schedule.moves < effort.best.moves:
        _mend(catalogue, schedule, effort)


def _play_round(catalogue: Catalogue, board: Board, effort: Effort) -> Schedule:
    """Walk for one round, offer each record on the way, and return where the walk ends."""
    tally, charged = board.tally, 0
    length = min(max(_ROUND_WORK_PER_VISIT * effort.best.moves, SLICE // 20), SLICE)
    until = int(tally["work"]) + length
    while True:
        tally["record"] = effort.best.moves
        walk(catalogue, board, until)
        schedule = collect(board)
        if tally["pooled"] == tally["excess"] == 0:
            effort.offer(schedule)
        tally["work"] += _CALL_WORK + len(board.orders) + len(board.cells)
        effort.spend(int(tally["work"]) - charged)
        charged = int(tally["work"])
        if charged >= until or effort.over():
            return schedule


def _mend(catalogue: Catalogue, schedule: Schedule, effort: Effort) -> Schedule:
    schedule = repair(catalogue, schedule)
    effort.offer(schedule)
    return schedule


def _between(ends: tuple[float, float], progress: float) -> float:
    """Geometric interpolation."""
    return float(ends[0] * (ends[1] / ends[0]) ** progress)


def _later_lines(catalogue: Catalogue) -> int:
    """All lines but the first of each order, which costs no slot time."""
    return len(catalogue.orders.items) - catalogue.orders.size


def _rent(catalogue: Catalogue, schedule: Schedule) -> float:
    """The more lines a slot gets served per visit, the more it is slots that limit the plan."""
    served = (_later_lines(catalogue) + 1) / ((schedule.last - schedule.first).sum() + 1)
    return float(0.35 * min(served, 1.6) / catalogue.slots)


def _worth(catalogue: Catalogue, schedule: Schedule) -> Floats:
    """Per order, somewhat more than the moves that it costs in this plan. The fit is empirical."""
    moves_per_line = schedule.moves / max(_later_lines(catalogue), schedule.moves)
    return 0.85 + 1.5 * moves_per_line**0.75 * (catalogue.orders.sizes() - 1.0)
