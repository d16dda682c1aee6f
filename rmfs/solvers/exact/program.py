"""Integer programs written with whole arrays of variables, and handed to HiGHS."""

import math
import threading
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from rmfs.kernels.sets import Ints
from rmfs.solvers.context import Clock

Term = tuple[ArrayLike, Ints]
"""Coefficients and the variables that they multiply."""


class Program:
    """A minimisation over non-negative variables. A variable is its column number."""

    def __init__(self) -> None:
        self.shapes: dict[str, tuple[int, ...]] = {}
        self._columns: list[tuple[Any, ...]] = []
        self._rows: list[tuple[Any, ...]] = []
        self._num_columns = 0

    def variables(
        self,
        name: str,
        shape: tuple[int, ...],
        *,
        upper: ArrayLike = 1,
        cost: float = 0,
        whole: bool = True,
    ) -> Ints:
        """A new array of variables."""
        first, self._num_columns = self._num_columns, self._num_columns + math.prod(shape)
        self.shapes[name] = shape
        self._columns.append(tuple(_flat(part, shape) for part in (upper, cost, whole)))
        return np.arange(first, self._num_columns).reshape(shape)

    def require(
        self,
        shape: tuple[int, ...],
        *terms: Term,
        at_least: ArrayLike = -math.inf,
        at_most: ArrayLike = math.inf,
    ) -> None:
        """One constraint for each index of ``shape``, on the sum of the terms.

        The leading axes of a term broadcast to ``shape``, and its further axes are summed.
        """
        count = math.prod(shape)
        if count == 0:
            return
        weights, columns = [], []
        for term in terms:
            factors, variables = np.broadcast_arrays(*term)
            full = shape + variables.shape[len(shape) :]
            weights.append(_flat(factors, full).reshape(count, -1))
            columns.append(_flat(variables, full).reshape(count, -1))
        weight, column = np.hstack(weights), np.hstack(columns)
        used = weight != 0
        limits = _flat(at_least, shape), _flat(at_most, shape)
        self._rows.append((*limits, used.sum(axis=1), column[used], weight[used]))

    def solver(self) -> Any:
        """A silent, single-threaded ``highspy.Highs`` that holds the program."""
        solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("mip_rel_gap", 0.0)
        upper, cost, whole = map(np.concatenate, zip(*self._columns, strict=True))
        low, high, sizes, column, weight = map(np.concatenate, zip(*self._rows, strict=True))
        everything = np.arange(self._num_columns)
        solver.addVars(len(upper), np.zeros(len(upper)), upper)
        solver.changeColsCost(len(cost), everything, cost)
        solver.changeColsIntegrality(len(whole), everything, whole.astype(np.uint8))
        solver.addRows(len(low), low, high, len(column), sizes.cumsum() - sizes, column, weight)
        return solver

    def names(self) -> list[str]:
        """A name per variable, such as ``x_3_1``. Indices count from 1."""
        return [
            "_".join([name, *(str(position + 1) for position in index)])
            for name, shape in self.shapes.items()
            for index in np.ndindex(shape)
        ]


def run(solver: Any, clock: Clock, moves: int) -> None:
    """Solve in a thread, so that this one can report the best ``moves`` and hear Ctrl-C.

    Raises:
        RuntimeError: If HiGHS fails. What it raises itself is raised here too.
    """
    stop = threading.Event()
    errors: list[BaseException] = []

    def work() -> None:
        try:
            if solver.run() == highspy.HighsStatus.kError:
                status = solver.modelStatusToString(solver.getModelStatus())
                raise RuntimeError(f"HiGHS failed with the status '{status}'.")
        except BaseException as error:
            errors.append(error)

    # HiGHS counts the time of all of a solver's runs against its limit.
    solver.setOptionValue("time_limit", solver.getRunTime() + clock.remaining())
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            clock.report(0.0, moves)
            thread.join(0.2)
    finally:
        stop.set()
        thread.join(1.0)
    if errors:
        raise errors[0]


def proven_bound(solver: Any) -> int:
    """What a run has proved about a whole-numbered objective, or 0."""
    bound = solver.getInfo().mip_dual_bound
    return max(0, math.ceil(bound - 1e-4)) if math.isfinite(bound) else 0


def _flat(values: ArrayLike, shape: tuple[int, ...]) -> Any:
    return np.broadcast_to(values, shape).ravel()
