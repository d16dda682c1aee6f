"""A strategy of your own: rmfs -m strategy=greedy,own_strategy.by_rarity strategy.power=0,1"""

from collections import Counter

import numpy as np

import rmfs


def by_rarity(problem: rmfs.Problem, rng: np.random.Generator, power: float = 1.0) -> rmfs.Plan:
    """Deal the orders out at random, and serve each in turn, rare SKUs first."""
    orders, racks = problem.instance.order_skus, problem.instance.rack_skus
    holders = Counter(sku for rack in racks for sku in rack)
    shuffled = rng.permutation(len(orders))
    stations = []
    for station in range(problem.stations):
        sequence = shuffled[station :: problem.stations]
        visits: list[int] = []
        for order in sequence:
            wanted = orders[order] - racks[visits[-1]] if visits else orders[order]
            while wanted:
                worth = [sum(holders[sku] ** -power for sku in rack & wanted) for rack in racks]
                visits.append(worth.index(max(worth)))
                wanted -= racks[visits[-1]]
        stations.append((sequence, visits))
    return rmfs.Plan.of(stations)
