"""One measure against another, with the settings that nothing beats on both."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.dimensions import group_numbers, is_numeric
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.tradeoff import contest_keys, distinct_settings
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.sheet import Sheet, split
from rmfs.plotting.style import GREY, INK, labelled_styles, literal

_MOST_NAMED = 12  # points in a panel


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """The first measure upward and the second to the right, with a point per cell and method."""
    if len(statistics.further) != 1:
        return
    runs, second = statistics.runs, statistics.further[0].runs
    table = statistics.tradeoff[statistics.tradeoff["n"] > 0]
    if table.empty:
        return
    looks = labelled_styles(runs.methods, runs.name)
    sheet = Sheet(runs.options, split(table, contest_keys(runs), runs.names), grid="both")
    measures = second.measure, runs.measure
    for ax, rows in sheet:
        points = distinct_settings(rows, runs, measures)
        for method, own in points.groupby(runs.compared, sort=False):
            _method(ax, own, runs, measures, looks[method])
        front = [points[f"mean_{measure}"][points["unbeaten"]] for measure in measures]
        ax.plot(*front, "o", ms=11, mfc="none", mec=INK, mew=0.8, label="Unbeaten on both")
        ax.margins(0.14)
        ax.set(xlabel=_axis_name(second), ylabel=_axis_name(runs))
        _name_points(ax, points, measures)
    caption = f"Mean {runs.phrase} against mean {second.phrase}"
    if statistics.is_replicated:
        caption += f", with {runs.level} intervals"
    caption += ". A ring marks a setting that no other beats on both."
    if _has_path(table, runs):
        caption += f" A line follows {runs.names.key(str(runs.x))}."
    yield sheet.finish("tradeoff", caption)


def _axis_name(runs: RunTable) -> str:
    better = "lower" if runs.sign > 0 else "higher"
    return f"{literal(runs.names.axis(runs.measure), 40)}\n{better} is better"


def _has_path(rows: pd.DataFrame, runs: RunTable) -> bool:
    """Whether x puts the points in an order."""
    return (
        runs.x is not None and len(rows) > 1 and is_numeric(rows[runs.x].dropna().infer_objects())
    )


def _method(
    ax: Axes, rows: pd.DataFrame, runs: RunTable, measures: tuple[str, str], look: dict[str, Any]
) -> None:
    across, up = (f"mean_{measure}" for measure in measures)
    bars: dict[str, Any] = {"color": look["color"], "linewidth": 0.8, "alpha": 0.4}
    ax.hlines(rows[up], rows[f"{measures[0]}_ci_low"], rows[f"{measures[0]}_ci_high"], **bars)
    ax.vlines(rows[across], rows[f"{measures[1]}_ci_low"], rows[f"{measures[1]}_ci_high"], **bars)
    dots: dict[str, Any] = {**look, "linestyle": "", "markersize": 5}
    ax.plot(rows[across], rows[up], **dots)
    if _has_path(rows, runs):
        for _, path in rows.groupby(group_numbers(rows, runs.facets)):
            ax.plot(path[across], path[up], color=look["color"], ls=look["linestyle"], lw=1.1)


def _name_points(ax: Axes, points: pd.DataFrame, measures: tuple[str, str]) -> None:
    """Write each point's setting beside it, the unbeaten first, where there is room."""
    if len(points) > _MOST_NAMED:
        points = points[points["unbeaten"]]
    points = points[points["_setting"] != ""].sort_values(
        "unbeaten", ascending=False, kind="stable"
    )
    ax.autoscale_view()
    taken: list[Any] = []
    for row in points.to_dict("records")[: 3 * _MOST_NAMED]:
        at = np.array([row[f"mean_{measure}"] for measure in measures])
        on_the_right = ax.transLimits.transform(at)[0] > 0.75
        text = ax.annotate(
            literal(row["_setting"], 36),
            tuple(at),
            (0 if on_the_right else 5, 8),
            textcoords="offset points",
            ha="center" if on_the_right else "left",
            size="x-small",
            color=INK if row["unbeaten"] else GREY,
            in_layout=False,
        )
        box = text.get_window_extent()
        if box.count_overlaps(taken):
            text.remove()
        else:
            taken.append(box)
