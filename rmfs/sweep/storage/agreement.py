"""Whether a repeated sweep gave the numbers that its results folder holds."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from rmfs.analysis.data.results import read_results
from rmfs.config.keys import FILE_KEYS
from rmfs.model.columns import WALL_TIMES
from rmfs.model.errors import counted, listing
from rmfs.sweep.storage.folder import read_provenance
from rmfs.sweep.storage.paths import PACK, Moves, moved

_NOT_COMPARED = (*WALL_TIMES, *FILE_KEYS, "reused", "run", "error")


def recorded_runs(folder: Path, moves: Moves) -> pd.DataFrame:
    """A folder's results, with the absolute paths that its input files have today."""
    table, working = read_results(folder), read_provenance(folder).get("working_folder", "")

    def today(shown: str) -> str:
        # A path in the table starts from the working folder, or from the top of a pack.
        recorded = (os.path.normpath(Path(start, shown)) for start in (working, PACK))
        places = (Path(moved(path, moves)) for path in recorded)
        return str(next((place for place in places if place.is_file()), shown))

    for key in table.columns.intersection(FILE_KEYS):
        table[key] = table[key].map({path: today(str(path)) for path in table[key].unique()})
    return table


def agreement(before: pd.DataFrame, after: pd.DataFrame, dimensions: Sequence[str]) -> str:
    """A few sentences on the runs that both tables have. Wall times are not compared."""
    shared = [name for name in after if name in before]
    naming = [name for name in shared if name in (*dimensions, "point", "strategy", "rep")]
    pairs = pd.merge(_numbered(before, naming), _numbered(after, naming), on=naming)
    if pairs.empty:
        return "The numbers cannot be compared, since no run is also in the earlier results."
    old, new = before.iloc[pairs["_row_x"]], after.iloc[pairs["_row_y"]]
    compared = [name for name in shared if name not in (*naming, *_NOT_COMPARED)]
    differs = pd.DataFrame({name: ~_equal(old[name], new[name]) for name in compared})
    rows = np.flatnonzero(differs.any(axis="columns"))
    if len(rows) == 0:
        sentences = [f"The numbers came out the same in {counted(len(pairs), 'run')}."]
    else:
        columns = [name for name in compared if differs[name].any()]
        shown = "rack_moves" if "rack_moves" in columns else columns[0]
        row = int(differs[shown].argmax())
        run = " ".join(f"{name}={new[name].iloc[row]}" for name in naming)
        sentences = [
            f"The numbers differ in {len(rows):,} of {counted(len(pairs), 'run')}, in "
            f"{listing(columns, 6)}. At {run}, {shown} was {old[shown].iloc[row]} and is "
            f"{new[shown].iloc[row]}."
        ]
        if "time_limit" in new and new["time_limit"].notna().any():
            sentences.append("Under a time limit, a result depends on the machine's speed.")
    if reused := int(new["reused"].sum()):
        sentences.append(f"{reused:,} of them came from the run store; cache=null computes afresh.")
    if unmatched := len(after) - pairs["_row_y"].nunique():
        sentences.append(f"The earlier results lack the other {counted(unmatched, 'run')}.")
    return " ".join(sentences)


def _numbered(table: pd.DataFrame, naming: list[str]) -> pd.DataFrame:
    """The columns that name a run, as text in which 2 and 2.0 are one, and its row's number."""
    texts = table[naming].map(lambda v: str(v).removesuffix(".0") if type(v) is float else str(v))
    return texts.assign(_row=np.arange(len(table)))


def _equal(old: pd.Series, new: pd.Series) -> np.ndarray:
    """Another processor may round the last digits differently."""
    if is_numeric_dtype(old) and is_numeric_dtype(new):
        return np.isclose(old.astype(float), new.astype(float), 1e-9, 1e-12, equal_nan=True)
    return np.array([str(one) == str(other) for one, other in zip(old, new, strict=True)])
