"""How each method's best plan improves with time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.inference.intervals import mean_intervals
from rmfs.model.errors import InputError

NEAR_PCT = 1
_MOST_TIMES = 100
_EARLIEST = 1e-6  # seconds; a log axis has no zero


@dataclass(frozen=True, eq=False)
class Convergence:
    """Both tables are indexed by cell, and empty if no run kept its improvements.

    Attributes:
        curves: Per cell, method and time, the mean of the best cost so far with its interval. A
            curve starts once all its replications have a plan, so that each point has the same n.
        times: Per cell and method, the mean first and final cost, and the median seconds to the
            first plan, to within 1% of the run's final cost, to that cost, and to the final cost
            of the baseline's run in the same replication.
    """

    curves: pd.DataFrame = field(default_factory=pd.DataFrame)
    times: pd.DataFrame = field(default_factory=pd.DataFrame)


class _History(NamedTuple):
    """One run's best cost from each time on, and the baseline's final cost as a target."""

    seconds: np.ndarray
    costs: np.ndarray
    end: float
    target: float

    def at(self, times: np.ndarray) -> np.ndarray:
        return self.costs[np.searchsorted(self.seconds, times, side="right") - 1]

    def reaches(self, cost: float) -> float:
        return float(self.seconds[self.costs <= cost].min(initial=np.inf))


def read_improvements(files: Sequence[Path]) -> pd.DataFrame:
    """The rows of these ``convergence.csv`` files; of a run that is in several, the first's.

    Raises:
        InputError: If a file lacks a column or is damaged.
    """
    tables: list[pd.DataFrame] = []
    types = {"run": str, "seconds": float, "rack_moves": float}
    for file in files:
        try:
            table = pd.read_csv(file, usecols=list(types), dtype=types, encoding="utf-8-sig")
        except (OSError, ValueError):
            raise InputError(
                f"{file} must have the columns run, seconds and rack_moves, the last two with "
                "numbers. Restore it, or remove it to analyse without convergence."
            ) from None
        for earlier in tables:
            table = table[~table["run"].isin(earlier["run"])]
        tables.append(table.dropna())
    return pd.concat(tables, ignore_index=True)


def convergence(runs: RunTable, improvements: pd.DataFrame) -> Convergence:
    """Summarise ``improvements``, a row per ``run`` and better plan, over the replications."""
    if "run" not in runs.rows or not runs.has("rack_moves"):
        return Convergence()
    groups = dict(_histories(runs, improvements))
    if not groups:
        return Convergence()
    cells, methods = np.array(list(groups)).T
    times = pd.DataFrame([_times(histories) for histories in groups.values()], index=cells)
    times.loc[methods == 0, "match_s"] = np.nan

    grids = [_grid(histories) for histories in groups.values()]
    sizes = [len(grid) for grid in grids]
    costs, points = [], []
    for histories, grid, start in zip(groups.values(), grids, np.cumsum([0, *sizes]), strict=False):
        costs += [history.at(grid) for history in histories]
        points += [start + np.arange(len(grid))] * len(histories)
    curves = mean_intervals(
        np.concatenate(costs), np.concatenate(points), sum(sizes), runs.options.alpha
    )
    curves.insert(0, "seconds", np.concatenate(grids))
    curves = runs.with_methods(curves.set_axis(np.repeat(cells, sizes)), np.repeat(methods, sizes))
    return Convergence(runs.located(curves), runs.located(runs.with_methods(times, methods)))


def _histories(
    runs: RunTable, improvements: pd.DataFrame
) -> Iterator[tuple[tuple[int, int], list[_History]]]:
    """The finished runs that kept their improvements, by cell and method."""
    ordered = improvements.sort_values("seconds", kind="stable")
    rows_of = ordered.groupby("run").indices
    seconds = np.maximum(ordered["seconds"].to_numpy(dtype=float), _EARLIEST)
    costs, final = ordered["rack_moves"].to_numpy(dtype=float), runs.values("rack_moves")
    ends = np.nan_to_num(runs.values("seconds")) if "seconds" in runs.rows else np.zeros(len(final))
    row = runs.paired.index.get_indexer(pd.MultiIndex.from_frame(runs.keys[["cell", "rep"]]))
    targets = runs.by_replication(final).to_numpy()[row, 0]
    prints = runs.fingerprints[row]
    other = np.abs(prints[:, 0] - prints[np.arange(len(row)), runs.keys["method"]]) > 0
    targets = np.where(other, np.nan, targets)
    keys = runs.rows["run"].to_numpy()
    for group, members in runs.keys.groupby(["cell", "method"]).indices.items():
        histories = [
            _History(seconds[own], np.minimum.accumulate(costs[own]), ends[run], targets[run])
            for run in members
            if np.isfinite(final[run]) and (own := rows_of.get(keys[run])) is not None
        ]
        if histories:
            yield group, histories


def _grid(histories: list[_History]) -> np.ndarray:
    """Each time at which a run improves, or if those are many, times on a log scale."""
    start = max(history.seconds[0] for history in histories)
    end = max(max(history.end, history.seconds[-1]) for history in histories)
    times = np.unique(np.concatenate([[end], *(history.seconds for history in histories)]))
    times = times[times >= start]
    return times if len(times) <= _MOST_TIMES else np.geomspace(start, end, _MOST_TIMES)


def _times(histories: list[_History]) -> dict[str, float]:
    near = 1 + NEAR_PCT / 100
    matches = [run.reaches(run.target) for run in histories if np.isfinite(run.target)]
    return {
        "n": len(histories),
        "first_moves": float(np.mean([run.costs[0] for run in histories])),
        "final_moves": float(np.mean([run.costs[-1] for run in histories])),
        "first_s": float(np.median([run.seconds[0] for run in histories])),
        "near_s": float(np.median([run.reaches(near * run.costs[-1]) for run in histories])),
        "final_s": float(np.median([run.reaches(run.costs[-1]) for run in histories])),
        "match_s": float(np.median(matches)) if matches else np.nan,
    }
