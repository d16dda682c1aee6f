"""How long a large CSV export takes to read, and in how much memory."""

import csv
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import fresh, table
from rmfs.instances.readers import read_files

SIZES = (100_000, 1_000_000)
SKUS, SKUS_PER_RACK, LINES_PER_ORDER = 50_000, 10, 1.6


def measure() -> str:
    rows = []
    for lines in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            orders, racks = _write_export(Path(folder), lines)
            (seconds, bare), _, peak = fresh(time_read, str(orders), str(racks))
            size = f"{orders.stat().st_size / 1e6:.0f} MB"
            times = f"{seconds:.2f} s", f"{bare:.2f} s", f"{seconds / bare:.1f}"
            rows.append([f"{lines:,}", size, *times, f"{peak:.0f} MB"])
    return table(["Order lines", "File", "CPU", "Bare `csv.reader`", "Ratio", "Peak memory"], rows)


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


def time_read(orders: str, racks: str) -> tuple[float, float]:
    """CPU seconds to an instance, and those of a pass that only splits rows."""
    start = time.process_time()
    read_files(orders, racks).instance()
    middle = time.process_time()
    for path in (orders, racks):
        with Path(path).open(encoding="utf-8", newline="") as file:
            for _ in csv.reader(file):
                pass
    return middle - start, time.process_time() - middle
