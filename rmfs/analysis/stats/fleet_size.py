"""How many robots reach a goal, and what one more robot buys.

A curve is one method at one value of every dimension but ``robots``.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import group_numbers
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.inference.intervals import NOISE, mean_interval, mean_intervals
from rmfs.analysis.stats.inference.paired import exact_differences

FALL_PCT = 2
"""A curve that ends less than this far below its top is level, however sure the drop is."""

_GAINS = ["gain", "gain_ci_low", "gain_ci_high", "gain_pct"]


class Goal(NamedTuple):
    """A percentage that a fleet must reach.

    Attributes:
        column: The result column that holds the percentage.
        stem: What its columns in the fleet's tables begin with, as in ``busy_pct``.
        target: The value to reach.
        output: The result column in which a robot's gain is counted.
    """

    column: str
    stem: str
    target: float
    output: str

    @property
    def is_on_time(self) -> bool:
        """Whether it is a share of orders on time, and not of the pickers' time."""
        return self.stem == "on_time"


@dataclass(frozen=True, eq=False)
class Fleet:
    """``sizes`` has a row per curve, and ``steps`` one per curve and number of robots.

    A row's index is its cell. For ``sizes`` that is the cell with the robots of ``fleet_size``.
    """

    goal: Goal
    sizes: pd.DataFrame
    steps: pd.DataFrame


def other_dimensions(runs: RunTable) -> list[str]:
    """The dimensions that tell one method's curves apart."""
    return [name for name in runs.dimensions if name != "robots"]


def fleet_needed(runs: RunTable) -> Fleet | None:
    """The fewest robots that reach the goal; None unless ``robots`` was swept."""
    goal = _goal(runs)
    if "robots" not in runs.dimensions or not (runs.has(goal.column) and runs.has(goal.output)):
        return None
    points = _points(runs, goal)
    if points.empty:
        return None
    steps = _steps(points, runs.options.alpha)
    sizes = pd.DataFrame([_size(curve, goal.target) for _, curve in steps.groupby("_curve")])
    sizes["falls"] = [_falls(curve, runs.options.alpha) for _, curve in points.groupby("_curve")]
    sizes["robots_to_match"] = np.nan if goal.is_on_time else _to_match(steps, sizes)

    def located(table: pd.DataFrame) -> pd.DataFrame:
        table = table.set_index("_cell")
        own = table[[name for name in table if not name.startswith("_")]]
        own = own.rename(columns=lambda name: name.replace("share", goal.stem))
        return runs.located(runs.with_methods(own, table["_method"]), other_dimensions(runs))

    return Fleet(goal, located(sizes), located(steps))


def _goal(runs: RunTable) -> Goal:
    """Orders on time in a shift, and busy pickers for a plan of orders that are all known."""
    if runs.measure in ("on_time_pct", "express_on_time_pct"):
        goal = Goal(runs.measure, "on_time", 98, runs.measure)
    elif runs.has_due_times:
        goal = Goal("on_time_pct", "on_time", 98, "on_time_pct")
    else:
        goal = Goal("picker_busy_pct", "busy", 90, "orders_per_hour")
    if runs.options.target is not None:
        return goal._replace(target=runs.options.target)
    return goal


def _points(runs: RunTable, goal: Goal) -> pd.DataFrame:
    """A row per finished run of a curve. Columns that begin with ``_`` are for no file."""
    panels = group_numbers(runs.cells, other_dimensions(runs))[runs.keys["cell"]]
    points = runs.keys.add_prefix("_").assign(
        _panel=panels,
        _curve=panels * len(runs.methods) + runs.keys["method"],
        robots=runs.values("robots"),
        share=runs.values(goal.column),
        output=runs.values(goal.output),
        failed=runs.failures[runs.keys["cell"], runs.keys["method"]],
    )
    for name in ("rack_moves", "imbalance_pct", "orders_per_hour"):
        points[name] = runs.values(name) if name in runs.rows else np.nan
    points = points.dropna(subset=["robots", "share", "output"]).sort_values(["_curve", "robots"])
    return points[points.groupby("_curve")["robots"].transform("nunique") > 1]


