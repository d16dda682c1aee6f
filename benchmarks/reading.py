"""How long a large export takes to read, and in how much memory."""

import csv
import tempfile
import time
from collections import deque
from contextlib import closing
from pathlib import Path

import numpy as np
import openpyxl

from benchmarks.measuring import fresh, table
from rmfs.io.readers import read_files

CASES = (("CSV", 100_000), ("CSV", 1_000_000), ("Workbook", 200_000))
SKUS, SKUS_PER_RACK, LINES_PER_ORDER = 50_000, 10, 1.6


def measure() -> str:
    rows = []
    for kind, lines in CASES:
        with tempfile.TemporaryDirectory() as folder:
            orders, racks = _write_export(Path(folder), lines)
            if kind == "Workbook":
                orders = _as_workbook(orders)
            seconds, _, peak = fresh(time_read, str(orders), str(racks))
            bare = _time_bare_pass(orders) + _time_bare_pass(racks)
            size = f"{orders.stat().st_size / 1e6:.0f} MB"
            times = f"{seconds:.2f} s", f"{bare:.2f} s", f"{seconds / bare:.2f}"
            rows.append([kind, f"{lines:,}", size, *times, f"{peak:.0f} MB"])
    header = ["File", "Order lines", "Size", "CPU", "Bare pass", "Ratio", "Peak memory"]
    return table(header, rows)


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


def _as_workbook(path: Path) -> Path:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.reader(file):
            sheet.append([int(cell) if cell.isdecimal() else cell for cell in row])
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


def time_read(orders: str, racks: str) -> float:
    """CPU seconds to an instance."""
    start = time.process_time()
    read_files(orders, racks).instance()
    return time.process_time() - start


def _time_bare_pass(path: Path) -> float:
    """CPU seconds merely to go through the rows, with ``csv.reader`` or read-only openpyxl."""
    start = time.process_time()
    if path.suffix == ".xlsx":
        with closing(openpyxl.load_workbook(path, read_only=True)) as book:
            deque(book.worksheets[0].values, maxlen=0)
    else:
        with path.open(encoding="utf-8", newline="") as file:
            deque(csv.reader(file), maxlen=0)
    return time.process_time() - start
