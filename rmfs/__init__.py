"""Order picking in robotic mobile fulfilment systems: solvers, sweeps and statistics.

The names in ``__all__`` are the public API. Each is imported on first use, which keeps
``import rmfs`` and ``rmfs --help`` quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_NAMES = {
    "analysis.options": "AnalysisOptions",
    "analysis.stats.comparisons": "compare",
    "analysis.stats.crossover": "crossovers",
    "analysis.stats.summary": "summarize",
    "instances.arrivals": "draw_times",
    "instances.timed_orders": "read_times",
    "instances.generators": "generate",
    "io.plan_files": "save_instance",
    "io.readers": "read_instance",
    "io.readers.state": "read_state",
    "model.bounds.lower_bound": "lower_bound",
    "model.errors": "InputError InvalidPlanError",
    "model.floor": "FloorSettings",
    "model.instance": "Instance Problem",
    "model.order_times": "OrderTimes",
    "model.plan": "Plan",
    "model.replay": "replay",
    "model.shift": "ReplenishSettings ShiftSettings",
    "model.stock.cover": "with_stock",
    "model.timetable": "timetable",
    "plotting.plan.timeline": "plot_timeline",
    "plotting.results.curves": "plot_curves",
    "simulation.log": "Simulation",
    "simulation.shift": "run_shift",
    "simulation.simulate": "simulate",
    "simulation.state": "State",
    "solvers.abilities": "declare",
    "solvers.context": "Context Outcome",
    "solvers.settings": "AnnealingSettings ExactSettings GeneticSettings JointSettings Settings",
    "solvers.result": "Result",
    "solvers.solve": "solve",
    "solvers.two_stage": "by_score",
    "sweep.api": "analyze optimize run_sweep",
    "sweep.search.optimum": "Optimum",
    "sweep.export.files": "write_plan",
}
_HOME = {name: module for module, names in _NAMES.items() for name in names.split()}
__all__ = sorted(_HOME)

if TYPE_CHECKING:
    from rmfs.analysis.options import AnalysisOptions as AnalysisOptions
    from rmfs.analysis.stats.comparisons import compare as compare
    from rmfs.analysis.stats.crossover import crossovers as crossovers
    from rmfs.analysis.stats.summary import summarize as summarize
    from rmfs.instances.arrivals import draw_times as draw_times
    from rmfs.instances.generators import generate as generate
    from rmfs.instances.timed_orders import read_times as read_times
    from rmfs.io.plan_files import save_instance as save_instance
    from rmfs.io.readers import read_instance as read_instance
    from rmfs.io.readers.state import read_state as read_state
    from rmfs.model.bounds.lower_bound import lower_bound as lower_bound
    from rmfs.model.errors import InputError as InputError
    from rmfs.model.errors import InvalidPlanError as InvalidPlanError
    from rmfs.model.floor import FloorSettings as FloorSettings
    from rmfs.model.instance import Instance as Instance
    from rmfs.model.instance import Problem as Problem
    from rmfs.model.order_times import OrderTimes as OrderTimes
    from rmfs.model.plan import Plan as Plan
    from rmfs.model.replay import replay as replay
    from rmfs.model.shift import ReplenishSettings as ReplenishSettings
    from rmfs.model.shift import ShiftSettings as ShiftSettings
    from rmfs.model.stock.cover import with_stock as with_stock
    from rmfs.model.timetable import timetable as timetable
    from rmfs.plotting.plan.timeline import plot_timeline as plot_timeline
    from rmfs.plotting.results.curves import plot_curves as plot_curves
    from rmfs.simulation.log import Simulation as Simulation
    from rmfs.simulation.shift import run_shift as run_shift
    from rmfs.simulation.simulate import simulate as simulate
    from rmfs.simulation.state import State as State
    from rmfs.solvers.abilities import declare as declare
    from rmfs.solvers.context import Context as Context
    from rmfs.solvers.context import Outcome as Outcome
    from rmfs.solvers.result import Result as Result
    from rmfs.solvers.settings import AnnealingSettings as AnnealingSettings
    from rmfs.solvers.settings import ExactSettings as ExactSettings
    from rmfs.solvers.settings import GeneticSettings as GeneticSettings
    from rmfs.solvers.settings import JointSettings as JointSettings
    from rmfs.solvers.settings import Settings as Settings
    from rmfs.solvers.solve import solve as solve
    from rmfs.solvers.two_stage import by_score as by_score
    from rmfs.sweep.api import analyze as analyze
    from rmfs.sweep.api import optimize as optimize
    from rmfs.sweep.api import run_sweep as run_sweep
    from rmfs.sweep.export.files import write_plan as write_plan
    from rmfs.sweep.search.optimum import Optimum as Optimum


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'rmfs' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"rmfs.{_HOME[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
