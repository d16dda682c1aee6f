"""How many robots each method needs, and what one more robot, station or slot buys."""

from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from rmfs.analysis.data.labels import label, number
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.sentences import Row, at, interval, joined
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.fleet_size import Goal, other_dimensions
from rmfs.model.errors import counted

_MOST_STEPS = 4


def aim(goal: Goal) -> str:
    """``keep the pickers 90% busy``."""
    if not goal.is_on_time:
        return f"keep the pickers {goal.target:g}% busy"
    orders = "express orders" if goal.column.startswith("express") else "orders"
    return f"get {goal.target:g}% of the {orders} done on time"


def _share(goal: Goal, row: Row, suffix: str = "") -> str:
    """``92.0% busy``."""
    return f"{row[f'{goal.stem}_pct{suffix}']:.1f}% {'on time' if goal.is_on_time else 'busy'}"


def fleet_findings(statistics: Statistics) -> Iterator[str]:
    """A few sentences for each row of ``fleet.csv``."""
    runs, fleet = statistics.runs, statistics.fleet
    if fleet is None:
        return
    baseline: Row = {}
    for row in fleet.sizes.to_dict("records"):
        if row[runs.compared] == runs.methods[0]:
            baseline = row
        text = f"{at(runs, other_dimensions(runs), row)}{runs.name(row[runs.compared])} "
        if pd.notna(row["robots_needed"]):
            text += _needs(runs, fleet.goal, row)
        else:
            text += _falls_short(fleet.goal, row)
        if row["failed"]:
            text += f" That leaves out {counted(row['failed'], 'failed run')} with this fleet."
        if pd.notna(row["gain"]):
            text += f" {_one_more(runs, fleet.goal, row)}"
        if pd.notna(row["robots_to_match"]):
            text += (
                f" With {counted(int(row['robots_to_match']), 'robot')} it does at least as many "
                f"orders an hour as {runs.name(runs.methods[0])} with {baseline['fleet_size']:,}."
            )
        yield text


def _needs(runs: RunTable, goal: Goal, row: Row) -> str:
    """The sweep may have skipped the smallest number that would do."""
    needed, low, high = int(row["robots_needed"]), row["robots_low"], row["robots_high"]
    too_few = 0 if pd.isna(row["robots_before"]) else int(row["robots_before"])
    robots = counted(needed, "robot")
    if needed > too_few + 1:
        robots = f"more than {too_few} and at most {robots}" if too_few else f"at most {robots}"
    if pd.notna(low) and low != high:
        upper = "or more" if pd.isna(high) else f"to {high:.0f}"
        robots += f" ({runs.level} interval {low:.0f} {upper})"
    outcome = f"does {row['mean_orders_per_hour']:,.0f} orders an hour"
    if goal.is_on_time:
        outcome = f"has {_share(goal, row)}"
    return f"needs {robots} to {aim(goal)}, and then {outcome}."


def _falls_short(goal: Goal, row: Row) -> str:
    text = (
        f"does not {aim(goal)}: at best they are {_share(goal, row)}, with "
        f"{counted(row['fleet_size'], 'robot')}"
    )
    if goal.is_on_time:
        return f"{text}."
    text += f" and {row['mean_orders_per_hour']:,.0f} orders an hour."
    # Pickers are busy for at most the mean work over the busiest station's.
    if 100 / (1 + row["mean_imbalance_pct"] / 100) < goal.target:
        text += (
            f" No fleet would, since the busiest station has {row['mean_imbalance_pct']:.0f}% more "
            "work than the mean; see balance=work."
        )
    return text


