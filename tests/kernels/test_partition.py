"""The partitioner keeps its sizes and its tallies, and finds what brute force finds."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.kernels.partition.annealing import anneal, sweep_work
from rmfs.kernels.partition.state import Objective, blocks_of, new_partition, total_cost
from rmfs.kernels.partition.swaps import swap_pairs
from rmfs.kernels.sets import Sets

pytestmark = pytest.mark.slow

vertex_sets = st.lists(st.sets(st.integers(0, 7), max_size=5), min_size=1, max_size=6)


def partition_of(blocks, nets, vertices=8, further_pin=0.0):
    homes, nets = Sets.of(blocks).transpose(vertices), Sets.of(nets)
    pin_cost = further_pin ** np.arange(vertices + 1)
    objective = Objective(nets, np.ones(nets.size), pin_cost, np.zeros(len(homes.items)))
    return new_partition(homes, len(blocks), objective)


def annealed(partition, most_away=None):
    list(anneal(partition, 3000 * sweep_work(partition), np.random.default_rng(0), most_away))
    return [set(block) for block in blocks_of(partition).to_lists()]


def blocks_met(blocks, nets):
    return sum(bool(block & net) for block in blocks for net in nets if len(net) > 1)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_partition_of_a_small_hypergraph_is_found(seed):
    rng = np.random.default_rng(seed)
    nets = [set(rng.choice(7, rng.integers(2, 4), replace=False).tolist()) for _ in range(9)]
    splits = ([set(p[:3]), set(p[3:5]), set(p[5:])] for p in permutations(range(7)))
    partition = partition_of([{0, 1, 2}, {3, 4}, {5, 6}], nets)
    best = min(blocks_met(split, nets) for split in splits)
    assert blocks_met(annealed(partition), nets) == total_cost(partition) == best


@given(vertex_sets.filter(any), vertex_sets, st.integers(0, 30))
def test_sizes_copies_limit_and_tallies_all_hold(blocks, nets, most_away):
    nets = [net & set().union(*blocks) for net in nets]
    partition = partition_of(blocks, nets, further_pin=0.3)
    found = annealed(partition, most_away)
    assert list(map(len, found)) == list(map(len, blocks))
    assert Counter(v for block in found for v in block) == Counter(v for b in blocks for v in b)
    assert sum(len(new - old) for old, new in zip(blocks, found, strict=True)) <= most_away
    pins = partition.pins
    assert all(pin["vertex"] in found[pin["block"]] for pin in pins)
    counts = Counter(zip(pins["net"].tolist(), pins["block"].tolist(), strict=True)).values()
    assert total_cost(partition) == pytest.approx(sum((1 - 0.3**n) / 0.7 for n in counts))


def test_a_net_uses_the_copies_that_lie_together():
    assert total_cost(partition_of([{0, 3}, {1, 4}, {0, 1, 2}], [{0, 1, 2}])) == 1


def test_a_swap_returns_what_it_saves_and_a_second_one_undoes_it():
    partition, gains = partition_of([{0, 1}, {2, 3}], [{0, 2}, {0, 2}, {1, 2}]), np.zeros(2)
    swap_pairs(partition, np.array([[1, 2], [1, 2]]), gains)
    assert gains.tolist() == [2, -2]
    assert blocks_of(partition).to_lists() == [[0, 1], [2, 3]]
