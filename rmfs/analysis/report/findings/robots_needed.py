"""How many robots each method needs, and what one more buys."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from rmfs.analysis.data.labels import number
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.sentences import at, interval
from rmfs.analysis.stats.fleet_size import BUSY_PCT, other_dimensions
from rmfs.model.errors import counted

Row = dict[Any, Any]


def fleet_findings(runs: RunTable, fleet: pd.DataFrame) -> Iterator[str]:
    """A few sentences for each row of ``fleet.csv``."""
    baseline: Row = {}
    for row in fleet.to_dict("records"):
        if row[runs.compared] == runs.methods[0]:
            baseline = row
        reached = pd.notna(row["robots_needed"])
        sentences = [
            f"{at(other_dimensions(runs), row)}{runs.name(row[runs.compared])} "
            + (_needs(runs, row) if reached else _falls_short(row)),
            _one_more(runs, row) if pd.notna(row["gain"]) else "",
            _matches(runs, row, baseline) if pd.notna(row["robots_to_match"]) else "",
        ]
        yield " ".join(filter(None, sentences))


def too_many_robots(runs: RunTable, fleet: pd.DataFrame) -> Iterator[str]:
    """A curve that falls looks like a fault, so its cause is named."""
    if len(fleet) and fleet["falls"].any():
        row = fleet[fleet["falls"]].to_dict("records")[0]
        others = fleet["falls"].sum() - 1
        yield (
            "More robots can do worse, as a rack in one station's queue is kept from the others. "
            f"{at(other_dimensions(runs), row)}{runs.name(row[runs.compared])} falls to "
            f"{row['busy_pct_at_most']:.1f}% busy with {row['robots_most']:,.0f} robots."
            + f" fleet.csv has {counted(int(others), 'more such curve')}."
            * bool(others)
        )


def _needs(runs: RunTable, row: Row) -> str:
    """The sweep may have skipped the smallest number that would do."""
    needed, low, high = int(row["robots_needed"]), row["robots_low"], row["robots_high"]
    too_few = 0 if pd.isna(row["robots_before"]) else int(row["robots_before"])
    robots = counted(needed, "robot")
    if needed > too_few + 1:
        robots = f"more than {too_few} and " * bool(too_few) + f"at most {robots}"
    if pd.notna(low) and low != high:
        level = f"{100 * (1 - runs.options.alpha):g}% interval"
        robots += f" ({level} {low:.0f} {'or more' if pd.isna(high) else f'to {high:.0f}'})"
    return (
        f"needs {robots} to keep the pickers {BUSY_PCT}% busy, and then does "
        f"{row['mean_orders_per_hour']:,.0f} orders an hour."
    )


def _falls_short(row: Row) -> str:
    text = (
        f"does not keep the pickers {BUSY_PCT}% busy: at best they are {row['busy_pct']:.1f}% "
        f"busy, with {counted(int(row['fleet_size']), 'robot')} and "
        f"{row['mean_orders_per_hour']:,.0f} orders an hour."
    )
    # Pickers are busy for at most the mean work over the busiest station's.
    if 100 / (1 + row["mean_imbalance_pct"] / 100) < BUSY_PCT:
        text += (
            f" No fleet would, since the busiest station has {row['mean_imbalance_pct']:.0f}% more "
            "work than the mean; see balance=work."
        )
    return text


def _one_more(runs: RunTable, row: Row) -> str:
    start, end = int(row["gain_from"]), int(row["gain_to"])
    if end > start + 1:
        which = f"From {start} to {end}, each robot buys"
    else:
        which = "One more robot buys" if start == row["fleet_size"] else "The last of them buys"
    if row["gain"] == 0:
        return f"{which} nothing."
    details = [f"{row['gain_pct']:+.1f}%"]
    if row["gain_ci_low"] < row["gain_ci_high"]:
        details.append(interval(runs, row["gain_ci_low"], row["gain_ci_high"]))
    return f"{which} {number(row['gain'])} orders an hour ({'; '.join(details)})."


def _matches(runs: RunTable, row: Row, baseline: Row) -> str:
    return (
        f"With {counted(int(row['robots_to_match']), 'robot')} it does at least as many orders an "
        f"hour as {runs.name(runs.methods[0])} with {baseline['fleet_size']:,.0f}."
    )
