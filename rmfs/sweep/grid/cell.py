"""A cell: one strategy at one value of every key. Its replications are the runs."""

import functools
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from importlib import metadata
from typing import Any

from rmfs.config.keys import Flat, build, nest, under
from rmfs.config.resolver import Resolver
from rmfs.config.schema import CellConfig
from rmfs.config.study import Study
from rmfs.instances.readers import read_files
from rmfs.model.errors import InputError
from rmfs.model.instance import Problem, station_capacity
from rmfs.solvers.settings import Settings
from rmfs.solvers.strategies import STRATEGIES, builtin_name
from rmfs.sweep.execution.job import Job, Task
from rmfs.sweep.grid.sources import Files, FromFiles, Generated, Source
from rmfs.sweep.plugins.components import Component, Components
from rmfs.sweep.plugins.user_code import fingerprint, solver_code


@dataclass(frozen=True)
class Cell(Task):
    """``columns`` are its parameters as the result table shows them."""

    columns: dict[str, Any]
    source: Source

    @property
    def builtin(self) -> str | None:
        """The strategy's name in our table, unless it is a user's."""
        return builtin_name(self.strategy.target.unpack())

    @functools.cached_property
    def _digest(self) -> str:
        settings = vars(self.settings)
        reads = STRATEGIES[self.builtin].reads if self.builtin else settings
        identity = [
            solver_code(),
            _libraries(),
            self.source.identity(),
            [self.stations, self.slots, self.capacity, self.time_limit, self.seed],
            self.strategy.identity(),
            {name: settings[name] for name in reads},
        ]
        text = json.dumps(identity, sort_keys=True, default=_plain)
        return hashlib.sha256(text.encode()).hexdigest()

    def key(self, rep: int) -> str:
        """A name made of all that decides the run's result, and of nothing else."""
        return hashlib.sha256(f"{self._digest}/{rep}".encode()).hexdigest()[:32]

    def job(self, rep: int) -> Job:
        task = {field.name: getattr(self, field.name) for field in fields(Task)}
        instance = self.source.recipe(self.seed, rep)
        return Job(**task, key=self.key(rep), code=solver_code(), instance=instance, rep=rep)

    def problem(self, rep: int) -> Problem:
        instance = self.source.recipe(self.seed, rep)()
        return Problem(instance, self.stations, self.slots, self.capacity)


class CellMaker:
    """Fills in a study's defaults and checks each cell. It reads each input file once."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.resolver = Resolver(study)
        self.components = Components(study.folders)
        self.files: dict[tuple[Any, ...], Files] = {}

    def make(self, given: Mapping[str, Any], shown: list[str]) -> Cell:
        """``shown`` are the keys that become columns beside the usual ones."""
        flat = self.resolver.config(given)
        config = build(CellConfig, flat)
        source = self._source(config, flat, given)
        capacity = station_capacity(source.orders, config.S, config.C, config.Q)
        warehouse = {"S": config.S, "C": config.C, "Q": capacity, "BW": config.BW}
        columns = source.columns() | warehouse | {"seed": config.seed}
        if config.time_limit is not None:
            columns["time_limit"] = config.time_limit
        # An unset Q that is swept must stay one value, or it would split its cell by S.
        columns |= {key: flat.get(key) for key in shown if key not in columns or key == "Q"}
        if "storage" in self.study.given():
            columns["storage"] = str(flat["storage.name"])
        columns["strategy"] = str(flat["strategy.name"])
        strategy = self._component("strategy", flat, given)
        solver = strategy, config.settings(), config.time_limit, config.seed
        return Cell(config.S, config.C, capacity, *solver, columns, source)

    def _component(self, group: str, flat: Flat, given: Mapping[str, Any]) -> Component:
        values = under(group, flat)
        spec = {key: values.get(key) for key in under(group, self.resolver.defaults(given))}
        own = {key: values[key] for key in under(group, given) if key in values}
        return self.components.make(group, nest(spec), nest(own))

    def _source(self, config: CellConfig, flat: Flat, given: Mapping[str, Any]) -> Source:
        demand = self._component("demand", flat, given)
        storage = self._component("storage", flat, given)
        if config.orders is None:
            if config.racks is not None:
                raise InputError("racks= needs orders= too. Name the file of orders.")
            if config.N is None:
                raise InputError("N must be a whole number, unless orders= names a file.")
            sizes = config.N, config.R, config.M, config.K
            return Generated(*sizes, demand, str(flat["demand.name"]), storage)
        read = config.orders, config.racks, config.read
        if read not in self.files:
            self.files[read] = Files(config.orders, config.racks, read_files(*read))
        return FromFiles(self.files[read], config.N, config.R, config.K, storage)


@functools.cache
def _libraries() -> list[str]:
    """NumPy's random streams and HiGHS's choice among equal optima may change with a release."""
    return [metadata.version(name).rsplit(".", 1)[0] for name in ("numpy", "highspy")]


def _plain(value: Any) -> Any:
    """Settings by their fields, and any other object by its packed bytes."""
    if type(value).__module__ == Settings.__module__:
        return {name: field for name, field in vars(value).items() if name != "write"}
    return fingerprint(value)
