"""Which method wins where, over two parameters."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from rmfs.analysis.data.dimensions import ranks
from rmfs.analysis.data.labels import label, method_name, number, words
from rmfs.plotting.style import FAINT, GREY, INK, literal, name_ticks, styled, styles

MOST_LABELLED = 12  # values on an axis
_UNDECIDED = "#f0f0f0"


def plot_winner_map(
    winners: pd.DataFrame,
    x: str,
    y: str,
    ax: Axes | None = None,
    *,
    methods: list[Any] | None = None,
    by: str = "strategy",
) -> Axes:
    """A tile per cell with its leader and margin. Undecided tiles are grey, their text in brackets.

    A decided tile has its winner's colour, the deeper the larger the margin.
    """
    ax = styled(ax, grid=None)
    looks = styles(methods or sorted({*winners["leader"], *winners["runner_up"]}))
    column, row = ranks(winners[x]), ranks(winners[y])
    margin = winners["margin_pct"].abs().fillna(0).to_numpy()
    depth = 0.2 + 0.35 * margin / (margin.max() or 1)
    rgb = {method: to_rgb(look["color"]) for method, look in looks.items()}
    tints = 1 - depth[:, None] * (1 - np.array([rgb[leader] for leader in winners["leader"]]))
    tiles = np.ones((row.max() + 1, column.max() + 1, 3))
    tiles[row, column] = np.where(winners[["decided"]], tints, to_rgb(_UNDECIDED))
    ax.imshow(tiles, origin="lower", aspect="auto", interpolation="none")
    if max(tiles.shape[:2]) <= MOST_LABELLED:
        cells = winners.to_dict("records")
        ax.vlines(np.arange(column.max()) + 0.5, -0.5, row.max() + 0.5, color="white")
        ax.hlines(np.arange(row.max()) + 0.5, -0.5, column.max() + 0.5, color="white")
        points = 72 * ax.bbox.width / ax.figure.dpi / tiles.shape[1]
        longest = max(len(line) for cell in cells for line in _text(cell).split("\n"))
        size = min(0.8 * rcParams["font.size"], 1.5 * points / longest)
        for across, up, cell in zip(column, row, cells, strict=True):
            colour = INK if cell["decided"] else GREY
            ax.text(across, up, _text(cell), color=colour, fontsize=size, ha="center", va="center")
    for method, look in looks.items():
        if (winners["decided"] & (winners["leader"] == method)).any():
            name = literal(method_name(by, method), 40)
            ax.plot([], [], "s", color=look["color"], alpha=0.6, ms=9, label=name)
    if not winners["decided"].all():
        ax.plot([], [], "s", color=_UNDECIDED, mec=FAINT, ms=9, label="(Undecided)")
    for axis, name, places in ((ax.xaxis, x, column), (ax.yaxis, y, row)):
        values = winners[name].iloc[np.unique(places, return_index=True)[1]]
        name_ticks(axis, [label(value) for value in values], most=MOST_LABELLED)
        axis.set_label_text(literal(words(name)))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    return ax


def _text(cell: dict) -> str:
    if cell["tied"]:
        return "tie"
    margin = "" if np.isnan(cell["margin_pct"]) else f"\n{number(cell['margin_pct'], 1)}%"
    text = literal(label(cell["leader"]), 9) + margin
    return text if cell["decided"] else f"({text})"
