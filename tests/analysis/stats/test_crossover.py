import numpy as np
import pandas as pd
import pytest

from rmfs.analysis.stats.crossover import crossovers


@pytest.fixture
def crossing(cell):
    """The crossover of a flat curve ``a`` with ``b``, given b - a by K and replication."""

    def find(*excess):
        cells = [
            cell(a=[50] * len(runs), b=50 + np.array(runs)).assign(K=k)
            for k, runs in enumerate(excess, start=1)
        ]
        return crossovers(pd.concat(cells)).iloc[0]

    return find


@pytest.mark.parametrize(
    ("excess", "point", "ahead", "start", "count"),
    [
        ([-3, -1, 3], 2.25, "a", 3, 1),
        ([2, 0, 0, -1], 2, "b", 4, 1),
        ([1, -1, 1, 0], 2.5, "a", 3, 2),
    ],
)
def test_the_last_change_of_sign_is_interpolated(crossing, excess, point, ahead, start, count):
    row = crossing(*([value] for value in excess))
    assert tuple(row[["crossover", "ahead", "ahead_from", "crossings"]]) == (
        point,
        ahead,
        start,
        count,
    )
    assert row["note"] == "one replication: no interval"


@pytest.mark.parametrize(
    ("excess", "note"),
    [
        ([0, 1, 0, 2], "do not cross"),
        ([0, 1e-14, -1e-14], "coincide"),
        ([1, np.nan], "fewer than two"),
    ],
)
def test_curves_that_only_touch_have_no_crossover(crossing, excess, note):
    row = crossing(*([value, value] for value in excess))
    assert np.isnan(row["crossover"])
    assert note in row["note"]


def test_whole_replications_are_resampled(crossing):
    # Every replication crosses at 1.5, however steeply; resampling cells apart would blur that.
    row = crossing([-1, -5, -9, -2, -30], [1, 5, 9, 2, 30])
    assert tuple(row[["ci_low", "ci_high", "support", "note"]]) == (1.5, 1.5, 1, "")


def test_a_doubtful_crossing_has_an_open_interval(crossing):
    row = crossing([-4, 3, -2, 2, 0], [5, 6, 5, 6, 5])
    assert row["ci_low"] == -np.inf
    assert 0.3 < row["support"] < 0.7
    assert "may not cross" in row["note"]


def test_each_panel_has_a_row_and_text_has_no_crossover(grid):
    table = crossovers(grid(noise=0, S=[1, 2], K=[1, 2, 3, 4]))
    assert table[["S", "crossover", "ahead"]].values.tolist() == [[1, 2.5, "sim"], [2, 2.5, "sim"]]
    assert crossovers(grid(demand=["paper", "sparse"])).empty
