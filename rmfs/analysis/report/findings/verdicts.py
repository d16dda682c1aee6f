"""The verdicts on a whole sweep: which method is better, and which settings nothing beats."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import number, p_value
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.sentences import Row, at, beside_failures, joined, of_baseline
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.tradeoff import contest_keys, distinct_settings
from rmfs.model.errors import counted, listing


def overall_findings(statistics: Statistics) -> Iterator[str]:
    """The verdict on each pair of methods, those of the method with most wins first.

    A single cell has none, since its own comparison says the same.
    """
    runs, table = statistics.runs, statistics.overall
    if table.empty or len(runs.cells) == 1:
        return
    wins = table["winner"].value_counts().to_dict()
    for row in sorted(table.to_dict("records"), key=lambda row: -wins.get(row["winner"], 0)):
        if row["n"] > 1:
            yield " ".join([_verdict(runs, row), *_remarks(runs, row)])
        elif abs(row["improvement_pct"]) > 0:
            yield " ".join([_untested(runs, row), *_remarks(runs, row)])


def _cells(runs: RunTable, row: Row) -> str:
    if row["cells"] < len(runs.cells):
        return f"the {counted(row['cells'], 'cell')} with pairs"
    return "both cells" if row["cells"] == 2 else f"all {row['cells']:,} cells"


def _untested(runs: RunTable, row: Row) -> str:
    pair = row["baseline"], row["method"]
    leader, other = map(runs.name, reversed(pair) if row["improvement_pct"] > 0 else pair)
    return (
        f"Over {_cells(runs, row)}, {leader} is ahead of {other} by "
        f"{number(abs(row['improvement_pct']), 1)}% {of_baseline(runs, row['baseline'])} in one "
        f"replication, which allows no test{beside_failures(runs, pair)}."
    )


def _verdict(runs: RunTable, row: Row) -> str:
    pair = row["baseline"], row["method"]
    first, second = map(runs.name, pair)
    evidence = f"adjusted p = {p_value(row['p_t_holm'])}, {counted(row['n'], 'replication')}"
    failures = beside_failures(runs, pair)

    method_leads = row["improvement_pct"] > 0
    if pd.notna(row["winner"]):
        method_leads = row["winner"] == row["method"]
    leader, other = (second, first) if method_leads else (first, second)
    by = ""
    if abs(row["improvement_pct"]) > 0:
        ends = np.array([row["improvement_ci_low"], row["improvement_ci_high"]])
        low, high = (number(end, 1) for end in sorted(ends if method_leads else -ends))
        by = f" by {number(abs(row['improvement_pct']), 1)}% {of_baseline(runs, row['baseline'])}"
        evidence = f"{runs.level} interval {low}% to {high}%, {evidence}"

    if pd.notna(row["winner"]):
        claim = f"{leader} beats {other}{by or f' in {runs.phrase}'}"
    elif row["equivalent"]:
        claim = f"there is no difference that matters between {first} and {second}"
    else:
        claim = f"the data cannot tell {first} and {second} apart"
    if pd.isna(row["winner"]):
        claim += f": {leader} is ahead{by}" if by else f" in {runs.phrase}"
    return f"Over {_cells(runs, row)}, {claim} ({evidence}){failures}."


def _remarks(runs: RunTable, row: Row) -> Iterator[str]:
    if row["equivalent"]:
        limit = f"{runs.options.difference:g}%"
        yield f"The mean difference is clearly below {limit}, the smallest that is set to matter."
    if pd.isna(row["winner"]) and row["p_t_holm"] < runs.options.alpha:
        yield (
            "A mean of percentages leans toward the baseline, and the test of the differences "
            f"themselves does not confirm it (adjusted p = {p_value(row['p_diff_holm'])})."
        )
    counts = [(row["cells_worse"], row["baseline"]), (row["cells_better"], row["method"])]
    (most, leader), (fewest, other) = sorted(counts, key=lambda count: -count[0])
    if fewest:
        yield (
            f"The cells disagree in sign: {runs.name(leader)} has the better mean in {most:,} of "
            f"the {most + fewest:,} that differ, and {runs.name(other)} in {fewest:,}."
        )
    elif most:
        yield (
            f"{runs.name(leader)} has the better mean in {counted(most, 'cell')}, and "
            f"{runs.name(other)} in none."
        )


def tradeoff_findings(statistics: Statistics) -> Iterator[str]:
    """The unbeaten settings, from the best in the first measure to the best in the others."""
    runs, table = statistics.runs, statistics.tradeoff
    if len(table) < 2:
        return
    measures = [one.runs.measure for one in statistics.asked]
    subject = joined(runs.names.phrase(measure) for measure in measures)
    subject = f"{'both' if len(measures) == 2 else 'all of'} {subject}"
    keys = contest_keys(runs)
    for _, rows in table.groupby(keys, sort=False, dropna=False) if keys else [((), table)]:
        settings = distinct_settings(rows, runs, measures)
        front = settings[settings["unbeaten"]]
        front = front.sort_values(f"mean_{runs.measure}", ascending=runs.sign > 0, kind="stable")
        texts = [_setting(runs, row, measures) for row in front.to_dict("records")]
        start = at(runs, keys, rows.iloc[0])
        if len(texts) == 1:
            yield f"{start}{texts[0]} has the best means of {subject}."
        elif texts:
            yield (
                f"{start}{len(texts):,} of {len(settings):,} settings have means that no other "
                f"beats on {subject}: {listing(texts, 6)}."
            )


def _setting(runs: RunTable, row: Row, measures: list[str]) -> str:
    """``joint at S=2 (31.20, 98.00)``."""
    name = " at ".join(filter(None, [runs.name(row[runs.compared]), row["_setting"]]))
    return f"{name} ({' / '.join(number(row[f'mean_{measure}']) for measure in measures)})"
