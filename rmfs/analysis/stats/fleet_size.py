"""How many robots keep the pickers busy, and what one more robot buys.

A curve is one method at one value of every dimension but ``robots``.
"""

from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import group_numbers
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.inference.intervals import NOISE, mean_intervals

BUSY_PCT = 90
"""The share of their time that pickers should be busy."""

_GAINS = ["gain", "gain_ci_low", "gain_ci_high", "gain_pct"]


def other_dimensions(runs: RunTable) -> list[str]:
    """The dimensions that tell one method's curves apart."""
    return [name for name in runs.dimensions if name != "robots"]


def fleet_tables(runs: RunTable) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table with a row per curve, and one with a row per curve and number of robots.

    They are empty unless ``robots`` was swept.
    """
    simulated = runs.has("picker_busy_pct") and runs.has("orders_per_hour")
    if "robots" not in runs.dimensions or not simulated or (steps := _steps(runs)).empty:
        return pd.DataFrame(), pd.DataFrame()
    sizes = pd.DataFrame([_size(curve) for _, curve in steps.groupby("_curve")])
    sizes["robots_to_match"] = _to_match(steps, sizes)

    def located(table: pd.DataFrame) -> pd.DataFrame:
        table = table.set_index("_cell")
        own = table[[name for name in table if not name.startswith("_")]]
        return runs.located(runs.with_methods(own, table["_method"]), other_dimensions(runs))

    return located(sizes), located(steps)


def _steps(runs: RunTable) -> pd.DataFrame:
    """The means at each number of robots, and the gain per robot from there to the next number.

    A gain is paired: a replication keeps its plan, layout and times for every number of robots.
    """
    busy, rate = runs.values("picker_busy_pct"), runs.values("orders_per_hour")
    panels = group_numbers(runs.cells, other_dimensions(runs))[runs.keys["cell"]]
    rows = runs.keys.add_prefix("_").assign(
        _panel=panels,
        _curve=panels * len(runs.methods) + runs.keys["method"],
        robots=runs.values("robots"),
        busy=busy,
        rate=rate,
        **{
            n: runs.values(n) if n in runs.rows else np.nan for n in ("rack_moves", "imbalance_pct")
        },
    )
    rows = rows.dropna(subset=["robots", "busy", "rate"]).sort_values(["_curve", "robots"])
    rows = rows[rows.groupby("_curve")["robots"].transform("nunique") > 1]
    points = rows.groupby(["_curve", "robots"])
    steps = points[["_cell", "_panel", "_method"]].first().reset_index()
    steps["next_robots"] = steps.groupby("_curve")["robots"].shift(-1)
    point = points.ngroup().to_numpy()

    def intervals(values: pd.Series) -> pd.DataFrame:
        return mean_intervals(values.to_numpy(float), point, len(steps), runs.options.alpha)

    later = rows.groupby(["_curve", "_rep"])[["robots", "rate"]].shift(-1)
    adjacent = later["robots"] == steps["next_robots"].to_numpy()[point]
    change = (later["rate"] - rows["rate"]).where(adjacent)
    change = change.mask(change.abs() <= NOISE * rows["rate"], 0)
    busy_pct, gain = intervals(rows["busy"]), intervals(change / (later["robots"] - rows["robots"]))
    return steps.assign(
        robots=steps["robots"].astype(int),
        n=busy_pct["n"],
        mean_rack_moves=intervals(rows["rack_moves"])["mean"],
        _imbalance_pct=intervals(rows["imbalance_pct"])["mean"],
        busy_pct=busy_pct["mean"],
        busy_ci_low=busy_pct["ci_low"],
        busy_ci_high=busy_pct["ci_high"],
        mean_orders_per_hour=intervals(rows["rate"])["mean"],
        gain=gain["mean"],
        gain_ci_low=gain["ci_low"],
        gain_ci_high=gain["ci_high"],
        gain_pct=lambda table: 100 * table["gain"] / table["mean_orders_per_hour"],
    )


def _size(curve: pd.DataFrame) -> dict[str, Any]:
    """The fewest robots whose mean is busy enough; if there are none, those that do best.

    The interval runs from the fewest whose interval reaches that share to the fewest whose interval
    lies above it. The gain is that of the next step. From a curve's top or end it is that of the
    step before, since no step leads up from there. A curve ``falls`` if the interval at its end
    lies below its top.
    """
    needed = _fewest(curve, "busy_pct", BUSY_PCT)
    top = curve["busy_pct"].max()
    best = _fewest(curve, "busy_pct", top)
    fewer = curve["robots"][curve["robots"] < (best if np.isnan(needed) else needed)]
    point, last = curve.iloc[len(fewer)], curve.iloc[-1]
    step = curve.iloc[np.clip(len(fewer) - np.isnan(needed), 0, len(curve) - 2)]
    return {
        **{name: int(point[name]) for name in ("_cell", "_panel", "_curve", "_method", "n")},
        "mean_rack_moves": point["mean_rack_moves"],
        "mean_imbalance_pct": point["_imbalance_pct"],
        "robots_needed": needed,
        "robots_low": _fewest(curve, "busy_ci_high", BUSY_PCT),
        "robots_high": _fewest(curve, "busy_ci_low", BUSY_PCT),
        "robots_before": fewer.max(),
        "fleet_size": int(point["robots"]),
        **point[["busy_pct", "mean_orders_per_hour"]],
        "gain_from": step["robots"],
        "gain_to": step["next_robots"],
        **step[_GAINS],
        "robots_most": last["robots"],
        "busy_pct_at_most": last["busy_pct"],
        "falls": bool(np.fmax(*last[["busy_ci_high", "busy_pct"]]) < top * (1 - NOISE)),
    }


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
