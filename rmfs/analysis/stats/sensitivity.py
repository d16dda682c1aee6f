"""Sobol indices and Morris's elementary effects of a sampled design, through SALib."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import group_numbers, infer_dimensions
from rmfs.analysis.data.run_table import RunTable, as_run_table
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.analysis.stats.inference.intervals import NOISE
from rmfs.analysis.stats.summary import summarize
from rmfs.model.errors import InputError, listing, unknown

INDICES = {
    "sobol": ["S1", "S1_low", "S1_high", "ST", "ST_low", "ST_high"],
    "morris": ["mu_star", "mu_star_low", "mu_star_high", "mu", "sigma"],
}
# SALib's Sobol analysis takes a seed of 0 for none.
_BOOTSTRAP = {"seed": 1, "num_resamples": 400}

Design = Mapping[str, Any]


def as_design_table(results: pd.DataFrame, design: Design, options: AnalysisOptions) -> RunTable:
    """The runs, with a cell per sample point and value of any other dimension."""
    if design["method"] not in INDICES:
        raise unknown("design", design["method"], INDICES)
    options.check_for_design(results)
    needed = ["point", *(f"unit.{key}" for key in design["keys"])]
    if absent := [name for name in needed if name not in results]:
        raise InputError(f"The results of a sampled design need the columns {listing(absent)}.")
    sampled = ["point", *(key for key in design["keys"] if key in results)]
    by = options.by or infer_dimensions(results, [*options.measures(results), options.trace])[0]
    others = [name for name in by if name not in sampled]
    return as_run_table(results, replace(options, by=(*others, *sampled), x=None))


def sensitivity_indices(
    results: pd.DataFrame | RunTable, design: Design, options: AnalysisOptions = DEFAULTS
) -> pd.DataFrame:
    """A row per strategy and parameter, from each point's mean over its replications.

    Points come in blocks: a Sobol sample of k + 2 points, a Morris trajectory of k + 1. A block
    that lacks a point is left out whole, and ``n`` counts the rest. The intervals are SALib's
    bootstrap over blocks.
    """
    runs = results if isinstance(results, RunTable) else as_design_table(results, design, options)
    keys = list(design["keys"])
    others = [name for name in runs.cells if name not in ("point", *keys)]
    units = runs.rows.loc[~runs.keys["cell"].duplicated(), [f"unit.{key}" for key in keys]]
    summary = summarize(runs)
    groups = group_numbers(summary, others)
    tables = []
    for group in np.unique(groups):
        for strategy in runs.methods:
            points = summary[(groups == group) & (summary["strategy"] == strategy)]
            table = _indices(points, units.to_numpy(float)[points.index], design, runs.options)
            table.insert(0, "strategy", strategy)
            tables.append(table.set_axis([points.index[0]] * len(keys)))
    return runs.located(pd.concat(tables), others)


def _indices(
    points: pd.DataFrame, units: np.ndarray, design: Design, options: AnalysisOptions
) -> pd.DataFrame:
    method, keys, samples = design["method"], list(design["keys"]), design["samples"]
    size = len(keys) + (2 if method == "sobol" else 1)
    block = points["point"] // size
    whole = (points["mean"].notna().groupby(block).transform("sum") == size).to_numpy()
    outputs, n = points["mean"].to_numpy()[whole], int(whole.sum()) // size
    notes = []
    if n < samples:
        notes.append(f"{samples - n} of {samples} samples lack a point and are left out")
    if points["n"][whole].nunique() > 1:
        notes.append("some points have fewer replications than others")
    found: dict[str, Any] = {}
    if n < 2:
        notes.append("too few whole samples for an index")
    elif np.ptp(outputs) <= NOISE * np.abs(outputs).max():
        notes.append("the result is the same at every point")
        found = dict.fromkeys(INDICES[method], 0.0)
    else:
        found = _estimate(units[whole], outputs, design, 1 - options.alpha)
    columns = {name: found.get(name, np.nan) for name in INDICES[method]}
    return pd.DataFrame({"parameter": keys, **columns, "n": n, "note": "; ".join(notes)})


def _estimate(
    units: np.ndarray, outputs: np.ndarray, design: Design, level: float
) -> dict[str, np.ndarray]:
    keys = list(design["keys"])
    problem = {"num_vars": len(keys), "names": keys, "bounds": [[0, 1]] * len(keys)}
    settings = {"conf_level": level, **_BOOTSTRAP}
    with warnings.catch_warnings(action="ignore"):
        analyze = _salib(design["method"]).analyze
        if design["method"] == "sobol":
            found = analyze(problem, outputs, calc_second_order=False, **settings)
        else:
            found = analyze(problem, units, outputs, num_levels=design.get("levels", 4), **settings)
    indices = {name: np.asarray(found[name], dtype=float) for name in found if name != "names"}
    for name in [name for name in indices if f"{name}_conf" in indices]:
        indices[f"{name}_low"] = indices[name] - indices[f"{name}_conf"]
        indices[f"{name}_high"] = indices[name] + indices[f"{name}_conf"]
    return indices


def _salib(method: str) -> Any:
    try:
        return import_module(f"SALib.analyze.{method}")
    except ImportError:
        raise InputError(
            'Morris and Sobol designs need SALib. Install it with: pip install ".[sensitivity]"'
        ) from None
