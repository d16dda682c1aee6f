"""A search's finalists on fresh replications: a panel for the goal and for each requirement."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.finalists import Finalists
from rmfs.plotting.rendering import Drawn, RenderedFigure, render_all
from rmfs.plotting.sheet import Panels, Sheet
from rmfs.plotting.style import GREY, INK, colour, literal


def figure_of(
    finalists: Finalists, options: AnalysisOptions
) -> tuple[list[RenderedFigure], list[str]]:
    """The figure, and a note if no font has some of its characters."""
    texts = [
        *finalists.goal.names,
        *map(finalists.name, finalists.settings),
        *options.labels.values(),
    ]
    return render_all(_draw(finalists, options), options, texts)


def _draw(finalists: Finalists, options: AnalysisOptions) -> Iterator[Drawn]:
    numbers, requirements = list(finalists.settings), finalists.goal.requirements
    count = 1 + len(requirements)
    names = [finalists.name(finalist).split(" ") for finalist in numbers]
    lines = max(map(len, names))
    size = 5.6 if count == 1 else 3.8, 0.7 + len(numbers) * max(0.4, 0.2 * lines)
    panels = Panels([""] * count, [pd.DataFrame()] * count)
    sheet = Sheet(options, panels, size=size, across=2, grid="x", lists=True, sharey=True)
    goal_axes, *others = sheet.axes
    for row, finalist in enumerate(numbers):
        look, goal = _look(finalists, finalist), finalists.goal_of(finalist)
        _mark(goal_axes, row, goal.mean, (goal.ci_low, goal.ci_high), look)
        for ax, requirement in zip(others, requirements, strict=True):
            estimate = finalists.estimate(finalist, requirement)
            _mark(ax, row, estimate.mean, (estimate.bound, estimate.mean), look)
    goal_axes.set_xlabel(literal(finalists.names.axis(finalists.goal.formula.text)))
    for ax, requirement in zip(others, requirements, strict=True):
        ax.axvline(requirement.limit, color=INK, linestyle="--", linewidth=1, label="Required")
        ax.set_xlabel(literal(finalists.names.axis(requirement.quantity.text)))
    ticks = ["\n".join(literal(part, 30) for part in name) for name in names]
    goal_axes.set_yticks(range(len(numbers)), ticks)
    goal_axes.set_ylim(len(numbers) - 0.4, -0.6)
    yield sheet.finish(
        "finalists", f"The finalists on fresh replications. {finalists.on_intervals()}"
    )


def _look(finalists: Finalists, finalist: int) -> dict[str, Any]:
    if finalist == finalists.confirmation.winner:
        return {"color": colour(0), "marker": "D", "label": "Best"}
    if finalist in finalists.confirmation.met:
        return {"color": GREY, "marker": "o", "label": "Rival"}
    return {"color": colour(1), "marker": "X", "label": "Not shown to meet the requirements"}


def _mark(ax: Axes, row: int, mean: float, ends: tuple[float, float], look: dict[str, Any]) -> None:
    ax.hlines(row, *ends, color=look["color"], linewidth=1.5)
    ax.plot(mean, row, linestyle="", **look)
