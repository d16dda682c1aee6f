"""Cuts long compiled work into slices, between which the clock and Ctrl-C are heard."""

import sys
import time
from collections.abc import Iterator

SLICE_SECONDS = 0.02


def slice_sizes(most: int = sys.maxsize, first: int = 1) -> Iterator[int]:
    """How many steps to take next, without end, so that a slice lasts about ``SLICE_SECONDS``.

    The sizes follow the machine's speed, so no result may depend on them.
    """
    size = min(first, most)
    while True:
        start = time.perf_counter()
        yield size
        growth = SLICE_SECONDS / max(time.perf_counter() - start, SLICE_SECONDS / 4)
        size = max(1, min(most, int(size * growth)))
