"""Dolan and Moré's (2002) performance profile."""

from collections.abc import Iterator

import numpy as np

from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.ranking import group_keys
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.sheet import Sheet, split
from rmfs.plotting.style import labelled_styles, log_scale

_MOST_MARKERS = 20


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A panel per group of instances, with a step curve per method."""
    runs, profile = statistics.runs, statistics.ranking.profile
    if profile.empty:
        return
    looks = labelled_styles(runs.methods, runs.name)
    panels = split(profile, group_keys(runs), runs.names)
    sheet = Sheet(runs.options, panels, grid="both", sharey=True)
    for ax, table in sheet:
        largest = max(table["ratio"].max(), 1.01)
        end = largest**1.05
        for method, rows in table.groupby(runs.compared, sort=False):
            shares = 100 * np.append(rows["share"], rows["share"].iloc[-1])
            marked = list(range(0, len(rows), -(-len(rows) // _MOST_MARKERS)))
            look = {**looks[method], "markevery": marked, "mfc": "none", "lw": 1.4, "ms": 4.5}
            ax.step([*rows["ratio"], end], shares, where="post", **look)
        if largest > 4:
            log_scale(ax.xaxis, largest)
        ax.set(xlim=(largest**-0.015, end), xlabel="Ratio to the best on the instance")
        ax.set(ylim=(-3, 103), ylabel="Instances within it (%)")
    caption = (
        f"Performance profile of {runs.phrase}: the share of instances on which each {runs.noun()} "
        "finished every run and is within a ratio of the best. Higher and further left is better."
    )
    yield sheet.finish("profile", caption)
