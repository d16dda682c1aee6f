"""The whole analysis, from a table to a folder."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rmfs.analysis.data.results import read_results, write_csv
from rmfs.analysis.figures import means
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.output import write_analysis

QUICK = AnalysisOptions(figures=False)


def analyse(results, out, options=QUICK, **about):
    return " ".join(write_analysis(results, out, options, About(**about)).split())


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def test_shuffling_and_saving_the_rows_changes_no_byte(grid, tmp_path):
    results = grid(S=[1, 2], K=[1, 3, 4])
    write_csv(results.sample(frac=1, random_state=0), tmp_path / "results.csv")
    first = analyse(results, tmp_path / "a", AnalysisOptions())
    assert analyse(read_results(tmp_path), tmp_path / "b", AnalysisOptions()) == first
    files = contents(tmp_path / "a")
    assert files == contents(tmp_path / "b")
    for name in ("curves", "winners", "variance", "quality_time"):
        assert files[f"figures/{name}.png"].startswith(b"\x89PNG")
        assert files[f"figures/{name}.pdf"].startswith(b"%PDF")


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


def test_failed_missing_and_reused_runs_are_counted(grid, tmp_path):
    results = grid(K=[1, 2]).drop(index=19).assign(reused=[True] * 2 + [False] * 17)
    results.loc[3, ["status", "error", "rack_moves"]] = ["failed", "out of memory", np.nan]
    text = analyse(results, tmp_path, expected_runs=20)
    for part in ["1 of 19 runs failed", "19 of 20 runs", "2 of 10 pairs left out", "2 reused runs"]:
        assert part in text
    assert "out of memory" in (tmp_path / "report.html").read_text(encoding="utf-8")


def all_failed(table):
    return table.drop(columns=["rack_moves", "seconds"]).assign(status="failed")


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
    assert finding in analyse(results, tmp_path, AnalysisOptions(bound=True))
    assert {"summary.csv", "comparisons.csv", "report.html"} <= set(contents(tmp_path))
    drawn = {path.stem for path in tmp_path.glob("figures/*")} - {"variance", "difference"}
    assert drawn == ({figure} if figure else set())


def test_panels_past_the_cap_are_announced(grid, tmp_path, monkeypatch):
    monkeypatch.setattr(means, "MOST_PANELS", 1)
    results = grid(("sim",), demand=["paper", "sparse"], S=[1, 2], K=[1, 2]).drop(columns="seconds")
    analyse(results[:-5], tmp_path, AnalysisOptions())
    assert len(list(tmp_path.glob("figures/curves*.png"))) == 3
    assert "first 3 of 4 panels" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_large_sweep_has_a_short_text_and_report_but_whole_files(grid, tmp_path):
    text = write_analysis(grid(S=range(10), K=range(100)), tmp_path, QUICK, About())
    assert len(text.splitlines()) < 90
    assert "first 40 of 1,000 rows" in text
    assert (tmp_path / "report.html").stat().st_size < 600_000
    assert len(pd.read_csv(tmp_path / "summary.csv")) == 2000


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


def test_statistics_alone_load_no_slow_library():
    code = (
        "import sys, rmfs.analysis.options; assert 'pandas' not in sys.modules;"
        "import rmfs.analysis.data.results; assert 'scipy' not in sys.modules;"
        "import rmfs.analysis.output;"
        "print(*{'matplotlib', 'seaborn', 'statsmodels', 'scipy.stats'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == ""
