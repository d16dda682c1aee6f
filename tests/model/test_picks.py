"""The check of a plan with picks accepts what the rules allow, and names what they do not."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

import rmfs
from rmfs.model.plan import Pick
from rmfs.model.quantities import exact, spelt
from rmfs.model.stock.posing import pose
from rmfs.solvers.podmatch import podmatch_plan
from tests.oracles.stock import SHORT, varied

MUG, TEA = 0, 1
PROBLEM = pose(SHORT, 2, 2, 3, stock=True)
PICKS = Pick(0, 0, TEA, 4), Pick(0, 1, TEA, 1), Pick(0, 2, MUG, 1), Pick(1, 1, TEA, 3)


def plan_of(picks, racks=(0, 1), orders=(2, 1, 0)):
    return replace(rmfs.Plan.of([(orders, racks)]), picks=(tuple(picks),))


def test_picks_decide_the_sequence_the_slots_and_the_rounds():
    visits = rmfs.timetable(PROBLEM, plan_of(PICKS))
    served = [[(s.order, v.first + s.turn, s.slot) for s in v.services] for v in visits]
    assert served == [[(0, 1, 0), (2, 1, 1), (1, 2, 0)], [(1, 3, 0)]]


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (Pick(1, 1, TEA, 2), "'S-2' wants 4 of 'TEA', but gets 3 from racks 'R1', 'R2'"),
        (Pick(0, 1, TEA, 3), "'S-2' takes 4 of 'TEA' from rack 'R1'.*holds 5.*other picks take 4"),
        (Pick(2, 1, TEA, 3), "at visit 3, but there are 2 visits"),
        (Pick(-1, 1, TEA, 3), "at visit 0"),
        (Pick(1, 1, TEA, 0), "quantity 0"),
        (Pick(1, 1, TEA, 3.0), "exact number"),
        (Pick(1, 1, MUG, 3), "'S-2' wants 0 of 'MUG'"),
        (Pick(1, 7, TEA, 3), "no order number 7"),
    ],
)
def test_the_fault_is_named(last, cause):
    with pytest.raises(rmfs.InvalidPlanError, match=f"Station 1: .*{cause}"):
        rmfs.replay(PROBLEM, plan_of([*PICKS[:3], last]))


def test_stations_draw_on_the_same_racks_and_share_no_order():
    two = rmfs.Plan.of([([0, 2], [0]), ([1], [0])])
    with pytest.raises(rmfs.InvalidPlanError, match=r"Station 2: .*other picks take 4"):
        rmfs.replay(PROBLEM, replace(two, picks=((PICKS[0], PICKS[2]), (Pick(0, 1, TEA, 4),))))
    with pytest.raises(rmfs.InvalidPlanError, match="not among this station's"):
        rmfs.replay(PROBLEM, replace(two, picks=(PICKS[:3], ())))


@pytest.mark.parametrize("slots", [1, 2])
def test_the_slots_suffice_exactly_when_the_rule_says_so(slots):
    instance = rmfs.Instance.from_sets([{"A": 2}] * 3, [{"A": 6}])
    problem, spans = pose(instance, 1, slots, stock=True), [(0, 0), (1, 1), (0, 1), (1, 2), (0, 2)]
    for chosen in product(spans, repeat=3):
        plan = plan_of((Pick(v, o, 0, 1) for o, span in enumerate(chosen) for v in span), [0] * 3)
        crowded = any(sum(a <= gap < b for a, b in chosen) > slots for gap in (0, 1))
        if crowded or ((1, 1) in chosen and chosen.count((0, 2)) >= slots):
            with pytest.raises(rmfs.InvalidPlanError, match="no free slot"):
                rmfs.replay(problem, plan)
        else:
            visits = rmfs.timetable(problem, plan)
            used = [(v.first + s.turn, s.slot) for v in visits for s in v.services]
            assert len(set(used)) == len(used)
            assert max(slot for _, slot in used) < slots


@pytest.mark.parametrize("seed", range(12))
def test_one_unit_changed_or_one_pick_moved_to_an_empty_rack_is_refused(seed):
    instance, _, slots = varied(seed)
    problem = pose(instance, 1, slots + 40, stock=True)
    instance, plan = problem.instance, podmatch_plan(problem)
    (orders, racks), picks = plan.stations[0], plan.picks[0]
    for number, pick in enumerate(picks):
        faults = [pick._replace(quantity=pick.quantity + change) for change in (1, -1)]
        empty = [v for v, rack in enumerate(racks) if pick.sku not in instance.rack_skus[rack]]
        for fault in faults + [pick._replace(visit=visit) for visit in empty[:1]]:
            changed = plan_of([*picks[:number], fault, *picks[number + 1 :]], racks, orders)
            with pytest.raises(rmfs.InvalidPlanError) as refusal:
                rmfs.replay(problem, changed)
            names = instance.order_ids[pick.order], instance.sku_ids[pick.sku]
            for name in (*names, instance.rack_ids[racks[fault.visit]]):
                assert repr(name) in str(refusal.value)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.1, "0.1"), ("2.50", "2.5"), (3.0, "3"), ("1/3", "1/3"), (Fraction(-1, 64), "-0.015625")],
)
def test_quantities_are_exact(value, text):
    assert spelt(exact(value)) == text


@pytest.mark.parametrize("value", [True, None, "many", float("nan"), "inf", "1/0", "1e999999999"])
def test_what_is_no_quantity(value):
    assert exact(value) is None
