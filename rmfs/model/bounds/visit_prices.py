"""Prices under which no rack visit is worth more than 1, for the spacing bound.

They solve the dual of this linear program, in which rack r comes x[r] times, an offer e is taken
y[e] times, and n[r, d] of the rack's neighbours are at distance d + 1:

    minimise Σ x   such that                                             with the price
    Σ y over a task's offers ≥ need                                      task
    y[e] ≤ x[r]                                                          offer
    Σ share · y over a rack's offers ≤ Σ n[r, d]                         neighbour
    n[r, d] ≤ 2 x[r], but at the last distance                           side
    Σ x − Σ waits[d] · n[r, d] ≥ the slot bound                          slot

The method is the primal-dual hybrid gradient, over-relaxed, with the diagonal steps of Pock and
Chambolle (2011). It need not converge: ``proven_moves`` holds for any prices.
"""

from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.sets import Sets
from rmfs.kernels.spans import borrowed
from rmfs.model.bounds.multicover import Floats

_ROUNDS, _ROUND = 10, 25
"""So many calls of so many iterations. The prices are the mean over the last few calls."""

_AVERAGED = 3
_RELAXATION = 1.8
_WEIGHT = 0.05
"""About how large the prices are against the variables."""


class Offers(NamedTuple):
    """The ``tasks`` that each rack can meet, and the ``share`` of a neighbour that each takes."""

    tasks: Sets
    share: Floats
    need: Floats


class Prices(NamedTuple):
    """``slot`` has one entry."""

    task: Floats
    neighbour: Floats
    slot: Floats


class _Point(NamedTuple):
    """The variables, and the prices that the proof does not need. ``met`` is scratch."""

    x: Floats
    y: Floats
    n: Floats
    offer: Floats
    side: Floats
    met: Floats


def find_prices(offers: Offers, waits: Floats, by_slots: float) -> Prices:
    """``waits`` is what a neighbour at each distance adds to ``by_slots``, the slot bound."""
    racks, tasks, count = offers.tasks.size, len(offers.need), len(offers.share)
    steps = Prices(
        _WEIGHT / np.bincount(offers.tasks.items, minlength=tasks),
        _WEIGHT / (np.bincount(offers.tasks.owners(), offers.share, racks) + len(waits)),
        np.array([_WEIGHT / racks / (1 + waits.sum())]),
    )
    sizes = racks, count, racks * len(waits), count, racks * len(waits), tasks
    point = _Point(*map(np.zeros, sizes))
    prices, sums = (Prices(*map(np.zeros_like, steps)) for _ in range(2))
    for left in reversed(range(_ROUNDS)):
        weight = (left < _AVERAGED) / (_AVERAGED * _ROUND)
        _iterate(offers, waits, by_slots, steps, point, prices, sums, weight)
    return sums


def proven_moves(offers: Offers, waits: Floats, by_slots: float, prices: Prices) -> float:
    """What any prices prove, once the tasks' are lowered until no visit is worth more than 1."""
    task, rack = offers.tasks.items, offers.tasks.owners()
    slot, for_task = float(np.clip(prices.slot[0], 0, 1)), np.maximum(prices.task, 0)
    neighbour = np.clip(prices.neighbour, 0, slot * waits[-1])
    worth = 2 * np.maximum(neighbour[:, None] - slot * waits, 0).sum(axis=1)
    gains = np.maximum(for_task[task] - neighbour[rack] * offers.share, 0)
    worth += np.bincount(rack, gains, len(worth))
    scale = np.ones(len(for_task))
    np.minimum.at(scale, task, ((1 - slot) / np.maximum(worth, 1e-12))[rack])
    return float((offers.need * scale * for_task).sum() + slot * by_slots)


@kernel
def _iterate(
    offers: Offers,
    waits: Floats,
    by_slots: float,
    steps: Prices,
    point: _Point,
    prices: Prices,
    sums: Prices,
    weight: float,
) -> None:
    """One round. ``weight`` times each iterate's prices is added to ``sums``."""
    o, p, price, distances = borrowed(offers), borrowed(point), borrowed(prices), len(waits)
    for _ in range(_ROUND):
        room = -by_slots
        for rack in range(len(point.x)):
            first, end, sides = o.tasks.start[rack], o.tasks.start[rack + 1], rack * distances
            worth = price.slot[0] - 1
            for offer in range(first, end):
                worth += p.offer[offer]
            for side in range(sides, sides + distances - 1):
                worth += 2 * p.side[side]
            x = _step(p.x, rack, worth / (_WEIGHT * (end - first + 2 * distances - 1)))
            neighbour, load, room = price.neighbour[rack], 0.0, room + x
            for offer in range(first, end):
                gain = price.task[o.tasks.items[offer]] - neighbour * o.share[offer]
                y = _step(p.y, offer, (gain - p.offer[offer]) * (1 / (3 * _WEIGHT)))
                _step(p.offer, offer, (y - x) * (_WEIGHT / 2))
                p.met[o.tasks.items[offer]] += y
                load += y * o.share[offer]
            for distance in range(distances):
                gain = neighbour - price.slot[0] * waits[distance] - p.side[sides + distance]
                n = _step(p.n, sides + distance, gain * (1 / (3 * _WEIGHT)))
                if distance < distances - 1:
                    _step(p.side, sides + distance, (n - 2 * x) * (_WEIGHT / 3))
                load, room = load - n, room - n * waits[distance]
            _step(price.neighbour, rack, load * steps.neighbour[rack])
            sums.neighbour[rack] += weight * price.neighbour[rack]
        for task in range(len(offers.need)):
            _step(price.task, task, (o.need[task] - p.met[task]) * steps.task[task])
            sums.task[task] += weight * price.task[task]
            p.met[task] = 0.0
        _step(price.slot, 0, -room * steps.slot[0])
        sums.slot[0] += weight * price.slot[0]


@routine
def _step(values: Floats, index: int, change: float) -> float:
    """Move a value that should not fall below 0. Returns where twice that move would lead."""
    old = values[index]
    change = max(change, -old)
    values[index] = old + _RELAXATION * change
    return old + 2 * change
