"""The examples on the pages about the methods and the joint search are what the code does."""

import doctest
import runpy

import pytest

from rmfs.model.instance import Instance, Problem
from rmfs.model.replay import replay
from rmfs.solvers.joint.reduced import reduce_problem
from rmfs.solvers.joint.schedule import plan_of
from tests.solvers.joint.cases import built
from tests.workspace import ROOT

ORDERS, RACKS = ["C", "CD", "BF", "CF", "BDF", "AEF"], ["AB", "CD", "EF", "BC"]
PROBLEM = Problem.of(Instance.from_sets(ORDERS, RACKS), 1, 2)


@pytest.mark.parametrize("page", ["joint.md", pytest.param("method.md", marks=pytest.mark.slow)])
def test_the_code_on_the_page_runs(page):
    failed, tried = doctest.testfile(str(ROOT / "docs/explanation" / page), module_relative=False)
    assert tried > failed == 0


def test_the_picture_shows_the_plan_of_the_narrowest_beam():
    picture = runpy.run_path(str(ROOT / "docs/figures/draw_joint.py"))
    reduced = reduce_problem(PROBLEM)
    schedule = built(reduced)
    assert [RACKS[rack] for rack in reduced.rack_numbers[schedule.racks]] == picture["RACKS"]
    intervals = zip(schedule.first + 1, schedule.last + 1, strict=True)
    assert dict(zip(ORDERS, intervals, strict=True)) == picture["BEAM"]


def test_a_beam_of_width_two_saves_the_move():
    reduced = reduce_problem(PROBLEM)
    assert replay(PROBLEM, plan_of(reduced, built(reduced, width=2), 1)) == 4
