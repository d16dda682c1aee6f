"""Measure, and print the tables of the benchmarks page. Run it with nothing else running."""

import argparse
import os
import platform
import re
from functools import partial
from pathlib import Path

from benchmarks import (
    exact,
    floor,
    growth,
    horizon,
    overrun,
    pipeline,
    quality,
    reading,
    search,
    shift,
    slotting,
    start,
    stock,
    sweeps,
)
from rmfs.sweep.storage.provenance import processor

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "benchmarks.md"
ON_DAYS = {
    "horizon": horizon.measure,
    "horizon-fleet": horizon.measure_fleet,
    "horizon-impatient": horizon.measure_impatient,
    "horizon-known-day": horizon.measure_known_day,
}
TABLES = {
    "quality": quality.measure,
    "pipeline": pipeline.measure,
    "limit": growth.measure_limit,
    "growth": growth.measure,
    "overrun": overrun.measure,
    "stock": stock.measure,
    "stock-time": stock.measure_time,
    "balance": floor.measure_balance,
    "robots": floor.measure_robots,
    "simulation": floor.measure_simulation,
    "shift": shift.measure,
    **ON_DAYS,
    "horizon-stock": horizon.measure_stock,
    "horizon-growth": horizon.measure_growth,
    "slotting": slotting.measure,
    "slotting-scale": slotting.measure_scale,
    "exact": exact.measure,
    "proofs": exact.measure_proofs,
    "sweep": sweeps.measure,
    "overhead": sweeps.measure_overhead,
    "search": search.measure,
    "reading": reading.measure,
    "start": start.measure,
}
ONLY_ON_REQUEST = ("search",)
"""Tables that take ten minutes or more."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "tables", nargs="*", help=f"any of {', '.join(TABLES)}; by default all but search"
    )
    parser.add_argument("--instances", type=Path, help="measure quality or robots on this folder")
    parser.add_argument("--days", type=Path, help="measure the rolling horizon on this folder")
    parser.add_argument(
        "--stocked-day",
        type=Path,
        nargs=2,
        metavar=("ORDERS", "RACKS"),
        help="measure horizon-stock on these files",
    )
    parser.add_argument("--write", action="store_true", help="also put the tables into the docs")
    options = parser.parse_args()
    if wrong := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {wrong.pop()}; choose from {', '.join(TABLES)}")
    if (options.instances or options.days or options.stocked_day) and options.write:
        parser.error("--write does not go with your own files: the page shows generated instances")
    tables = TABLES | {
        "quality": partial(quality.measure, options.instances),
        "robots": partial(floor.measure_robots, options.instances),
        **{name: partial(measure, options.days) for name, measure in ON_DAYS.items()},
        "horizon-stock": partial(horizon.measure_stock, options.stocked_day),
    }
    on_own_files = []
    if options.instances:
        on_own_files.append("quality")
    if options.days:
        on_own_files += ON_DAYS
    if options.stocked_day:
        on_own_files.append("horizon-stock")
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    usual = [name for name in tables if name not in ONLY_ON_REQUEST]
    for name in options.tables or on_own_files or usual:
        text = tables[name]()
        print(f"\n## {name}\n\n{text}", flush=True)
        if options.write:
            place = re.compile(rf"(?<=<!-- {name} -->\n)(\|.*\n)*")
            PAGE.write_text(place.sub(text + "\n", PAGE.read_text("utf-8"), count=1), "utf-8")


if __name__ == "__main__":
    main()
