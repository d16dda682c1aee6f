"""Paired differences, which show what two overlapping curves hide."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.labels import method_name, phrase
from rmfs.plotting.results.x_axis import mark_crossovers, place_on_x
from rmfs.plotting.style import GREY, INK, SMALL, Looks, literal, name_rows, styled

_MOST_MARKERS = 40


def plot_difference(
    comparisons: pd.DataFrame,
    x: str,
    looks: Looks,
    ax: Axes | None = None,
    *,
    measure: str = "rack_moves",
    by: str = "strategy",
    sign: int = 1,
    crossovers: pd.DataFrame | None = None,
) -> Axes:
    """Baseline minus method along ``x``, from one pair's rows of the comparisons in one panel.

    A value at which Holm's method finds a winner has a filled marker and a stripe in the winner's
    colour. ``sign`` is 1 if the lower measure is better and -1 if the higher is.
    """
    ax = styled(ax, grid=None)
    rows, numeric = place_on_x(ax, comparisons, x)
    pair = [rows[key].iloc[0] for key in ("method", "baseline")]
    above, below = pair if sign > 0 else reversed(pair)
    ax.axhline(0, color=INK, linewidth=0.8)
    if numeric:
        ax.plot(rows["_at"], rows["diff_mean"], color=GREY, linewidth=0.8)
    edges = _edges(ax, rows["_at"].to_numpy(dtype=float))
    # The captions of the two sides keep clear of the crossover's line.
    crossing = np.nan if crossovers is None else crossovers["crossover"].min()
    corner, side = (0.98, "right") if crossing < rows["_at"].median() else (0.02, "left")
    captions: dict[str, Any] = {"transform": ax.transAxes, "ha": side, "size": SMALL}
    for method, marker, height, anchor in ((above, "^", 0.9, "top"), (below, "v", 0.02, "bottom")):
        name, colour = literal(method_name(by, method), 28), looks[method]["color"]
        won = (rows["winner"] == method).to_numpy()
        _intervals(ax, rows[won], color=colour, marker=marker, label=f"{name} wins")
        stripes = list(zip(edges[:-1][won], np.diff(edges)[won], strict=True))
        across = ax.get_xaxis_transform()
        ax.broken_barh(stripes, (0, 1), transform=across, color=colour, alpha=0.11, lw=0)
        text = f"{'↑' if marker == '^' else '↓'} {name} better"
        ax.text(corner, height, text, va=anchor, color=colour, **captions)
    for chosen, look in _undecided(rows):
        _intervals(ax, rows[chosen], **look)
    if crossovers is not None and len(crossovers):
        mark_crossovers(ax, crossovers, rows["_at"])
    ax.set_xlim(edges[0], edges[-1])
    ax.set_ylim(difference_limits(rows))
    ax.set_ylabel(literal(f"Difference in {phrase(measure)}"))
    ax.legend(frameon=False)
    return ax


def plot_pairs(
    comparisons: pd.DataFrame,
    looks: Looks,
    ax: Axes | None = None,
    *,
    measure: str = "rack_moves",
    by: str = "strategy",
) -> Axes:
    """Baseline minus method for each pair of one cell, a row each."""
    ax = styled(ax, grid="x")
    rows = comparisons.assign(_at=np.arange(len(comparisons)))
    ax.axvline(0, color=INK, linewidth=0.8)
    for method, look in looks.items():
        name = literal(method_name(by, method), 28)
        won = rows[rows["winner"] == method]
        _intervals(ax, won, True, color=look["color"], marker=look["marker"], label=f"{name} wins")
    for chosen, look in _undecided(rows):
        _intervals(ax, rows[chosen], True, **look)
    name_rows(ax, [pair_name(by, row) for row in rows.to_dict("records")])
    ax.set_xlabel(literal(f"Difference in {phrase(measure)}"))
    ax.legend(frameon=False)
    return ax


def pair_name(by: str, row: Any) -> str:
    """``sim − assoc``."""
    return " − ".join(method_name(by, row[key]) for key in ("baseline", "method"))


def difference_limits(comparisons: pd.DataFrame) -> tuple[float, float]:
    """A range of y that holds zero and every interval, with room for the captions of its sides."""
    ends = comparisons[["diff_mean", "diff_ci_low", "diff_ci_high"]].fillna(0).to_numpy()
    low, high = min(0, ends.min()), max(0, ends.max())
    span = high - low or 1
    return low - 0.16 * span, high + 0.28 * span


def _undecided(rows: pd.DataFrame) -> list[tuple[pd.Series, dict[str, Any]]]:
    tested = rows["p_t"].notna()
    same = tested & (rows["diff_mean"] == 0) & (rows["diff_sd"] == 0)
    unsure = {"color": GREY, "marker": "o", "mfc": "white", "label": "Cannot tell"}
    return [
        (tested & rows["winner"].isna() & ~same, unsure),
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
    log = ax.get_xscale() == "log"
    at = np.log(at) if log else at
    middles = (at[:-1] + at[1:]) / 2 if len(at) > 1 else at + 0.5
    inner = middles if len(at) > 1 else []
    edges = np.array([2 * at[0] - middles[0], *inner, at[-1] + abs(at[-1] - middles[-1])])
    return np.exp(edges) if log else edges
