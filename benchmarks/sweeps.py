"""Whole commands, from Python's start to the last file."""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import rmfs
from benchmarks.measuring import fresh, table
from rmfs.cli.main import main

HEADLINE = "-m S=1,2,3,4 K=1..8 strategy=sim,assoc"
IDLE = (
    "-m N=4 R=4 M=4 S=1,2,3,4 +density=1..4 K=${eval:5-${density}} strategy=greedy "
    "analysis.figures=false analysis.report=false"
)
IDLE_CELLS = 16


def measure() -> str:
    """The headline sweep, with figures and report."""
    with tempfile.TemporaryDirectory() as folder:
        _time(f"{HEADLINE} N=8 reps=1 cache=null", f"{folder}/compile")
        one, _ = _time(f"{HEADLINE} n_jobs=1 cache={folder}/other", f"{folder}/1")
        two, _ = _time(f"{HEADLINE} n_jobs=2 cache={folder}/store", f"{folder}/2")
        stored, _ = _time(f"{HEADLINE} n_jobs=2 cache={folder}/store", f"{folder}/3")
    runs = {"one worker": one, "two workers": two, "every run stored": stored}
    rows = [[f"Headline sweep, {n}", f"{s:.1f} s", f"{one / s:.2f}"] for n, s in runs.items()]
    rows.append(["Two separate processes against one", "", f"{_ceiling():.2f}"])
    return table(["Command", "Wall time", "Speed-up"], rows)


def measure_overhead() -> str:
    """Runs that do next to nothing, on two workers, with the store and the statistics."""
    rows = []
    for runs in (640, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            _time(f"{IDLE} reps=1 cache=null", f"{folder}/compile")
            line = f"{IDLE} reps={runs // IDLE_CELLS} n_jobs=2 cache={folder}/store"
            seconds, peak = _time(line, f"{folder}/out")
        rows.append(
            [f"{runs:,}", f"{seconds:.1f} s", f"{1000 * seconds / runs:.2f} ms", f"{peak:.0f} MB"]
        )
    return table(["Runs", "Wall time", "Per run", "Peak memory of the main process"], rows)


def _ceiling() -> float:
    """The speed-up that this machine gives to solver runs with no sweep around them."""
    alone, _, _ = fresh(solve_some)
    with ThreadPoolExecutor(2) as pool:
        together = [seconds for seconds, _, _ in pool.map(fresh, [solve_some] * 2)]
    return float(2 * alone / max(together))


def solve_some() -> float:
    return sum(rmfs.solve(rmfs.generate(rep=rep), 3, 2, "sim").seconds for rep in range(20))


def command(arguments: list[str]) -> object:
    sys.argv[1:] = arguments
    try:
        main()
    except SystemExit as stop:
        return stop.code


def _time(line: str, out: str) -> tuple[float, float]:
    status, seconds, peak = fresh(command, [*line.split(), f"out={out}"])
    if status != 0:
        raise RuntimeError(f"rmfs {line} ended with status {status}.")
    return seconds, peak
