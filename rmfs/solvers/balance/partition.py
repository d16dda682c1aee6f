"""Share the orders of a sequence of visits out among the stations, in few moves and equal work.

``cut`` gives each station a stretch of the sequence, and ``partition`` improves on that by
annealing.
"""

import math
from typing import NamedTuple

import numpy as np

from rmfs.kernels.records import table
from rmfs.kernels.sets import Ints, Sets
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.layout import Floats
from rmfs.model.work import BALANCED_PCT
from rmfs.solvers.balance.reassignment import LOAD, SHIFT, STATE, Partition, anneal
from rmfs.solvers.balance.sequence import VisitSequence, further_seconds, picks_per_order, spans
from rmfs.solvers.context import Clock

_STAGES = 40
_STEPS_PER_ORDER = 8  # in each stage
_STEPS_PER_SLICE = 20_000

# A small problem is cooled again and again, for about so many steps in all.
_STEPS_OF_ALL_COOLINGS = 1_000_000
_MOST_COOLINGS = 20

_HEAT = 1.5
"""The first temperature is this over ln(orders), so that as much breaks up at any size."""

# What an average order's worth of excess work costs, in moves, at the first and the last stage.
_FIRST_WEIGHT = 0.1
_LAST_WEIGHT = 50.0
_RISE_PER_FAILURE = 30


class _Stage(NamedTuple):
    temperature: float
    weight: float  # of the penalty
    level: float  # work above this multiple of the mean is penalised


def cut(problem: Problem, sequence: VisitSequence, floor: FloorSettings) -> Ints:
    """A station for each order, with no more than Q at any."""
    needs = sequence.needs
    # The orders that need a visit share its rack change.
    changes = np.bincount(needs.owners(), 1 / np.bincount(needs.items)[needs.items])
    work = floor.change_s * changes + floor.pick_s * picks_per_order(problem, sequence)
    work += further_seconds(problem, sequence, floor)
    first, last = spans(needs)
    left = np.argsort(first + last, kind="stable")
    stations = np.zeros(needs.size, np.int64)
    # Station 0 gets what is left when the ``number`` stations before it have had their turns.
    for number in range(min(problem.stations, needs.size) - 1, 0, -1):
        fewest = max(1, len(left) - number * problem.capacity)
        most = min(problem.capacity, len(left) - number)
        taken = _stretch(work[left], number + 1, fewest, most)
        stations[left[taken]] = number
        left = np.delete(left, taken)
    return stations


def _stretch(work: Floats, shares: int, fewest: int, most: int) -> Ints:
    """From ``fewest`` to ``most`` neighbours, round the end if need be, with one share of work.

    The stretch at the front takes only one cut, so it is taken unless Q forbids that. Otherwise
    some stretch is nearly right, since the work of one that slides round passes its own mean.
    """
    count, share = len(work), work.sum() / shares
    before = np.concatenate(([0], np.cumsum(np.tile(work, 2))))
    middles = (before[1:] + before[:-1]) / 2
    at_front = max(1, int(np.searchsorted(middles, share)))
    if fewest <= at_front <= most:
        return np.arange(at_front)
    starts = np.arange(count)
    ends = np.clip(np.searchsorted(middles, before[:count] + share), starts + fewest, starts + most)
    best = np.argmin(abs(before[ends] - before[starts] - share))
    return np.arange(starts[best], ends[best]) % count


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
    for stages in (_cooling(problem.instance.num_orders, failures), _evening_out()):
        if clock.expired():
            break
        part = _start(problem, sequence, floor, rng)
        for number, stage in enumerate(stages):
            if clock.expired():
                break
            # Short of time, each stage is cut short, so that the heavy penalties still come.
            _run_stage(part, stage, clock.share(1 / (len(stages) - number)))
        needs = Sets(sequence.needs.start, part.best_needs)
        sequence = sequence._replace(stations=part.best_stations, needs=needs)
    return sequence


def _cooling(orders: int, failures: int) -> list[_Stage]:
    """The temperature halves, while the penalty rises from next to nothing to many moves."""
    hot = _HEAT / math.log(20 + orders)
    first = hot, _FIRST_WEIGHT
    last = hot / 2, _LAST_WEIGHT * _RISE_PER_FAILURE**failures
    level = 1 + BALANCED_PCT / 100
    stages = [
        _Stage(temperature, weight, level)
        for temperature, weight in np.geomspace(first, last, _STAGES).tolist()
    ]
    coolings = _STEPS_OF_ALL_COOLINGS // (_STAGES * _STEPS_PER_ORDER * orders)
    return stages * min(max(coolings, 1), _MOST_COOLINGS)


def _evening_out() -> list[_Stage]:
    """Even out what can be evened out for nothing: no such penalty is worth a move."""
    weights = np.geomspace(1e-5, 1e-3, _STAGES // 4).tolist()
    return [_Stage(temperature=1e-6, weight=weight, level=1.0) for weight in weights]


def _run_stage(part: Partition, stage: _Stage, clock: Clock) -> None:
    """In slices, on which the result does not depend."""
    steps = _STEPS_PER_ORDER * len(part.stations)
    for done in range(0, steps, _STEPS_PER_SLICE):
        count = min(_STEPS_PER_SLICE, steps - done)
        anneal(part, count, *stage, done == 0)
        if clock.expired():
            break
    anneal(part, 0, *stage, True)  # This keeps the stage's end if it is the best.


def _start(
    problem: Problem, sequence: VisitSequence, floor: FloorSettings, rng: np.random.Generator
) -> Partition:
    needs, alternatives, stations = sequence.needs, sequence.alternatives, sequence.stations
    picks, further_s = picks_per_order(problem, sequence), further_seconds(problem, sequence, floor)
    visits, count = len(sequence.racks), min(problem.stations, needs.size)
    users = np.zeros((count, visits), np.int32)
    np.add.at(users, (stations[needs.owners()], needs.items), 1)
    loads = table(
        LOAD,
        count,
        orders=np.bincount(stations, minlength=count),
        visits=np.count_nonzero(users, axis=1),
        picks=np.bincount(stations, picks, count),
        further_s=np.bincount(stations, further_s, count),
    )
    total_s = floor.change_s * visits + floor.pick_s * picks.sum() + further_s.sum()
    state = table(
        STATE,
        1,
        seed=rng.integers(2**63),
        change_s=floor.change_s,
        pick_s=floor.pick_s,
        mean_order_s=total_s / needs.size or 1,
        stations=problem.stations,
        capacity=problem.capacity,
        allowed_pct=BALANCED_PCT,
        moves=loads["visits"].sum(),
    )
    return Partition(
        state=state[0],
        picks=picks,
        further_s=further_s,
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
