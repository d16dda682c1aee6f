"""Join the results of several sweeps and CSV files into one table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import (
    determines,
    group_numbers,
    infer_dimensions,
    leading_columns,
    precedence,
    ranks,
    varies,
)
from rmfs.analysis.data.labels import label, place
from rmfs.analysis.data.validation import failed_runs
from rmfs.model.columns import BOOKKEEPING, MEASURES, PARAMETERS
from rmfs.model.errors import InputError, counted, listing

SOURCE = "source"


@dataclass(frozen=True, eq=False)
class Results:
    """The runs of one results folder or CSV file.

    Attributes:
        name: What the user called it.
        table: A row per run.
        dimensions: The keys that the sweep varied; None for a CSV file, which does not say.
        settings: The value that each key had, whether or not it has a column.
        derived: Keys whose values were computed from others.
    """

    name: str
    table: pd.DataFrame
    dimensions: tuple[str, ...] | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    derived: tuple[str, ...] = ()

    @property
    def keys(self) -> list[str]:
        """The columns that hold parameters, as far as can be told."""
        if self.dimensions is None:
            return [name for name in self.table if name not in (*MEASURES, *BOOKKEEPING)]
        return [name for name in leading_columns(self.table) if name not in BOOKKEEPING]

    @property
    def followers(self) -> set[str]:
        """The keys that may follow a dimension, and then make no axis of their own."""
        if self.dimensions is None:
            return set()
        varying = {name for name in self.keys if ranks(self.table[name]).any()}
        from_files = {"N", "R", "M", "K", "racks"} if "orders" in self.keys else set()
        return {*varying, *self.derived, *from_files, "Q"} - set(self.dimensions)


class Merged(NamedTuple):
    """The runs, the columns that tell their cells apart, and what a reader should know.

    ``parts`` has each part's runs with the columns of the merged table.
    """

    table: pd.DataFrame
    dimensions: list[str]
    notes: list[str]
    parts: list[pd.DataFrame]


def merge(parts: Sequence[Results], measures: Sequence[str], *, apart: bool = False) -> Merged:
    """One table, in which a run that several parts hold counts once.

    Args:
        parts: The results to join.
        measures: The columns to analyse. Without ``rack_moves``, two copies of a run must agree
            in the first.
        apart: Whether to keep the parts apart, with their names in the dimension ``source``.

    Raises:
        InputError: If two parts hold different results for the same run.
    """
    swept = {name for part in parts if part.dimensions is not None for name in part.keys}
    keys = list(dict.fromkeys(name for part in parts for name in part.keys))
    notes: list[str] = []
    tables = [_completed(part, parts, keys, notes) for part in parts]
    if apart:
        tables = [t.assign(**{SOURCE: p.name}) for t, p in zip(tables, parts, strict=True)]
        keys, swept = [*keys, SOURCE], {*swept, SOURCE}
    # Joined as objects, a column keeps its values whatever the other parts lack.
    table = pd.concat([t.astype(object) for t in tables], ignore_index=True).infer_objects()
    first = [name for name in keys if name in swept or name in PARAMETERS]
    table = table[list(dict.fromkeys([*first, "strategy", "rep", *table.columns]))]
    origin = np.repeat(np.arange(len(parts)), [len(t) for t in tables])
    names = np.array([part.name for part in parts], dtype=object)
    alone = [table[origin == index] for index in range(len(parts))]
    table = _each_run_once(table, origin, names, keys, measures[0])
    merged = f"Merged {listing(names)}"
    if repeats := len(origin) - len(table):
        merged += f"; {counted(repeats, 'repeat')} of the same runs left out"
    notes.insert(0, f"{merged}.")
    dimensions = _dimensions(table, parts, first, measures, [SOURCE] if apart else [])
    notes += _confounded(table, parts, first, dimensions)
    return Merged(table, dimensions, notes, alone)


def _completed(
    part: Results, parts: Sequence[Results], keys: list[str], notes: list[str]
) -> pd.DataFrame:
    """The part's table with the keys that only other parts have columns for."""
    # A user's metric may have the name of another sweep's key.
    taken = {name for other in parts if other.dimensions is not None for name in other.keys}
    metrics = {name: f"{name} (metric)" for name in taken - set(part.keys) if name in part.table}
    table = part.table.rename(columns=metrics if part.dimensions is not None else {})
    absent = [name for name in keys if name not in table]
    known = {name: part.settings[name] for name in absent if name in part.settings}
    if part.dimensions is None:
        assumed = dict(_constants(parts, [n for n in absent if n in taken or n in PARAMETERS]))
        if assumed:
            by_rep = " Its runs are thus paired by rep alone." if "seed" in assumed else ""
            notes.append(
                f"{part.name} is taken to have {place(assumed, assumed.values())}, as the other "
                f"results do.{by_rep}"
            )
        known |= assumed
    return table.assign(**known)


