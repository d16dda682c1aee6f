"""For a warehouse's own files: what another station, or more slots, would buy."""

from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from rmfs.analysis.data.labels import label, phrase
from rmfs.analysis.data.run_table import RunTable
from rmfs.model.errors import listing

_MOST_STEPS = 4


def steps(runs: RunTable, summary: pd.DataFrame) -> Iterator[str]:
    """A sentence per step of S and of C, for the strategy with the best mean."""
    on_files = "orders" in runs.rows and runs.compared == "strategy"
    if not on_files or not {"S", "C"} & set(runs.dimensions):
        return
    strategy = (runs.sign * summary.groupby("strategy")["mean"].mean()).idxmin()
    rows = summary[summary["strategy"] == strategy]
    measures = {"mean": phrase(runs.options.measure)}
    if "mean_rounds" in rows and runs.options.measure != "rounds":
        measures["mean_rounds"] = phrase("rounds")
    for key in (key for key in ("S", "C") if key in runs.dimensions):
        others = [name for name in runs.dimensions if name != key]
        means = rows.groupby(key)[list(measures)].agg(["mean", "count"])
        # Means over different cells would mix the step with the other keys' effects.
        if not (means["mean", "count"] == len(runs.cells) / len(means)).all():
            continue
        over = f", averaged over {listing(others)}" if others else ""
        for before, after in list(pairwise(means.index))[:_MOST_STEPS]:
            changes = [
                f"{name} by {100 * (means.loc[after, (column, 'mean')] / base - 1):+.1f}%"
                for column, name in measures.items()
                if (base := means.loc[before, (column, "mean")])
            ]
            if changes:
                yield (
                    f"From {key}={label(before)} to {label(after)}, {strategy} changes "
                    f"{' and '.join(changes)}{over}."
                )
