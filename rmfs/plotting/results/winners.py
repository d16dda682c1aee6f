"""Which method leads where, over two parameters."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_rgb

from rmfs.analysis.data.dimensions import distinct_values, is_numeric, ranks
from rmfs.analysis.data.labels import number
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.compute import Statistics
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.sheet import Sheet, split
from rmfs.plotting.style import FAINT, GREY, INK, labelled_styles, literal, name_ticks

_MOST_MAPS = 6
_MOST_LABELLED = 12  # values on an axis
_UNDECIDED = "#f0f0f0"


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A tile per cell with its leader and margin, over x and one more dimension."""
    runs, best = statistics.runs, statistics.winners
    if not runs.facets or best.empty or runs.options.trace:
        return
    tested = statistics.comparisons["p_t"].notna().groupby(level=0).any()
    best = best.assign(_untested=~tested[best.index] & ~best["tied"])
    x = str(runs.x)
    y = max(runs.facets, key=lambda name: (runs.dimensions[name], is_numeric(runs.cells[name])))
    panels = split(best, [name for name in runs.facets if name != y], runs.names, most=_MOST_MAPS)
    wide, high = (min(_MOST_LABELLED, ranks(best[name]).max() + 1) for name in (x, y))
    size = max(3.6, 1 + 0.66 * wide), max(2.4, 0.8 + 0.48 * high)
    sheet = Sheet(runs.options, panels, size=size, across=2 if wide < 7 else 1, grid=None)
    for ax, rows in sheet:
        column, row = _name_axis(ax.xaxis, rows, x, runs), _name_axis(ax.yaxis, rows, y, runs)
        tiles = np.ones((row.max() + 1, column.max() + 1, 3))
        tiles[row, column] = _colours(ax, rows, runs)
        ax.imshow(tiles, origin="lower", aspect="auto", interpolation="none")
        if max(tiles.shape[:2]) <= _MOST_LABELLED:
            _write_on_tiles(ax, rows, column, row, runs)
        ax.spines[:].set_visible(False)
        ax.tick_params(length=0)
    caption = f"The leading {runs.noun()} in each cell, and its margin in percent of the next one."
    if tested.any():
        caption += " Where that is in brackets, on a grey tile, the data cannot tell."
    if best["_untested"].any():
        caption += " A question mark means untested: a test needs two replications."
    yield sheet.finish("winners", caption)


def _name_axis(axis: Axis, rows: pd.DataFrame, key: str, runs: RunTable) -> np.ndarray:
    """Label an axis with a key's values, and return each row's place on it."""
    values = distinct_values(rows[key])
    name_ticks(axis, [runs.names.value(key, value) for value in values], most=_MOST_LABELLED)
    axis.set_label_text(literal(runs.names.axis(key)))
    return ranks(rows[key])


def _colours(ax: Axes, rows: pd.DataFrame, runs: RunTable) -> np.ndarray:
    """The leader's colour, the deeper the larger the margin, or grey. Each gets a legend entry."""
    margin = rows["margin_pct"].clip(lower=0).fillna(0).to_numpy()
    depth = 0.2 + 0.35 * margin / (margin.max() or 1)
    colours = np.tile(to_rgb(_UNDECIDED), (len(rows), 1))
    for method, look in labelled_styles(runs.methods, runs.name).items():
        for state, suffix in (("decided", ""), ("_untested", "? (untested)")):
            own = (rows[state] & (rows["leader"] == method)).to_numpy()
            colours[own] = 1 - np.outer(depth[own], 1 - np.array(to_rgb(look["color"])))
            if own.any():
                name = look["label"] + suffix
                ax.plot([], [], "s", color=look["color"], alpha=0.6, ms=9, label=name)
    if not (rows["decided"] | rows["_untested"] | rows["tied"]).all():
        ax.plot([], [], "s", color=_UNDECIDED, mec=FAINT, ms=9, label="(Undecided)")
    return colours


def _write_on_tiles(
    ax: Axes, rows: pd.DataFrame, column: np.ndarray, row: np.ndarray, runs: RunTable
) -> None:
    ax.vlines(np.arange(column.max()) + 0.5, -0.5, row.max() + 0.5, color="white")
    ax.hlines(np.arange(row.max()) + 0.5, -0.5, column.max() + 0.5, color="white")
    texts = [_text(cell, runs) for cell in rows.to_dict("records")]
    points = 72 * ax.bbox.width / ax.figure.dpi / (column.max() + 1)
    longest = max(len(line) for text in texts for line in text.split("\n"))
    size = min(0.8 * rcParams["font.size"], 1.5 * points / longest)
    inks = np.where(rows["decided"] | rows["_untested"], INK, GREY)
    for across, up, text, ink in zip(column, row, texts, inks, strict=True):
        ax.text(across, up, text, color=ink, fontsize=size, ha="center", va="center")


def _text(cell: dict, runs: RunTable) -> str:
    if cell["tied"]:
        return "tie"
    leader = literal(runs.names.value(runs.compared, cell["leader"]), 12)
    margin = "" if np.isnan(cell["margin_pct"]) else f"\n{number(cell['margin_pct'], 1)}%"
    if cell["_untested"]:
        return f"{leader}?{margin}"
    return f"{leader}{margin}" if cell["decided"] else f"({leader}{margin})"
