import pytest

from rmfs import Instance, InvalidPlanError, Plan, Problem, replay
from tests.oracles import WORKED_EXAMPLE

# Orders: A C D CD AD D C C B A. Racks: BC AC CD D.
EXAMPLE = Problem.of(WORKED_EXAMPLE, 2, 2)
FIRST, SECOND = ([2, 5, 4, 0, 9], [3, 1]), ([3, 1, 6, 7, 8], [2, 0])


def test_the_best_similarity_split_of_the_paper_takes_four_moves():
    assert replay(EXAMPLE, Plan.of([FIRST, SECOND])) == 4


def test_one_rack_serves_refill_after_refill():
    problem = Problem.of(Instance.from_sets(["A"] * 9, ["A"]), 1, 1)
    assert replay(problem, Plan.of([(range(9), [0])])) == 1


def test_a_rack_does_not_serve_an_order_that_has_no_slot_yet():
    instance = Instance.from_sets(["AB", "A"], ["A", "B"])
    plan = Plan.of([([0, 1], [0, 1])])
    assert replay(Problem.of(instance, 1, 2), plan) == 2
    with pytest.raises(InvalidPlanError, match=r"order 'o2' is unfinished.*needs 'A'"):
        replay(Problem.of(instance, 1, 1), plan)


def test_a_useless_visit_still_costs_a_move():
    problem = Problem.of(Instance.from_sets(["A"], ["A", "B"]), 1, 1)
    assert replay(problem, Plan.of([([0], [1, 0, 1])])) == 3


@pytest.mark.parametrize(
    ("stations", "message"),
    [
        ([FIRST, SECOND, ([], [])], "3 stations, but S is 2"),
        ([FIRST], "leaves out 5 orders"),
        ([FIRST, ([3, 1, 6, 7, 9], [2, 0])], "'o10' is planned twice"),
        ([(FIRST[0] + [8], [3, 1, 0]), ([3, 1, 6, 7], [2])], "6 orders, but Q is 5"),
        ([FIRST, (SECOND[0], [2, -1])], "no rack number -1"),
        ([FIRST, ([3, 1, 6, 7, 10], [2, 0])], "no order number 10"),
        ([FIRST, (SECOND[0], [2])], "Station 2: order 'o9' is unfinished"),
    ],
)
def test_the_first_broken_rule_is_named(stations, message):
    with pytest.raises(InvalidPlanError, match=message):
        replay(EXAMPLE, Plan.of(stations))
