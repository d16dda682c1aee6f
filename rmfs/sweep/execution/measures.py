"""The stage after solving: numbers that are taken from a finished plan."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from rmfs.model.errors import InputError
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.layout import Layout
from rmfs.model.plan import Plan
from rmfs.model.work import station_work
from rmfs.simulation.simulate import Simulation, simulate
from rmfs.sweep.execution.run import Run
from rmfs.sweep.plugins.components import Component

# Users' metrics may be older than any other column, and so keep such a name, with a warning.
_RESERVED = frozenset(
    "N R M K S C Q BW demand seed case point strategy rep status error reused run "  # noqa: SIM905
    "rack_moves lower_bound gap_pct optimal lines_per_visit rounds seconds".split()
)


@dataclass(frozen=True)
class Measures:
    """The work at ``floor``'s times, a simulation if there are ``robots``, and users' own."""

    floor: FloorSettings
    robots: int | None
    layout: Layout | None
    functions: tuple[tuple[str, Component], ...]

    def identity(self) -> list[Any]:
        """All that decides the numbers, beside the plan."""
        floor = vars(self.floor) | {"layout": self.layout and self.layout.digest}
        return [floor, self.robots, [(name, own.identity()) for name, own in self.functions]]

    def simulation(self, problem: Problem, plan: Plan, seed: int, rep: int) -> Simulation | None:
        if self.robots is None:
            return None
        return simulate(
            problem, plan, self.robots, floor=self.floor, seed=seed, rep=rep, layout=self.layout
        )

    def added_to(self, run: Run, problem: Problem, plan: Plan, seed: int, rep: int) -> Run:
        """The run of this plan with the further columns."""
        measures = run.measures | station_work(problem, plan, self.floor).columns()
        if simulation := self.simulation(problem, plan, seed, rep):
            measures |= simulation.columns()
        metrics = dict(run.metrics)
        for name, function in self.functions:
            answer = function.build()(problem, plan)
            numbers = as_columns(answer if isinstance(answer, Mapping) else {name: answer})
            for column in numbers.keys() & metrics.keys():
                raise InputError(
                    f"The measure {name} gives the column '{column}', as does the strategy or "
                    "another measure. Rename one."
                )
            metrics |= numbers
        return replace(run, measures=measures, metrics=metrics)


def as_columns(metrics: Mapping[str, Any]) -> dict[str, float]:
    """Plain numbers under names that are free. Raises ``InputError`` for anything else."""
    columns: dict[str, float] = {}
    for name, value in metrics.items():
        if name in _RESERVED:
            raise InputError(f"The metric '{name}' has the name of a result column. Rename it.")
        if not isinstance(value, Real | np.bool_):
            raise InputError(f"The metric '{name}' must be a number, not {value!r}.")
        columns[str(name)] = int(value) if isinstance(value, Integral | np.bool_) else float(value)
    return columns
