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
    overrun,
    pipeline,
    quality,
    reading,
    search,
    shift,
    start,
    stock,
    sweeps,
)
from rmfs.sweep.storage.provenance import processor

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "benchmarks.md"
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
    "exact": exact.measure,
    "proofs": exact.measure_proofs,
    "sweep": sweeps.measure,
    "overhead": sweeps.measure_overhead,
    "search": search.measure,
    "reading": reading.measure,
    "start": start.measure,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; by default all")
    parser.add_argument("--instances", type=Path, help="measure quality or robots on this folder")
    parser.add_argument("--write", action="store_true", help="also put the tables into the docs")
    options = parser.parse_args()
    if wrong := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {wrong.pop()}; choose from {', '.join(TABLES)}")
    if options.instances and options.write:
        parser.error("--instances does not go with --write: the page shows generated instances")
    tables = TABLES | {
        "quality": partial(quality.measure, options.instances),
        "robots": partial(floor.measure_robots, options.instances),
    }
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in options.tables or (["quality"] if options.instances else tables):
        text = tables[name]()
        print(f"\n## {name}\n\n{text}", flush=True)
        if options.write:
            place = re.compile(rf"(?<=<!-- {name} -->\n)(\|.*\n)*")
            PAGE.write_text(place.sub(text + "\n", PAGE.read_text("utf-8"), count=1), "utf-8")


if __name__ == "__main__":
    main()
