import io
import re

import numpy as np
import pytest
from matplotlib.text import Text

from rmfs.analysis.data.labels import Names
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.stats.compute import analyze
from rmfs.model.errors import InputError
from rmfs.plotting.results import difference, overall, trace, tradeoff, winners
from rmfs.plotting.results.critical_difference import cliques
from rmfs.plotting.results.curves import plot_curves
from rmfs.plotting.results.selection import draw_all
from rmfs.plotting.sheet import split
from rmfs.plotting.style import styles


def axes_of(figure, results, **options):
    (drawn,) = figure.draw(analyze(results, AnalysisOptions(**options), About()))
    return drawn.figure.axes


def curves(results, x="K"):
    found = analyze(results, AnalysisOptions(), About())
    return plot_curves(found.summary, x, winners=found.winners, crossovers=found.crossovers)


def stars(ax):
    lines = [line for line in ax.lines if line.get_marker() == "*"]
    return {x: line.get_color() for line in lines for x in line.get_xdata()}


def test_stars_mark_the_lower_mean_and_a_line_the_crossing(grid):
    ax, looks = curves(grid(noise=0.2, K=[1, 2.5, 4])), styles(["sim", "assoc"])
    assert stars(ax) == {1: looks["assoc"]["color"], 4: looks["sim"]["color"]}
    (line,) = (line for line in ax.lines if line.get_label() == "Crossover")
    assert line.get_xdata()[0] == pytest.approx(2.5, abs=0.1)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("SKUs per rack (at most), K", "Rack moves")


def test_no_line_where_curves_do_not_cross(grid):
    labels = curves(grid(K=[5, 6, 7])).get_legend_handles_labels()[1]
    assert labels == ["sim", "assoc", "Clear winner"]


def test_no_star_unless_the_leader_beats_all_others(grid):
    results = grid(("a", "b", "c"), K=[6, 7])
    results.loc[results["strategy"] == "b", "rack_moves"] = list(
        results.loc[results["strategy"] == "a", "rack_moves"]
    )
    assert stars(curves(results)) == {}


@pytest.mark.slow
def test_users_text_is_never_mathtext_and_never_hidden(grid):
    ax = curves(grid((r"$\oops$", "_mine"), **{"$x^$": ["$_$", "b"]}), "$x^$")
    ax.figure.savefig(io.BytesIO(), format="svg")  # Any of these would fail to parse.
    assert [text.get_text().strip() for text in ax.get_legend().texts][:2] == [
        r"\$\oops\$",
        "_mine",
    ]


def test_curves_never_mix_panels(grid):
    with pytest.raises(InputError, match="one panel"):
        curves(grid(S=[1, 2], K=[1, 2]))


def test_strategies_differ_by_more_than_colour():
    looks = styles([*"abcdefgh", "sim", "assoc"])
    assert len({look["marker"] for look in looks.values()}) == 10
    assert looks["sim"] == styles(["sim"])["sim"]


def test_the_map_brackets_undecided_cells(grid):
    results = grid(noise=0.2, S=[1, 2], K=[1, 2.5, 4])
    results = results.query("K != 2.5 or rep < 2")  # Two pairs decide nothing.
    texts = {t.get_position(): t.get_text() for t in axes_of(winners, results)[0].texts}
    assert [texts[across, 1][:1] for across in range(3)] == ["a", "(", "s"]
    assert texts[2, 1].startswith("sim\n5.")


def test_with_one_replication_the_map_shows_leaders_as_untested(grid):
    (ax,) = axes_of(winners, grid(reps=1, noise=0, S=[1, 2], K=[1, 2, 5]))
    assert [text.get_text() for text in ax.texts[:3]] == [
        "assoc?\n6.0%",
        "assoc?\n2.0%",
        "sim?\n9.1%",
    ]
    assert ax.get_legend_handles_labels()[1] == ["sim? (untested)", "assoc? (untested)"]
    assert (np.ptp(ax.images[0].get_array(), axis=2) > 0.1).all()  # No tile is grey.


def test_a_trace_has_an_axis_of_its_own(grid):
    results = grid(("sim",), reps=1, K=[1, 2]).assign(score=[700, 900])
    left, right = axes_of(trace, results, trace="score")
    assert list(left.lines[0].get_ydata()) == list(results["rack_moves"])
    assert list(right.lines[0].get_ydata()) == [700, 900]


