"""Several measures, and the settings that nothing beats on all of them."""

import numpy as np
import pandas as pd
import pytest

from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.report.findings.all_findings import findings
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.compute import analyze
from rmfs.analysis.stats.summary import summarize
from rmfs.analysis.stats.tradeoff import pareto_front
from rmfs.model.errors import InputError

BOTH = AnalysisOptions(measure="rack_moves,on_time_pct")


def settings(moves, on_time, **columns):
    return pd.DataFrame(
        {"S": range(1, len(moves) + 1), "strategy": "joint", "rep": 0, **columns}
    ).assign(rack_moves=moves, on_time_pct=on_time)


@pytest.mark.parametrize("measures", [2, 3])
def test_the_front_is_that_of_brute_force(measures):
    for costs in np.random.default_rng(0).integers(0, 5, (30, 12, measures)).astype(float):
        beaten = [any((a <= b).all() and (a < b).any() for a in costs) for b in costs]
        assert list(~pareto_front(costs)) == beaten


def test_each_measure_counts_in_its_own_direction():
    found = analyze(settings([10, 20, 30, 25], [80, 99, 99, 90]), BOTH, About())
    assert list(found.tradeoff["unbeaten"]) == [True, True, False, False]
    assert findings(found).answer == [
        "2 of 4 settings have means that no other beats on both rack moves and orders on time (%): "
        "joint at S=1 (10.00 / 80.00), joint at S=2 (20.00 / 99.00)."
    ]


def test_a_setting_with_a_failed_run_does_not_compete():
    runs = [settings([10, 20], [99, 90], rep=0), settings([None, 20], [None, 90], rep=1)]
    assert list(analyze(pd.concat(runs), BOTH, About()).tradeoff["unbeaten"]) == [False, True]


def test_settings_compete_within_an_instance():
    small, large = settings([1, 2], [9, 9], instance="a"), settings([8, 7], [5, 5], instance="b")
    table = analyze(pd.concat([small, large]), BOTH, About()).tradeoff
    assert table.query("unbeaten")[["instance", "S"]].values.tolist() == [["a", 1], ["b", 2]]


@pytest.mark.parametrize("statistic", [compare, summarize])
@pytest.mark.parametrize("measure", ["rack_moves,seconds", ["rack_moves", "seconds"]])
def test_from_python_the_measures_come_in_one_table(grid, statistic, measure):
    table = statistic(grid(K=[1, 2]), AnalysisOptions(measure=measure))
    alone = statistic(grid(K=[1, 2]), AnalysisOptions(measure="seconds"))
    assert list(table["measure"].unique()) == ["rack_moves", "seconds"]
    pd.testing.assert_frame_equal(
        table.query("measure == 'seconds'")[list(alone)], alone, check_dtype=False
    )


def test_a_column_s_name_may_hold_a_comma(cell):
    results = cell(a=[1, 3]).rename(columns={"rack_moves": "time, s"})
    assert list(summarize(results, AnalysisOptions(measure="time, s"))["mean"]) == [2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "seconds,seconds"}, "twice"),
        ({"measure": "seconds,"}, "must name a column"),
        ({"measure": "rack_moves,second"}, "Did you mean 'seconds'"),
        ({"measure": "rack_moves,seconds", "better": "higher"}, "once for each"),
    ],
)
def test_bad_measures_name_the_fix(grid, options, message):
    with pytest.raises(InputError, match=message):
        compare(grid(), AnalysisOptions(**options))
