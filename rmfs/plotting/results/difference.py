"""Paired differences, which show what two overlapping curves hide."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.comparisons import method_pairs
from rmfs.analysis.stats.compute import Statistics
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.results.x_axis import mark_crossovers, place_on_x
from rmfs.plotting.sheet import MOST_PANELS, Sheet, split
from rmfs.plotting.style import GREY, INK, SMALL, literal, name_rows, styles

_MOST_MARKERS = 40
_MOST_PAIRS, _MOST_ROWS = 6, 21


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """Baseline minus method: along x with a panel per pair, or for one cell with a row per pair."""
    runs, pairs = statistics.runs, statistics.comparisons
    if pairs["p_t"].isna().all():
        return
    which = _pair_names(runs, pairs[:1])[0] if len(runs.methods) == 2 else "for each pair"
    caption = (
        f"The mean paired difference in {runs.phrase}, {which}, with its {runs.level} interval. "
        "A filled marker is a win after Holm's correction. At an open circle the data cannot "
        "tell, even if its uncorrected interval misses zero. An open square is clearly within "
        f"{runs.options.difference:g}%."
    )
    if _has_too_many_pairs(runs):
        pairs = pairs[pairs["baseline"] == runs.methods[0]]
        caption += f" Only the pairs with {runs.name(runs.methods[0])} are drawn."
    if runs.x is None:
        yield _one_cell(runs, pairs).finish("difference", caption)
        return
    crossings = statistics.crossovers
    if len(crossings):
        crossings = crossings.dropna(subset="crossover")
    if len(crossings):
        caption += " A dashed line marks the crossover, and the bar on it its interval."
    yield _along_x(runs, pairs, crossings).finish("difference", caption)


def curves_overlap(statistics: Statistics) -> bool:
    """Whether the intervals of some pair's means overlap in a third or more of its cells."""
    runs = statistics.runs
    low, high = (
        statistics.summary[key].to_numpy().reshape(len(runs.cells), -1)
        for key in ("ci_low", "ci_high")
    )
    first, second = method_pairs(runs).T
    shared = np.minimum(high[:, first], high[:, second]) - np.maximum(low[:, first], low[:, second])
    overlaps = (shared >= 0).sum(axis=0)
    return bool(((overlaps > 0) & (3 * overlaps >= np.isfinite(shared).sum(axis=0))).any())


def _has_too_many_pairs(runs: RunTable) -> bool:
    count = len(method_pairs(runs))
    if runs.x is None:
        return count > _MOST_ROWS
    return count > _MOST_PAIRS or (count > 1 and count * runs.panel_count(runs.x) > MOST_PANELS)


def _pair_names(runs: RunTable, pairs: pd.DataFrame) -> list[str]:
    """``sim − assoc``, for each row."""
    both = zip(pairs["baseline"], pairs["method"], strict=True)
    return [f"{runs.name(baseline)} − {runs.name(method)}" for baseline, method in both]


def _one_cell(runs: RunTable, pairs: pd.DataFrame) -> Sheet:
    sheet = Sheet(runs.options, size=(5.6, 0.7 + 0.3 * len(pairs)), grid="x", lists=True)
    (ax,), rows = sheet.axes, pairs.assign(_at=np.arange(len(pairs)))
    ax.axvline(0, color=INK, linewidth=0.8)
    for method, look in styles(runs.methods).items():
        won, name = rows[rows["winner"] == method], f"{literal(runs.name(method), 28)} wins"
        _intervals(ax, won, True, color=look["color"], marker=look["marker"], label=name)
    for chosen, look in _undecided(rows):
        _intervals(ax, rows[chosen], True, **look)
    name_rows(ax, _pair_names(runs, rows))
    ax.set_xlabel(literal(f"Difference in {runs.phrase}"))
    return sheet


def _along_x(runs: RunTable, pairs: pd.DataFrame, crossings: pd.DataFrame) -> Sheet:
    """A panel for each pair that has paired runs, in each panel of the sweep."""
    per_cell = len(pairs) // len(runs.cells)
    by_panel = pairs.groupby([runs.panels[pairs.index], "baseline", "method"], sort=False)
    pairs = pairs[by_panel["n"].transform("max").to_numpy() > 0]
    panels = split(pairs, runs.facets, runs.names, headings=_pair_names(runs, pairs))
    spans = [np.ptp(_limits(rows)) for rows in panels.tables if rows["diff_mean"].any()]
    alike = not spans or bool(max(spans) <= 4 * min(spans))
    across = per_cell if runs.facets and per_cell in (2, 3) else None
    sheet = Sheet(runs.options, panels, across=across, grid=None, sharey=alike)
    for ax, rows in sheet:
        own = crossings[crossings.index.isin(rows.index)]
        if len(own):
            first = rows.iloc[0]
            own = own[(own["baseline"] == first["baseline"]) & (own["method"] == first["method"])]
        _panel(ax, runs, rows, own)
        ax.set_ylim(_limits(pd.concat(panels.tables) if alike else rows))
    return sheet


