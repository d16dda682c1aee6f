"""Solvers' performance: their ranks over a set of instances, and how soon they have a good plan."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import number, p_value
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.sentences import at, joined
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.convergence import NEAR_PCT
from rmfs.analysis.stats.ranking import group_keys
from rmfs.model.errors import counted, listing


def rank_findings(statistics: Statistics) -> Iterator[str]:
    """For each group of instances, the order of the methods and which of them differ."""
    runs, ranking = statistics.runs, statistics.ranking
    tests = zip(ranking.friedman.index, ranking.friedman.to_dict("records"), strict=True)
    for group, test in tests:
        start = at(runs, group_keys(runs), test)
        if np.isnan(test["statistic"]):
            yield f"{start or 'Across instances, '}there are no ranks: {test['note']}."
            continue
        ranks = ranking.ranks.loc[[group]].sort_values("mean_rank", kind="stable")
        rows = {runs.name(row[runs.compared]): row for row in ranks.to_dict("records")}
        order = listing(f"{name} {row['mean_rank']:.2f}" for name, row in rows.items())
        if failed := [
            f"{row['failed']:,} of {name}" for name, row in rows.items() if row["failed"]
        ]:
            order += f", where more failed runs ({joined(failed)}) rank behind fewer"
        yield (
            f"{start}{'over' if start else 'Over'} {counted(test['n'], 'instance')} the mean ranks "
            f"are {order} (Friedman's χ² = {number(test['statistic'])}, "
            f"p = {p_value(test['p'])}). {_verdicts(runs, ranking.rank_pairs.loc[[group]])}"
        )
        gaps = [
            f"{name} {number(row['gap_pct'], 1)}% (best or tied on {row['wins']:,})"
            for name, row in rows.items()
            if not np.isnan(row["gap_pct"])
        ]
        if gaps:
            known = (ranking.instances["reference_from"] == "best known").any()
            reference = "best known result" if known else "best run"
            if failed:
                reference += ", on the instances where no run failed"
            the = f"{start}the" if start else "The"
            yield f"{the} mean gap to the {reference}: {listing(gaps)}."


def _verdicts(runs: RunTable, pairs: pd.DataFrame) -> str:
    beaten: dict[str, list[str]] = {}
    undecided = []
    for row in pairs.to_dict("records"):
        first, second = runs.name(row["baseline"]), runs.name(row["method"])
        if pd.isna(row["winner"]):
            undecided.append(f"{first} from {second}")
        else:
            winner, loser = (second, first) if row["rank_diff"] > 0 else (first, second)
            beaten.setdefault(winner, []).append(loser)
    if not beaten:
        return f"The ranks cannot tell any two {runs.noun(2)} apart."
    wins = sorted(beaten.items(), key=lambda item: -len(item[1]))
    ahead = "; ".join(f"{winner} ranks ahead of {listing(losers)}" for winner, losers in wins)
    rest = f" The ranks cannot tell {listing(undecided, 4)}." if undecided else ""
    return f"After Holm's correction, {ahead}.{rest}"


def record_findings(statistics: Statistics) -> Iterator[str]:
    """The instances on which a method's best run beats the best known result."""
    runs, instances = statistics.runs, statistics.ranking.instances
    if instances.empty:
        return
    better = instances[instances["best_gap_pct"] < 0]
    for method, rows in better.groupby(runs.compared, sort=False):
        rows = rows.sort_values("best_gap_pct", kind="stable").drop_duplicates("instance")
        records = [
            f"{row['instance']} ({row['best']:,.0f} against {row['reference']:,.0f})"
            for row in rows.to_dict("records")
        ]
        yield f"{runs.name(method)} beats the best known result on {listing(records, 4)}."


def convergence_findings(statistics: Statistics) -> Iterator[str]:
    """A sentence per method that improves on its first plan. Times are medians, over cells too."""
    runs, times = statistics.runs, statistics.convergence.times
    if times.empty:
        return
    for method, rows in times.groupby(runs.compared, sort=False):
        gain = 100 * (1 - rows["final_moves"] / rows["first_moves"]).mean()
        if not gain > 0:
            continue
        first, near, final = map(number, rows[["first_s", "near_s", "final_s"]].median())
        medians = " (medians)" if rows["n"].sum() > 1 else ""
        yield (
            f"{runs.name(method)} has a first plan after {first} s and improves it by "
            f"{number(gain, 1)}%: it is within {NEAR_PCT}% of its final result after {near} s, and "
            f"last improves after {final} s{medians}.{_match(runs, rows['match_s'].dropna())}"
        )


def _match(runs: RunTable, seconds: pd.Series) -> str:
    if seconds.empty:
        return ""
    baseline, median = runs.name(runs.methods[0]), np.median(seconds)
    if np.isinf(median):
        return f" Half the time or more, it never matches the final result of {baseline}."
    return f" It matches the final result of {baseline} after {number(median)} s."
