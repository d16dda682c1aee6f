"""Finding the dimensions of anyone's table, and refusing tables that would mislead."""

import numpy as np
import pandas as pd
import pytest

from rmfs.analysis.data.run_table import as_run_table
from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.summary import summarize
from rmfs.model.errors import InputError


def with_per_run_columns(table):
    rng = np.random.default_rng(1)
    return table.assign(
        started=[f"t{index}" for index in range(len(table))],
        seed=table["rep"] + 100,
        restarts=rng.integers(0, 3, len(table)),
        host=rng.choice(["a", "b"], len(table)),
        instance=pd.factorize(table.iloc[:, 0].astype(str) + table["rep"].astype(str))[0],
    )


def test_a_parameter_that_others_determine_is_no_dimension(grid):
    results = grid(N=[50, 100], S=[1, 2, 3], K=[1, 2, 3, 4])
    results.insert(0, "Q", -(-results["N"] // results["S"]))
    runs = as_run_table(results.assign(M=10, kind=results["strategy"].str.upper()))
    assert (list(runs.cells), runs.x, runs.ignored) == (["N", "S", "K"], "K", [])


@pytest.mark.slow
@pytest.mark.parametrize("strategies", [("a",), ("a", "b")])
@pytest.mark.parametrize("dimensions", [{}, {"load": [0.5, 0.9], "layout": ["x", "y", "z"]}])
def test_per_run_columns_do_not_shatter_the_cells(grid, strategies, dimensions):
    runs = as_run_table(with_per_run_columns(grid(strategies, **dimensions)))
    assert list(runs.cells) == list(dimensions)
    assert {"started", "restarts", "host"} <= set(runs.ignored)


def test_cases_are_one_dimension(grid):
    results = grid(case=["case 10", "case 2", "case 1"])
    results["N"] = results["case"].str.len()
    assert as_run_table(results).cells.to_dict("list") == {"case": ["case 1", "case 2", "case 10"]}


def test_cells_stay_apart_when_replications_are_numbered_throughout(grid):
    results = grid(K=[1, 2])
    results["rep"] += 10 * results["K"]
    assert list(summarize(results)["n"]) == [5] * 4


def test_null_and_booleans_are_values_like_any_other(grid):
    results = grid(**{"time_limit": [10, None, 2], "ga.elite": [True, False]})
    assert as_run_table(results).cells["time_limit"].fillna(-1).tolist() == [2, 2, 10, 10, -1, -1]
    assert list(summarize(results)["n"]) == [5] * 12


@pytest.mark.parametrize("repeats", [1, 20])
@pytest.mark.parametrize("extra", [lambda table: table, with_per_run_columns])
def test_repeated_runs_are_refused_not_averaged(grid, repeats, extra):
    results = grid(K=[1, 2])
    with pytest.raises(
        InputError, match=r"More than one row has K=1, strategy=sim, (seed=\d+, )?rep=\d"
    ):
        as_run_table(extra(pd.concat([results, results.head(repeats)])))


def test_too_few_dimensions_are_refused_not_averaged(grid):
    with pytest.raises(InputError, match=r"analysis\.by"):
        as_run_table(grid(S=[1, 2], K=[1, 2]), AnalysisOptions(by=("S",)))


def test_strategies_are_ordered_as_asked_then_as_usual_then_by_name(grid):
    results = grid(("zed", "joint", "Beta", "assoc", "alpha", "exact"))
    assert as_run_table(results).methods == ["exact", "assoc", "joint", "alpha", "Beta", "zed"]
    asked = AnalysisOptions(strategies=("zed", "absent", "joint"))
    assert as_run_table(results, asked).methods[:3] == ["zed", "joint", "exact"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "second"}, "Did you mean 'seconds'"),
        ({"measure": "status"}, "must hold numbers"),
        ({"by": ("k",)}, "Did you mean 'K'"),
        ({"x": "seconds"}, "not a dimension"),
        ({"alpha": 5}, "analysis.alpha"),
        ({"power": 80}, "analysis.power"),
        ({"family": "all"}, "panel or sweep"),
        ({"better": "more"}, "lower or higher"),
        ({"figures": "no"}, "true or false"),
        ({"strategies": ("a", "a")}, "twice"),
    ],
)
def test_bad_options_name_the_fix(grid, options, message):
    with pytest.raises(InputError, match=message):
        as_run_table(grid(K=[1, 2]), AnalysisOptions(**options))


def test_a_dimension_cannot_hide_a_statistic(grid):
    with pytest.raises(InputError, match="'mean' has the name"):
        summarize(grid(mean=[1, 2]))