def _panel(ax: Axes, runs: RunTable, pair: pd.DataFrame, crossing: pd.DataFrame) -> None:
    """A value with a winner has a filled marker, and a stripe in the winner's colour."""
    rows, numeric = place_on_x(ax, pair, str(runs.x), runs.names)
    above, below = rows["method"].iloc[0], rows["baseline"].iloc[0]
    if runs.sign < 0:
        above, below = below, above
    ax.axhline(0, color=INK, linewidth=0.8)
    if numeric:
        ax.plot(rows["_at"], rows["diff_mean"], color=GREY, linewidth=0.8)
    edges = _edges(ax, rows["_at"].to_numpy(dtype=float))
    # The captions of the two sides keep clear of the crossover's line.
    crosses_early = len(crossing) and crossing["crossover"].min() < rows["_at"].median()
    corner, side = (0.98, "right") if crosses_early else (0.02, "left")
    captions: dict[str, Any] = {"transform": ax.transAxes, "ha": side, "size": SMALL}
    sides = (above, "^", "↑", 0.9, "top"), (below, "v", "↓", 0.02, "bottom")
    for method, marker, arrow, height, anchor in sides:
        name, colour = literal(runs.name(method), 28), styles(runs.methods)[method]["color"]
        won = (rows["winner"] == method).to_numpy()
        _intervals(ax, rows[won], color=colour, marker=marker, label=f"{name} wins")
        stripes = list(zip(edges[:-1][won], np.diff(edges)[won], strict=True))
        across = ax.get_xaxis_transform()
        ax.broken_barh(stripes, (0, 1), transform=across, color=colour, alpha=0.11, lw=0)
        ax.text(corner, height, f"{arrow} {name} better", va=anchor, color=colour, **captions)
    for chosen, look in _undecided(rows):
        _intervals(ax, rows[chosen], **look)
    if len(crossing):
        mark_crossovers(ax, crossing, rows["_at"])
    ax.set_xlim(edges[0], edges[-1])
    ax.set_ylabel(literal(f"Difference in {runs.phrase}"))


def _limits(comparisons: pd.DataFrame) -> tuple[float, float]:
    """A range of y that holds zero and every interval, with room for the captions of its sides."""
    ends = comparisons[["diff_mean", "diff_ci_low", "diff_ci_high"]].fillna(0).to_numpy()
    low, high = min(0, ends.min()), max(0, ends.max())
    span = high - low or 1
    return low - 0.16 * span, high + 0.28 * span


def _undecided(rows: pd.DataFrame) -> list[tuple[pd.Series, dict[str, Any]]]:
    tested = rows["p_t"].notna()
    same = tested & (rows["diff_mean"] == 0) & (rows["diff_sd"] == 0)
    unsure = {"color": GREY, "marker": "o", "mfc": "white", "label": "Cannot tell"}
    no_winner = tested & rows["winner"].isna() & ~same
    return [
        (no_winner & ~rows["equivalent"], unsure),
        (no_winner & rows["equivalent"], {**unsure, "marker": "s", "label": "Equivalent"}),
        (same, {"color": GREY, "marker": "s", "markersize": 3.5, "label": "Identical"}),
        (~tested & (rows["n"] > 0), {"color": GREY, "marker": "x", "label": "Not tested"}),
    ]


def _intervals(ax: Axes, rows: pd.DataFrame, level: bool = False, **look: Any) -> None:
    """Points with their bars, which are upright unless ``level``."""
    if rows.empty:
        return
    many = len(rows) > _MOST_MARKERS
    bars, points = (ax.hlines, ("diff_mean", "_at")) if level else (ax.vlines, ("_at", "diff_mean"))
    ends = rows["diff_ci_low"], rows["diff_ci_high"]
    bars(rows["_at"], *ends, color=look["color"], linewidth=0.6 if many else 1.3)
    look = {"linestyle": "", "markersize": 2.5 if many else 5.5, **look}
    ax.plot(*(rows[key] for key in points), **look)


def _edges(ax: Axes, at: np.ndarray) -> np.ndarray:
    """The borders of each value's stripe, halfway to its neighbours on the axis's own scale."""
    is_log = ax.get_xscale() == "log"
    if is_log:
        at = np.log(at)
    if len(at) == 1:
        edges = at + np.array([-0.5, 0.5])
    else:
        middles = (at[:-1] + at[1:]) / 2
        edges = np.array([2 * at[0] - middles[0], *middles, 2 * at[-1] - middles[-1]])
    return np.exp(edges) if is_log else edges
