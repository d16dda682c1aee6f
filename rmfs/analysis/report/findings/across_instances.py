"""What the ranks over a set of instances say."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import number, p_value
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.findings.sentences import at
from rmfs.analysis.stats.ranking import Ranking, group_keys
from rmfs.model.errors import counted, listing


def rank_findings(runs: RunTable, ranking: Ranking) -> Iterator[str]:
    """For each group of instances, the order of the methods and which of them differ."""
    for group, test in zip(
        ranking.friedman.index, ranking.friedman.to_dict("records"), strict=True
    ):
        start = at(group_keys(runs), test)
        if np.isnan(test["statistic"]):
            yield f"{start or 'Across instances, '}there are no ranks: {test['note']}."
            continue
        ranks = ranking.ranks.loc[[group]].sort_values("mean_rank", kind="stable")
        names = [runs.name(method) for method in ranks[runs.compared]]
        order = [f"{name} {rank:.2f}" for name, rank in zip(names, ranks["mean_rank"], strict=True)]
        yield (
            f"{start}{'over' if start else 'Over'} {counted(test['n'], 'instance')} the mean ranks "
            f"are {listing(order)} (Friedman's χ² = {number(test['statistic'])}, "
            f"p = {p_value(test['p'])}). {_verdicts(runs, ranking.rank_pairs.loc[[group]])}"
        )
        gaps = [
            f"{name} {number(gap, 1)}% (best or tied on {wins:,})"
            for name, gap, wins in zip(names, ranks["gap_pct"], ranks["wins"], strict=True)
            if not np.isnan(gap)
        ]
        if gaps:
            known = (ranking.instances["reference_from"] == "best known").any()
            reference = "best known result" if known else "best run"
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


def record_findings(runs: RunTable, instances: pd.DataFrame) -> Iterator[str]:
    """The instances on which a method's best run beats the best known result."""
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
