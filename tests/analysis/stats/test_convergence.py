import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rmfs.analysis.data.run_table import as_run_table
from rmfs.analysis.stats.convergence import convergence, read_improvements
from rmfs.model.errors import InputError

IMPROVEMENTS = pd.DataFrame(
    [
        *[("a0", 0.1, 150), ("a1", 0.1, 160)],
        *[("b0", 1, 200), ("b0", 3, 101), ("b0", 6, 100)],
        *[("b1", 2, 180), ("b1", 4, 120)],
    ],
    columns=["run", "seconds", "rack_moves"],
)


@pytest.fixture
def runs(cell):
    results = cell(a=[150, 160], b=[100, 120])
    return as_run_table(results.assign(run=["a0", "a1", "b0", "b1"], seconds=[0.1, 0.1, 8, 7]))


def test_a_curve_starts_once_every_replication_has_a_plan(runs):
    curve = convergence(runs, IMPROVEMENTS[::-1]).curves.query("strategy == 'b'")
    assert list(curve["seconds"]) == [2, 3, 4, 6, 8]
    assert list(curve["mean"]) == [190, 140.5, 110.5, 110, 110]
    expected = stats.ttest_1samp([101, 180], 0).confidence_interval()
    assert tuple(curve[["ci_low", "ci_high"]].iloc[1]) == pytest.approx(tuple(expected))


def test_times_are_medians_over_replications(runs):
    times = convergence(runs, IMPROVEMENTS).times.set_index("strategy")
    assert list(times.loc["b", ["first_s", "near_s", "final_s", "match_s"]]) == [1.5, 3.5, 5, 3.5]
    assert list(times.loc["b", ["first_moves", "final_moves"]]) == [190, 110]
    assert np.isnan(times.loc["a", "match_s"])


def test_a_run_in_two_files_has_the_first_one_s_history(tmp_path):
    IMPROVEMENTS[:5].to_csv(tmp_path / "a.csv", index=False)
    IMPROVEMENTS.assign(seconds=9).to_csv(tmp_path / "b.csv", index=False)
    read = read_improvements([tmp_path / "a.csv", tmp_path / "b.csv"])
    assert list(read["seconds"]) == [0.1, 0.1, 1, 3, 6, 9, 9]


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("run,seconds,rack_moves\nx,soon,3\n")
    with pytest.raises(InputError, match=r"a\.csv must have"):
        read_improvements([tmp_path / "a.csv"])
