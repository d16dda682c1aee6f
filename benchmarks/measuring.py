"""A fresh process to measure in, and a table for what comes out."""

import json
import pkgutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any


def fresh(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """The function's JSON result, the seconds with Python's start, and the peak memory in MB."""
    name = f"{function.__module__}:{function.__name__}"
    command = [sys.executable, "-m", __name__, name, json.dumps(arguments)]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(f"{name} failed:\n{done.stderr}")
    result, peak = json.loads(done.stdout.splitlines()[-1])
    return result, seconds, peak / 1e6


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Markdown, with all columns but the first aligned right."""
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _peak_bytes() -> int:
    """On Linux, getrusage would report the parent's peak if that was higher."""
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    answer = pkgutil.resolve_name(sys.argv[1])(*json.loads(sys.argv[2]))
    print("\n" + json.dumps([answer, _peak_bytes()]))
