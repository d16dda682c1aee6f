"""A sampled design's sensitivity indices."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.stats.compute import Statistics
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.sheet import Sheet, split
from rmfs.plotting.style import INK, colour, name_rows

_SOBOL = {"ST": "Total, with interactions", "S1": "First order, alone"}
_MORRIS = {"mu_star": "Mean absolute effect, μ*", "sigma": "SD of the effects, σ"}


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A panel per strategy, with two bars per parameter."""
    runs, table = statistics.runs, statistics.sensitivity
    if (table["n"] < 2).all():
        return
    others = list(table.columns[: table.columns.get_loc("strategy")])
    panels = split(table, others, runs.names, headings=[*map(runs.name, table["strategy"])])
    size = 5.8 if len(panels.tables) == 1 else 4.0, 0.9 + 0.45 * len(panels.tables[0])
    shared = {"sharex": True, "sharey": True}
    sheet = Sheet(runs.options, panels, size=size, across=2, grid="x", lists=True, **shared)
    for ax, rows in sheet:
        if "ST" in table:
            _bars(ax, rows, _SOBOL)
            ax.set_xlabel("Sobol index (share of variance)")
        else:
            _bars(ax, rows, _MORRIS)
            ax.set_xlabel("Effect over the whole range")
        name_rows(ax, [runs.names.axis(name) for name in rows["parameter"]])
    caption = (
        f"How much each parameter moves {runs.phrase} over its range, with {runs.level} bootstrap "
        "intervals."
    )
    yield sheet.finish("sensitivity", caption)


def _bars(ax: Axes, rows: pd.DataFrame, indices: dict[str, str]) -> None:
    looks: list[dict] = [{"color": colour(0)}, {"color": colour(4), "hatch": "///"}]
    for shift, look, (key, name) in zip((-0.19, 0.19), looks, indices.items(), strict=True):
        at = np.arange(len(rows)) + shift
        ax.barh(at, rows[key], height=0.36, edgecolor="white", linewidth=0, label=name, **look)
        if f"{key}_low" in rows:
            ax.hlines(at, rows[f"{key}_low"], rows[f"{key}_high"], color=INK, linewidth=1)
