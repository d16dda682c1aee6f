import io

import numpy as np
import pytest

from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.statistics import analyze
from rmfs.model.errors import InputError
from rmfs.plotting.results.benchmark import cliques
from rmfs.plotting.results.curves import plot_curves
from rmfs.plotting.results.difference import plot_difference
from rmfs.plotting.results.trace import plot_trace
from rmfs.plotting.results.winner_map import plot_winner_map
from rmfs.plotting.style import styles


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
    results = results.query("K != 2.5 or rep == 0")  # One pair decides nothing.
    found = analyze(results, AnalysisOptions(), About())
    texts = {t.get_position(): t.get_text() for t in plot_winner_map(found.winners, "K", "S").texts}
    assert [texts[across, 1][:1] for across in range(3)] == ["a", "(", "s"]
    assert texts[2, 1].startswith("sim\n5.")


def test_a_trace_has_an_axis_of_its_own(grid):
    results = grid(("sim",), reps=1, K=[1, 2]).assign(score=[700, 900])
    found = analyze(results, AnalysisOptions(trace="score"), About())
    left, right = plot_trace(found.summary, "K", "score").figure.axes
    assert list(left.lines[0].get_ydata()) == list(results["rack_moves"])
    assert list(right.lines[0].get_ydata()) == [700, 900]


@pytest.mark.slow
@pytest.mark.parametrize(("better", "winners"), [("lower", "assoc sim"), ("higher", "sim assoc")])
def test_the_difference_shows_each_verdict_on_its_winner_s_side(grid, better, winners):
    found = analyze(grid(noise=0.3, K=[1, 2.5, 4]), AnalysisOptions(better=better), About())
    shown = {"sign": found.runs.sign, "crossovers": found.crossovers}
    ax = plot_difference(found.comparisons, "K", styles(["sim", "assoc"]), **shown)
    lines = {line.get_label(): line.get_xydata()[0] for line in ax.lines}
    above, below = winners.split()
    assert lines[f"{above} wins"] == pytest.approx([1, 3], abs=0.4)
    assert lines[f"{below} wins"] == pytest.approx([4, -3], abs=0.4)
    assert [lines[name][0] for name in ("Cannot tell", "Crossover")] == pytest.approx(
        [2.5] * 2, 0.1
    )
    assert [text.get_text() for text in ax.texts] == [f"↑ {above} better", f"↓ {below} better"]


@pytest.mark.parametrize(
    ("critical", "bars"),
    [(0.5, []), (1, [(1, 1.5), (2.5, 3)]), (1.6, [(1, 2.5), (1.5, 3)]), (np.nan, [(1, 3)])],
)
def test_bars_join_the_ranks_closer_than_the_critical_difference(critical, bars):
    assert cliques(np.array([1, 1.5, 2.5, 3]), critical) == bars
