"""The cases whose plans and trips must stay as released, and their fingerprints.

``released_plans.json`` is what ``python -m tests.formats.released_plans`` printed at commit
dd0a2df. Renew an entry only for a change that is meant to give another plan.
"""

import hashlib
import itertools
import json
from dataclasses import fields

import rmfs

STRATEGIES = ("fcfs", "sim", "assoc", "greedy", "podmatch", "joint", "exact")
CASES = [
    "-".join(case)
    for case in itertools.product(STRATEGIES, ("endless", "stock"), ("orders", "work"))
]


def fingerprints(case):
    strategy, stock, balance = case.split("-")
    orders = 7 if strategy == "exact" else 30
    instance = rmfs.with_stock(rmfs.generate(orders, 14, 16, 4, demand="sparse", seed=3), 1.3)
    result = rmfs.solve(instance, 2, 3, strategy, stock=stock == "stock", balance=balance, seed=1)
    found = {"rack_moves": result.rack_moves, "plan": _digest(result.plan)}
    # The released rule for calling racks has no limit on the queue.
    unlimited = {field.name: None for field in fields(rmfs.FloorSettings) if field.name == "queue"}
    for robots, variation in ((1, 0), (5, 0), (4, 0.5)):
        floor = rmfs.FloorSettings(variation=variation, **unlimited)
        trips = rmfs.simulate(result.problem, result.plan, robots, floor=floor, seed=2).trips
        rows = [[*trip[:3], *(round(second, 4) for second in trip[3:8])] for trip in trips]
        found[f"trips of {robots}"] = _digest(rows)
    return found


def _digest(value):
    if isinstance(value, rmfs.Plan):
        value = [value.stations, value.picks]
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:12]


if __name__ == "__main__":
    print(json.dumps({case: fingerprints(case) for case in CASES}, indent=1))
