"""Simulated annealing of a whole plan, in rounds that each start from a fresh encoding.

Costs are in rack moves. On its way the plan may leave orders out and overfill stations. Each such
fault has a penalty, which rises while the fault lasts and sinks back between rounds.

A short plan settles soon, so each lane cools a copy of its own, again and again. A longer one is
cooled once: all lanes make the same round as rivals, and the cheapest end begins the next. Only a
very long plan is divided by stations, since an order then cannot reach the room in other parts.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from rmfs.solvers.budget import geometric
from rmfs.solvers.joint.annealing.encoding import decode, encode
from rmfs.solvers.joint.annealing.metropolis import walk
from rmfs.solvers.joint.annealing.parts import Part, divide, join
from rmfs.solvers.joint.annealing.repair import repair
from rmfs.solvers.joint.annealing.solution import NONE, Solution
from rmfs.solvers.joint.constants import Constants
from rmfs.solvers.joint.effort import SLICE, Effort
from rmfs.solvers.joint.reduced import Reduced
from rmfs.solvers.joint.schedule import Schedule

_LONG = 150
"""A plan of so many visits is long. Two rivals then get almost as far as one with all the work."""

_VISITS_PER_PART = 2_500
"""Finding a place for an order reads the whole part, so long plans are divided even on one core."""

DIVIDED_FROM = 2 * _VISITS_PER_PART

_MOST_OFFERS = 400_000_000
"""A solution has a bit for each SKU and cell. Beyond this many, the beam search works alone."""

_REPAIR_AT = 0.85
"""Faults that outlast this share of a cooling are repaired, which leaves time to absorb that."""

# One cooling needs about this much work, and so much more for each pair of visits.
_LEAST_COOLING_WORK = 12_000_000
_COOLING_WORK_PER_PAIR = 40_000

# The work that is counted for a call of the kernel, and for encoding and decoding a round.
_CALL_WORK = 8_000
_ROUND_OVERHEAD = 35_000

# After a round, the orders' weights are scaled up if too many are unplaced, and else down.
_SCALE_RISE = 1.04
_SCALE_FALL = 0.98
_LEAST_SCALE = 0.3


class _Layout(NamedTuple):
    """How the work is divided. Each round runs copies × rivals × parts lanes."""

    passes: int  # coolings, one after another
    copies: int  # plans that are cooled side by side, each on its own
    rivals: int  # attempts at each round of a copy, of which the cheapest goes on
    parts: int  # groups of stations that are annealed apart

    @classmethod
    def of(cls, reduced: Reduced, effort: Effort, share: float) -> "_Layout":
        """For the best plan so far, and this share of the effort."""
        moves = effort.best.moves
        cooling_work = _LEAST_COOLING_WORK + _COOLING_WORK_PER_PAIR * moves**2
        coolings = int(share * effort.total / cooling_work)
        copies = max(1, min(effort.lanes.count, coolings))
        stations_in_use = math.ceil(reduced.orders.size / reduced.capacity)
        parts = max(1, min(moves // _VISITS_PER_PART, stations_in_use // 2))
        lanes = max(effort.lanes.free, 2 if moves >= _LONG else 1)
        rivals = max(1, lanes // (copies * parts))
        return cls(max(1, coolings // copies), copies, rivals, parts)


def fits_in_memory(reduced: Reduced, schedule: Schedule) -> bool:
    """Whether a plan of this length can be annealed."""
    return reduced.racks_by_sku.size * schedule.moves <= _MOST_OFFERS


def anneal(
    reduced: Reduced, effort: Effort, rng: np.random.Generator, start: Schedule | None = None
) -> None:
    """Spend the rest of the effort, on the best plan or at first on ``start``."""
    share = 1 - effort.done()
    layout = _Layout.of(reduced, effort, share)
    constants = effort.constants
    if effort.best.moves < _LONG:
        constants = _for_short_plans(constants)
    for passes_to_follow in reversed(range(layout.passes)):
        if effort.over():
            return
        chains = [_Chain(reduced, start or effort.best, constants) for _ in range(layout.copies)]
        until = 1 - share * passes_to_follow / layout.passes
        _cool(chains, layout, until, effort, rng)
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
    """A plan that is being cooled, with its penalties.

    Attributes:
        weights: Per order, the penalty while it has no place.
        penalties: Per station, the penalty for each order beyond Q.
        slot_cost: What an order pays for holding a slot from one visit to the next.
    """

    def __init__(self, reduced: Reduced, schedule: Schedule, constants: Constants) -> None:
        self.reduced, self.schedule, self.constants = reduced, schedule, constants
        # The first line of an order costs no slot time.
        later_lines = len(reduced.orders.items) - reduced.orders.size
        # The more lines a slot gets served per visit, the more it is slots that limit the plan.
        served = (later_lines + 1) / ((schedule.last - schedule.first).sum() + 1)
        self.slot_cost = constants.slot_cost * min(served, 1.6) / reduced.slots
        # An order weighs somewhat more than the moves that it costs in this plan.
        moves_per_line = schedule.moves / max(later_lines, schedule.moves)
        per_line = constants.line_weight * moves_per_line**0.75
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
            status["temperature"] = geometric(constants.hot, constants.cold, progress)
            status["penalty_step"] = geometric(
                constants.first_penalty_step, constants.last_penalty_step, urgency
            )
            status["surplus_penalty"] = geometric(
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
    chains: list[_Chain], layout: _Layout, until: float, effort: Effort, rng: np.random.Generator
) -> None:
    """Go once through the temperatures, until that share of the effort."""
    repaired = False
    for progress in effort.phase(until):
        if progress > _REPAIR_AT and not repaired:
            repaired = True
            for chain in chains:
                chain.repair(effort)
        _one_round(chains, layout, progress, effort, rng)
    for chain in chains:
        if chain.schedule.moves < effort.best.moves:
            chain.repair(effort)


def _one_round(
    chains: list[_Chain], layout: _Layout, progress: float, effort: Effort, rng: np.random.Generator
) -> None:
    """Anneal at one temperature. An *attempt* is one rival's round, with a lane for each part."""
    attempts = [
        chain.begin_round(layout.parts, progress, effort, rng)
        for chain in chains
        for _ in range(layout.rivals)
    ]
    rounds = [each for attempt in attempts for each in attempt]
    run = partial(_run, length=_round_work(effort, layout.parts))
    results = iter(effort.lanes.map(run, rounds))
    for attempt in attempts:
        found = [next(results) for _ in attempt]
        valid = [schedule for schedule in found if schedule is not None]
        if len(valid) == len(attempt):
            effort.offer(join([each.part for each in attempt], valid))
    for index, chain in enumerate(chains):
        rivals = attempts[index * layout.rivals : (index + 1) * layout.rivals]
        cheapest = min(rivals, key=chain.cost) if len(rivals) > 1 else rivals[0]
        chain.end_round(cheapest, progress)
    effort.spend(sum(_ROUND_OVERHEAD + int(each.solution.status["work"]) for each in rounds))


def _round_work(effort: Effort, parts: int) -> int:
    """The work of one part: in proportion to its visits, but at most a slice for each lane."""
    lanes = effort.lanes.count
    wanted = int(effort.constants.round_work * effort.best.moves) // parts
    return min(max(wanted, SLICE // 20), SLICE * lanes // max(lanes, parts))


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
