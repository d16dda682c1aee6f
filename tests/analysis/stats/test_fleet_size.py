"""The robots needed, on curves whose answer is known."""

import pandas as pd
import pytest

from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.report.findings.all_findings import findings
from rmfs.analysis.report.tables.catalogue import paper_tables
from rmfs.analysis.statistics import analyze
from rmfs.plotting.results.selection import figures_of


def analysed(robots=(1, 2, 3, 4, 5), imbalance_pct=0, reps=3, **curves):
    """Each curve has the pickers' busy shares. A point of them is 10 orders an hour."""
    rows = [
        (strategy, count, rep, busy + 0.1 * (rep - (reps - 1) / 2))
        for strategy, curve in curves.items()
        for count, busy in zip(robots, curve, strict=True)
        for rep in range(reps)
    ]
    table = pd.DataFrame(rows, columns=["strategy", "robots", "rep", "picker_busy_pct"])
    table = table[["robots", "strategy", "rep", "picker_busy_pct"]].assign(
        rack_moves=100, orders_per_hour=10 * table["picker_busy_pct"], imbalance_pct=imbalance_pct
    )
    return analyze(table, AnalysisOptions(measure="orders_per_hour"), About())


def test_the_fewest_robots_and_what_one_more_buys():
    found = analysed(podmatch=(25, 50, 75, 92, 96), joint=(50, 93, 98, 99, 99))
    assert found.fleet["robots_needed"].tolist() == [4, 2]
    assert found.fleet["gain"].tolist() == pytest.approx([40, 50])
    table = next(table for table in paper_tables(found) if table.name == "fleet")
    assert table.texts(2)[1] == ["joint", "3", "100.0", "2", "93.0", "930", "50.0", "2"]
    first, second = findings(found)[:2]
    assert first.startswith("podmatch needs 4 robots to keep the pickers 90% busy")
    assert "One more robot buys 50.00 orders an hour (+5.4%" in second
    assert second.endswith(
        "With 2 robots it does at least as many orders an hour as podmatch with 4."
    )


def test_a_sweep_with_gaps_claims_no_exact_number():
    text = findings(analysed((2, 6, 10), joint=(40, 95, 99)))[0]
    assert "needs more than 2 and at most 6 robots" in text
    assert "From 6 to 10, each robot buys 10.00 orders" in text


@pytest.mark.slow
@pytest.mark.parametrize("reps", [1, 3])
def test_a_curve_that_falls_short_is_read_at_its_top(reps):
    short, falls = findings(analysed(imbalance_pct=20, reps=reps, joint=(30, 60, 80, 75, 70)))[:2]
    assert "at best they are 80.0% busy, with 3 robots" in short
    assert "balance=work" in short
    assert "The last of them buys 200.00 orders" in short
    assert "falls to 70.0% busy with 5 robots" in falls


def test_one_number_of_robots_is_no_curve():
    assert analysed((3,), podmatch=(50,), joint=(70,)).fleet.empty


@pytest.mark.slow
def test_the_curves_are_drawn():
    figures, _ = figures_of(analysed(podmatch=(25, 50, 75, 92, 96), joint=(50, 93, 98, 99, 99)))
    assert "fleet" in [figure.name for figure in figures]
