"""The order of the methods in each cell, its leader, and whether the data can tell."""

import numpy as np
import pandas as pd

from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.comparisons import method_pairs
from rmfs.analysis.stats.inference.paired import exact_differences


def standings(runs: RunTable) -> np.ndarray:
    """Each method's rank in each cell, from 1; NaN where it has neither a result nor a failure.

    Of two methods, the one with more failed runs is behind. With equally many, their means over
    the replications that both finished decide. So no method gains by failing on its worst runs.
    A rank is 1, plus 1 for each method ahead, plus a half for each that is level.
    """
    costs = runs.sign * runs.paired.to_numpy()
    cells = runs.paired.index.get_level_values("cell").to_numpy()
    finished, failures = np.isfinite(costs), runs.failures

    def means(method: int, counted: np.ndarray) -> np.ndarray:
        sums = np.bincount(cells[counted], costs[counted, method], len(runs.cells))
        with np.errstate(invalid="ignore"):
            return sums / np.bincount(cells[counted], minlength=len(runs.cells))

    own = np.column_stack([means(method, kept) for method, kept in enumerate(finished.T)])
    present = np.isfinite(own) | (failures > 0)
    ranks = np.where(present, 1.0, np.nan)
    for first, second in method_pairs(runs):
        both = finished[:, first] & finished[:, second]
        excess = exact_differences(means(first, both), means(second, both))
        # Methods that ran with different seeds share no replication, although none failed.
        unpaired = np.isnan(excess) & (failures[:, first] == 0)
        excess = np.where(unpaired, exact_differences(own[:, first], own[:, second]), excess)
        more_failures = failures[:, first] - failures[:, second]
        behind = np.sign(np.where(more_failures == 0, np.nan_to_num(excess), more_failures))
        ranks[:, first] += present[:, second] * (1 + behind) / 2
        ranks[:, second] += present[:, first] * (1 - behind) / 2
    return ranks


def winners(runs: RunTable, summary: pd.DataFrame, comparisons: pd.DataFrame) -> pd.DataFrame:
    """A row per cell in which two methods have a finished run.

    The ``leader`` is the first in the `standings`. The cell is ``decided`` if it beats every other
    method there after Holm's correction; figures star those. ``margin_pct`` is its lead in percent
    of the ``runner_up``, and is negative if it leads only by failing less often.
    """
    names, cells = np.array(runs.methods, dtype=object), len(runs.cells)
    has_result = summary["n"].to_numpy().reshape(cells, len(names)) > 0
    ranks = np.where(has_result, standings(runs), np.inf)
    rivals = has_result.sum(axis=1) - 1
    order = np.argsort(ranks, axis=1, kind="stable")[:, [0, min(1, len(names) - 1)]]
    leader, runner_up = names[order.T]
    best_rank, second_rank = np.take_along_axis(ranks, order, axis=1).T

    cell = comparisons.index.to_numpy(dtype=int)
    wins = np.bincount(cell, comparisons["winner"] == leader[cell], cells)
    closest = comparisons[
        ((comparisons["baseline"] == leader[cell]) & (comparisons["method"] == runner_up[cell]))
        | ((comparisons["method"] == leader[cell]) & (comparisons["baseline"] == runner_up[cell]))
    ].reindex(range(cells))
    method_lead = runs.sign * closest["diff_mean"]
    lead = method_lead.where(closest["method"] == leader, -method_lead)
    table = pd.DataFrame(
        {
            "leader": leader,
            "runner_up": runner_up,
            "margin_pct": closest["margin_pct"].mask(lead < 0, -closest["margin_pct"]),
            "decided": wins == rivals,
            "tied": (lead == 0) & (best_rank == second_rank),
        }
    )
    return runs.located(table[rivals > 0])
