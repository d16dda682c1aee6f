"""The measure beside a second column along one parameter: the paper's Figure 3."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.stats.compute import Statistics
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.results.x_axis import place_on_x
from rmfs.plotting.sheet import Sheet, split
from rmfs.plotting.style import colour, literal, styled

_MOST_MARKERS = 60


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A panel per method, with the measure on the left axis and the traced column on the right."""
    runs, summary, names = statistics.runs, statistics.summary, statistics.runs.names
    x, traced = str(runs.x), str(runs.options.trace)
    methods = [runs.name(method) for method in summary[runs.compared]]
    panels = split(summary, runs.facets, names, headings=methods)
    sheet = Sheet(runs.options, panels, size=(4.4, 3.1), across=2)
    for left, table in sheet:
        rows, _ = place_on_x(left, table, x, names)
        right = styled(left.twinx(), grid=None)
        right.spines["right"].set_visible(True)
        values = rows.get(f"mean_{traced}", rows["mean"] * float("nan"))
        _line(left, rows["_at"], rows["mean"], names.axis(runs.measure), colour(0), "o-")
        _line(right, rows["_at"], values, names.axis(traced), colour(1), "s--")
        band = rows["_at"], rows["ci_low"], rows["ci_high"]
        left.fill_between(*band, color=colour(0), alpha=0.15, linewidth=0)
    caption = f"Mean {runs.phrase} (left axis) and {names.phrase(traced)} (right) by {x}."
    yield sheet.finish("trace", caption)


def _line(ax: Axes, at: pd.Series, values: pd.Series, name: str, shade: str, look: str) -> None:
    every = -(-len(at) // _MOST_MARKERS)
    ax.plot(at, values, look, color=shade, label=literal(name), lw=1.4, ms=3.5, markevery=every)
    ax.set_ylabel(literal(name), color=shade)
    if (values % 1 == 0).all():
        ax.locator_params(axis="y", integer=True)
