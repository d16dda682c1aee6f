"""From the values of a study's keys to a checked cell."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rmfs.config.keys import Flat, build, nest, under
from rmfs.config.resolver import Resolver
from rmfs.config.schema import CellConfig
from rmfs.config.study import Study
from rmfs.config.values import target_name
from rmfs.instances.arrivals import DueSettings, ExpressSettings, TimeRules
from rmfs.instances.past_orders import PastOrders, past_orders
from rmfs.instances.storage_assignment import optimized
from rmfs.instances.timed_orders import in_release_order
from rmfs.io.readers import read_files
from rmfs.io.readers.file_pair import FilePair
from rmfs.io.readers.state import read_state
from rmfs.model.contents import numbered_ids
from rmfs.model.errors import InputError
from rmfs.model.floor import WORK_KEYS, FloorSettings
from rmfs.model.instance import station_capacity
from rmfs.model.layout import Layout
from rmfs.model.shift import ReplenishSettings, ShiftSettings
from rmfs.model.state import StateRow
from rmfs.model.stock.posing import pose
from rmfs.simulation.policies import is_policy
from rmfs.solvers.abilities import abilities_of
from rmfs.solvers.strategies import require_from_state
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.sources import (
    Files,
    FromFiles,
    Generated,
    GeneratedRacks,
    Reslotting,
    Source,
    shown_path,
)
from rmfs.sweep.execution.measures import Measures, needs_simulation
from rmfs.sweep.execution.shifts import Shift
from rmfs.sweep.plugins.component_maker import ComponentMaker
from rmfs.sweep.plugins.components import Component

_USUAL_FLOOR = FloorSettings()


class CellMaker:
    """Fills in a study's defaults and checks each cell. It reads each input file once.

    ``idle_groups`` are the groups of a shift's keys that were set for a cell that is no shift.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.resolver = Resolver(study)
        self.components = ComponentMaker(study.folders)
        self.files: dict[tuple[Any, ...], Files] = {}
        self._histories: dict[tuple[Any, ...], PastOrders] = {}
        self._reslottings: dict[tuple[Any, ...], Reslotting] = {}
        self.idle_groups: dict[str, None] = {}
        self._layouts: dict[tuple[str, tuple[str, ...]], Layout] = {}
        self._states: dict[str, tuple[StateRow, ...]] = {}

    def make(self, given: Mapping[str, Any], shown: list[str]) -> Cell:
        """``shown`` are the keys that become columns beside the usual ones."""
        flat = self.resolver.config(given)
        config = build(CellConfig, self.study.ours(flat))
        source = self._source(config, flat, given)
        state = self._state(config.state, source)
        if state:
            capacity = _capacity_from_state(config, source, state)
        else:
            capacity = _capacity(config, source)
        warehouse = {"S": config.S, "C": config.C, "Q": capacity, "BW": config.BW}
        columns = source.columns() | warehouse | {"seed": config.seed}
        if isinstance(config.history, str):
            columns["history"] = shown_path(config.history)
        if config.state is not None:
            columns["state"] = shown_path(config.state)
        if config.time_limit is not None:
            columns["time_limit"] = config.time_limit
        # An unset Q that is swept must stay one value, or it would split its cell by S.
        columns |= {key: flat.get(key) for key in shown if key not in columns or key == "Q"}
        if "storage" in self.study.given() or flat["storage.name"] != "random":
            columns["storage"] = str(flat["storage.name"])
        columns["strategy"] = str(flat["strategy.name"])
        strategy = self._component("strategy", flat, given)
        floor = _floor_for(strategy, config)
        layout = self._layout(config.floor.layout, source)
        if layout is not None:
            layout.check(source.rack_ids, config.S, config.replenish.stations)
        _check_kind(strategy, config)
        if state:
            require_from_state(abilities_of(strategy.target.unpack()))
        self.idle_groups |= dict.fromkeys(_idle_groups(config))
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
            shift=_shift(config, layout),
            state=state,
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
        files = None if config.orders is None else self._files(config.orders, config)
        history = self._history(config, files)
        racks = GeneratedRacks(config.R, config.K, storage, config.stock_cover, history)
        source: Source
        if files is not None:
            shares_stock = config.counts_stock and not config.is_shift
            per_day = config.is_shift and config.shift.per == "day"
            reslotting = self._reslotting(files, racks, config.seed)
            source = FromFiles(files, config.N, racks, shares_stock, per_day, reslotting)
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

    def _files(self, orders: str, config: CellConfig) -> Files:
        stock, timed = config.counts_stock, config.is_shift
        options = config.read
        if timed and config.due != DueSettings():
            options = replace(options, due_column=options.due_column or "none")
        asked = orders, config.racks, options, stock, timed
        if asked not in self.files:
            reading = read_files(orders, config.racks, options, keep_unstocked=stock, times=timed)
            self.files[asked] = Files(orders, config.racks, in_release_order(reading))
        return self.files[asked]

    def _history(self, config: CellConfig, files: Files | None) -> PastOrders | int | None:
        if isinstance(config.history, int) and files is not None:
            raise InputError(
                f"history={config.history} draws earlier orders from a generated demand. With "
                "orders=FILE, name a file of earlier orders, as in history=last_month.csv."
            )
        if not isinstance(config.history, str):
            return config.history
        asked = config.history, config.read, id(files) if files else config.M
        if asked not in self._histories:
            # A file of racks helps to find the history's column of SKUs.
            racks = config.racks if files and config.racks != config.orders else None
            contents, _ = FilePair(config.history, racks).contents(config.read)
            later = files.reading if files else None
            sku_ids = later.sku_ids if later else numbered_ids("s", config.M)
            self._histories[asked] = past_orders(contents, config.read, sku_ids, later)
        return self._histories[asked]

    def _reslotting(self, files: Files, racks: GeneratedRacks, seed: int) -> Reslotting | None:
        """One for all cells that would find the same racks."""
        if files.reading.racks is None or racks.storage.target.unpack() is not optimized:
            return None
        history = racks.history if isinstance(racks.history, PastOrders) else None
        asked = id(files), history, racks.change, seed
        return self._reslottings.setdefault(asked, Reslotting(files, history, racks.change, seed))

    def _measures(
        self, config: CellConfig, flat: Flat, layout: Layout | None, planned_with: FloorSettings
    ) -> Measures | None:
        """None if the plan's own run has every number that is asked for."""
        functions = tuple(map(self._measure, flat.get("measures") or ()))
        for name, function in functions:
            if config.robots is None and needs_simulation(function):
                raise InputError(
                    f"The measure {name} takes a simulation. Add robots=N to make one."
                )
        if config.is_shift:
            return Measures(config.floor, None, None, functions) if functions else None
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

    def _state(self, path: str | None, source: Source) -> tuple[StateRow, ...]:
        if path is None:
            return ()
        if isinstance(source, FromFiles) and source.wave_size is not None:
            raise InputError(
                "A state describes the floor at one moment, but N cuts the orders into waves. "
                "Leave one of the two out."
            )
        if path not in self._states:
            self._states[path] = read_state(path)
        return self._states[path]

    def _layout(self, path: str | None, source: Source) -> Layout | None:
        """The racks' ids choose among several columns of ids."""
        if path is None:
            return None
        asked = path, source.rack_ids
        if asked not in self._layouts:
            from rmfs.io.readers.layout import read_layout

            self._layouts[asked] = read_layout(*asked)
        return self._layouts[asked]


