"""One row of visits for all stations, and the way back to a plan."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.instances.generators import generate, zipf
from rmfs.model.instance import Instance, Problem
from rmfs.model.replay import replay
from rmfs.solvers.joint.reduced import reduce_problem
from rmfs.solvers.joint.relaxation import Relaxation
from rmfs.solvers.joint.schedule import Schedule, plan_of
from tests.solvers.joint.cases import built, problems
from tests.solvers.joint.test_search import TickingClock, moves, plan, reports

short_orders = st.builds(
    Problem.of,
    st.builds(
        generate,
        st.integers(1, 150),
        st.just(20),
        st.integers(4, 20),
        st.integers(1, 4),
        demand=st.sampled_from([partial(zipf, extra_lines=lines) for lines in (0, 0.3, 1)]),
        seed=st.integers(0, 99),
    ),
    st.integers(1, 12),
    st.integers(1, 4),
)
MANY_SINGLES = Problem.of(generate(900, 150, 500, 6, demand=partial(zipf, extra_lines=0.7)), 2, 4)


def cut(problem, row=None):
    reduced = reduce_problem(problem)
    relaxation = Relaxation(reduced)
    schedule = relaxation.cut((row or built)(relaxation.reduced))
    assert replay(problem, plan_of(reduced, schedule, problem.stations)) <= schedule.moves
    return schedule


@pytest.mark.slow
@given(problems | short_orders)
def test_a_cut_row_is_a_valid_plan_on_as_few_stations_as_hold_the_orders(problem):
    assert cut(problem).stations[-1] == (problem.instance.num_orders - 1) // problem.capacity


def test_one_line_orders_need_a_stand_in_unless_an_order_of_two_lines_has_their_sku():
    instance = Instance.from_sets(["A", "A", "AB", "C", "C", "BCD"], "ABCD")
    relaxed = Relaxation(reduce_problem(Problem.of(instance, 2, 1))).reduced
    assert relaxed.orders.sizes().tolist() == [2, 3, 1]
    assert (relaxed.stations, relaxed.capacity) == (1, 3)


def test_one_line_orders_fill_a_station_up_to_the_place_that_no_order_crosses():
    instance = Instance.from_sets(["AB", "CD", *"XXXX"], ["AX", "B", "CX", "D"])
    assert cut(Problem.of(instance, 2, 1)).moves == 4


def test_more_orders_of_one_sku_than_a_station_takes_share_their_visit():
    assert cut(Problem.of(Instance.from_sets("AAAAAB", "AB"), 3, 1)).moves == 4


def test_an_interval_that_is_longer_than_it_must_be_keeps_no_order_out():
    def loose(_):
        return Schedule(*map(np.array, ([2, 0, 1, 2], [0, 0, 0, 0], [0, 0], [3, 0])))

    instance = Instance.from_sets(["AB", "A", "B", "X"], "ABX")
    assert cut(Problem.of(instance, 1, 1), loose).moves == 3


def test_it_pays_only_with_many_one_line_orders_and_long_stations():
    def pays(problem, moves):
        return Relaxation(reduce_problem(problem)).pays(moves)

    assert pays(MANY_SINGLES, moves(MANY_SINGLES, 0))
    assert not pays(MANY_SINGLES, 49)
    assert not pays(Problem.of(generate(900), 2, 4), 10**6)


@pytest.mark.parametrize(("stations", "well"), [(2, True), (30, False)])
def test_many_cuts_cost_too_much(stations, well):
    relaxation = Relaxation(reduce_problem(Problem.of(MANY_SINGLES.instance, stations, 4)))
    assert relaxation.cuts_well(built(relaxation.reduced)) == well


@pytest.mark.slow
def test_the_search_gains_on_its_first_beam_whatever_the_cores():
    found = plan(MANY_SINGLES, 200_000)
    assert found == plan(MANY_SINGLES, 200_000, workers=3)
    assert replay(MANY_SINGLES, found) < 0.95 * moves(MANY_SINGLES, 0)


@pytest.mark.slow
def test_progress_reports_only_the_costs_of_whole_plans():
    shares, costs = zip(*reports(MANY_SINGLES, 200_000), strict=True)
    assert list(shares) == sorted(shares)
    assert min(filter(None, costs)) == costs[-1] >= moves(MANY_SINGLES, 200_000)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [3, 6, 10, 40])
def test_the_clock_ends_the_search_on_the_row(limit):
    clock = TickingClock(limit=limit)
    assert moves(MANY_SINGLES, 10**12, clock=clock) >= 1
    # The row and the whole each report their last work and their last plan.
    assert limit <= clock.seconds <= limit + 4
