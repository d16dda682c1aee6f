"""The improvement on the baseline over all cells, and by the value of each dimension."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.dimensions import distinct_values
from rmfs.analysis.data.labels import label
from rmfs.analysis.stats.compute import Statistics
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.results.x_axis import place_on_x
from rmfs.plotting.sheet import Panels, Sheet
from rmfs.plotting.style import INK, SMALL, labelled_styles, literal

_MOST_DIMENSIONS = 6
_SPREAD = 0.3  # of the gap between two values, over which the methods' points stand side by side


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A panel per dimension. A band across each shows the overall interval."""
    runs, overall, by = statistics.runs, statistics.overall, statistics.overall_by
    if by.empty:
        return
    baseline = runs.methods[0]
    overall = overall[(overall["baseline"] == baseline) & overall["improvement_ci_low"].notna()]
    if overall.empty:
        return
    keys = list(runs.dimensions)[:_MOST_DIMENSIONS]
    tables = [by[(by["dimension"] == key) & (by["baseline"] == baseline)] for key in keys]
    looks = labelled_styles(runs.methods, runs.name)
    sheet = Sheet(runs.options, Panels([""] * len(keys), tables), sharey=True)
    for key, (ax, table) in zip(keys, sheet, strict=True):
        values = distinct_values(runs.cells[key])
        at, numeric = place_on_x(ax, values.to_frame(), key, runs.names)
        places = dict(zip(map(label, at[key]), at["_at"], strict=True))
        ax.axhline(0, color=INK, linewidth=0.8)
        ax.margins(y=0.12)
        for index, pooled in enumerate(overall.to_dict("records")):
            rows = table[table["method"] == pooled["method"]]
            shift = 0 if numeric else _SPREAD * ((index + 0.5) / len(overall) - 0.5)
            _band(ax, pooled, looks[pooled["method"]])
            _points(ax, rows["value"].map(places) + shift, rows, looks[pooled["method"]])
        ax.set_ylabel(f"Improvement on {literal(runs.name(baseline), 24)} (%)")
    side: dict[str, Any] = {"transform": sheet.axes[0].transAxes, "size": SMALL}
    sheet.axes[0].text(0.02, 0.02, f"↓ {literal(runs.name(baseline), 28)} better", **side)
    caption = (
        f"The improvement in {runs.phrase}, in percent of {runs.name(baseline)}, with {runs.level} "
        "intervals. A band is the result over all cells, and a point that over the cells with one "
        "value. A filled point is a clear difference after Holm's correction."
    )
    if len(keys) < len(runs.dimensions):
        caption += f" Only the first {len(keys)} of {len(runs.dimensions)} dimensions are drawn."
    yield sheet.finish("overall", caption)


def _band(ax: Axes, pooled: dict[Any, Any], look: dict[str, Any]) -> None:
    low, high = pooled["improvement_ci_low"], pooled["improvement_ci_high"]
    ax.axhspan(low, high, color=look["color"], alpha=0.15, linewidth=0)
    name = f"{look['label']}, all cells"
    ax.axhline(
        pooled["improvement_pct"], color=look["color"], ls=look["linestyle"], lw=1, label=name
    )


def _points(ax: Axes, at: pd.Series, rows: pd.DataFrame, look: dict[str, Any]) -> None:
    ends = rows["improvement_ci_low"], rows["improvement_ci_high"]
    ax.vlines(at, *ends, color=look["color"], linewidth=1.3)
    marker = {"marker": look["marker"], "color": look["color"], "linestyle": "", "markersize": 5}
    clear = rows["winner"].notna()
    ax.plot(at[~clear], rows["improvement_pct"][~clear], markerfacecolor="white", **marker)
    ax.plot(at[clear], rows["improvement_pct"][clear], **marker)
