"""Both compiled beam searches find the very racks of the plain one, which is itself exact."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given

from rmfs.instances.generators import generate
from rmfs.model.errors import InvalidPlanError
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.model.replay import replay
from rmfs.solvers.context import Clock
from rmfs.solvers.two_stage.beam.packed_beam import PackedSearch
from rmfs.solvers.two_stage.beam.packed_tables import fits
from rmfs.solvers.two_stage.beam.sparse_beam import SparseSearch
from rmfs.solvers.two_stage.beam.station import Station
from tests.oracles import tiny_problems
from tests.oracles.plain_beam import beam_search

UNLIMITED = 1_000_000


def whole_station(instance, slots):
    return Station.of(instance, np.arange(instance.num_orders), slots)


def assert_as_plain(search_class, instance, slots, width, sequences=3):
    station = whole_station(instance, slots)
    search, rng = search_class(station, width), np.random.default_rng(0)
    for _ in range(sequences):
        sequence = rng.permutation(instance.num_orders)
        orders = [instance.order_skus[order] for order in sequence]
        expected = beam_search(orders, instance.rack_skus, slots, width)
        [(costs, racks)] = search(sequence[None], Clock())
        assert station.rack_numbers[racks].tolist() == expected
        assert costs.tolist() == [len(expected)]


def exhaustive_cost(instance, slots):
    """Every rack sequence, shortest first, judged by the replay alone."""
    problem, orders = Problem.of(instance, 1, slots), range(instance.num_orders)
    sequences = [()]
    while True:
        sequences = [
            (*start, rack)
            for start in sequences
            for rack in range(instance.num_racks)
            if start[-1:] != (rack,)
        ]
        for racks in sequences:
            with suppress(InvalidPlanError):
                return replay(problem, Plan.of([(orders, racks)]))


@pytest.mark.slow
@given(tiny_problems(max_orders=4))
def test_an_unlimited_beam_is_an_exhaustive_search(problem):
    instance, slots = problem.instance, problem.slots
    optimum = exhaustive_cost(instance, slots)
    assert len(beam_search(instance.order_skus, instance.rack_skus, slots, UNLIMITED)) == optimum
    for search_class, width in ((PackedSearch, 5000), (SparseSearch, UNLIMITED)):
        search = search_class(whole_station(instance, slots), width)
        [(costs, _)] = search(np.arange(instance.num_orders)[None], Clock())
        assert costs.tolist() == [optimum]


@pytest.mark.slow
@pytest.mark.parametrize("search_class", [PackedSearch, SparseSearch])
@given(tiny_problems(max_orders=8, max_slots=9))
def test_tiny_stations_get_the_plain_racks(search_class, problem):
    for width in (1, 2, 5):
        assert_as_plain(search_class, problem.instance, problem.slots, width)


@pytest.mark.slow
@pytest.mark.parametrize("search_class", [PackedSearch, SparseSearch])
@pytest.mark.parametrize(
    ("racks", "skus", "rack_size", "demand", "slots", "width"),
    [
        pytest.param(100, 10, 3, "paper", 3, 20, id="table 7"),
        pytest.param(50, 10, 1, "paper", 2, 25, id="one SKU a rack"),
        pytest.param(50, 10, 8, "paper", 2, 25, id="long chains of refills"),
        pytest.param(50, 10, 3, "sparse", 1, 25, id="one slot"),
        pytest.param(20, 10, 3, "paper", 2, 70, id="more states than lanes"),
        pytest.param(120, 21, 3, "paper", 3, 4, id="more racks than lanes, a full word"),
        pytest.param(20, 16, 4, "paper", 4, 8, id="just too much for one word"),
        pytest.param(50, 10, 4, "paper", 12, 10, id="two words"),
        pytest.param(15, 63, 20, "paper", 1, 5, id="the widest field"),
        pytest.param(15, 63, 20, "paper", 2, 5, id="the widest fields in two words"),
    ],
)
def test_few_skus_get_the_plain_racks(search_class, racks, skus, rack_size, demand, slots, width):
    instance = generate(20, racks, skus, rack_size, demand=demand)
    assert fits(whole_station(instance, slots), width)
    assert_as_plain(search_class, instance, slots, width)


@pytest.mark.parametrize(
    ("orders", "racks", "skus", "rack_size", "demand", "slots"),
    [
        pytest.param(6, 15, 64, 20, "paper", 1, id="one SKU too many for a field"),
        pytest.param(20, 20, 16, 4, "paper", 8, id="one bit too many for two words"),
        pytest.param(6, 30, 200, 30, "paper", 3, id="dense orders"),
        pytest.param(80, 40, 500, 40, "zipf", 5, id="a long tail"),
        pytest.param(4, 10, 1500, 600, "paper", 2, id="more SKUs than the sketch has bits"),
    ],
)
def test_many_skus_get_the_plain_racks(orders, racks, skus, rack_size, demand, slots):
    instance = generate(orders, racks, skus, rack_size, demand=demand)
    assert not fits(whole_station(instance, slots), 4)
    assert_as_plain(SparseSearch, instance, slots, 4, sequences=2)


def test_the_longest_packed_sequence_does_not_overflow_its_keys():
    def station(orders):
        return whole_station(generate(orders, 20, 10, 8), 3)

    assert not fits(station(2047), 3)
    longest = station(2046)
    assert fits(longest, 3)
    sequence = np.arange(2046)[None]
    [(_, packed)] = PackedSearch(longest, 3)(sequence, Clock())
    [(_, sparse)] = SparseSearch(longest, 3)(sequence, Clock())
    assert packed.tolist() == sparse.tolist()


def test_a_batch_gives_each_cost_and_the_racks_of_the_first_cheapest():
    station = whole_station(generate(15, 30, 10, 3), 2)
    sequences = np.random.default_rng(0).permuted(np.tile(np.arange(15), (40, 1)), axis=1)
    [(costs, racks)] = PackedSearch(station, 6)(sequences, Clock())
    singly = [racks.tolist() for _, racks in SparseSearch(station, 6)(sequences, Clock())]
    assert costs.tolist() == [len(racks) for racks in singly]
    assert racks.tolist() == min(singly, key=len)


@pytest.mark.slow
@pytest.mark.parametrize("states", [0, 2**18], ids=["always overwritten", "roomy"])
@pytest.mark.parametrize(
    ("rack_size", "demand", "slots", "width"),
    [
        (1, "paper", 2, 4),
        (3, "paper", 2, 25),
        (8, "paper", 2, 3),
        (3, "sparse", 1, 2),
        (4, "paper", 7, 2),
    ],
)
def test_levels_from_the_cache_are_those_that_a_search_finds_alone(
    states, rack_size, demand, slots, width
):
    station, rng = (
        whole_station(generate(30, 30, 10, rack_size, demand=demand), slots),
        np.random.default_rng(0),
    )
    cached, alone = PackedSearch(station, width, states), SparseSearch(station, width)
    sequence, levels = np.arange(30), 0
    for _ in range(60):
        # Stretches move about, to and from both ends.
        low, high = np.sort(rng.choice(31, 2, replace=False))
        sequence[low:high] = np.roll(sequence[low:high], rng.integers(1, 4))
        [(_, found)] = cached(sequence[None], Clock())
        [(_, expected)] = alone(sequence[None], Clock())
        assert found.tolist() == expected.tolist()
        levels += 1 + len(found)
    assert cached.levels_computed < levels


def test_a_search_cut_into_slices_gives_the_same_racks():
    station, sequence, slices = whole_station(generate(20, 30, 10, 3), 2), np.arange(20)[None], []
    clock = Clock(progress=lambda *_: slices.append(1))
    [(_, sliced)] = SparseSearch(station, 3000)(sequence, clock)
    [(_, whole)] = PackedSearch(station, 3000)(sequence, Clock())
    assert len(slices) > 1
    assert sliced.tolist() == whole.tolist()


def test_a_station_keeps_the_first_of_the_racks_that_no_other_contains():
    instance = Instance.from_sets(["AB", "C", "X"], ["A", "ABX", "AB", "", "CY", "BC", "XY"])
    assert Station.of(instance, np.array([0, 1]), 2).rack_numbers.tolist() == [1, 5]
