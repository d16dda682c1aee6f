"""Refuse a result table that would give misleading statistics."""

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import ranks
from rmfs.analysis.data.headings import synonyms
from rmfs.analysis.data.labels import label, place
from rmfs.analysis.options import AnalysisOptions
from rmfs.model.columns import BOOKKEEPING, MEASURES
from rmfs.model.errors import InputError, listing, unknown

_FAILED = ("failed", "fail", "error", "crashed", "timeout")


def failed_runs(rows: pd.DataFrame) -> np.ndarray:
    """Whether each run is recorded as failed or timed out."""
    if "status" not in rows:
        return np.zeros(len(rows), dtype=bool)
    return rows["status"].astype(str).str.lower().isin(_FAILED).to_numpy()


def checked(results: pd.DataFrame, options: AnalysisOptions) -> pd.DataFrame:
    """A copy of the table, which has every column that the options name.

    Raises:
        InputError: If it lacks one, or the measure is not numeric.
    """
    rows = results.rename(columns=str).reset_index(drop=True).infer_objects()
    if rows.empty:
        raise InputError("The table has no runs to analyse.")
    rows = rows.rename(columns=synonyms(rows, ["strategy", "rep"]))
    if "rep" not in rows:
        rows["rep"] = 0
    for name in ("strategy", "rep"):
        if name not in rows or rows[name].isna().any():
            raise InputError(f"Every run needs a value in the column '{name}'. Fill it in.")
    rows["strategy"] = rows["strategy"].astype(object).map(label)
    for name in filter(None, (options.measure, options.trace)):
        if name not in rows and failed_runs(rows).all():
            rows[name] = np.nan
        _require_numbers(rows, name)
    for name in filter(None, (*options.by, options.x)):
        if name not in rows:
            raise unknown("dimension", name, rows.columns)
    if options.compare not in rows:
        keys = [name for name in rows if name not in (*MEASURES, *BOOKKEEPING)]
        varying = [name for name in keys if ranks(rows[name]).any()]
        raise unknown("key to compare", options.compare, [*varying, "strategy"], keys)
    return rows


def _require_numbers(rows: pd.DataFrame, name: str) -> None:
    if name not in rows:
        numeric = rows.drop(columns="rep").select_dtypes(["number", "bool"]).columns
        advice = "Check analysis.measure and analysis.trace."
        raise InputError(f"{unknown('column', name, numeric)} {advice}")
    wrong = rows[name].notna() & pd.to_numeric(rows[name], errors="coerce").isna()
    if wrong.any():
        example = min(rows[name][wrong].map(str))
        raise InputError(f"The column '{name}' must hold numbers, but it holds '{example}'.")


def refuse_repeats(
    rows: pd.DataFrame, keys: pd.DataFrame, columns: list[str], ignored: list[str]
) -> None:
    """Two rows with the same ``keys`` are never averaged. ``columns`` show where they are."""
    repeated = keys.duplicated()
    if repeated.any():
        columns = [name for name in columns if name != "seed" or ranks(rows[name]).any()]
        hint = f" (perhaps with {listing(ignored)})" if ignored else ""
        raise InputError(
            f"More than one row has {place(columns, rows.loc[repeated.idxmax(), columns])}. "
            "Remove the repeats, give them their own rep, or name all the columns that tell "
            f"cells apart with analysis.by{hint}."
        )
