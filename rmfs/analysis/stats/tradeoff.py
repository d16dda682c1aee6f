"""The settings that nothing beats on every measure at once: the Pareto front of the means."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import determines, group_numbers
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.inference.paired import exact_differences
from rmfs.analysis.stats.ranking import INSTANCE
from rmfs.analysis.stats.summary import summarize


def tradeoff(measured: Sequence[RunTable]) -> pd.DataFrame:
    """A row per cell and method, with the mean and interval of each of these tables' measures.

    A setting is ``unbeaten`` if no other is at least as good in every mean and better in one.
    Settings compete only within an instance. One with a failed run does not compete, since the
    means of the rest may flatter it.
    """
    runs = measured[0]
    summaries = [summarize(one) for one in measured]
    table = pd.DataFrame({"n": np.min([summary["n"] for summary in summaries], axis=0)})
    table["failed"] = np.max([one.failures for one in measured], axis=0).ravel()
    costs = []
    for one, summary in zip(measured, summaries, strict=True):
        table[f"mean_{one.measure}"] = summary["mean"].to_numpy()
        table[f"{one.measure}_ci_low"] = summary["ci_low"].to_numpy()
        table[f"{one.measure}_ci_high"] = summary["ci_high"].to_numpy()
        costs.append(one.sign * summary["mean"].to_numpy())

    competes = ((table["n"] > 0) & (table["failed"] == 0)).to_numpy()
    contests = group_numbers(summaries[0], contest_keys(runs))
    unbeaten = np.zeros(len(table), dtype=bool)
    for contest in np.unique(contests):
        rivals = competes & (contests == contest)
        unbeaten[rivals] = pareto_front(np.column_stack(costs)[rivals])
    table = table.assign(unbeaten=unbeaten).set_axis(summaries[0].index)
    return runs.located(runs.with_methods(table, np.arange(len(table)) % len(runs.methods)))


def contest_keys(runs: RunTable) -> list[str]:
    """The dimensions that are no choice, so that each of their values has a front of its own."""
    return [name for name in runs.dimensions if name == INSTANCE]


def pareto_front(costs: np.ndarray) -> np.ndarray:
    """For each row, whether no other row is as low in every column and lower in one."""
    front = np.ones(len(costs), dtype=bool)
    for row in np.argsort(costs.sum(axis=1)):
        if front[row]:
            excess = exact_differences(costs, costs[row])
            front &= ~((excess >= 0).all(axis=1) & (excess > 0).any(axis=1))
    return front


def distinct_settings(rows: pd.DataFrame, runs: RunTable, measures: Sequence[str]) -> pd.DataFrame:
    """These rows of the table, with each setting's name in ``_setting``.

    A key that does not change a method's means is no part of its settings. So a rule that ignores
    ``shift.patience`` is one point without a name, and not one for each value.
    """
    means = [f"mean_{measure}" for measure in measures]
    parts = []
    for _, own in rows.groupby(runs.compared, sort=False):
        keys = [name for name in runs.dimensions if name not in contest_keys(runs)]
        for name in list(keys):
            others = [key for key in keys if key != name]
            idle = all(determines(own, others, mean) for mean in means)
            if idle and (len(own) > 1 or own[name].isna().all()):
                keys = others
        own = own[~pd.Series(group_numbers(own, keys)).duplicated().to_numpy()]
        settings = [runs.names.place(keys, row) for row in own.to_dict("records")]
        parts.append(own.assign(_setting=settings))
    return pd.concat(parts)
