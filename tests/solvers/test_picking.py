"""The chances to pick a line, on arrays, agree with the replay."""

import numpy as np
from hypothesis import given

from rmfs.model.replay import services
from rmfs.solvers.greedy import greedy_plan, round_robin
from rmfs.solvers.picking import chances
from tests.oracles import tiny_problems


@given(tiny_problems())
def test_a_line_is_picked_at_its_first_chance_and_its_order_ends_at_the_last(problem):
    instance = problem.instance
    for station in greedy_plan(problem, round_robin(problem)).stations:
        orders = instance.orders.take(station.orders)
        found = chances(orders, instance.racks.take(station.racks), problem.slots)
        picked = {(s.order, sku): s.visit for s in services(problem, station) for sku in s.skus}
        lines = zip(np.take(station.orders, orders.owners()), orders.items, strict=True)
        assert found.first.tolist() == [picked[line] for line in lines]
        for index, sku in enumerate(orders.items):
            finish = found.first[orders.owners() == orders.owners()[index]].max()
            bringing = [v for v in range(finish + 1) if sku in instance.rack_skus[station.racks[v]]]
            assert found.last[index] == bringing[-1]
