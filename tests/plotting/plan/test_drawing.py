import sys
from contextlib import closing

import pytest

import rmfs
from rmfs.plotting.plan.drawing import Drawing


@pytest.mark.slow
@pytest.mark.parametrize("helped", [True, False])
def test_the_timeline_is_that_of_write_plan_even_if_the_helper_fails(tmp_path, monkeypatch, helped):
    problem = rmfs.Problem.of(rmfs.Instance.from_sets(["AB", "B"], ["A", "B"]), 1, 2)
    plan = rmfs.Plan.of([([0, 1], [0, 1])])
    rmfs.write_plan(problem, plan, tmp_path / "here")
    if helped:
        monkeypatch.setattr("rmfs.plotting.plan.timeline.draw_timeline", None)
    else:
        monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with closing(Drawing()) as drawing:
        drawing.begin(problem, plan)
        drawing.write(tmp_path, 1)
        [png] = (tmp_path / "figures").iterdir()
        drawing.write(tmp_path)
    assert png.read_bytes() == (tmp_path / "here/figures/timeline.png").read_bytes()
    assert png.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
