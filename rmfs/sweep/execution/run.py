"""What comes back from a worker, and what the run store keeps."""

import traceback
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Run:
    """Either a plan with its numbers, or an error with its traceback.

    Attributes:
        key: Its name in the run store.
        measures: The built-in result columns.
        plan: The contents of ``plan.json``.
        error: Why there is no plan or no measure.
        traceback: Where that happened.
        timed_out: Whether it was ended by ``timeout``.
        output: What it printed or logged.
        metrics: The numbers of the strategy and of the user's measures.
        notes: What the strategy has to tell the user.
        convergence: The seconds and rack moves of each improvement.
        overdraft: The lines, and their orders, for which a rack has too few units.
        measured: The runs that add measures to this plan.
    """

    key: str
    measures: dict[str, Any] = field(default_factory=dict)
    plan: dict[str, Any] | None = None
    error: str | None = None
    traceback: str = ""
    timed_out: bool = False
    output: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    notes: Sequence[str] = ()
    convergence: Sequence[Sequence[float]] = ()
    overdraft: Sequence[int] = ()
    measured: tuple["Run", ...] = ()

    @classmethod
    def failed(cls, key: str, error: BaseException) -> "Run":
        """Call it while the error is being handled."""
        cause = f"{type(error).__name__}: {error}".removeprefix("InputError: ")
        return cls(key, error=cause, traceback=traceback.format_exc())

    @property
    def status(self) -> str:
        return "ok" if self.error is None else "timeout" if self.timed_out else "failed"
