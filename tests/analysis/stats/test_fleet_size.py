"""The robots needed, on curves whose answer is known."""

import pandas as pd
import pytest

from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.report.findings import sizing
from rmfs.analysis.report.findings.all_findings import findings, question
from rmfs.analysis.report.tables.catalogue import paper_tables
from rmfs.analysis.stats.compute import analyze
from rmfs.plotting.results import fleet


def sentences(found):
    return [*sizing.fleet_findings(found), *sizing.too_many_robots(found)]


def table_of(robots=(1, 2, 3, 4, 5), imbalance_pct=0, reps=3, **curves):
    """Each curve has the pickers' busy shares. A point of them is 10 orders an hour."""
    rows = [
        (strategy, count, rep, busy + 0.1 * (rep - (reps - 1) / 2))
        for strategy, curve in curves.items()
        for count, busy in zip(robots, curve, strict=True)
        for rep in range(reps)
    ]
    table = pd.DataFrame(rows, columns=["strategy", "robots", "rep", "picker_busy_pct"])
    return table[["robots", "strategy", "rep", "picker_busy_pct"]].assign(
        rack_moves=100, orders_per_hour=10 * table["picker_busy_pct"], imbalance_pct=imbalance_pct
    )


def analysed(*arguments, **curves):
    options = AnalysisOptions(measure="orders_per_hour")
    return analyze(table_of(*arguments, **curves), options, About())


def test_the_fewest_robots_and_what_one_more_buys():
    found = analysed(podmatch=(25, 50, 75, 92, 96), joint=(50, 93, 98, 99, 99))
    assert found.fleet.sizes["robots_needed"].tolist() == [4, 2]
    assert found.fleet.sizes["gain"].tolist() == pytest.approx([40, 50])
    table = next(table for table in paper_tables(found) if table.name == "fleet")
    assert table.texts(2)[1] == ["joint", "3", "100.0", "2", "93.0", "930", "50.0", "2"]
    first, second = sentences(found)
    assert first.startswith("podmatch needs 4 robots to keep the pickers 90% busy")
    assert "One more robot buys 50.00 orders an hour (+5.4%" in second
    assert second.endswith(
        "With 2 robots it does at least as many orders an hour as podmatch with 4."
    )


def test_a_sweep_with_gaps_claims_no_exact_number():
    text = sentences(analysed((2, 6, 10), joint=(40, 95, 99)))[0]
    assert "needs more than 2 and at most 6 robots" in text
    assert "From 6 to 10, each robot buys 10.00 orders" in text


@pytest.mark.slow
@pytest.mark.parametrize("reps", [1, 3])
def test_a_curve_that_falls_short_is_read_at_its_top(reps):
    short, falls = sentences(analysed(imbalance_pct=20, reps=reps, joint=(30, 60, 80, 75, 70)))[:2]
    assert "at best they are 80.0% busy, with 3 robots" in short
    assert "balance=work" in short
    assert "The last of them buys 200.00 orders" in short
    assert "falls to 70.0% busy with 5 robots" in falls


def test_one_number_of_robots_is_no_curve():
    assert analysed((3,), podmatch=(50,), joint=(70,)).fleet is None


@pytest.mark.parametrize("reps", [1, 3])
@pytest.mark.parametrize(("end", "falls"), [(79.9, False), (78.5, False), (78, True)])
def test_a_curve_falls_only_by_more_than_two_percent(reps, end, falls):
    assert analysed((1, 2, 3), reps=reps, joint=(30, 80, end)).fleet.sizes["falls"].item() is falls


def test_a_curve_does_not_fall_within_its_noise():
    table = table_of((1, 2, 3), joint=(30, 80, 75))
    table.loc[table["robots"] == 2, "orders_per_hour"] += [-100, 0, 100]
    assert not analyze(table, AnalysisOptions(), About()).fleet.sizes["falls"].item()


def test_a_further_station_is_judged_at_the_fleet_that_it_needs():
    curves = {2: (46, 92, 92, 92, 92), 4: (23, 46, 69, 92, 92)}
    table = pd.concat(table_of(joint=busy).assign(S=S) for S, busy in curves.items())
    table = table.assign(orders="o.csv", orders_per_hour=table["picker_busy_pct"] * table["S"])
    found = analyze(table, AnalysisOptions(measure="orders_per_hour"), About())
    assert list(sizing.step_findings(found)) == [
        "From S=2 to 4, joint changes orders per hour by +100.0%, each with the fleet that it "
        "needs (2 and 4 robots)."
    ]


def shift(measure="on_time_pct", **options):
    table = table_of(podmatch=(20, 80, 97, 98.5, 99.5))
    table = table.assign(on_time_pct=table["picker_busy_pct"], cycle_time_s=600, picker_busy_pct=40)
    return analyze(table, AnalysisOptions(measure=measure, **options), About())


@pytest.mark.parametrize("measure", ["on_time_pct", "rack_moves"])
def test_a_shift_needs_the_fewest_robots_that_are_on_time(measure):
    found = shift(measure)
    assert question(found) == "How many robots does it take to get 98% of the orders done on time?"
    assert (
        findings(found)
        .answer[0]
        .startswith(
            "podmatch needs 4 robots to get 98% of the orders done on time, and then has 98.5% on "
            "time. One more robot buys 1.00 percentage points."
        )
    )


def test_the_target_is_the_user_s_to_set_and_is_drawn():
    found = shift(target=95)
    assert found.fleet.sizes[["robots_needed", "on_time_pct"]].values.tolist() == [[3, 97]]
    (drawn,) = fleet.draw(found)
    lines = {line.get_label(): list(line.get_ydata()) for line in drawn.figure.axes[0].lines}
    assert lines == {"podmatch": pytest.approx([20, 80, 97, 98.5, 99.5]), "95% on time": [95, 95]}
