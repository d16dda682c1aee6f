"""One verdict on each pair of methods, over all cells.

The cells of a replication share their random draws, so they are no independent samples. Each
replication's improvement is averaged over its cells, and those averages are tested.
"""

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import distinct_values, ranks
from rmfs.analysis.data.labels import label
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.comparisons import method_pairs, paired_values
from rmfs.analysis.stats.inference.intervals import mean_intervals
from rmfs.analysis.stats.inference.paired import (
    equivalence_p,
    exact_differences,
    holm,
    paired_tests,
    percentages,
    t_test,
)
from rmfs.analysis.stats.inference.wilcoxon import signed_rank_p
from rmfs.analysis.stats.summary import replications

ZERO_BASELINE = "zero baseline: no percentage, and the tests are on the differences"
UNEVEN = "replications average different cells"


def overall(runs: RunTable) -> pd.DataFrame:
    """The rows of ``overall.csv``, one per pair of methods. Holm's family is all of them."""
    return pooled(runs, np.zeros(len(runs.cells), dtype=int))


def overall_by(runs: RunTable) -> pd.DataFrame:
    """The same over the cells with each value of each dimension. A dimension is a family."""
    tables = []
    for name in runs.dimensions:
        values = distinct_values(runs.cells[name])
        table = pooled(runs, ranks(runs.cells[name]))
        table.insert(0, "dimension", name)
        table.insert(1, "value", np.repeat([label(v) for v in values], len(table) // len(values)))
        tables.append(table)
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _complete_pairs(runs: RunTable) -> pd.DataFrame:
    """A row per two runs that are a pair.

    ``lead`` is the mean by which the method is better in the cell, and ``level`` the mean size of
    the two methods' results there.
    """
    baseline, method, comparison = paired_values(runs)
    width = len(method_pairs(runs))
    table = pd.DataFrame(
        {
            "comparison": comparison,
            "rep": np.repeat(runs.paired.index.get_level_values("rep"), width),
            "baseline": baseline,
            "method": method,
            "change": runs.sign * exact_differences(baseline, method),
            "size": (np.abs(baseline) + np.abs(method)) / 2,
        }
    ).dropna()
    if runs.options.first_stage is not None:
        # Noisy cells got more replications, whose mean would be that of those cells alone.
        table = table[table["rep"] < replications(runs).min()]
    means = table.groupby("comparison")[["baseline", "method", "size"]].transform("mean")
    cell, pair = divmod(table["comparison"], width)
    lead = runs.sign * exact_differences(means["baseline"].to_numpy(), means["method"].to_numpy())
    return table.assign(cell=cell, pair=pair, level=means["size"], lead=lead)


def pooled(runs: RunTable, pools: np.ndarray, *, apart: bool = False) -> pd.DataFrame:
    """A row per pool of cells and pair of methods.

    Args:
        runs: The runs.
        pools: The number of each cell's pool, from 0.
        apart: Whether each pool is a family of its own in Holm's correction.
    """
    options, methods = runs.options, np.array(runs.methods, dtype=object)[method_pairs(runs)]
    count = (pools.max() + 1) * len(methods)
    pairs = _complete_pairs(runs)
    pairs = pairs.assign(row=pools[pairs["cell"]] * len(methods) + pairs["pair"])
    samples = _replication_means(pairs)
    rows, gains, baseline, method = (
        samples[name].to_numpy() for name in ("row", "gain", "baseline", "method")
    )
    gain = mean_intervals(gains, rows, count, options.alpha, 100 + np.abs(gains))
    check = paired_tests(baseline, method, rows, count, options.alpha)
    no_percentage = gain["n"] < check["n"]
    p_wilcoxon = np.where(gain["n"] > 1, signed_rank_p(gains, rows, count), np.nan)

    table = pd.DataFrame(np.tile(methods, (pools.max() + 1, 1)), columns=["baseline", "method"])
    table["n"] = check["n"]
    table["improvement_pct"] = gain["mean"]
    table["improvement_ci_low"] = gain["ci_low"]
    table["improvement_ci_high"] = gain["ci_high"]
    family = np.arange(count) // len(methods) if apart else np.zeros(count)
    table["p_t"] = check["p_t"].where(no_percentage, t_test(gain))
    table["p_t_holm"] = holm(table["p_t"], family)
    table["p_wilcoxon"] = check["p_wilcoxon"].where(no_percentage, p_wilcoxon)
    table["p_wilcoxon_holm"] = holm(table["p_wilcoxon"], family)
    # A difference that is the same in enough replications has no t, and leaves no doubt either.
    constant = (check["diff_sd"] == 0) & (0.5 ** check["n"] < options.alpha)
    table["p_diff_holm"] = holm(check["p_t"].mask(constant, table["p_t"]), family)

    # A mean of percentages leans toward the baseline: from 10 to 8 is 20%, and back is -25%. Over
    # many cells that alone would pass the test, so a win needs the differences to agree.
    lead = np.sign(runs.sign * check["diff_mean"])
    agree = no_percentage | (np.sign(gain["mean"]) == lead)
    won = agree & (table[["p_t_holm", "p_diff_holm"]] < options.alpha).all(axis=1)
    table["winner"] = table["method"].where(lead > 0, table["baseline"]).where(won)
    p_tost = equivalence_p(baseline, method, rows, count, options.difference)
    table["p_tost_holm"] = holm(p_tost, family)
    beyond = gain[["ci_low", "ci_high"]].abs().max(axis=1) >= options.difference
    table["equivalent"] = (table["p_tost_holm"] < options.alpha) & ~beyond

    cells = pairs.drop_duplicates("comparison")
    table["cells"] = np.bincount(cells["row"], minlength=count)
    table["cells_better"] = np.bincount(cells["row"][cells["lead"] > 0], minlength=count)
    table["cells_worse"] = np.bincount(cells["row"][cells["lead"] < 0], minlength=count)
    notes = {
        "no complete pair": table["n"] == 0,
        "one replication: no test": table["n"] == 1,
        ZERO_BASELINE: no_percentage,
        UNEVEN: np.bincount(pairs["row"], minlength=count) < table["n"] * table["cells"],
    }
    applies = pd.DataFrame(notes).to_numpy()
    table["note"] = ["; ".join(np.array(list(notes))[row]) for row in applies]
    return table


def _replication_means(pairs: pd.DataFrame) -> pd.DataFrame:
    """Per ``row`` and replication, the means over the cells of the percentage and of the results.

    The results are weighted so that every cell has the same level, or the largest would decide.
    """
    levels = pairs["level"].where(pairs["level"] > 0)
    weights = (levels.groupby(pairs["row"]).transform("min") / levels).fillna(1)
    change, baseline, rows = (pairs[name].to_numpy() for name in ("change", "baseline", "row"))
    weighted = pairs[["row", "rep"]].assign(
        gain=percentages(change, baseline, rows),
        baseline=weights * pairs["baseline"],
        method=weights * pairs["method"],
    )
    return weighted.groupby(["row", "rep"], as_index=False).mean()