def _shift(config: CellConfig, layout: Layout | None) -> Shift | None:
    if not config.is_shift or config.robots is None:
        return None
    rules = TimeRules(config.arrivals, config.due, config.express)
    return Shift(config.robots, rules, config.shift.settings(), config.replenish, layout)


def _idle_groups(config: CellConfig) -> list[str]:
    if config.is_shift or config.shift.enabled is False:
        return []
    is_set = {
        "shift": config.shift.settings() != ShiftSettings(),
        "due": config.due != DueSettings(),
        "express": config.express != ExpressSettings(),
        "replenish": config.replenish != ReplenishSettings(),
    }
    return [group for group in is_set if is_set[group]]


def _check_kind(strategy: Component, config: CellConfig) -> None:
    """A policy steers a shift, and cannot plan a known day."""
    function = strategy.target.unpack()
    plans_too = "__call__" in dir(function)
    if is_policy(function) and not config.is_shift and not plans_too:
        raise InputError(
            f"{strategy.target.name} is a policy, which steers a running shift. Add shift=true "
            "for a file with release times, or arrivals.rate=300; and robots=N."
        )


def _floor_for(strategy: Component, config: CellConfig) -> FloorSettings:
    """As much of the floor as can decide the plan, so that other floors share that plan."""
    target = strategy.target
    if config.is_shift:
        return config.floor
    if target.takes_context and "floor" in abilities_of(target.unpack()).reads:
        return config.floor
    return _work_times(config.floor) if config.balance == "work" else _USUAL_FLOOR


def _work_times(floor: FloorSettings) -> FloorSettings:
    return FloorSettings(**{key: getattr(floor, key) for key in WORK_KEYS})


def _capacity_from_state(
    config: CellConfig, source: Source, state: tuple[StateRow, ...]
) -> int | None:
    """Q, which has room for the orders in the slots. A state is checked here against its files."""
    if not (isinstance(source, FromFiles) and source.is_fixed):
        return config.Q
    warehouse = config.S, config.C, config.Q
    instance, stock = source.files.reading.instance(), config.counts_stock
    return pose(instance, *warehouse, stock=stock, balance=config.balance, state=state).capacity


def _capacity(config: CellConfig, source: Source) -> int | None:
    """Q, or None where no Q holds or each replication's admission decides it."""
    if config.is_shift:
        station_capacity(source.orders, config.S, config.C, None)
        return None
    orders = source.admitted if config.counts_stock else source.orders
    capacity = station_capacity(orders or 1, config.S, config.C, config.Q)
    if config.Q is None and (orders is None or config.balance == "work"):
        return None
    return capacity
