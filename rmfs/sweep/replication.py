"""A sweep's replications: ``reps`` of each cell, and under ``precision`` a second stage."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rmfs.analysis.data.run_table import RunTable, run_tables
from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.precision import replications_by_cell, widths
from rmfs.model.errors import InputError, counted
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.evaluation import Evaluator
from rmfs.sweep.execution.progress import say

_PLACE = " place"
"""A column, for this module alone, with the place of each run's cell in the sweep."""


def replicate(evaluator: Evaluator, *, shown: bool = True) -> None:
    """Evaluate all the sweep's runs. What ``precision`` reached becomes one of its remarks."""
    sweep, config = evaluator.sweep, evaluator.sweep.config
    rows = evaluator.evaluate(sweep.cells, range(config.reps), shown=shown)
    if config.precision is None or not any(run["status"] == "ok" for runs in rows for run in runs):
        return
    needed = np.full(len(sweep.cells), float(config.reps))
    for runs in _run_tables(evaluator, [config.reps] * len(sweep.cells)):
        by_run = runs.keys["cell"].map(replications_by_cell(runs, config.precision))
        np.fmax.at(needed, runs.rows[_PLACE].to_numpy(), by_run.to_numpy(dtype=float))
    counts = np.minimum(needed, sweep.most_reps).astype(int).tolist()
    if sum(counts) > config.max_runs:
        raise InputError(
            f"precision={config.precision:g} needs {sum(counts):,} runs, above the limit of "
            f"{config.max_runs:,}. Ask for less, lower max_reps, or raise max_runs."
        )
    if max(counts) > config.reps:
        if shown:
            say(f"precision={config.precision:g} takes {_span(counts)} a cell.")
        evaluator.evaluate(sweep.cells, [range(count) for count in counts], shown=shown)
    evaluator.remarks.reached = _reached(evaluator, counts, needed)


def analysis_options(sweep: Sweep) -> AnalysisOptions:
    """The user's ``analysis.*`` keys, completed by what the sweep knows."""
    options = sweep.config.analysis
    if sweep.config.precision is not None:
        options = replace(options, first_stage=sweep.config.reps)
    strategies = options.strategies or tuple(sweep.strategies)
    return replace(options, strategies=strategies, by=options.by or tuple(sweep.dimensions))


def _run_tables(evaluator: Evaluator, counts: list[int]) -> list[RunTable]:
    """The runs so far, once for each measure. ``counts`` are the replications of each cell."""
    table = evaluator.table()
    table[_PLACE] = np.repeat(np.arange(len(counts)), counts)
    options = analysis_options(evaluator.sweep)
    # With `by` set, the analysis does not take the extra column for a dimension.
    options = replace(options, by=options.by or ("strategy",))
    return run_tables(table, options)


def _reached(evaluator: Evaluator, counts: list[int], needed: np.ndarray) -> str:
    sweep, config = evaluator.sweep, evaluator.sweep.config
    tables = _run_tables(evaluator, counts)
    percent = pd.concat(widths(runs)["percent"] for runs in tables)
    if percent.empty:
        return f"precision={config.precision:g} was not reached: no cell has two finished runs."
    of_what = "the baseline's mean" if len(tables[0].methods) > 1 else "its mean"
    widest = f"±{percent.max():.1f}% of {of_what}"
    if np.isinf(percent.max()):
        widest = "around a mean of 0, of which no percentage can be reached"
    sentences = [
        f"precision={config.precision:g} took {_span(counts)} a cell, and the widest interval is "
        f"{widest}. The intervals and t-tests are Stein's, with the spread of the first "
        f"{config.reps}."
    ]
    if short := int((needed > sweep.most_reps).sum()):
        cap = f"max_reps={config.max_reps:,}"
        if sweep.most_reps < config.max_reps:
            cap = f"the {sweep.most_reps:,} that the file has orders for"
        sentences.append(f"It was not reached in {counted(short, 'cell')}, stopped by {cap}.")
    if still := int((percent == 0).sum()):
        sentences.append(
            f"No width at all, as no replication differed: {counted(still, 'interval')}. A rare "
            "event may have been missed there."
        )
    return " ".join(sentences)


def _span(counts: list[int]) -> str:
    most = counted(max(counts), "replication")
    return most if min(counts) == max(counts) else f"{min(counts):,} to {most}"
