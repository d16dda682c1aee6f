"""The stage after solving: numbers that are taken from a finished plan or shift."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from rmfs.model.errors import InputError
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem
from rmfs.model.layout import Layout
from rmfs.model.plan import Plan
from rmfs.model.work import station_work
from rmfs.simulation.log import Simulation
from rmfs.simulation.simulate import simulate
from rmfs.sweep.execution.run import Run
from rmfs.sweep.plugins.components import Component, parameters_of

# Users' metrics may be older than any other column, and so keep such a name, with a warning.
_RESERVED = frozenset(
    "N R M K S C Q BW demand seed case point strategy rep status error reused run "  # noqa: SIM905
    "rack_moves lower_bound gap_pct optimal lines_per_visit rounds seconds".split()
)


class Finished(NamedTuple):
    """What is measured. Only a shift brings its own ``simulation``."""

    problem: Problem
    plan: Plan
    simulation: Simulation | None = None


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

    def added_to(self, run: Run, finished: Finished, seed: int, rep: int) -> Run:
        """The run with the further columns."""
        problem, plan, simulation = finished
        measures = dict(run.measures)
        if simulation is None:
            measures |= station_work(problem, plan, self.floor).columns()
            simulation = self.simulation(problem, plan, seed, rep)
            measures |= simulation.columns() if simulation else {}
        metrics = dict(run.metrics)
        for name, function in self.functions:
            answer = _call(function.build(), Finished(problem, plan, simulation))
            numbers = as_columns(answer if isinstance(answer, Mapping) else {name: answer})
            for column in numbers.keys() & metrics.keys():
                raise InputError(
                    f"The measure {name} gives the column '{column}', as does the strategy or "
                    "another measure. Rename one."
                )
            metrics |= numbers
        return replace(run, measures=measures, metrics=metrics)


def needs_simulation(measure: Component) -> bool:
    """Whether a user's measure names ``simulation``, and cannot do without one."""
    parameter = measure.target.parameters.get("simulation")
    is_required = parameter is not None and parameter.default is parameter.empty
    return is_required and "simulation" not in measure.parameters


def _call(function: Callable[..., Any], finished: Finished) -> Any:
    """Pass the problem and the plan by position, and the simulation by name if it is asked for."""
    parameters = parameters_of(function)
    if "simulation" not in parameters or "simulation" in getattr(function, "keywords", ()):
        return function(finished.problem, finished.plan)
    leading = list(parameters).index("simulation")
    return function(*finished[: min(2, leading)], simulation=finished.simulation)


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
