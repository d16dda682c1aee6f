"""Simulated annealing of a whole plan, in rounds that each start from a fresh encoding.

Costs are in rack moves. On its way the plan may leave orders out and overfill stations. Each such
fault has a penalty, which rises while the fault lasts and sinks back between rounds.
"""

import numpy as np

from rmfs.solvers.joint.annealing.encoding import decode, encode
from rmfs.solvers.joint.annealing.metropolis import walk
from rmfs.solvers.joint.annealing.repair import repair
from rmfs.solvers.joint.annealing.solution import Solution
from rmfs.solvers.joint.beam.policy import Floats
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule

# At the start and at the end.
_TEMPERATURE = (0.085, 0.04)
_PENALTY_STEP = (0.003, 0.05)
_WEIGHT_SCALE = (0.65, 1.0)

# The share of a penalty's rise that a round takes back.
_PENALTY_DECAY = 0.13
# Faults that outlast this share of the run are repaired, which leaves time to absorb the repair.
_REPAIR_AT = 0.85
_LEAST_COOLING_WORK = 12_000_000
_COOLING_WORK_PER_PAIR = 40_000  # of visits
_ROUND_WORK_PER_VISIT = 2_500
_CALL_WORK = 8_000
# The solution has a bit for each SKU and cell. Beyond this many, the beam search works alone.
_MOST_OFFERS = 400_000_000


def fits_in_memory(reduced: Reduced, schedule: Schedule) -> bool:
    return reduced.racks_by_sku.size * schedule.moves <= _MOST_OFFERS


def anneal(reduced: Reduced, effort: Effort, rng: np.random.Generator) -> None:
    """Spend the rest of the effort. A short plan settles soon, and is cooled again and again."""
    start = effort.done()
    ample = _LEAST_COOLING_WORK + _COOLING_WORK_PER_PAIR * effort.best.moves**2
    coolings = max(1, int((1 - start) / start * effort.work / ample))
    for left in range(coolings - 1, -1, -1):
        if effort.over():
            return
        _cool(reduced, 1 - (1 - start) * left / coolings, effort, rng)


def _cool(reduced: Reduced, until: float, effort: Effort, rng: np.random.Generator) -> None:
    """Go once through the temperatures from the best plan, until that share of the effort."""
    schedule, start = effort.best, effort.done()
    slot_cost, base_weights = _slot_cost(reduced, schedule), _base_weights(reduced, schedule)
    # The fewer places a station has, the more one of them is base_weights.
    excess_penalty = 0.01 + 2 / reduced.capacity
    weights = _WEIGHT_SCALE[0] * base_weights
    excess_penalties = np.full(min(reduced.stations, schedule.moves), excess_penalty)
    repaired = False
    while (done := effort.done()) < until and not effort.over():
        progress = (done - start) / (until - start)
        # Only toward the end must the faults go.
        urgency = progress**4
        if progress > _REPAIR_AT and not repaired:
            schedule, repaired = _repair(reduced, schedule, effort), True
        solution = encode(reduced, schedule, weights, excess_penalties, rng)
        solution.status["slot_cost"] = slot_cost
        solution.status["temperature"] = _between(_TEMPERATURE, progress)
        solution.status["penalty_step"] = _between(_PENALTY_STEP, urgency)
        schedule = _run_round(reduced, solution, effort)

        decay = _PENALTY_DECAY * (1 - urgency)
        usual = base_weights * _between(_WEIGHT_SCALE, progress)
        weights = (1 - decay) * solution.orders["weight"] + decay * usual
        excess_penalties = (1 - decay) * solution.stations[
            "excess_penalty"
        ] + decay * excess_penalty
    if schedule.moves < effort.best.moves:
        _repair(reduced, schedule, effort)


def _run_round(reduced: Reduced, solution: Solution, effort: Effort) -> Schedule:
    """Walk for one round, offer each incumbent on the way, and return where the walk ends."""
    status, charged = solution.status, 0
    length = min(max(_ROUND_WORK_PER_VISIT * effort.best.moves, SLICE // 20), SLICE)
    until = int(status["work"]) + length
    while True:
        status["incumbent"] = effort.best.moves
        walk(reduced, solution, until)
        schedule = decode(solution)
        if status["pooled"] == status["excess"] == 0:
            effort.offer(schedule)
        status["work"] += _CALL_WORK + len(solution.orders) + len(solution.cells)
        effort.spend(int(status["work"]) - charged)
        charged = int(status["work"])
        if charged >= until or effort.over():
            return schedule


def _repair(reduced: Reduced, schedule: Schedule, effort: Effort) -> Schedule:
    schedule = repair(reduced, schedule)
    effort.offer(schedule)
    return schedule


def _between(ends: tuple[float, float], progress: float) -> float:
    """Geometric interpolation."""
    return float(ends[0] * (ends[1] / ends[0]) ** progress)


def _later_lines(reduced: Reduced) -> int:
    """All lines but the first of each order, which costs no slot time."""
    return len(reduced.orders.items) - reduced.orders.size


def _slot_cost(reduced: Reduced, schedule: Schedule) -> float:
    """The more lines a slot gets served per visit, the more it is slots that limit the plan."""
    served = (_later_lines(reduced) + 1) / ((schedule.last - schedule.first).sum() + 1)
    return float(0.35 * min(served, 1.6) / reduced.slots)


def _base_weights(reduced: Reduced, schedule: Schedule) -> Floats:
    """Per order, somewhat more than the moves that it costs in this plan. The fit is empirical."""
    moves_per_line = schedule.moves / max(_later_lines(reduced), schedule.moves)
    return 0.85 + 1.5 * moves_per_line**0.75 * (reduced.orders.sizes() - 1.0)
