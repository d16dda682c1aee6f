"""The commands of the manual work as they stand."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.manual import follow
from tests.workspace import BARE, ROOT, results

pytestmark = pytest.mark.slow
SMALL = f"n_jobs=1 ga.generations=1 sa.swaps=2 joint.steps=50 {BARE}"


def test_getting_started(cli):
    shutil.copytree(ROOT / "examples", "examples")
    paper, more, _, plan, shift = follow("docs/getting-started.md", cli, SMALL)
    assert "Over all 32 cells" in paper.out
    assert "Against podmatch" in shift.out
    assert "Saving against podmatch" in plan.out
    assert Path("outputs/plan/picklist.csv").exists()
    assert "80 stored, 48 to do" in more.err


def test_adding_a_dimension(cli):
    answers = follow("docs/how-to/add-a-dimension.md", cli, f"reps=2 {SMALL}")
    assert not any("Warning" in answer.err for answer in answers)
    assert results("dense").groupby("K")["R"].first().to_dict() == {1: 60, 2: 30, 3: 20, 4: 15}
    provenance = json.loads(Path("hot/provenance.json").read_text())
    assert provenance["analysis"]["by"] == ["site", "hot_pct"]
    table = results("hot")
    assert (table["storage.share"] == table["hot_pct"] / 100).all()
    assert table["racks_used"].between(1, table["rack_moves"]).all()


def test_asking_more_of_results(cli):
    follow("docs/how-to/analyse-results.md", cli, f"reps=2 {SMALL}")
    assert set(pd.read_csv("slots/comparisons.csv")["baseline"]) == {1, 2}
    assert pd.read_csv("both/comparisons.csv")[["C", "n"]].to_numpy().tolist() == [[2, 4], [3, 4]]
    assert pd.read_csv("ranked/ranks.csv")["n"].tolist() == [3, 3, 3]
    assert Path("anytime/convergence_curves.csv").exists()
    assert Path("paper/tables/rack_moves.tex").exists()


def test_from_exports_to_robots(cli):
    shutil.copytree(ROOT / "examples", "examples")
    answers = follow("docs/how-to/warehouse.md", cli, SMALL)
    plan, verified, robots, fleet = (" ".join(answer.out.split()) for answer in answers[1:5])
    assert not any("Warning" in answer.out + answer.err for answer in answers)
    assert "Saving against podmatch" in plan
    assert "The plan is valid" in verified
    assert "quantity" in pd.read_csv("outputs/today/picklist.csv")
    assert "with 3 robots" in robots
    trips = pd.read_csv("outputs/robots/trips.csv")
    assert len(trips) == results("outputs/robots")["rack_moves"][0]
    assert fleet.count("keep the pickers 90% busy") == 2


@pytest.mark.parametrize("page", ["stock", "floor"])
def test_the_examples_of_an_explanation(cli, page):
    shutil.copytree(ROOT / "examples", "examples")
    answers = follow(
        f"docs/explanation/{page}.md", cli, f"reps=1 {'N=40 ' * (page == 'floor')}{SMALL}"
    )
    assert all("Results are in" in answer.out for answer in answers)


def test_from_an_export_with_times_to_the_share_on_time(cli):
    shutil.copytree(ROOT / "examples", "examples")
    _, day, _ = follow("docs/how-to/on-time.md", cli, SMALL)
    shown = (ROOT / "docs/how-to/on-time.md").read_text()
    assert day.out.split("\n\n")[1] in shown
    assert results("outputs/what-if").query("S == 2 and robots == 2")["on_time_pct"].min() == 100


def test_refilling_the_racks(cli):
    shutil.copytree(ROOT / "examples", "examples")
    _, refilled, _ = follow("docs/how-to/replenish.md", cli, SMALL)
    (summary,) = (line for line in refilled.out.splitlines() if line.startswith("Replenishment"))
    assert summary in (ROOT / "docs/how-to/replenish.md").read_text()
    assert results("outputs/no-refills")["unfilled"][0] > results("outputs/refills")["unfilled"][0]
    assert results("outputs/reorder-point")["stockout_pct"].is_monotonic_decreasing


def test_the_experiment_on_replenishment(cli):
    cli(f"experiment=replenishment N=100 reps=1 replenish.below=0,1 replenish.lead_s=0 {SMALL}")
    (folder,) = Path("outputs").glob("**/results.csv")
    late, early = pd.read_csv(folder)["stockout_pct"]
    assert late > early


def test_the_example_of_the_running_shift(cli, capsys):
    follow("docs/explanation/shift.md", cli)
    assert capsys.readouterr().out.startswith("100.0 ")


def test_writing_a_policy(cli):
    follow("docs/how-to/write-a-policy.md", cli, f"N=60 reps=2 {SMALL}")
    moves = results("outputs/policy").groupby(["strategy", "strategy.gather"])["rack_moves"].mean()
    assert moves["own_policy.EarliestDue"].is_monotonic_decreasing
    assert Path("own_policy.py").read_text() in (ROOT / "examples/own_policy.py").read_text()


def test_exporting_and_checking_a_log(cli):
    *_, verified = follow("docs/reference/shift-logs.md", cli, f"N=30 reps=2 {SMALL}")
    assert "The log is valid" in verified.out


def test_the_files_on_the_page_on_plans_are_those_that_its_commands_write(cli):
    page = (ROOT / "docs/reference/plans.md").read_text()
    *_, verified = follow("docs/reference/plans.md", cli, SMALL)
    assert "The plan is valid: 3 rack moves." in verified.out
    for name in ("today/picklist", "today/unfilled", "today/trips", "waves/picklist_all_waves"):
        assert Path(f"{name}.csv").read_text() in page


def test_extending(cli):
    shutil.copytree(ROOT / "examples", "examples")
    answers = follow("docs/how-to/extending.md", cli, f"N=12 reps=2 {SMALL}")
    assert len(answers) == 5
    assert not any("Warning" in answer.err for answer in answers)


@pytest.mark.parametrize(
    ("page", "search", "sweep"),
    [
        ("size-a-floor", "N=20 S=2,3 robots=4,5", "reps=2"),
        ("tune-a-heuristic", "N=6 ga.generations=1 sa.swaps=2", "N=6 reps=2 max_reps=3"),
    ],
)
def test_a_search_and_the_sweep_after_it(cli, page, search, sweep):
    def smaller(line):
        if line.startswith("optimize"):
            return cli(f"{line} {search} budget=20 n_jobs=1 {BARE}")
        return cli(f"{line} {sweep} {SMALL}")

    found, checked = follow(f"docs/how-to/{page}.md", smaller)
    assert "The best setting is" in found.out
    assert "Results are in" in checked.out


def test_the_rolling_horizon_reports_its_decisions_without_a_warning(cli):
    shutil.copytree(ROOT / "examples", "examples")
    (day,) = follow("docs/explanation/rolling-horizon.md", cli, f"out=day {SMALL}")
    assert "Against podmatch" in day.out
    assert "Warning" not in day.out + day.err
    (row,) = results("day").itertuples()
    assert 0 < row.decision_mean_s < row.decision_max_s
