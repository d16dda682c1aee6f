"""Which tables a result gets, in ``tables/`` and in the report."""

from collections.abc import Iterator

import pandas as pd

from rmfs.analysis.report.findings.sizing import aim
from rmfs.analysis.report.tables.outcomes import (
    instances_table,
    means_table,
    runs_table,
    tradeoff_table,
)
from rmfs.analysis.report.tables.tabular import Table, columns
from rmfs.analysis.stats.comparisons import compare
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.sensitivity import INDICES
from rmfs.analysis.stats.summary import summarize

_DIFFERENCES = "baseline method n diff_mean diff_ci_low diff_ci_high p_t_holm winner equivalent"
_POOLED = (
    "baseline method n improvement_pct improvement_ci_low improvement_ci_high p_t_holm winner "
    "equivalent"
)


def paper_tables(statistics: Statistics) -> list[Table]:
    """The tables for ``tables/``."""
    runs, ranking, pairs = statistics.runs, statistics.ranking, statistics.comparisons
    tables = [*_overall(statistics), *_across_instances(statistics)]
    if len(ranking.instances):
        tables.append(instances_table(runs, ranking.instances))
    if statistics.further:
        tables.append(tradeoff_table(statistics))
    if not statistics.about.design:
        tables += _means(statistics)
    if len(pairs) and pairs["p_t"].notna().any():
        caption = f"{_differences(statistics)} p Holm is the paired t-test's, corrected."
        tables += _table(statistics, "comparisons", "Comparisons", caption, pairs, _DIFFERENCES)
        stacked, keys = statistics.by_measure("comparisons"), f"measure {_DIFFERENCES}"
        tables += _table(statistics, "measures", "Tests of each measure", caption, stacked, keys)
    return [*tables, *_fleet(statistics), *_convergence(statistics), *importance_tables(statistics)]


def _means(statistics: Statistics) -> Iterator[Table]:
    runs, measured = statistics.runs, [*statistics.asked, *statistics.secondary]
    for one in measured:
        yield means_table(statistics.stem(one.runs.measure), one.runs, one.summary, one.comparisons)
    if runs.has("seconds") and all(one.runs.measure != "seconds" for one in measured):
        timed = runs.measuring("seconds")
        pairs = compare(timed) if len(runs.methods) > 1 else pd.DataFrame()
        yield means_table("seconds", timed, summarize(timed), pairs)
    if len(runs.cells) == 1:
        yield runs_table(runs)


def _overall(statistics: Statistics) -> Iterator[Table]:
    if len(statistics.runs.cells) == 1 or not statistics.is_replicated:
        return
    caption = (
        "The method's improvement in percent of the baseline, averaged over the cells, with its "
        f"{statistics.runs.level} interval across n replications. {_equivalence(statistics)}"
    )
    data = statistics.by_measure("overall") if statistics.further else statistics.overall
    yield from _table(statistics, "overall", "Overall", caption, data, f"measure {_POOLED}")
    caption = f"For {statistics.runs.phrase}, over the cells with each value. {caption}"
    data, keys = statistics.overall_by, f"dimension value {_POOLED}"
    yield from _table(statistics, "overall_by", "Overall, by value", caption, data, keys)


def _equivalence(statistics: Statistics) -> str:
    return f"Equivalent means clearly within {statistics.runs.options.difference:g}%."


def report_tables(statistics: Statistics, for_papers: list[Table]) -> list[Table]:
    """The report has the tables for papers, the comparisons in full, and further details."""
    if statistics.is_single_run:
        return list(_convergence(statistics))
    tables = [table for table in for_papers if table.name != "comparisons"]
    return [*tables, *_details(statistics)]


def _table(
    statistics: Statistics, name: str, title: str, caption: str, data: pd.DataFrame, keys: str
) -> Iterator[Table]:
    """The table, if it has rows."""
    if len(data):
        yield Table(name, title, caption, data, columns(statistics.runs, data, keys.split()))


def _differences(statistics: Statistics) -> str:
    runs = statistics.runs
    of = "" if runs.compared == "strategy" else f"Baseline and method are {runs.noun(2)}. "
    return (
        f"{of}The difference is baseline minus method, with its {runs.level} interval. "
        f"{_equivalence(statistics)}"
    )


