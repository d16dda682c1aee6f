"""A plan divided by stations into parts that can be annealed side by side, and joined again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.solvers.joint.annealing.solution import NONE
from rmfs.solvers.joint.reduced import Reduced, with_orders
from rmfs.solvers.joint.schedule import Schedule

_DRAWS = 3
"""Of so many random groupings of the stations, the most even is taken."""


class Part(NamedTuple):
    """A problem and a plan of their own, with the numbers that they have in the whole."""

    reduced: Reduced
    schedule: Schedule
    stations: Ints
    orders: Ints


def divide(
    reduced: Reduced, schedule: Schedule, stations: int, count: int, rng: np.random.Generator
) -> list[Part]:
    """Group the stations at random, but evenly. Unplaced orders mostly go where there is room."""
    if count == 1:
        return [Part(reduced, schedule, np.arange(stations), np.arange(reduced.orders.size))]
    visits = np.bincount(schedule.stations, minlength=stations)
    draws = [rng.permutation(stations) % count for _ in range(_DRAWS)]
    group = min(draws, key=lambda draw: np.bincount(draw, visits).max())
    placed = schedule.first != NONE
    owner = group[schedule.stations[schedule.first]]
    room = reduced.capacity * np.bincount(group) - np.bincount(owner[placed], minlength=count)
    odds = np.maximum(room, 0) + 0.1
    owner[~placed] = rng.choice(count, np.count_nonzero(~placed), p=odds / odds.sum())
    if len(np.unique(owner)) < count:
        return divide(reduced, schedule, stations, 1, rng)
    return [
        _part(reduced, schedule, np.flatnonzero(group == index), np.flatnonzero(owner == index))
        for index in range(count)
    ]


def join(parts: Sequence[Part], schedules: Sequence[Schedule]) -> Schedule:
    """The whole plan, from a new plan for each part."""
    if len(parts) == 1:
        return schedules[0]
    pairs = list(zip(parts, schedules, strict=True))
    stations = np.concatenate([part.stations[schedule.stations] for part, schedule in pairs])
    sequence = np.argsort(stations, kind="stable")
    part_ends = np.cumsum([each.moves for each in schedules[:-1]])
    positions = np.split(np.argsort(sequence), part_ends)  # of each part's visits in the whole
    first, last = np.empty((2, sum(len(part.orders) for part in parts)), np.int64)
    for (part, schedule), position in zip(pairs, positions, strict=True):
        position = np.append(position, NONE)
        first[part.orders], last[part.orders] = position[schedule.first], position[schedule.last]
    racks = np.concatenate([schedule.racks for schedule in schedules])
    return Schedule(racks[sequence], stations[sequence], first, last)


def _part(reduced: Reduced, whole: Schedule, stations: Ints, orders: Ints) -> Part:
    own = np.isin(whole.stations, stations)
    position = np.append(np.cumsum(own) - 1, NONE)  # The last entry maps NONE to itself.
    schedule = Schedule(
        racks=whole.racks[own],
        stations=stations.searchsorted(whole.stations[own]),
        first=position[whole.first[orders]],
        last=position[whole.last[orders]],
    )
    return Part(with_orders(reduced, orders), schedule, stations, orders)
