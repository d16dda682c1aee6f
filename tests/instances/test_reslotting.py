"""Re-slotting finds what goes together, within its limit, and learns from the past alone."""

import numpy as np
import pytest

from rmfs.instances.exchanges import ranked_exchanges
from rmfs.instances.generators import generate
from rmfs.instances.reslotting import moves_between, optimize, order_weights, origins
from rmfs.kernels.sets import Sets
from rmfs.model.errors import InputError

pytestmark = pytest.mark.slow


def reslot(racks, history, change=1.0):
    racks = Sets.of(racks)
    skus = racks.items.max() + 1
    return optimize(racks, Sets.of(history), skus, change, np.random.default_rng(0)).to_lists()


def history_of(demand, orders=2000, skus=20, **options):
    """The later orders, and the earlier ones that a storage rule is shown."""
    shown = []

    def rule(orders, skus):
        shown.extend(orders)
        return [range(skus)]

    later = generate(orders, 1, skus, skus, demand=demand, storage=rule, history=orders, **options)
    return later.orders, Sets.of(shown)


def test_planted_families_each_get_a_rack():
    families = np.arange(60).reshape(12, 5)
    rng = np.random.default_rng(0)
    history = [rng.choice(families[n % 12], 2, replace=False) for n in range(400)]
    assert sorted(reslot(rng.permutation(60).reshape(12, 5), history)) == families.tolist()


def test_a_small_limit_is_spent_on_the_most_useful_swap():
    racks = [[0, 1], [2, 3], [4, 5], [6, 7]]
    found = reslot(racks, [[0, 2]] * 3 + [[4, 6]] * 9, change=0.25)
    assert found[:2] == racks[:2]
    assert [4, 6] in found


def test_orders_of_one_line_gather_the_best_sellers():
    assert [0, 3, 6] in reslot(np.arange(9).reshape(3, 3), [[0], [3], [6]] * 20 + [[1], [4]])


@pytest.mark.parametrize("history", [[[0, 1], [2, 3]], [[]]], ids=["suited", "no lines"])
def test_racks_that_cannot_be_bettered_stay(history):
    assert reslot([[0, 1], [2, 3], []], history) == [[0, 1], [2, 3], []]


def test_skus_that_nobody_ordered_move_only_to_make_room():
    racks = np.arange(40).reshape(10, 4).tolist()
    found = reslot(racks, [[0, 4]] * 5)
    assert any({0, 4} <= set(rack) for rack in found)
    assert len(moves_between(Sets.of(racks), Sets.of(found)).skus) <= 4


def test_recent_orders_count_more_only_if_demand_drifts():
    steady = Sets.of([[0, 1], [2, 3]] * 50 + [[0, 1]] * 70 + [[2, 3]] * 30)
    assert len(set(order_weights(steady, 4))) == 1
    drifting = order_weights(Sets.of([[0, 1]] * 100 + [[2, 3]] * 100), 4)
    assert (np.diff(drifting) > 0).all()


def test_units_stay_in_place_or_go_with_their_sku():
    old, new = Sets.of([[0, 1], [0, 2], [3]]), Sets.of([[1, 3], [0, 2], [0]])
    assert origins(old, new).tolist() == [1, 4, 2, 3, 0]


def test_each_exchange_leaves_whole_racks_and_the_best_comes_first():
    old = Sets.of([[0, 1], [2, 3], [4, 5], [6, 7], [8, 9]])
    new = Sets.of([[0, 2], [1, 3], [4, 6], [7, 8], [5, 9]])
    moves = moves_between(old, new)
    for pair, first in (([0, 2], {1, 2}), ([4, 6], {5, 6, 8})):
        exchanges = ranked_exchanges(old, moves, Sets.of([pair] * 9 + [[0, 2], [4, 6]]), 10)
        assert set(moves.skus[exchanges[0]]) == first
        assert sorted(map(len, exchanges)) == [2, 3]
        for exchange in exchanges:
            assert np.roll(moves.sources[exchange], -1).tolist() == moves.targets[exchange].tolist()


@pytest.mark.parametrize("demand", ["paper", "sparse", "zipf", "families"])
def test_a_history_has_the_later_orders_demand_but_not_those_orders(demand):
    later, past = history_of(demand)
    assert later.to_lists() == generate(2000, 1, 20, 20, demand=demand).orders.to_lists()
    assert past.to_lists() != later.to_lists()
    assert np.corrcoef(np.bincount(later.items), np.bincount(past.items))[0, 1] > 0.9


def test_families_go_together_alike_in_the_history_and_later():
    def likeliest_partners(orders):
        lines = np.zeros((orders.size, 20))
        lines[orders.owners(), orders.items] = 1
        return np.sort(np.argsort(-np.corrcoef(lines.T))[:, :5]).tolist()

    later, past = map(likeliest_partners, history_of("families"))
    assert later == past
    assert len(set(map(tuple, later))) == 4
    assert later != likeliest_partners(history_of("families", rep=1)[0])


@pytest.mark.parametrize("history", [0, -1, 2.5, True, 10**12])
def test_a_history_of_an_impossible_size_is_refused(history):
    with pytest.raises(InputError, match="history"):
        generate(storage="popular", history=history)
