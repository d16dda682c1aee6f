"""Simulated annealing of a whole plan, in rounds that each start from a fresh encoding.

Costs are in rack moves. On its way the plan may leave orders out and overfill stations. Each such
fault has a penalty, which rises while the fault lasts and sinks back between rounds.

A short plan settles soon, so each lane cools a copy of its own, again and again. A long one is
cooled once, and in each round every lane takes some of its stations.
"""

from typing import NamedTuple

import numpy as np

from rmfs.solvers.joint.annealing.encoding import decode, encode
from rmfs.solvers.joint.annealing.metropolis import walk
from rmfs.solvers.joint.annealing.parts import Part, divide, join
from rmfs.solvers.joint.annealing.repair import repair
from rmfs.solvers.joint.annealing.solution import Solution
from rmfs.solvers.joint.constants import Constants
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule

# Faults that outlast this share of a cooling are repaired, which leaves time to absorb the repair.
_REPAIR_AT = 0.85
_LEAST_COOLING_WORK = 12_000_000
_COOLING_WORK_PER_PAIR = 40_000  # of visits
_ROUND_WORK_PER_VISIT = 2_500
_CALL_WORK = 8_000
# A solution has a bit for each SKU and cell. Beyond this many, the beam search works alone.
_MOST_OFFERS = 400_000_000
# Finding a place for an order reads the whole part, so long plans are divided even on one core.
_VISITS_PER_PART = 800


def fits_in_memory(reduced: Reduced, schedule: Schedule) -> bool:
    return reduced.racks_by_sku.size * schedule.moves <= _MOST_OFFERS