def _constants(parts: Sequence[Results], names: list[str]) -> Iterator[tuple[str, Any]]:
    """Each of these keys that has one value in all parts that have it."""
    for name in names:
        columns = [part.table[name].drop_duplicates() for part in parts if name in part.table]
        values = {label(value): value for column in columns for value in column}
        if len(values) == 1:
            yield name, next(iter(values.values()))


def _each_run_once(
    table: pd.DataFrame, origin: np.ndarray, names: np.ndarray, keys: list[str], measure: str
) -> pd.DataFrame:
    """Of each run the first copy that finished. Repeats within one part are left to be refused."""
    result = "rack_moves" if "rack_moves" in table else measure
    identity = [*(name for name in keys if name != result), "strategy", "rep"]
    places, failed = group_numbers(table, identity), failed_runs(table)
    order = np.lexsort((origin, failed, places))
    first = order[np.searchsorted(places[order], places)]
    copy = origin != origin[first]

    def differs(column: str) -> np.ndarray:
        if column not in table:
            return np.zeros(len(table), dtype=bool)
        codes = pd.factorize(table[column])[0]
        return np.asarray((codes != codes[first]) & (codes >= 0) & (codes[first] >= 0))

    # Under a time limit the same run may end differently; its key then says that it is the same.
    keyed = table["run"].notna().to_numpy() if "run" in table else np.zeros(len(table), bool)
    same_key = keyed & keyed[first] & ~differs("run")
    clash = copy & ~failed & ~same_key & (differs(result) | differs("fingerprint"))
    if clash.any():
        row = int(clash.argmax())
        shown = [n for n in identity if n in ("strategy", "rep") or ranks(table[n]).any()]
        raise InputError(
            f"{names[origin[first[row]]]} and {names[origin[row]]} both have the run "
            f"{place(shown, table.loc[row, shown])}, with different results: code, input or seed "
            f"differed. Compare them with compare={SOURCE}, or leave one out."
        )
    return table[~copy].reset_index(drop=True)


def _dimensions(
    table: pd.DataFrame,
    parts: Sequence[Results],
    keys: list[str],
    measures: Sequence[str],
    own: list[str],
) -> list[str]:
    """What any sweep varied, and the keys in which the parts differ. Seeds add replications."""
    kept = list(dict.fromkeys([*(n for part in parts for n in part.dimensions or ()), *own]))
    if any(part.dimensions is None for part in parts):
        return infer_dimensions(table, measures, kept)[0]
    followers = set().union(*(part.followers for part in parts))
    others = [n for n in keys if n not in (*kept, "seed") and not n.startswith("unit.")]
    for name in sorted(others, key=lambda name: (name in followers, precedence(name))):
        if not varies(table, name):
            continue
        follows = determines(table, kept, name) and (
            name in followers or any(determines(table, [name], k) for k in _varying(table, kept))
        )
        if not follows:
            kept.append(name)
    return kept


def _varying(table: pd.DataFrame, names: Sequence[str]) -> list[str]:
    return [name for name in names if ranks(table[name]).any()]


def _confounded(
    table: pd.DataFrame, parts: Sequence[Results], keys: list[str], dimensions: list[str]
) -> Iterator[str]:
    """Keys in which the parts differ, but which are no dimension."""
    explained = {*dimensions, "seed", "Q"}.union(*(part.followers for part in parts))
    for name in _varying(table, [name for name in keys if name not in explained]):
        for other in ["strategy", *_varying(table, dimensions)]:
            if determines(table, [other], name):
                yield f"{name} changes together with {other}, so their effects are mixed."
                break