def _steps(points: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """The means at each number of robots, and the gain per robot from there to the next number.

    A gain is paired: a replication keeps its orders, layout and times for every number of robots.
    """
    groups = points.groupby(["_curve", "robots"])
    steps = groups[["_cell", "_panel", "_method", "failed"]].first().reset_index()
    steps["next_robots"] = steps.groupby("_curve")["robots"].shift(-1)
    step = groups.ngroup().to_numpy()

    def intervals(values: pd.Series) -> pd.DataFrame:
        return mean_intervals(values.to_numpy(float), step, len(steps), alpha)

    later = points.groupby(["_curve", "_rep"])[["robots", "output"]].shift(-1)
    adjacent = later["robots"] == steps["next_robots"].to_numpy()[step]
    change = exact_differences(later["output"].to_numpy(), points["output"].to_numpy())
    gain = intervals((change / (later["robots"] - points["robots"])).where(adjacent))
    share = intervals(points["share"])
    return steps.drop(columns="failed").assign(
        robots=steps["robots"].astype(int),
        n=share["n"],
        mean_rack_moves=intervals(points["rack_moves"])["mean"],
        _imbalance_pct=intervals(points["imbalance_pct"])["mean"],
        share_pct=share["mean"],
        share_ci_low=share["ci_low"],
        share_ci_high=share["ci_high"],
        mean_orders_per_hour=intervals(points["orders_per_hour"])["mean"],
        gain=gain["mean"],
        gain_ci_low=gain["ci_low"],
        gain_ci_high=gain["ci_high"],
        gain_pct=100 * gain["mean"] / intervals(points["output"])["mean"],
        failed=steps["failed"],
    )


def _size(curve: pd.DataFrame, target: float) -> dict[str, Any]:
    """The fewest robots whose mean reaches the target; if there are none, those that do best.

    The interval runs from the fewest whose interval reaches the target to the fewest whose interval
    lies above it. The gain is that of the next step. From a curve's top or end it is that of the
    step before, since no step leads up from there.
    """
    needed = _fewest(curve, "share_pct", target)
    best = _fewest(curve, "share_pct", curve["share_pct"].max())
    size = best if np.isnan(needed) else needed
    fewer = curve["robots"][curve["robots"] < size]
    point, last = curve.iloc[len(fewer)], curve.iloc[-1]
    start = len(fewer) - 1 if np.isnan(needed) else len(fewer)
    step = curve.iloc[np.clip(start, 0, len(curve) - 2)]
    return {
        **{name: int(point[name]) for name in ("_cell", "_panel", "_curve", "_method", "n")},
        "mean_rack_moves": point["mean_rack_moves"],
        "mean_imbalance_pct": point["_imbalance_pct"],
        "robots_needed": needed,
        "robots_low": _fewest(curve, "share_ci_high", target),
        "robots_high": _fewest(curve, "share_ci_low", target),
        "robots_before": fewer.max(),
        "fleet_size": int(size),
        **point[["share_pct", "mean_orders_per_hour"]],
        "gain_from": step["robots"],
        "gain_to": step["next_robots"],
        **step[_GAINS],
        "robots_most": last["robots"],
        "share_pct_at_most": last["share_pct"],
        "failed": int(point["failed"]),
    }


def _falls(points: pd.DataFrame, alpha: float) -> bool:
    """Whether the largest fleet's output is below the best by more than noise and `FALL_PCT`."""
    outputs = points.pivot(index="_rep", columns="robots", values="output")
    means = outputs.mean()
    drop = mean_interval(outputs[means.idxmax()] - outputs.iloc[:, -1], alpha)
    is_sure = drop.n == 1 or drop.ci_low > 0
    return bool(is_sure and drop.mean > FALL_PCT / 100 * means.max())


def _to_match(steps: pd.DataFrame, sizes: pd.DataFrame) -> list[float]:
    """The fewest robots that give as many orders an hour as the baseline's row has.

    A plan with more visits keeps pickers busy with more rack changes. So equally busy pickers are
    not equal output, and this is the fairer comparison.
    """
    goals = sizes[sizes["_method"] == 0].set_index("_panel")["mean_orders_per_hour"]
    goals = sizes["_panel"].map(goals).where(sizes["_method"] > 0)
    curves = (curve for _, curve in steps.groupby("_curve"))
    return [
        _fewest(curve, "mean_orders_per_hour", goal)
        for curve, goal in zip(curves, goals, strict=True)
    ]


def _fewest(curve: pd.DataFrame, column: str, goal: float) -> float:
    """NaN if no number of robots reaches the goal."""
    return float(curve["robots"][curve[column] >= goal * (1 - NOISE)].min())
