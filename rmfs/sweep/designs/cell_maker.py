"""From the values of a study's keys to a checked cell."""

from collections.abc import Mapping
from typing import Any

from rmfs.config.keys import Flat, build, nest, under
from rmfs.config.resolver import Resolver
from rmfs.config.schema import CellConfig
from rmfs.config.study import Study
from rmfs.config.targets import target_name
from rmfs.io.readers import read_files
from rmfs.model.errors import InputError
from rmfs.model.floor import WORK_KEYS, FloorSettings
from rmfs.model.instance import station_capacity
from rmfs.model.layout import Layout
from rmfs.solvers.abilities import abilities_of
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.sources import Files, FromFiles, Generated, GeneratedRacks, Source
from rmfs.sweep.execution.measures import Measures
from rmfs.sweep.plugins.component_maker import ComponentMaker
from rmfs.sweep.plugins.components import Component

_USUAL_FLOOR = FloorSettings()


class CellMaker:
    """Fills in a study's defaults and checks each cell. It reads each input file once."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.resolver = Resolver(study)
        self.components = ComponentMaker(study.folders)
        self.files: dict[tuple[Any, ...], Files] = {}
        self._layouts: dict[str, Layout] = {}

    def make(self, given: Mapping[str, Any], shown: list[str]) -> Cell:
        """``shown`` are the keys that become columns beside the usual ones."""
        flat = self.resolver.config(given)
        config = build(CellConfig, self.study.ours(flat))
        source = self._source(config, flat, given)
        capacity = _capacity(config, source)
        warehouse = {"S": config.S, "C": config.C, "Q": capacity, "BW": config.BW}
        columns = source.columns() | warehouse | {"seed": config.seed}
        if config.time_limit is not None:
            columns["time_limit"] = config.time_limit
        # An unset Q that is swept must stay one value, or it would split its cell by S.
        columns |= {key: flat.get(key) for key in shown if key not in columns or key == "Q"}
        if "storage" in self.study.given() or flat["storage.name"] != "random":
            columns["storage"] = str(flat["storage.name"])
        columns["strategy"] = str(flat["strategy.name"])
        strategy = self._component("strategy", flat, given)
        floor = _floor_for(strategy, config)
        layout = self._layout(config.floor.layout)
        if layout is not None:
            layout.check(source.rack_ids, config.S)
        return Cell(
            stations=config.S,
            slots=config.C,
            capacity=capacity,
            strategy=strategy,
            settings=config.settings(),
            time_limit=config.time_limit,
            seed=config.seed,
            stock=config.counts_stock,
            balance=config.balance,
            floor=floor,
            columns=columns,
            source=source,
            layout=layout,
            measures=self._measures(config, flat, layout, floor),
        )

    def _component(self, group: str, flat: Flat, given: Mapping[str, Any]) -> Component:
        values = under(group, flat)
        spec = {key: values.get(key) for key in under(group, self.resolver.defaults(given))}
        own = {key: values[key] for key in under(group, given) if key in values}
        return self.components.make(group, nest(spec), nest(own))

    def _source(self, config: CellConfig, flat: Flat, given: Mapping[str, Any]) -> Source:
        demand = self._component("demand", flat, given)
        storage = self._component("storage", flat, given)
        racks = GeneratedRacks(config.R, config.K, storage, config.stock_cover)
        source: Source
        if config.orders is not None:
            read = config.orders, config.racks, config.read, config.counts_stock
            if read not in self.files:
                reading = read_files(*read[:3], keep_unstocked=config.counts_stock)
                self.files[read] = Files(config.orders, config.racks, reading)
            source = FromFiles(self.files[read], config.N, racks, config.counts_stock)
        elif config.racks is not None:
            raise InputError("racks= needs orders= too. Name the file of orders.")
        elif config.N is None:
            raise InputError("N must be a whole number, unless orders= names a file.")
        else:
            source = Generated(config.N, config.M, demand, str(flat["demand.name"]), racks)
        if source.generates_racks and config.stock and config.stock_cover is None:
            raise InputError(
                "stock=true needs to know what the racks hold. Name a file of racks with "
                "quantities, or give generated racks their stock, as in stock_cover=1.5."
            )
        if not source.generates_racks and config.stock_cover is not None:
            raise InputError(
                "stock_cover fills generated racks. For the quantities in your file, use "
                "stock=true; or leave racks= out."
            )
        return source

    def _measures(
        self, config: CellConfig, flat: Flat, layout: Layout | None, planned_with: FloorSettings
    ) -> Measures | None:
        """None if the plan's own run has every number that is asked for."""
        functions = tuple(map(self._measure, flat.get("measures") or ()))
        if config.robots is not None:
            return Measures(config.floor, config.robots, layout, functions)
        floor = _work_times(config.floor)
        if functions or floor != _work_times(planned_with):
            return Measures(floor, None, None, functions)
        return None

    def _measure(self, entry: Any) -> tuple[str, Component]:
        spec = dict(entry) if isinstance(entry, Mapping) else {"_target_": entry}
        component = self.components.make("measures", spec, {})
        name = target_name(spec["_target_"], short=True).replace(":", ".").rpartition(".")[2]
        return str(spec.get("name", name)), component

    def _layout(self, path: str | None) -> Layout | None:
        if path is not None and path not in self._layouts:
            from rmfs.io.readers.layout import read_layout

            self._layouts[path] = read_layout(path)
        return None if path is None else self._layouts[path]


def _floor_for(strategy: Component, config: CellConfig) -> FloorSettings:
    """As much of the floor as can decide the plan, so that other floors share that plan."""
    target = strategy.target
    if target.takes_context and "floor" in abilities_of(target.unpack()).reads:
        return config.floor
    return _work_times(config.floor) if config.balance == "work" else _USUAL_FLOOR


def _work_times(floor: FloorSettings) -> FloorSettings:
    return FloorSettings(**{key: getattr(floor, key) for key in WORK_KEYS})


def _capacity(config: CellConfig, source: Source) -> int | None:
    """Q, or None where no Q holds or each replication's admission decides it."""
    orders = source.admitted if config.counts_stock else source.orders
    capacity = station_capacity(orders or 1, config.S, config.C, config.Q)
    if config.Q is None and (orders is None or config.balance == "work"):
        return None
    return capacity
