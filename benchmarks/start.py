"""The wait for a first run, which compiles, and for the same run later.

``python -m benchmarks.start OTHER`` measures another checkout side by side with this one.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.measuring import table

ROOT = Path(__file__).parents[1]
STRATEGIES = ("joint", "sim")
LATER_RUNS = 5


def measure(other: Path | None = None) -> str:
    """Wall seconds of the whole command that plans ``examples/``, figures and report included."""
    rows = []
    for strategy in STRATEGIES:
        waits = [_waits(checkout, strategy) for checkout in filter(None, (ROOT, other))]
        for run, seconds in zip(("First", "Later"), zip(*waits, strict=True), strict=True):
            ratio = [f"{seconds[0] / seconds[1]:.2f}"] if other else []
            rows.append([f"`{strategy}`", run, *(f"{wait:.1f} s" for wait in seconds), *ratio])
    return table(["Strategy", "Run", "Wait", *(["Other", "Ratio"] if other else [])], rows)


def _waits(checkout: Path, strategy: str) -> tuple[float, float]:
    """With an empty kernel cache, and the median of some runs after that."""
    files = [f"{name}={ROOT / 'examples' / name}.csv" for name in ("orders", "racks")]
    command = [sys.executable, "-m", "rmfs", *files, "S=2", "C=4", f"strategy={strategy}"]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": folder}
        seconds = []
        for _ in range(1 + LATER_RUNS):
            start = time.perf_counter()
            subprocess.run(
                [*command, "cache=null"],
                cwd=folder,
                env=environment,
                capture_output=True,
                check=True,
            )
            seconds.append(time.perf_counter() - start)
    return seconds[0], median(seconds[1:])


if __name__ == "__main__":
    print(measure(*(Path(name).resolve() for name in sys.argv[1:2])))