def _one_more(runs: RunTable, goal: Goal, row: Row) -> str:
    start, end = int(row["gain_from"]), int(row["gain_to"])
    if end > start + 1:
        which = f"From {start} to {end}, each robot buys"
    elif start == row["fleet_size"]:
        which = "One more robot buys"
    else:
        which = "The last of them buys"
    if row["gain"] == 0:
        return f"{which} nothing."
    unit, details = "percentage points", []
    if not goal.is_on_time:
        unit, details = "orders an hour", [f"{row['gain_pct']:+.1f}%"]
    if row["gain_ci_low"] < row["gain_ci_high"]:
        details.append(interval(runs, row["gain_ci_low"], row["gain_ci_high"]))
    brackets = f" ({'; '.join(details)})" if details else ""
    return f"{which} {number(row['gain'])} {unit}{brackets}."


def too_many_robots(statistics: Statistics) -> Iterator[str]:
    """A curve that falls looks like a fault, so its cause is named."""
    runs, fleet = statistics.runs, statistics.fleet
    if fleet is None or not fleet.sizes["falls"].any():
        return
    row, *others = fleet.sizes[fleet.sizes["falls"]].to_dict("records")
    text = (
        "More robots can do worse, as a rack in one station's queue is kept from the others. "
        f"{at(runs, other_dimensions(runs), row)}{runs.name(row[runs.compared])} falls to "
        f"{_share(fleet.goal, row, '_at_most')} with {row['robots_most']:,.0f} robots."
    )
    if others:
        text += f" fleet.csv has {counted(len(others), 'more such curve')}."
    yield text


def step_findings(statistics: Statistics) -> Iterator[str]:
    """On a warehouse's own files: a sentence per step of S and of C, for the best strategy."""
    runs = statistics.runs
    keys = [key for key in ("S", "C") if key in runs.dimensions]
    if not keys or "orders" not in runs.rows or runs.compared != "strategy":
        return
    rows = _at_fleets_needed(statistics)
    if rows["mean"].isna().all():
        return
    strategy = _best_strategy(runs, rows)
    rows = rows[rows["strategy"] == strategy]
    measures = {"mean": runs.phrase}
    if "mean_rounds" in rows and runs.measure != "rounds":
        measures["mean_rounds"] = runs.names.phrase("rounds")
    for key in keys:
        others = [name for name in other_dimensions(runs) if name != key]
        groups = rows.dropna(subset="mean").groupby(key)
        # Means over different cells would mix the step with the other keys' effects.
        if (groups.size() != (len(runs.cells[others].drop_duplicates()) if others else 1)).any():
            continue
        means = groups[list(measures)].mean()
        for before, after in list(pairwise(means.index))[:_MOST_STEPS]:
            changes = [
                f"{name} by {100 * (means[column][after] / means[column][before] - 1):+.1f}%"
                for column, name in measures.items()
                if means[column][before]
            ]
            if not changes:
                continue
            text = f"From {key}={label(before)} to {label(after)}, {runs.name(strategy)} changes "
            text += joined(changes)
            if "robots" in runs.dimensions:
                fleets = [number(groups["robots"].mean()[value], 0) for value in (before, after)]
                text += f", each with the fleet that it needs ({' and '.join(fleets)} robots)"
            if others:
                text += f", averaged over {joined(others)}"
            yield f"{text}."


def _at_fleets_needed(statistics: Statistics) -> pd.DataFrame:
    """The summary, and of a sweep of robots only each curve's row in ``fleet.csv``.

    With too few robots a further station stands idle, which says nothing about its worth.
    """
    runs, summary, fleet = statistics.runs, statistics.summary, statistics.fleet
    if "robots" not in runs.dimensions:
        return summary
    if fleet is None:
        return summary[:0]
    needed = set(zip(fleet.sizes.index, fleet.sizes["strategy"], strict=True))
    return summary[[row in needed for row in zip(summary.index, summary["strategy"], strict=True)]]


def _best_strategy(runs: RunTable, rows: pd.DataFrame) -> str:
    """Of those with the fewest failed runs, the one with the best mean."""
    costs = runs.sign * rows.groupby("strategy")["mean"].mean().dropna()
    failures = dict(zip(runs.methods, runs.failures.sum(axis=0), strict=True))
    return str(min(costs.index, key=lambda strategy: (failures[strategy], costs[strategy])))
