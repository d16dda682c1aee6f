"""One run is no study: it is told as the facts of its plan."""

import numpy as np

from rmfs.analysis.data.labels import label, number, words
from rmfs.analysis.statistics import Statistics
from rmfs.model.columns import BOOKKEEPING

_MAIN = ("rack_moves", "lines_per_visit", "unfilled", "makespan_s", "orders_per_hour", "seconds")


def plan_facts(statistics: Statistics) -> dict[str, str]:
    """What the sweep says of its plan, or for a single run without that, its main results."""
    if statistics.about.plan or not statistics.is_single_run:
        return {str(name): str(fact) for name, fact in statistics.about.plan.items()}
    runs = statistics.runs
    row = runs.rows.iloc[0]
    facts = {"Strategy": str(row["strategy"])}
    if runs.has("N"):
        facts["Orders"] = _amount(runs.values("N")[0])
    for name in dict.fromkeys([runs.options.measure, *_MAIN]):
        if runs.has(name):
            facts[words(name)] = _amount(runs.values(name)[0])
    if runs.has("rack_moves") and runs.has("optimal") and runs.values("optimal")[0]:
        facts[words("rack_moves")] += " (proved optimal)"
    return facts


def run_measures(statistics: Statistics) -> dict[str, str]:
    """Every result of a single run, the bound and users' metrics too."""
    runs = statistics.runs
    if not statistics.is_single_run:
        return {}
    results = runs.rows.columns[runs.rows.columns.get_loc("rep") :]
    return {
        "Proved optimal" if name == "optimal" else words(name): (
            label(bool(value)) if name == "optimal" else _amount(value)
        )
        for name in results
        if name not in BOOKKEEPING and np.isfinite(value := runs.values(name)[0])
    }


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value % 1 == 0 or abs(value) >= 1000 else number(value)