@pytest.mark.slow
@pytest.mark.parametrize(("better", "sides"), [("lower", "assoc sim"), ("higher", "sim assoc")])
def test_the_difference_shows_each_verdict_on_its_winner_s_side(grid, better, sides):
    (ax,) = axes_of(difference, grid(noise=0.3, K=[1, 2.5, 4]), better=better)
    lines = {line.get_label(): line.get_xydata()[0] for line in ax.lines}
    above, below = sides.split()
    assert lines[f"{above} wins"] == pytest.approx([1, 3], abs=0.4)
    assert lines[f"{below} wins"] == pytest.approx([4, -3], abs=0.4)
    assert [lines[name][0] for name in ("Equivalent", "Crossover")] == pytest.approx([2.5] * 2, 0.1)
    assert [text.get_text() for text in ax.texts] == [f"↑ {above} better", f"↓ {below} better"]


@pytest.mark.parametrize(
    ("critical", "bars"),
    [(0.5, []), (1, [(1, 1.5), (2.5, 3)]), (1.6, [(1, 2.5), (1.5, 3)]), (np.nan, [(1, 3)])],
)
def test_bars_join_the_ranks_closer_than_the_critical_difference(critical, bars):
    assert cliques(np.array([1, 1.5, 2.5, 3]), critical) == bars


@pytest.mark.parametrize("robots", [[2, 3, 4, 6, 8, 12, 14, 16, 24, 32], [2, 3, 4, 5, 6, 7, 8, 40]])
def test_a_log_axis_has_ticks_at_swept_values(grid, robots):
    ax = curves(grid(("sim",), robots=robots), "robots")
    ticks = list(ax.get_xticks())
    assert ax.get_xscale() == "log"
    assert len(ticks) >= 5
    assert {robots[0], robots[-1]} <= set(ticks) <= set(robots)


def test_panels_past_the_cap_are_announced(grid):
    panels = split(grid(S=[1, 2], K=[1, 2]), ["S", "K"], Names(), most=3)
    assert panels.titles == ["S=1, K=1", "S=1, K=2", "S=2, K=1"]
    assert "first 3 of 4 panels" in panels.note


def test_the_overall_figure_has_the_improvement_at_each_value(grid):
    by_stations, by_size = axes_of(overall, grid(noise=0, reps=2, S=[1, 2], K=[2.5, 5, 7.5]))
    points = np.concatenate(
        [line.get_xydata() for line in by_size.lines if line.get_marker() == "s"]
    )
    lost = np.mean([100 * 5 / 50, 100 * 5 / 53])
    assert sorted(points.tolist()) == [
        [2.5, 0],
        [5, pytest.approx(-lost)],
        [7.5, pytest.approx(-2 * lost)],
    ]
    assert by_stations.lines[1].get_ydata()[0] == pytest.approx(-lost)


def test_a_rule_that_ignores_the_swept_key_is_one_point_beside_the_other_s_path(grid):
    results = grid(("podmatch", "joint"), **{"shift.patience": [0, 0.5, 1]})
    patience = results["shift.patience"].where(results["strategy"] == "joint")
    results["rack_moves"] = (90 - 40 * patience).fillna(100)
    results["cycle_time_s"] = (300 + 600 * patience).fillna(400)
    (ax,) = axes_of(tradeoff, results, measure="rack_moves,cycle_time_s")
    points = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert points["podmatch"] == [[400, 100]]
    assert points["joint"] == points["Unbeaten on both"] == [[300, 90], [600, 70], [900, 50]]
    assert [text.get_text() for text in ax.texts] == [f"shift.patience={p}" for p in (0, 0.5, 1)]


@pytest.mark.slow
def test_labels_reach_every_figure(grid):
    labels = {"sim": "Alike", "assoc": "Together", "K": "Rack size", "rack_moves": "Trips"}
    options = AnalysisOptions(measure="rack_moves,seconds", labels=labels)
    for drawn in draw_all(analyze(grid(S=[1, 2], K=[1, 3, 4]), options, About())):
        texts = " ".join(text.get_text() for text in drawn.figure.findobj(Text))
        assert not re.search(r"\b(sim|assoc|K|[Rr]ack moves)\b", f"{texts} {drawn.caption}")
        assert any(label in texts for label in labels.values())
