import io

import numpy as np

from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.model.timetable import timetable
from rmfs.plotting.plan.lanes import Bar, station_lanes
from rmfs.plotting.plan.timeline import plot_timeline


def test_an_order_holds_its_slot_while_it_waits(problem, plan):
    first, second = station_lanes(problem.instance, timetable(problem, plan)).values()
    assert first.racks == [Bar(1, 2, "10"), Bar(3, 3, "$r^$")]
    assert first.orders == {0: [Bar(1, 3, "007")], 1: [Bar(1, 1, "7"), Bar(2, 2, "=1+1")]}
    assert second.orders == {0: [Bar(1, 4, "Crème")]}
    assert second.picks == {0: [Bar(3, 3), Bar(4, 4)]}


def test_ids_are_drawn_as_text_without_a_warning():
    instance = Instance.from_sets({"$x^$": "A", "订单1": "A"}, {"R" * 200 + "42": "A"})
    figure = plot_timeline(Problem.of(instance, 1, 2), Plan.of([([0, 1], [0])]))
    figure.savefig(io.BytesIO())
    rack, *orders = (text.get_text() for text in figure.axes[0].texts)
    assert orders == ["$x^$", "□□1"]
    assert (rack[0], rack[-3:]) == ("…", "R42")
    assert figure.get_suptitle() == "1 rack move for 2 orders at 1 station of 2 slots"


def test_the_overview_counts_arrivals_and_slots_served(problem, plan):
    arrivals, served = (
        axes.images[0].get_array().filled(np.nan)
        for axes in plot_timeline(problem, plan, detail=False).axes[:2]
    )
    np.testing.assert_array_equal(arrivals, [[1, 0, 1, np.nan], [0, 0, 1, 1]])
    np.testing.assert_array_equal(served, [[2, 1, 1, np.nan], [0, 0, 1, 1]])


def test_a_long_plan_becomes_an_overview_of_means():
    instance = Instance.from_sets(["A", "A", "B", "B"] * 100, ["A", "B"])
    figure = plot_timeline(Problem.of(instance, 1, 1), Plan.of([(range(400), [0, 1] * 100)]))
    assert figure.axes[0].images[0].get_array().tolist() == [[0.5] * 100]
    assert figure.axes[1].get_xlabel() == "Round (means over 4 rounds)"
