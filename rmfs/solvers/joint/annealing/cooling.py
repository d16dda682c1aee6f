"""Simulated annealing of a whole plan, in rounds that each start from a fresh encoding.

Costs are in rack moves. On its way the plan may leave orders out and overfill stations. Each such
fault has a penalty, which rises while the fault lasts and sinks back between rounds.

A short plan settles soon, so each lane cools a copy of its own, again and again. A longer one is
cooled once: all lanes make the same round as rivals, and the cheapest end begins the next. Only a
very long plan is divided by stations, since an order then cannot reach the room in other parts.
"""

from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from rmfs.solvers.joint.annealing.encoding import decode, encode
from rmfs.solvers.joint.annealing.metropolis import walk
from rmfs.solvers.joint.annealing.parts import Part, divide, join
from rmfs.solvers.joint.annealing.repair import repair
from rmfs.solvers.joint.annealing.solution import NONE, Solution
from rmfs.solvers.joint.constants import Constants
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule

# Faults that outlast this share of a cooling are repaired, which leaves time to absorb the repair.
_REPAIR_AT = 0.85
_LEAST_COOLING_WORK = 12_000_000
_COOLING_WORK_PER_PAIR = 40_000  # of visits
# A plan of so many visits is long. Two rivals then get almost as far as one lane with their work.
_LONG = 150
_SCALE_RISE, _SCALE_FALL, _LEAST_SCALE = 1.04, 0.98, 0.3
_CALL_WORK = 8_000
_ROUND_OVERHEAD = 35_000  # what encoding and decoding cost, however short the plan
# A solution has a bit for each SKU and cell. Beyond this many, the beam search works alone.
_MOST_OFFERS = 400_000_000
# Finding a place for an order reads the whole part, so long plans are divided even on one core.
_VISITS_PER_PART = 2_500
DIVIDED_FROM = 2 * _VISITS_PER_PART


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
    parts = max(1, min(moves // _VISITS_PER_PART, stations // 2))
    copies = max(1, min(effort.lanes, coolings))
    rivals = max(1, max(effort.free_lanes, 1 + (moves >= _LONG)) // (copies * parts))
    passes = max(1, coolings // copies)
    constants = effort.constants if moves >= _LONG else _for_short_plans(effort.constants)
    for left in range(passes - 1, -1, -1):
        if effort.over():
            return
        chains = [_Chain(reduced, start or effort.best, constants) for _ in range(copies)]
        _cool(chains, parts, rivals, 1 - (1 - begin) * left / passes, effort, rng)
        start = None


def _for_short_plans(constants: Constants) -> Constants:
    """A short plan has the time to be shaken harder, and needs it to leave a local optimum."""
    return constants._replace(
        hot=constants.short_hot,
        first_penalty_step=constants.short_penalty_step,
        first_surplus_penalty=constants.short_surplus_penalty,
        line_weight=constants.short_line_weight,
    )


class _Round(NamedTuple):
    """What a lane is given."""

    part: Part
    solution: Solution
    least: int  # a plan of so few moves ends the round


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
        self.scale = constants.first_weight_scale
        self.weights = self.scale * self.usual_weights
        # The fewer places a station has, the more one of them is worth.
        self.usual_penalty = 0.01 + constants.excess_weight / reduced.capacity
        stations = max(min(reduced.stations, schedule.moves), schedule.stations[-1] + 1)
        self.penalties = np.full(stations, self.usual_penalty)

    def begin_round(
        self, count: int, progress: float, effort: Effort, rng: np.random.Generator
    ) -> list[_Round]:
        """Each part gets a share of the visits by which the plan may grow and still be the best."""
        constants, rounds, urgency = self.constants, [], _urgency(progress)
        parts = divide(self.reduced, self.schedule, len(self.penalties), count, rng)
        slack = effort.best.moves - 1 - self.schedule.moves
        shares = (slack + rng.permutation(len(parts))) // len(parts)
        for part, share in zip(parts, shares, strict=True):
            weights, penalties = self.weights[part.orders], self.penalties[part.stations]
            solution = encode(part.reduced, part.schedule, weights, penalties, rng, constants)
            status = solution.status
            status["incumbent"] = part.schedule.moves + 1 + share
            status["slot_cost"] = self.slot_cost
            status["temperature"] = _between(constants.hot, constants.cold, progress)
            status["penalty_step"] = _between(
                constants.first_penalty_step, constants.last_penalty_step, urgency
            )
            status["surplus_penalty"] = _between(
                constants.first_surplus_penalty, constants.last_surplus_penalty, urgency
            )
            rounds.append(_Round(part, solution, effort.bound if len(parts) == 1 else 0))
        return rounds

    def cost(self, rounds: list[_Round]) -> float:
        """Of the plan in which these parts ended, by the penalties with which they began."""
        cost = 0.0
        for part, solution, _ in rounds:
            status, pooled = solution.status, solution.pool[: solution.status["pooled"]]
            excess = np.maximum(solution.stations["orders"] - self.reduced.capacity, 0)
            cost += status["visits"] + self.slot_cost * status["span"]
            cost += self.weights[part.orders[pooled]].sum()
            cost += (self.penalties[part.stations] * excess).sum()
        return cost

    def end_round(self, rounds: list[_Round], progress: float) -> None:
        """Take over where these parts ended."""
        parts = [each.part for each in rounds]
        self.schedule = join(parts, [decode(each.solution) for each in rounds])
        for part, solution, _ in rounds:
            self.weights[part.orders] = solution.orders["weight"]
            self.penalties[part.stations] = solution.stations["excess_penalty"]
        self._relax(progress)

    def _relax(self, progress: float) -> None:
        """Let the penalties sink back, toward a level at which a few orders stay in the pool.

        With none there the plan is frozen. With many it falls apart, and does not recover.
        """
        wanted = self.constants.pool_target * self.schedule.moves * (1 - progress)
        crowded = self.usual_weights[self.schedule.first == NONE].sum() > wanted
        self.scale *= _SCALE_RISE if crowded else _SCALE_FALL
        self.scale = min(max(self.scale, _LEAST_SCALE, _urgency(progress)), 1.0)
        decay = self.constants.penalty_decay * (1 - _urgency(progress))
        self.weights += decay * (self.scale * self.usual_weights - self.weights)
        self.penalties += decay * (self.usual_penalty - self.penalties)

    def repair(self, effort: Effort) -> None:
        self.schedule = repair(self.reduced, self.schedule)
        effort.offer(self.schedule)


def _cool(
    chains: list[_Chain],
    parts: int,
    rivals: int,
    until: float,
    effort: Effort,
    rng: np.random.Generator,
) -> None:
    """Go once through the temperatures, until that share of the effort."""
    repaired = False
    for progress in effort.phase(until):
        if progress > _REPAIR_AT and not repaired:
            repaired = True
            for chain in chains:
                chain.repair(effort)
        groups = [
            chain.begin_round(parts, progress, effort, rng)
            for chain in chains
            for _ in range(rivals)
        ]
        rounds = [each for group in groups for each in group]
        length = int(effort.constants.round_work * effort.best.moves) // parts
        length = min(max(length, SLICE // 20), SLICE * effort.lanes // max(effort.lanes, parts))
        found = iter(effort.map(partial(_run, length=length), rounds))
        for group in groups:
            valid = list(filter(None, islice(found, len(group))))
            if len(valid) == len(group):
                effort.offer(join([each.part for each in group], valid))
        for index, chain in enumerate(chains):
            own = groups[index * rivals : (index + 1) * rivals]
            chain.end_round(min(own, key=chain.cost) if rivals > 1 else own[0], progress)
        effort.spend(sum(_ROUND_OVERHEAD + int(each.solution.status["work"]) for each in rounds))
    for chain in chains:
        if chain.schedule.moves < effort.best.moves:
            chain.repair(effort)


def _run(task: _Round, length: int) -> Schedule | None:
    """Walk for this much work, and return the shortest valid plan on the way."""
    solution, best = task.solution, None
    status = solution.status
    while True:
        walk(task.part.reduced, solution, length)
        status["work"] += _CALL_WORK + len(solution.orders) + len(solution.cells)
        if status["pooled"] == status["excess"] == 0:
            if best is None or status["visits"] < best.moves:
                best = decode(solution)
            status["incumbent"] = min(status["incumbent"], best.moves)
        if status["work"] >= length or (best and best.moves <= task.least):
            return best


def _urgency(progress: float) -> float:
    """Only toward the end must the faults go."""
    return progress**4


def _between(start: float, end: float, progress: float) -> float:
    """Geometric interpolation."""
    return float(start * (end / start) ** progress)
