"""Share the orders of a sequence of visits out among the stations, in few moves and equal work."""

import math

import numpy as np

from rmfs.kernels.records import table
from rmfs.kernels.sets import Sets
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.work import BALANCED_PCT
from rmfs.solvers.balance.reassignment import LOAD, SHIFT, STATE, Partition, anneal
from rmfs.solvers.balance.sequence import VisitSequence, picks_per_order
from rmfs.solvers.context import Clock

_STAGES = 40
_STEPS_PER_ORDER = 8  # in each stage
_WEIGHTS = 0.1, 50.0  # moves per order's worth of excess, at the first and the last stage
_RISE_PER_FAILURE = 30
_HEAT = 1.5  # over ln(orders): a sweep of them all then breaks up about as much at any size
_STEPS_OF_ALL_CYCLES, _MOST_CYCLES = 1_000_000, 20


def partition(
    problem: Problem,
    sequence: VisitSequence,
    floor: FloorSettings,
    rng: np.random.Generator,
    clock: Clock,
    failures: int,
) -> VisitSequence:
    """The sequence with the best stations found for its orders, and none worse than it had.

    Each of the earlier ``failures`` to balance it raises the penalty: to shift a long order can
    cost many moves.
    """
    orders = problem.instance.num_orders
    steps, warmest = _STEPS_PER_ORDER * orders, _HEAT / math.log(20 + orders)
    cycles = min(max(_STEPS_OF_ALL_CYCLES // (_STAGES * steps), 1), _MOST_CYCLES)
    lightest, heaviest = _WEIGHTS[0], _WEIGHTS[1] * _RISE_PER_FAILURE**failures
    cycle = np.geomspace((warmest, lightest), (warmest / 2, heaviest), _STAGES).tolist()
    part = _start(problem, sequence, floor, rng)
    for temperature, weight in cycles * cycle:
        if clock.expired():
            anneal(part, steps, warmest / 2, heaviest, 1 + BALANCED_PCT / 100)
            return _best(sequence, part)
        anneal(part, steps, temperature, weight, 1 + BALANCED_PCT / 100)

    # Last, even out what can be evened out for nothing: no such penalty is worth a move.
    part = _start(problem, _best(sequence, part), floor, rng)
    for weight in np.geomspace(1e-5, 1e-3, _STAGES // 4).tolist():
        if not clock.expired():
            anneal(part, steps, 1e-6, weight, 1.0)
    return _best(sequence, part)


def _best(sequence: VisitSequence, part: Partition) -> VisitSequence:
    needs = Sets(sequence.needs.start, part.best_needs)
    return sequence._replace(stations=part.best_stations, needs=needs)


def _start(
    problem: Problem, sequence: VisitSequence, floor: FloorSettings, rng: np.random.Generator
) -> Partition:
    needs, alternatives, stations = sequence.needs, sequence.alternatives, sequence.stations
    picks, visits = picks_per_order(problem, sequence), len(sequence.racks)
    count = min(problem.stations, needs.size)
    users = np.zeros((count, visits), np.int32)
    np.add.at(users, (stations[needs.owners()], needs.items), 1)
    loads = table(
        LOAD,
        count,
        orders=np.bincount(stations, minlength=count),
        visits=np.count_nonzero(users, axis=1),
        picks=np.bincount(stations, picks, count),
    )
    state = table(
        STATE,
        1,
        seed=rng.integers(2**63),
        change_s=floor.change_s,
        pick_s=floor.pick_s,
        unit_s=(floor.change_s * visits + floor.pick_s * picks.sum()) / needs.size or 1,
        stations=problem.stations,
        capacity=problem.capacity,
        allowed_pct=BALANCED_PCT,
        moves=loads["visits"].sum(),
    )
    return Partition(
        state=state[0],
        picks=picks,
        alternatives=alternatives,
        candidates=Sets.from_pairs(
            np.concatenate([needs.items, alternatives.items]),
            np.concatenate([needs.owners(), alternatives.owners()]),
            visits,
        ),
        stations=stations.copy(),
        needs=Sets(needs.start, needs.items.copy()),
        users=users,
        loads=loads,
        undo=table(SHIFT, needs.size + 1),
        best_rank=np.full(3, np.inf),
        best_stations=stations.copy(),
        best_needs=needs.items.copy(),
    )
