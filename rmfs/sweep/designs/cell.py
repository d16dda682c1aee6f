"""A cell: one strategy at one value of every key. Its replications are the runs."""

import functools
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from importlib import metadata
from typing import Any

from rmfs.model.instance import Instance
from rmfs.model.layout import Layout
from rmfs.model.order_times import OrderTimes
from rmfs.solvers.abilities import Abilities, abilities_of
from rmfs.solvers.settings import Settings
from rmfs.sweep.designs.sources import Source
from rmfs.sweep.execution.job import Job, Task
from rmfs.sweep.execution.measures import Measures
from rmfs.sweep.execution.run import Run
from rmfs.sweep.execution.worker import instance_of
from rmfs.sweep.plugins.components import Component
from rmfs.sweep.plugins.own_code import deciding_code
from rmfs.sweep.plugins.user_code import fingerprint


@dataclass(frozen=True, kw_only=True)
class Cell(Task):
    """``columns`` are its parameters as the result table shows them.

    A run has two stages, each named by all that decides it and by nothing else: the plan, and
    then any ``measures``. So cells that differ only in those share their plans.
    """

    columns: dict[str, Any]
    source: Source
    layout: Layout | None
    measures: Measures | None

    @functools.cached_property
    def abilities(self) -> Abilities:
        """What the strategy declares about itself."""
        return abilities_of(self.strategy.target.unpack())

    @property
    def components(self) -> list[Component]:
        measures = [own for _, own in self.measures.functions] if self.measures else []
        return [self.strategy, *self.source.components, *measures]

    @property
    def writes_model(self) -> bool:
        """Whether its runs write a file, so that a stored run is no substitute."""
        return self.settings.exact.write is not None and "exact" in self.abilities.reads

    @property
    def directions(self) -> dict[str, str]:
        """Whether ``lower`` or ``higher`` is better, for each column whose function says so."""
        found: dict[str, str] = {}
        measures = self.measures.functions if self.measures else ()
        for column, component in [(None, self.strategy), *measures]:
            if isinstance(component.better, Mapping):
                found.update(component.better)
            elif component.better and column:
                found[column] = component.better
        return found

    def plan_key(self, rep: int) -> str:
        return _digest(f"{self._plan_identity}/{rep}")

    def key(self, rep: int) -> str:
        """The name of the whole run, which is that of its plan if no measure is added."""
        plan = self.plan_key(rep)
        return plan if self.measures is None else _digest(f"{plan}/{self._measure_identity}")

    def job(self, rep: int, measures: Mapping[str, Measures], solved: Run | None = None) -> Job:
        return Job(
            **{field.name: getattr(self, field.name) for field in fields(Task)},
            key=self.plan_key(rep),
            code=deciding_code(),
            instance=self.source.recipe(self.seed, rep),
            orders=self.source.orders,
            stated_times=self.source.stated_times(rep),
            rep=rep,
            components=tuple(self.components),
            measures=measures,
            solved=solved,
        )

    def times(self, rep: int, orders: int) -> OrderTimes:
        """Those of a shift's orders."""
        assert self.shift is not None
        return self.shift.rules.times(orders, self.source.stated_times(rep), self.seed, rep)

    def instance(self, rep: int) -> Instance:
        return instance_of(self.job(rep, {}))

    @functools.cached_property
    def _plan_identity(self) -> str:
        settings, reads = vars(self.settings), self.abilities.reads
        floor = dict(vars(self.floor))
        if self.floor.layout and self.layout:
            floor["layout"] = self.layout.digest
        identity = [
            deciding_code(),
            _libraries(),
            self.source.identity(),
            [self.stations, self.slots, self.capacity, self.time_limit, self.seed],
            [self.stock, self.balance, floor, self.state],
            self.shift and self.shift.identity(),
            self.strategy.identity(),
            {name: value for name, value in settings.items() if name in reads},
        ]
        return _digest(json.dumps(identity, sort_keys=True, default=_plain))

    @functools.cached_property
    def _measure_identity(self) -> str:
        identity = self.measures and self.measures.identity()
        return json.dumps(identity, sort_keys=True, default=_plain)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@functools.cache
def _libraries() -> list[str]:
    """NumPy's random streams and HiGHS's choice among equal optima may change with a release."""
    return [metadata.version(name).rsplit(".", 1)[0] for name in ("numpy", "highspy")]


def _plain(value: Any) -> Any:
    """Settings by their fields, and any other object by its packed bytes."""
    if type(value).__module__ == Settings.__module__:
        return {name: field for name, field in vars(value).items() if name != "write"}
    return fingerprint(value)
