"""Small shifts, and policies as a user would write them."""

import math

import numpy as np

import rmfs
from rmfs.model.layout import Layout

INSTANT = {"speed": math.inf, "lift_s": 0, "change_s": 0}
"""Floor keys with which only the picks take time."""


class Oldest:
    def assign(self, state, station):
        return next(iter(state.waiting), None)

    def call(self, state, station):
        return next((r for sku in state.missing(station) for r in state.racks_with(sku)), None)


def planned_greedily(problem, rng):
    """A function that plans, and so runs in waves."""
    return rmfs.solve(problem.instance, problem.stations, problem.slots, "greedy").plan


def shift_of(orders, racks, release_s=None, due_s=None, express=None, **keys):
    """By default one station, one slot, one robot and ``greedy``, with all orders there at 0."""
    instance = rmfs.Instance.from_sets(orders, racks)
    release_s = [0] * instance.num_orders if release_s is None else release_s
    keys.setdefault("times", rmfs.OrderTimes.of(release_s, due_s, express))
    defaults = {"stations": 1, "slots": 1, "robots": 1, "strategy": "greedy"}
    return rmfs.run_shift(instance, **defaults | keys)


def poisson(count, per_hour, seed=0):
    return np.cumsum(np.random.default_rng(seed).exponential(3600 / per_hour, count))


def placed(racks, stations, **more):
    homes = {f"r{number}": home for number, home in enumerate(racks, start=1)}
    return Layout("test", homes, dict(enumerate(stations, start=1)), **more)


def slot_sequence(shift):
    return [row.order for row in sorted(shift.order_times, key=lambda row: row.start_s)]
