"""Stage one (Zhao and Zhang 2025, Algorithm 1): maximise the pair scores within stations.

An allocation is a seating: a permutation of the orders, whose seat k belongs to station k mod S.
So it is balanced at the start and after every swap.
"""

import math
from typing import NamedTuple

import numpy as np

from rmfs.kernels.compiled import kernel, routine
from rmfs.kernels.sets import Ints, Sets
from rmfs.solvers.context import Clock
from rmfs.solvers.settings import AnnealingSettings
from rmfs.solvers.slices import slice_sizes
from rmfs.solvers.two_stage.scores import Floats, OwnScore, Scores

FREE_PAIRS = 10_000
"""So many scores are added up even after the time has ended, so a small run always has a total."""


class _Seating(NamedTuple):
    """The state of the annealing."""

    stations: int
    order_at: Ints  # per seat
    seat_of: Ints  # per order
    best: Ints  # ``order_at`` of the best seating so far
    gain: Floats  # the scores of the present and of the best seating, less that of the first


class ScoreTable:
    """Hands out rows of scores, and holds at most ``most_cells`` scores at once.

    If all pairs fit, each row is computed only once. ``swaps_at_once`` is the most swaps whose
    rows should be asked for in one call.
    """

    def __init__(self, scores: Scores, orders: int, most_cells: int = 2**21) -> None:
        self.orders = orders
        self._scores = scores
        self._keeps = orders**2 <= most_cells
        self._kept = np.zeros((orders, orders) if self._keeps else (0, 0))
        self._known = np.zeros(orders, dtype=bool)
        if self._keeps:
            self.swaps_at_once = 2**16
        elif isinstance(scores, OwnScore):
            # Python scores go pair by pair, and a single swap needs those of just two stations.
            self.swaps_at_once = 1
        else:
            self.swaps_at_once = max(1, most_cells // (2 * orders))

    def rows(self, orders: Ints, among: Ints) -> tuple[Floats, Ints]:
        """A table that is right in the columns ``among``, and its row for each of ``orders``."""
        if not self._keeps:
            return self._scores.rows(orders, among), np.arange(len(orders))
        new = np.unique(orders[~self._known[orders]])
        if len(new):
            self._kept[new] = self._scores.rows(new, np.arange(self.orders))
            self._known[new] = True
        return self._kept, orders


def anneal(
    table: ScoreTable,
    stations: int,
    settings: AnnealingSettings,
    rng: np.random.Generator,
    clock: Clock,
) -> Sets:
    """The orders of each station in the best allocation that the annealing meets."""
    orders = table.orders
    stations = min(stations, orders)
    start = rng.permutation(orders)
    seating = _Seating(stations, start, np.argsort(start), start.copy(), np.zeros(2))
    # With one station, or one order at each, all allocations are alike.
    steps = temperatures(settings) * settings.swaps if 1 < stations < orders else 0
    step = 0
    for size in slice_sizes(table.swaps_at_once):
        # In the second half of its time the schedule skips ahead if it must, so that it ends cold.
        second_half_used = 2 * clock.used() - 1
        step = max(step, math.ceil(steps * second_half_used))
        if step >= steps:
            break
        levels = np.arange(step, min(step + size, steps)) // settings.swaps
        _try_swaps(seating, table, settings.t_start * settings.cooling**levels, rng)
        step += len(levels)
        clock.report(step / steps)
    return Sets.from_pairs(np.arange(orders) % stations, seating.best, stations)


def temperatures(settings: AnnealingSettings) -> int:
    """How many of T0, T0·c, T0·c², … are not below the last temperature, up to ``levels``."""
    coolings = (math.log(settings.t_end) - math.log(settings.t_start)) / math.log(settings.cooling)
    count = max(0, math.floor(coolings + 1e-9) + 1)
    return count if settings.levels is None else min(count, settings.levels)


def total_score(table: ScoreTable, allocation: Sets, clock: Clock) -> float | None:
    """The sum over all pairs within a station, or None if the time ends before it is known."""
    sums: list[float] = []
    pairs = 0
    sizes = slice_sizes(2 * table.swaps_at_once)
    for station in np.flatnonzero(allocation.sizes() > 1).tolist():
        waiting = allocation.row(station)
        while len(waiting) > 1:
            clock.report(0.0)
            if clock.expired() and pairs > FREE_PAIRS:
                return None
            scores, rows = table.rows(waiting[: next(sizes)], waiting)
            for position, row in enumerate(rows):
                sums.append(scores[row, waiting[position + 1 :]].sum())
            pairs += len(rows) * len(waiting)
            waiting = waiting[len(rows) :]
    return math.fsum(sums)


def _try_swaps(
    seating: _Seating, table: ScoreTable, temperature: Floats, rng: np.random.Generator
) -> None:
    """One swap of two distinct random orders per entry of ``temperature``.

    The Metropolis rule, u < exp(Δ / T), is tested as Δ ≥ T · ln u.
    """
    draws = rng.random((len(temperature), 3))
    first = (draws[:, 0] * table.orders).astype(np.int64)
    second = (first + 1 + (draws[:, 1] * (table.orders - 1)).astype(np.int64)) % table.orders
    moved = np.column_stack((first, second)).ravel()
    touched = np.zeros(seating.stations, dtype=bool)
    touched[seating.seat_of[moved] % seating.stations] = True
    neighbours = np.flatnonzero(touched[seating.seat_of % seating.stations])
    scores, rows = table.rows(moved, neighbours)
    _swap(seating, moved, scores, rows, temperature * np.log1p(-draws[:, 2]))


@kernel
def _swap(seating: _Seating, moved: Ints, scores: Floats, rows: Ints, least_gain: Floats) -> None:
    """Swap the orders ``moved[2k]`` and ``moved[2k + 1]`` if that gains ``least_gain[k]``."""
    stations, order_at, seat_of, best, gain = seating
    for step in range(len(least_gain)):
        one, other = moved[2 * step], moved[2 * step + 1]
        here, there = seat_of[one], seat_of[other]
        if here % stations == there % stations:
            continue
        of_one, of_other = scores[rows[2 * step]], scores[rows[2 * step + 1]]
        change = _change(order_at, stations, here, of_one, of_other)
        change += _change(order_at, stations, there, of_other, of_one)
        if change >= least_gain[step]:
            order_at[here], order_at[there] = other, one
            seat_of[one], seat_of[other] = there, here
            gain[0] += change
            if gain[0] > gain[1]:
                gain[1] = gain[0]
                for seat in range(len(best)):
                    best[seat] = order_at[seat]


@routine
def _change(order_at: Ints, stations: int, seat: int, leaving: Floats, coming: Floats) -> float:
    """What a station gains when one order gives its seat to another."""
    change = 0.0
    for neighbour in range(seat % stations, len(order_at), stations):
        if neighbour != seat:
            change += coming[order_at[neighbour]] - leaving[order_at[neighbour]]
    return change