def anneal(
    reduced: Reduced, effort: Effort, rng: np.random.Generator, start: Schedule | None = None
) -> None:
    """Spend the rest of the effort, on the best plan or at first on ``start``."""
    begin, moves = effort.done(), effort.best.moves
    ample = _LEAST_COOLING_WORK + _COOLING_WORK_PER_PAIR * moves**2
    coolings = int((1 - begin) * effort.total / ample)
    stations = -(-reduced.orders.size // reduced.capacity)
    parts = effort.lanes * max(1, moves // (effort.lanes * _VISITS_PER_PART))
    parts = max(1, min(parts, stations // 2)) if coolings < effort.lanes else 1
    copies = max(1, effort.free_lanes // parts, min(effort.lanes, coolings) // parts)
    passes = max(1, coolings // copies)
    for left in range(passes - 1, -1, -1):
        if effort.over():
            return
        chains = [_Chain(reduced, start or effort.best, effort.constants) for _ in range(copies)]
        _cool(chains, parts, 1 - (1 - begin) * left / passes, effort, rng)
        start = None


class _Round(NamedTuple):
    """What a lane is given."""

    part: Part
    solution: Solution
    least: int  # a plan of so few moves ends the round


class _Result(NamedTuple):
    end: Schedule
    best: Schedule | None  # the shortest valid plan on the way


class _Chain:
    """A plan that is being cooled, with its penalties."""

    def __init__(self, reduced: Reduced, schedule: Schedule, constants: Constants) -> None:
        self.reduced, self.schedule, self.constants = reduced, schedule, constants
        # The first line of an order costs no slot time.
        later_lines = len(reduced.orders.items) - reduced.orders.size
        # The more lines a slot gets served per visit, the more it is slots that limit the plan.
        served = (later_lines + 1) / ((schedule.last - schedule.first).sum() + 1)
        self.slot_cost = constants.slot_cost * min(served, 1.6) / reduced.slots
        # An order weighs somewhat more than the moves that it costs in this plan.
        per_line = (
            constants.line_weight * (schedule.moves / max(later_lines, schedule.moves)) ** 0.75
        )
        self.usual_weights = constants.order_weight + per_line * (reduced.orders.sizes() - 1.0)
        self.weights = constants.first_weight_scale * self.usual_weights
        # The fewer places a station has, the more one of them is worth.
        self.usual_penalty = 0.01 + 2 / reduced.capacity
        stations = max(min(reduced.stations, schedule.moves), schedule.stations[-1] + 1)
        self.penalties = np.full(stations, self.usual_penalty)

    def begin_round(
        self, count: int, progress: float, effort: Effort, rng: np.random.Generator
    ) -> list[_Round]:
        """Each part gets a share of the visits by which the plan may grow and still be the best."""
        constants, rounds = self.constants, []
        parts = divide(self.reduced, self.schedule, len(self.penalties), count, rng)
        slack = effort.best.moves - 1 - self.schedule.moves
        shares = (slack + rng.permutation(len(parts))) // len(parts)
        for part, share in zip(parts, shares, strict=True):
            weights, penalties = self.weights[part.orders], self.penalties[part.stations]
            solution = encode(part.reduced, part.schedule, weights, penalties, rng)
            status, steps = (
                solution.status,
                (constants.first_penalty_step, constants.last_penalty_step),
            )
            status["incumbent"] = part.schedule.moves + 1 + share
            status["slot_cost"] = self.slot_cost
            status["temperature"] = _between(constants.hot, constants.cold, progress)
            status["penalty_step"] = _between(*steps, _urgency(progress))
            rounds.append(_Round(part, solution, effort.bound if len(parts) == 1 else 0))
        return rounds

    def end_round(
        self, rounds: list[_Round], results: list[_Result], progress: float
    ) -> Schedule | None:
        """Take over where the lanes ended, and return a valid plan if they all met one."""
        parts = [each.part for each in rounds]
        self.schedule = join(parts, [result.end for result in results])
        for part, solution, _ in rounds:
            self.weights[part.orders] = solution.orders["weight"]
            self.penalties[part.stations] = solution.stations["excess_penalty"]
        decay = self.constants.penalty_decay * (1 - _urgency(progress))
        scale = _between(self.constants.first_weight_scale, 1, progress)
        self.weights += decay * (scale * self.usual_weights - self.weights)
        self.penalties += decay * (self.usual_penalty - self.penalties)
        valid = [result.best for result in results if result.best]
        return join(parts, valid) if len(valid) == len(parts) else None

    def repair(self, effort: Effort) -> None:
        self.schedule = repair(self.reduced, self.schedule)
        effort.offer(self.schedule)


def _cool(
    chains: list[_Chain], parts: int, until: float, effort: Effort, rng: np.random.Generator
) -> None:
    """Go once through the temperatures, until that share of the effort."""
    repaired = False
    for progress in effort.phase(until):
        if progress > _REPAIR_AT and not repaired:
            repaired = True
            for chain in chains:
                chain.repair(effort)
        groups = [chain.begin_round(parts, progress, effort, rng) for chain in chains]
        rounds = [each for group in groups for each in group]
        length = _ROUND_WORK_PER_VISIT * effort.best.moves // parts
        length = min(max(length, SLICE // 20), SLICE * effort.lanes // max(effort.lanes, parts))
        results = effort.map(lambda each: _run(each, length), rounds)  # noqa: B023
        for chain, group in zip(chains, groups, strict=True):
            if valid := chain.end_round(group, results[: len(group)], progress):
                effort.offer(valid)
            del results[: len(group)]
        effort.spend(sum(int(each.solution.status["work"]) for each in rounds))
    for chain in chains:
        if chain.schedule.moves < effort.best.moves:
            chain.repair(effort)


def _run(task: _Round, length: int) -> _Result:
    """Walk for this much work. A walk pauses at each valid plan that beats its incumbent."""
    solution, best = task.solution, None
    status = solution.status
    while True:
        walk(task.part.reduced, solution, length)
        status["work"] += _CALL_WORK + len(solution.orders) + len(solution.cells)
        schedule = decode(solution)
        if status["pooled"] == status["excess"] == 0:
            best = best if best and best.moves < schedule.moves else schedule
            status["incumbent"] = min(status["incumbent"], schedule.moves)
        if status["work"] >= length or (best and best.moves <= task.least):
            return _Result(schedule, best)


def _urgency(progress: float) -> float:
    """Only toward the end must the faults go."""
    return progress**4


def _between(start: float, end: float, progress: float) -> float:
    """Geometric interpolation."""
    return float(start * (end / start) ** progress)
