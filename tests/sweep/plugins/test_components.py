"""Strategies, scores and generators from a user's own files."""

import shutil
from pathlib import Path

import pytest

import rmfs
from tests.workspace import QUICK, ROOT, results

pytestmark = pytest.mark.usefixtures("workspace")
SMALL = ("N=12", "reps=2", "n_jobs=1", "ga.generations=2")


@pytest.mark.slow
def test_the_example_of_the_docs(cli):
    example = (ROOT / "examples/own_strategy.py").read_text()
    assert example.partition("\n\n")[2] in (ROOT / "docs/how-to/extending.md").read_text()
    shutil.copy(ROOT / "examples/own_strategy.py", ".")
    cli(f"-m strategy=greedy,own_strategy.by_rarity strategy.power=0,1 {QUICK} out=a")
    table = results("a")
    assert (len(table), set(table["status"])) == (20, {"ok"})
    assert set(table["strategy.power"]) == {0, 1}


@pytest.mark.slow
def test_a_group_file_names_a_target_and_its_parameters(cli):
    Path("conf/strategy").mkdir(parents=True)
    Path("conf/strategy/mine.yaml").write_text("_target_: probe.plan\nweight: 2")
    cli(f"-m --config-dir conf strategy=mine,probe.plan {QUICK} out=a")
    moves = results("a").groupby("strategy")["rack_moves"].sum()
    assert moves["mine"] == 2 * moves["probe.plan"]


def test_a_study_defines_a_strategy_in_place():
    Path("s.yaml").write_text(
        "strategy:\n  - greedy\n  - {name: <b>x</b>, _target_: probe.plan, weight: 1..2}"
    )
    table = rmfs.run_sweep(*SMALL, experiment="s.yaml")
    assert table.groupby(["strategy", "strategy.weight"]).ngroups == 4
    assert set(table["strategy"]) == {"greedy", "<b>x</b>"}


def test_a_target_override_does_not_pass_for_the_default_strategy():
    table = rmfs.run_sweep(*SMALL, "strategy._target_=probe.plan")
    assert set(table["strategy"]) == {"probe.plan"}


def test_a_class_is_built_from_its_parameters():
    Path("mine.py").write_text(
        "import probe\nclass Padded:\n    def __init__(self, times):\n        self.times = times\n"
        "    def __call__(self, problem, rng):\n        return probe.plan(problem, rng, self.times)"
    )
    table = rmfs.run_sweep(*SMALL, "strategy=mine.Padded", "strategy.times=1,3", "reps=1")
    assert table["rack_moves"][1] == 3 * table["rack_moves"][0]


def test_an_own_pair_score_with_a_swept_parameter():
    Path("mine.py").write_text(
        "def jaccard(instance, i, j, scale=1):\n"
        "    a, b = instance.order_skus[i], instance.order_skus[j]\n"
        "    return scale * len(a & b) / len(a | b)"
    )
    own = "strategy.score._target_=mine.jaccard", "strategy.score.scale=0,1"
    table = rmfs.run_sweep(*SMALL, "strategy=sim,by_score", *own)
    score = table.groupby(["strategy", "strategy.score.scale"])["score"].sum()
    assert score["by_score", 0] == 0
    assert score["by_score", 1] == pytest.approx(score["sim", 1])


def test_an_own_generator():
    Path("mine.py").write_text(
        "def same(orders, skus, rng, size=1):\n    return [range(size)] * orders"
    )
    table = rmfs.run_sweep(
        *SMALL, "demand=mine.same", "demand.size=1,2", strategy="greedy", K=1, S=1, C=12
    )
    assert table["rack_moves"].tolist() == [1, 1, 2, 2]


def test_a_function_from_a_notebook_is_cached_by_what_it_does():
    def padded(times):
        def strategy(problem, rng):
            plan = rmfs.solve(problem.instance, problem.stations, problem.slots, "greedy").plan
            return rmfs.Plan.of((orders, racks * times) for orders, racks in plan.stations)

        return strategy

    once, again, twice = (rmfs.run_sweep(*SMALL, strategy=[padded(n)]) for n in (1, 1, 2))
    assert again["reused"].all()
    assert twice["rack_moves"].equals(2 * once["rack_moves"])


@pytest.mark.parametrize(
    ("source", "override", "message"),
    [
        ("def f(:", "N=9", "Cannot load 'mine.f': SyntaxError"),
        ("f = 3", "N=9", "not a function"),
        ("def f(problem): ...", "N=9", r"must take the arguments \(problem, rng\)"),
        ("def f(problem, rng, depth): ...", "N=9", "needs a value for strategy.depth"),
        ("def f(problem, rng, depth=1): ...", "strategy.dept=2", "Did you mean 'strategy.depth'"),
    ],
)
def test_a_bad_component_is_refused_before_any_run(source, override, message):
    Path("mine.py").write_text(source)
    with pytest.raises(rmfs.InputError, match=message):
        rmfs.run_sweep("strategy=mine.f", override)
