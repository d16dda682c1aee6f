"""Refuse a result table that would give misleading statistics."""

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import leading_columns, ranks
from rmfs.analysis.data.headings import synonyms
from rmfs.analysis.data.labels import label, place
from rmfs.analysis.options import AnalysisOptions
from rmfs.model.columns import BOOKKEEPING, MEASURES
from rmfs.model.errors import InputError, listing, unknown

# Statuses are compared by their letters alone, so that "Timed out" is "timedout".
_FINISHED = ("ok", "success", "done", "finished", "completed", "solved", "optimal", "feasible")
_TIMED_OUT = ("timeout", "timedout")
_FAILED = (
    *_TIMED_OUT,
    *("failed", "fail", "failure", "error", "crashed", "crash", "killed", "aborted", "cancelled"),
    *("oom", "memout", "outofmemory"),
)


def failed_runs(rows: pd.DataFrame) -> np.ndarray:
    """Whether each run is recorded as failed or timed out."""
    return _has_status(rows, _FAILED)


def timed_out_runs(rows: pd.DataFrame) -> np.ndarray:
    """Whether each run is recorded as timed out."""
    return _has_status(rows, _TIMED_OUT)


def finished_runs(rows: pd.DataFrame) -> np.ndarray:
    """Whether each run is recorded as finished. One without a known status is neither."""
    return _has_status(rows, _FINISHED)


def _has_status(rows: pd.DataFrame, words: tuple[str, ...]) -> np.ndarray:
    if "status" not in rows:
        return np.zeros(len(rows), dtype=bool)
    statuses = rows["status"].dropna().unique()
    wanted = [s for s in statuses if "".join(filter(str.isalpha, str(s).lower())) in words]
    return rows["status"].isin(wanted).to_numpy()


def checked(results: pd.DataFrame, options: AnalysisOptions) -> pd.DataFrame:
    """A copy of the table, which has every column that the options name.

    Raises:
        InputError: If it lacks one, or the measure is not numeric.
    """
    rows = results.rename(columns=str).reset_index(drop=True).infer_objects()
    rows.attrs = {}
    if rows.empty:
        raise InputError("The table has no runs to analyse.")
    rows = rows.rename(columns=synonyms(rows, ["strategy", "rep"]))
    if "rep" not in rows:
        rows["rep"] = 0
    for name in ("strategy", "rep"):
        if name not in rows or rows[name].isna().any():
            raise InputError(f"Every run needs a value in the column '{name}'. Fill it in.")
    rows["strategy"] = rows["strategy"].astype(object).map(label)
    for name in filter(None, (*options.measures(rows), options.trace)):
        if name not in rows and failed_runs(rows).all():
            rows[name] = np.nan
        _require_numbers(rows, name)
    for name in filter(None, (*options.by, options.x)):
        if name not in rows:
            raise unknown("dimension", name, rows.columns)
    is_measure = options.compare in MEASURES and options.compare not in leading_columns(rows)
    if options.compare not in rows or is_measure:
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
