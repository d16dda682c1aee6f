"""Every strategy plans within the stock, and claims no more than is true."""

from dataclasses import replace

import pytest

import rmfs
from rmfs.model.stock.cover import with_stock
from rmfs.solvers.strategies import STRATEGIES
from tests.oracles.stock import SHORT, optimum, scarce, varied

BRIEF = rmfs.Settings(
    beam_width=2,
    sa=rmfs.AnnealingSettings(levels=2),
    ga=rmfs.GeneticSettings(2, 1),
    joint=rmfs.JointSettings(2000),
)


def one_rack_per_line(problem, rng):
    instance, stations = problem.instance, []
    for station in range(problem.stations):
        orders = range(instance.num_orders)[station :: problem.stations]
        skus = (sku for order in orders for sku in instance.orders.row(order))
        stations.append((orders, [rng.choice(instance.racks_by_sku.row(sku)) for sku in skus]))
    return rmfs.Plan.of(stations)


def solved(instance, stations, slots, strategy="joint", **keys):
    return rmfs.solve(instance, stations, slots, strategy, stock=True, settings=BRIEF, **keys)


@pytest.mark.slow
@pytest.mark.parametrize("strategy", [*sorted(set(STRATEGIES) - {"exact"}), one_rack_per_line])
def test_picks_fill_the_admitted_orders_and_overdraw_nothing(strategy):
    for seed in range(24):
        instance, stations, slots = varied(seed)
        result = solved(instance, stations, slots, strategy)
        got, taken = {}, {}
        for pick in result.picks:
            got[pick.order, pick.sku] = got.get((pick.order, pick.sku), 0) + pick.quantity
            taken[pick.rack, pick.sku] = taken.get((pick.rack, pick.sku), 0) + pick.quantity
        assert got == {
            (order, instance.sku_ids[sku]): units
            for order, row in zip(instance.order_ids, instance.order_units, strict=True)
            for sku, units in row.items()
            if order not in result.unfilled
        }
        for (rack, sku), units in taken.items():
            held = instance.rack_units[instance.rack_ids.index(rack)]
            assert units <= held[instance.sku_ids.index(sku)]


@pytest.mark.slow
@pytest.mark.parametrize("strategy", sorted(STRATEGIES))
def test_a_known_answer(strategy):
    result = solved(SHORT, 1, 2, strategy)
    assert (result.rack_moves, result.lower_bound, result.unfilled) == (2, 2, ("S-3",))
    assert result.shortages == (("S-3", "TEA", 4, 0),)
    assert result.problem.capacity == 3


@pytest.mark.slow
def test_the_bound_is_at_most_the_optimum_which_joint_finds():
    for seed in range(30):
        instance = scarce(seed, orders=3, racks=3, skus=3, lines=2)
        result = solved(instance, 1 + seed % 2, 1 + seed // 2 % 2)
        assert result.lower_bound <= optimum(result.problem) == result.rack_moves


@pytest.mark.slow
def test_joint_is_never_worse_than_podmatch_whatever_its_effort():
    for seed in range(12):
        rule = solved(*varied(seed), "podmatch").rack_moves
        idle = rmfs.Settings(joint=rmfs.JointSettings(0))
        assert rmfs.solve(*varied(seed), stock=True, settings=idle).rack_moves <= rule
        assert rmfs.solve(*varied(seed), stock=True, time_limit=1e-9).rack_moves <= rule


@pytest.mark.slow
def test_joint_beats_podmatch_repeatably_and_reports_only_real_costs():
    instance = with_stock(rmfs.generate(150, 40, 100, 8, demand="zipf"), 1.2)
    settings, heard = rmfs.Settings(joint=rmfs.JointSettings(30_000)), []
    first, second = (
        rmfs.solve(instance, 2, 4, stock=True, settings=settings, **keys)
        for keys in ({"progress": lambda _, moves: heard.append(moves)}, {"n_jobs": 2})
    )
    assert first.plan == second.plan
    assert first.rack_moves <= 0.8 * solved(instance, 2, 4, "podmatch").rack_moves
    assert min(filter(None, heard)) == first.rack_moves == first.convergence[-1][1]


def test_ample_stock_costs_joint_nothing():
    instance = with_stock(rmfs.generate(40, 20, 30, 5, demand="zipf"), 1000)
    assert (
        solved(instance, 2, 3).rack_moves == rmfs.solve(instance, 2, 3, settings=BRIEF).rack_moves
    )


@pytest.mark.slow
def test_exact_claims_no_proof_from_a_reserved_instance():
    instance = scarce(6, orders=4, racks=3, skus=3, lines=2)
    result = solved(instance, 1, 1, "exact")
    assert result.lower_bound <= optimum(result.problem) < result.rack_moves
    assert not result.optimal
    assert "solved a reserved instance" in result.notes[-1]


def test_a_strategy_that_knows_stock_gets_the_real_problem_and_is_checked():
    def careless(problem, rng):
        assert problem.stock
        return rmfs.Plan.of([([0, 1, 2], [0])])

    careless.knows_stock = True
    with pytest.raises(rmfs.InvalidPlanError, match="'S-2' takes 4 of 'TEA' from rack 'R1'"):
        solved(SHORT, 1, 2, careless)


def test_picks_for_a_reserved_instance_are_refused():
    def with_picks(problem, rng):
        return replace(one_rack_per_line(problem, rng), picks=((),))

    with pytest.raises(rmfs.InputError, match="knows_stock"):
        solved(SHORT, 1, 2, with_picks)


def test_a_pair_score_sees_the_real_skus():
    seen = set()

    def score(instance, i, j):
        seen.add(instance.sku_ids)
        return 1

    solved(SHORT, 2, 2, lambda problem, rng, context: rmfs.by_score(problem, rng, context, score))
    assert seen == {("MUG", "TEA")}


def test_no_order_is_admitted():
    result = solved(rmfs.Instance.from_sets([{"A": 2}, {"B": 1}], [{"A": 1}]), 2, 2, "podmatch")
    assert (result.rack_moves, result.rounds, result.gap_pct, result.picks) == (0, 0, 0, ())
    assert result.shortages == (("o1", "A", 2, 1), ("o2", "B", 1, 0))


def test_without_stock_the_overdraft_is_counted():
    result = rmfs.solve(SHORT, 1, 2, "podmatch")
    assert (result.rack_moves, result.plan.picks, result.overdraft) == (1, None, (2, 2))
    assert "2 lines overdrawn" in repr(result)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"stock": True}, "racks have none"),
        ({"stock": "yes"}, "true or false"),
        ({"balance": "wrok"}, "Did you mean 'work'"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_arguments(keys, cause):
    with pytest.raises(rmfs.InputError, match=cause):
        rmfs.solve(rmfs.generate(4), 1, 1, "podmatch", **keys)