def _across_instances(statistics: Statistics) -> Iterator[Table]:
    ranking = statistics.ranking
    yield from _table(
        statistics,
        "ranks",
        "Mean ranks",
        "Over n instances; rank 1 is best. Wins counts the first places, ties included. The gap is "
        "the mean over the instances on which no run failed.",
        ranking.ranks,
        "n mean_rank wins gap_pct failed",
    )
    yield from _table(
        statistics,
        "rank_pairs",
        "Tests of the ranks",
        "The difference of mean ranks is baseline minus method. A winner needs both Friedman's "
        f"p and p Holm below {statistics.runs.options.alpha:g}.",
        ranking.rank_pairs,
        "baseline method n rank_diff z p p_holm winner",
    )


def _fleet(statistics: Statistics) -> Iterator[Table]:
    if statistics.fleet is None:
        return
    goal = statistics.fleet.goal
    caption = (
        f"The fewest robots of the sweep that {aim(goal)} on average; if none do, those that come "
        "nearest. "
    )
    if goal.is_on_time:
        caption += "Gain is the percentage points that a robot buys there."
    else:
        caption += (
            "Gain is the orders per hour that a robot buys there. To match is the fewest robots "
            "that reach the orders per hour of the baseline's row."
        )
    keys = f"n mean_rack_moves fleet_size {goal.stem}_pct mean_orders_per_hour gain robots_to_match"
    yield from _table(statistics, "fleet", "Robots needed", caption, statistics.fleet.sizes, keys)


def _convergence(statistics: Statistics) -> Iterator[Table]:
    runs = statistics.runs
    caption = (
        "Mean rack moves of the first and the final plan, and the median time to the first plan, "
        "to one within 1% of the final, and to the final"
    )
    if len(runs.methods) > 1:
        caption += f". Baseline is the time to match the final plan of {runs.name(runs.methods[0])}"
    keys = "n first_moves final_moves first_s near_s final_s match_s"
    times = statistics.convergence.times
    yield from _table(statistics, "convergence", "Convergence", f"{caption}.", times, keys)


def importance_tables(statistics: Statistics) -> Iterator[Table]:
    """A design's sensitivity indices, or a grid's shares of variance."""
    yield from _table(
        statistics,
        "sensitivity",
        "Sensitivity indices",
        f"With {statistics.runs.level} bootstrap intervals, from n whole samples.",
        statistics.sensitivity,
        " ".join(["parameter", *INDICES["sobol"], *INDICES["morris"], "n note"]),
    )
    yield from _table(
        statistics,
        "variance",
        "Shares of variance",
        "Each term's share of the total sum of squares. rep is the replication as a block; "
        "rest is noise and higher interactions.",
        statistics.variance,
        "term df share_pct",
    )


def _details(statistics: Statistics) -> Iterator[Table]:
    runs, means = statistics.runs, statistics.by_method
    if statistics.is_replicated:
        yield from _table(
            statistics,
            "comparisons",
            "Comparisons",
            f"{_differences(statistics)} Reps needed would detect a difference of that size. "
            "Improvement is in percent of the baseline.",
            statistics.comparisons,
            "baseline method n winner equivalent improvement_pct diff_mean diff_ci_low "
            "diff_ci_high p_t p_t_holm p_wilcoxon reps_needed note",
        )
    yield from _table(
        statistics,
        "crossovers",
        "Crossovers",
        f"The last value of {runs.x} at which two curves cross, with its {runs.level} "
        "bootstrap interval. Support is the share of resamples that cross the same way.",
        statistics.crossovers,
        "baseline method n crossover ci_low ci_high support ahead note",
    )
    if {"mean_gap_pct", "mean_lower_bound", "mean_seconds"} & set(means):
        title = "Means over the cells"
        caption = f"Means over the cells that all {runs.noun(2)} finished."
        if "mean_gap_pct" in means or "mean_lower_bound" in means:
            title = "Gap to the lower bound, and time"
            caption += " No plan can beat the bound, and the best plan may be above it."
        keys = "cells mean mean_lower_bound mean_gap_pct mean_optimal mean_seconds"
        yield from _table(statistics, "gaps", title, caption, means, keys)
    caption = "They count in no mean and no comparison."
    failed = runs.rows[runs.failed]
    yield from _table(statistics, "failed", "Failed runs", caption, failed, "rep status error")
