"""The whole analysis, from a table to a folder."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rmfs.analysis.data.results import read_results, write_csv
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.writing import write_analysis

DRAWN = AnalysisOptions(formats=("svg",), report=False)
QUICK = AnalysisOptions(figures=False)


def analyse(results, out, options=QUICK, **about):
    return " ".join(write_analysis(results, out, options, About(**about)).split())


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


@pytest.mark.slow
def test_shuffling_and_saving_the_rows_changes_no_byte(grid, tmp_path):
    results = grid(S=[1, 2], K=[1, 3, 4])
    write_csv(results.sample(frac=1, random_state=0), tmp_path / "results.csv")
    first = analyse(results, tmp_path / "a", AnalysisOptions())
    assert analyse(read_results(tmp_path), tmp_path / "b", AnalysisOptions()) == first
    files = contents(tmp_path / "a")
    assert files == contents(tmp_path / "b")
    for name in ("difference", "curves", "winners", "variance", "quality_time"):
        assert files[f"figures/{name}.png"].startswith(b"\x89PNG")
        assert files[f"figures/{name}.pdf"].startswith(b"%PDF")


@pytest.mark.slow
def test_findings_say_who_wins_where_and_what_would_settle_the_rest(grid, tmp_path):
    results = grid(noise=0.3, K=[1, 2.5, 4, 5, 6])
    options = replace(QUICK, difference=0.5)
    text = analyse(results, tmp_path, options, command="rmfs reps=5", notes=("Mind this.",))
    needed = pd.read_csv(tmp_path / "comparisons.csv")["reps_needed"].max()
    for part in [
        "sim beats assoc in 3 of 5 cells",
        "(K=4 to 6)",
        "assoc beats sim in 1 of 5 cells",
        "cannot tell them apart in 1 cell (K=2.5)",
        "Holm-corrected over the values of K",
        "Wilcoxon's test needs 6 pairs",
        "No order of strategies was given",
        "Mind this.",
        f"rmfs reps={needed:.0f}",
    ]:
        assert part in text


@pytest.mark.slow
def test_failed_missing_and_reused_runs_are_counted(grid, tmp_path):
    results = grid(K=[1, 2]).drop(index=19).assign(reused=[True] * 2 + [False] * 17)
    results.loc[3, ["status", "error", "rack_moves"]] = ["failed", "out of memory", np.nan]
    text = analyse(results, tmp_path, expected_runs=20)
    for part in ["1 of 19 runs failed", "19 of 20 runs", "2 of 10 pairs left out", "2 reused runs"]:
        assert part in text
    assert "out of memory" in (tmp_path / "report.html").read_text(encoding="utf-8")


def all_failed(table):
    return table.drop(columns=["rack_moves", "seconds"]).assign(status="failed")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "finding", "figure"),
    [
        (lambda grid: grid().head(1), "Strategy sim Rack moves", None),
        (lambda grid: grid(reps=70), "sim beats assoc by", "runs"),
        (lambda grid: grid(("sim",), K=[1, 2]), "ranges from", "curves"),
        (lambda grid: grid(reps=1, K=[1, 4]), "needs at least two replications", "curves"),
        (lambda grid: grid(case=["b/../a", "日本"]).assign(rack_moves=0), "identical", "curves"),
        (lambda grid: all_failed(grid(K=[1, 2])), "nothing to compare", None),
    ],
)
def test_small_and_odd_tables(grid, tmp_path, build, finding, figure):
    results = build(grid).drop(columns="seconds", errors="ignore")
    assert finding in analyse(results, tmp_path, AnalysisOptions(bound=True, formats="png"))
    assert {"summary.csv", "comparisons.csv", "report.html"} <= set(contents(tmp_path))
    drawn = {path.stem for path in tmp_path.glob("figures/*")} - {
        "variance",
        "difference",
        "overall",
    }
    assert drawn == ({figure} if figure else set())


@pytest.mark.slow
def test_a_large_sweep_has_a_short_text_and_report_but_whole_files(grid, tmp_path):
    text = write_analysis(grid(S=range(10), K=range(100)), tmp_path, QUICK, About())
    assert len(text.splitlines()) < 90
    assert "first 40 of 1,000 rows" in text
    assert (tmp_path / "report.html").stat().st_size < 600_000
    assert len(pd.read_csv(tmp_path / "summary.csv")) == 2000


@pytest.mark.slow
def test_tables_hold_the_numbers_and_escape_names(cell, tmp_path):
    results = cell(**{"fcfs": [10, 20, 30], "=a_b|&<i>": [9, 16, 21]}).assign(seconds=0.5)
    analyse(results, tmp_path)
    files = {name: data.decode() for name, data in contents(tmp_path / "tables").items()}
    latex, markdown = (" ".join(files[f"rack_moves.{kind}"].split()) for kind in ("tex", "md"))
    assert r"=a\_b\textbar{}\&\textless{}i\textgreater{} & 3 & 15.33 & 6.03 &" in latex
    assert r"& 20.0 & 0.074 &" in latex
    assert r"| =a\_b\|\&\<i\> | 3 | 15.33 | 6.03 |" in markdown
    assert "\n'=a_b|&<i>,3," in files["seconds.csv"]
    assert files["runs.csv"].splitlines()[3] == "2,30.0,21.0,0.5,0.5"


@pytest.mark.slow
def test_a_single_run_loads_no_slow_library(tmp_path):
    code = (
        "import sys, rmfs.analysis.options as options; assert 'pandas' not in sys.modules;"
        "import pandas, rmfs.analysis.writing as output;"
        "run = pandas.DataFrame({'strategy': ['joint'], 'rep': 0, 'rack_moves': 9, 'seconds': 1});"
        "output.write_analysis(run, sys.argv[1], options.DEFAULTS, options.About());"
        "print(*{'matplotlib', 'seaborn', 'statsmodels', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True).strip() == ""
    assert (tmp_path / "report.html").exists()


PLAN = {"alerts": ("Overdrawn.",), "plan": {"Orders": "40", "Pick list": "picklist.csv"}}


@pytest.mark.slow
def test_a_single_run_is_told_as_its_plan(cell, tmp_path):
    run = cell(joint=[250]).assign(orders="o.csv", lower_bound=121, gap_pct=106.6)
    text = analyse(run, tmp_path, **PLAN)
    assert text == "Warning: Overdrawn. Orders 40 Pick list picklist.csv"
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("Overdrawn.") < page.index("picklist.csv") < page.index("Gap to the")
    assert "250.00" not in page
    assert analyse(run, tmp_path) == "Strategy joint Rack moves 250"


def test_several_runs_of_one_cell_are_compared_before_the_plan(cell, tmp_path):
    runs = cell(podmatch=[400], joint=[250]).assign(orders="o.csv", gap_pct=[230, 107])
    text = analyse(runs, tmp_path, **PLAN)
    assert text.index("Overdrawn") < text.index("joint 250 37.5") < text.index("Pick list")
    assert "107" not in text


@pytest.mark.slow
def test_unfilled_orders_get_a_table_and_a_finding_where_they_vary(grid, tmp_path):
    results = grid(stock_cover=[0.5, 2])
    results["unfilled"] = (results["stock_cover"] < 1) * (8 + results["rep"])
    text = analyse(results, tmp_path / "a")
    assert "to 10.00 (stock_cover=0.5; 95% interval 8.04 to 11.96), alike for all" in text
    assert list(pd.read_csv(tmp_path / "a/tables/unfilled.csv")["mean"]) == [10, 10, 0, 0]
    assert "unfilled" not in analyse(results.assign(unfilled=0), tmp_path / "b")
    own_metric = results.rename(columns={"stock_cover": "K"})
    assert "unfilled" not in analyse(own_metric, tmp_path / "c")


@pytest.mark.slow
@pytest.mark.parametrize("key", ["method", "n"])
def test_a_key_may_have_the_name_of_a_statistic(grid, tmp_path, key):
    assert f"is called {key}_key" in analyse(grid(**{key: [1, 2]}), tmp_path)
    assert list(pd.read_csv(tmp_path / "comparisons.csv")[f"{key}_key"]) == [1, 2]


@pytest.mark.slow
def test_a_set_of_instances_gets_ranks_convergence_and_their_figures(grid, tmp_path):
    results = grid(reps=1, instance=list("abcdef")).drop(columns="seconds").assign(best=99)
    results["run"] = results["instance"] + results["strategy"]
    first = results[:2].assign(seconds=1, rack_moves=100)
    pd.concat([first, results[:2].assign(seconds=2)]).to_csv(tmp_path / "steps.csv")
    text = analyse(results, tmp_path, DRAWN, convergence=(tmp_path / "steps.csv",))
    for part in [
        "the mean ranks are sim 1.00, assoc 2.00 (Friedman's χ² = 6.00, p = 0.014)",
        "sim ranks ahead of assoc",
        "sim beats the best known result on",
        "sim has a first plan after 1.00 s",
        "never matches the final result of sim",
    ]:
        assert part in text
    assert set(contents(tmp_path)) >= {
        *(f"{name}.csv" for name in ("ranks", "friedman", "rank_pairs", "instances", "profile")),
        *(f"tables/{name}.tex" for name in ("ranks", "rank_pairs", "instances", "convergence")),
        *(f"figures/{name}.svg" for name in ("critical_difference", "profile", "convergence")),
    }


def test_the_overall_verdict_comes_first_and_says_where_cells_disagree(grid, tmp_path):
    text = analyse(grid(noise=0.3, K=[1, 5, 6, 7]), tmp_path)
    assert text.startswith("- Over all 4 cells, sim beats assoc by")
    assert "disagree in sign: sim has the better mean in 3 of the 4 that differ" in text
    assert list(pd.read_csv(tmp_path / "overall_by.csv")["value"]) == [1, 5, 6, 7]


@pytest.mark.parametrize("order", [("a", "b"), ("b", "a")])
def test_findings_and_tables_give_one_percentage_and_say_of_what(cell, tmp_path, order):
    results = cell(a=[100, 101, 99], b=[125, 127, 124])
    text = analyse(results, tmp_path, replace(QUICK, strategies=order))
    percent = abs(pd.read_csv(tmp_path / "comparisons.csv")["improvement_pct"].item())
    assert f"a beats b by {percent:.1f}% of {order[0]}'s rack moves" in text


@pytest.mark.parametrize("dimensions", [{}, {"K": [6, 7]}, {"instance": ["p", "q"]}])
def test_a_win_beside_failed_runs_says_so_in_the_same_sentence(grid, tmp_path, dimensions):
    results = grid(reps=8, **dimensions)
    results.loc[:1, "status"] = "timeout"
    wins = [part for part in analyse(results, tmp_path).split(". ") if "sim beats assoc" in part]
    assert wins
    assert all(f"2 of {len(results) // 2} runs of sim failed" in sentence for sentence in wins)
    assert pd.read_csv(tmp_path / "winners.csv")["leader"][0] == "assoc"


@pytest.mark.parametrize(("seconds", "said"), [(0.02, True), (8, False)])
def test_very_different_times_under_one_limit_are_said(grid, tmp_path, seconds, said):
    results = grid().assign(time_limit=10, seconds=[seconds] * 5 + [10] * 5)
    assert (
        "very different times: sim 0.020 s, assoc 10.00 s" in analyse(results, tmp_path)
    ) is said


def test_unfilled_orders_are_a_caveat_where_they_never_vary(grid, tmp_path):
    analyse(grid(robots=[2, 4]).assign(stock=True, unfilled=295), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "leaves 295 orders unfilled" in page.partition("What the answer assumes")[2]


@pytest.mark.slow
def test_several_measures_add_files_and_leave_those_of_the_first(grid, tmp_path):
    results = grid(K=[1, 4])
    results = results.assign(
        **{"fill/rate": results["rack_moves"] ** 2, "cost": results["seconds"]}
    )
    analyse(results, tmp_path / "one")
    measures = {"measure": "rack_moves,fill/rate,cost", "better": "lower,higher,lower"}
    analyse(results, tmp_path / "three", replace(QUICK, **measures))
    analyse(results, tmp_path / "other", replace(QUICK, measure="fill/rate", better="higher"))
    one, three = contents(tmp_path / "one"), contents(tmp_path / "three")
    assert all(one[name] == three[name] for name in one if "/" not in name and ".csv" in name)
    assert {"tables/measure-2.tex", "tables/measure-3.tex", "tradeoff.csv"} <= set(three)
    stacked = pd.read_csv(tmp_path / "three/measures.csv", index_col="measure")
    alone = pd.read_csv(tmp_path / "other/comparisons.csv")
    assert stacked.loc["fill/rate"].reset_index(drop=True).equals(alone)
