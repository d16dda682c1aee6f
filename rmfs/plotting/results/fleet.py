"""How near each number of robots comes to the goal: orders on time, or busy pickers."""

from collections.abc import Iterator

from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.fleet_size import other_dimensions
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.results.curves import draw_means
from rmfs.plotting.sheet import Sheet, split
from rmfs.plotting.style import GREY, literal


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A curve per method, and a line at the target."""
    runs, fleet = statistics.runs, statistics.fleet
    if fleet is None:
        return
    goal = fleet.goal
    as_summary = {f"{goal.stem}_{end}": end for end in ("ci_low", "ci_high")}
    as_summary[f"{goal.stem}_pct"] = "mean"
    target = f"{goal.target:g}% {'on time' if goal.is_on_time else 'busy'}"
    sheet = Sheet(runs.options, split(fleet.steps, other_dimensions(runs), runs.names), sharey=True)
    for ax, rows in sheet:
        curves = rows[[runs.compared, "robots", *as_summary]].rename(columns=as_summary)
        draw_means(ax, curves, "robots", runs.compared, runs.names)
        ax.axhline(goal.target, color=GREY, linestyle=(0, (1, 1.5)), label=target)
        ax.set(ylim=(0, 103), ylabel=literal(runs.names.axis(goal.column)))
    caption = "The share of their time that pickers change racks and pick"
    if goal.is_on_time:
        caption = "The share of the orders that are done by their due time"
    if statistics.is_replicated:
        caption += f", with {runs.level} intervals"
    yield sheet.finish("fleet", f"{caption}.")
