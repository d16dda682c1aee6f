"""Rack moves of each heuristic, on generated instances or on a folder of them."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

import rmfs
from benchmarks.measuring import table

SMALL = 100
"""Up to this many orders, ``joint`` gets 0.3 s and 3 s. Beyond, 3 s and 30 s."""

SHAPES = {
    # N, R, M, K, demand, S, C
    "paper-100-orders": (100, 100, 10, 3, "paper", 3, 3),
    "paper-8-stations": (100, 50, 10, 2, "paper", 8, 2),
    "paper-6-slots": (100, 50, 10, 4, "paper", 3, 6),
    "sparse-100-orders": (100, 100, 10, 3, "sparse", 3, 3),
    "sparse-1-station": (100, 50, 10, 2, "sparse", 1, 2),
    "zipf-1000-orders": (1000, 300, 1000, 20, "zipf", 4, 6),
    "zipf-10000-orders": (10_000, 3000, 10_000, 20, "zipf", 10, 8),
}


def measure(folder: Path | None = None) -> str:
    """``folder`` is laid out for ``instances=``; by default it holds ``SHAPES``."""
    if folder is None:
        with tempfile.TemporaryDirectory() as scratch:
            return measure(_generated(Path(scratch)))
    rule = _runs(folder, "podmatch")
    small, large = (rule.index[(rule["N"] <= SMALL) == wanted] for wanted in (True, False))

    def timed(strategy: str, if_small: float | None, if_large: float | None) -> pd.DataFrame:
        groups = (small, if_small), (large, if_large)
        return pd.concat(
            _runs(folder, strategy, instance=list(names), time_limit=limit)
            for names, limit in groups
            if len(names)
        )

    default = timed("joint", None, None)
    columns = {
        "Bound": default["lower_bound"].map("{:,}".format),
        "`podmatch`": rule["rack_moves"].map("{:,}".format),
        "`sim`": _with_time(timed("sim", None, 30)),
        "`joint`": _with_time(default),
        "Saving": (1 - default["rack_moves"] / rule["rack_moves"]).map("{:.0%}".format),
        "Short": _with_time(timed("joint", 0.3, 3)),
        "Long": _with_time(timed("joint", 3, 30)),
    }
    if "best" in rule:
        columns["Best known"] = rule["best"].map("{:,.0f}".format, na_action="ignore").fillna("")
    return table(["Instance", *columns], pd.DataFrame(columns, rule.index).itertuples())


def _runs(folder: Path, strategy: str, **keys: Any) -> pd.DataFrame:
    runs = rmfs.run_sweep(
        instances=str(folder), strategy=strategy, n_jobs=1, cache=None, progress=False, **keys
    )
    for error in runs["error"].dropna():
        raise RuntimeError(f"A run of {strategy} failed: {error}")
    return runs.set_index("instance")


def _with_time(runs: pd.DataFrame) -> pd.Series:
    return runs["rack_moves"].combine(runs["seconds"], "{:,} ({:.2f} s)".format)


def _generated(folder: Path) -> Path:
    index = ["name,S,C"]
    for name, (orders, racks, skus, rack_size, demand, stations, slots) in SHAPES.items():
        instance = rmfs.generate(orders, racks, skus, rack_size, demand=demand)
        rmfs.save_instance(instance, folder / name)
        index.append(f"{name},{stations},{slots}")
    (folder / "index.csv").write_text("\n".join(index))
    return folder
