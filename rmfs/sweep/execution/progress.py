"""What a sweep says while it runs: a bar on a terminal, and plain lines elsewhere."""

import shutil
import sys
import time
from types import TracebackType

from tqdm import tqdm

_FORMAT = "{desc}{percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left{postfix}"


def say(message: str) -> None:
    """A line on standard error that does not tear a bar."""
    tqdm.write(message, file=sys.stderr)
    sys.stderr.flush()


class Progress:
    """Counts ``total`` runs. With a ``task``, that name is shown in place of the count."""

    def __init__(self, total: int, *, shown: bool = True, task: str | None = None) -> None:
        self._task = task
        self._total, self._done, self._shown = total, 0, shown and total > 0
        self._start = self._last_line = time.monotonic()
        drawn = self._shown and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        # Left to itself, tqdm draws nothing on a terminal that reports no size.
        columns, rows = shutil.get_terminal_size()
        size = {"ncols": min(columns - 1, 120), "nrows": rows}
        self._bar = tqdm(total=total, bar_format=_FORMAT, leave=False, **size) if drawn else None

    def advance(self, runs: int) -> None:
        if runs:
            self._done += runs
            self.within(0.0, None)

    def within(self, share: float, rack_moves: int | None = None) -> None:
        """The run at hand has done this share of its work."""
        position = self._done + share
        state = self._task or f"{self._done:,} of {self._total:,} runs"
        if rack_moves is not None and self._total == 1:
            state += f", best so far {rack_moves:,} moves"
        if self._bar is not None:
            self._bar.set_postfix_str(state, refresh=False)
            self._bar.update(max(0.0, min(position, self._total) - self._bar.n))
        elif self._shown:
            self._line(position, state)

    def _line(self, position: float, state: str) -> None:
        now = time.monotonic()
        gone = now - self._start
        # Lines thin out, so that the log of a night's sweep stays short.
        if now - self._last_line >= max(2.0, gone / 10) or self._done == self._total:
            self._last_line = now
            known = position >= 0.01  # Before that, the time gone may be all compilation.
            left = tqdm.format_interval(gone * (self._total / position - 1)) if known else "?"
            share = position / self._total
            say(f"{share:4.0%}  {tqdm.format_interval(gone)} gone, {left} left, {state}")

    def __enter__(self) -> "Progress":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._bar is not None:
            self._bar.close()
