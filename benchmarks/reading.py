"""How long a large CSV export takes to read, and in how much memory.

Run as ``python -m benchmarks.reading``. Each read has a fresh process to itself.
"""

import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from rmfs.instances.readers import read_files

SIZES = (100_000, 1_000_000)
SKUS, SKUS_PER_RACK, LINES_PER_ORDER = 50_000, 10, 1.6


def measure(sizes: tuple[int, ...] = SIZES) -> str:
    """A Markdown table with a row for each number of order lines."""
    table = [
        "| Order lines | File | CPU time | Bare `csv.reader` | Ratio | Peak memory |",
        "|--:|--:|--:|--:|--:|--:|",
    ]
    for lines in sizes:
        with tempfile.TemporaryDirectory() as folder:
            orders, racks = _write_export(Path(folder), lines)
            command = [sys.executable, "-m", "benchmarks.reading", str(orders), str(racks)]
            root = Path(__file__).resolve().parents[1]
            seconds, bare, peak = json.loads(subprocess.check_output(command, cwd=root))
            table.append(
                f"| {lines:,} | {orders.stat().st_size / 1e6:.0f} MB | {seconds:.2f} s "
                f"| {bare:.2f} s | {seconds / bare:.1f} | {peak / 1e6:.0f} MB |"
            )
    return "\n".join(table)


def _write_export(folder: Path, lines: int) -> tuple[Path, Path]:
    """Seeded orders with text ids, quantities and two unused columns, and racks for all SKUs."""
    rng = np.random.default_rng(0)
    numbers = np.cumsum(rng.random(lines) < 1 / LINES_PER_ORDER)
    columns = numbers, rng.integers(SKUS, size=lines), rng.integers(1, 13, lines)
    orders, racks = folder / "orders.csv", folder / "racks.csv"
    with orders.open("w", encoding="utf-8") as file:
        file.write("OrderNumber,SKU,Description,Quantity,Date\n")
        file.writelines(
            f'SO-{order:07},ART-{sku:05},"Article {sku}, boxed",{quantity},2025-03-14\n'
            for order, sku, quantity in zip(*(column.tolist() for column in columns), strict=True)
        )
    slots = (f"R-{sku // SKUS_PER_RACK},ART-{sku:05}\n" for sku in range(SKUS))
    racks.write_text("Rack,SKU\n" + "".join(slots), encoding="utf-8")
    return orders, racks


def _time_one(orders: Path, racks: Path) -> tuple[float, float, int]:
    """CPU seconds to an instance, those of a pass that only splits rows, and the peak in bytes."""
    start = time.process_time()
    read_files(orders, racks).instance()
    middle = time.process_time()
    for path in (orders, racks):
        with path.open(encoding="utf-8", newline="") as file:
            for _ in csv.reader(file):
                pass
    return middle - start, time.process_time() - middle, _peak_bytes()


def _peak_bytes() -> int:
    """On Linux, getrusage would report the parent's peak if that was higher."""
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    files = [Path(argument) for argument in sys.argv[1:]]
    print(json.dumps(_time_one(*files)) if files else measure())
