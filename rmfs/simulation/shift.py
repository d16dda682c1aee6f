"""Play orders as they arrive, under a policy, and measure how many get out on time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rmfs.model.errors import InputError, counted, listing, require_between, require_flag
from rmfs.model.floor import FloorSettings, require_robots
from rmfs.model.instance import Instance, station_capacity
from rmfs.model.layout import Layout
from rmfs.model.order_times import OrderTimes
from rmfs.model.shift import ReplenishSettings, ShiftSettings
from rmfs.model.stock.units import Units
from rmfs.model.streams import Stream, stream
from rmfs.model.work import require_known_units
from rmfs.simulation import measures
from rmfs.simulation.check import Rules, check_log
from rmfs.simulation.fleet import Sites, layout_of
from rmfs.simulation.log import Simulation
from rmfs.simulation.picking import OpenPicking
from rmfs.simulation.policies import policy_of, wrapper_note
from rmfs.simulation.state import Policy, RunSettings
from rmfs.simulation.stock import Stock
from rmfs.simulation.warehouse import Warehouse
from rmfs.solvers.context import Progress
from rmfs.solvers.settings import Settings


def run_shift(
    instance: Instance,
    stations: int,
    slots: int,
    robots: int,
    strategy: str | Policy | Callable[..., Any] = "podmatch",
    *,
    times: OrderTimes,
    floor: FloorSettings | None = None,
    shift: ShiftSettings | None = None,
    stock: bool = False,
    replenish: ReplenishSettings | None = None,
    seed: int = 0,
    rep: int = 0,
    settings: Settings | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    layout: Layout | None = None,
) -> Simulation:
    """Play a shift, in which each order becomes known at its release.

    Args:
        instance: The orders and racks.
        stations: S, the number of picking stations.
        slots: C, the orders that a station works on at a time.
        robots: How many robots serve all the stations together.
        strategy: A built-in name; a policy, which is a class or an object with the methods
            ``assign`` and ``call``; or a function as for ``solve``, which then plans in waves.
        times: Each order's release and due time.
        floor: Speeds, times and the layout file.
        shift: The length of a wave, the warm-up and the policies' other settings.
        stock: Whether a rack gives only the units that it holds.
        replenish: With ``stock``, how the racks are refilled.
        seed: With ``rep``, it fixes the racks' places on the grid and all that is drawn.
        rep: The replication.
        settings: The parameters of the built-in strategies.
        time_limit: Seconds for each plan that the strategy makes.
        progress: Is called with the share of the orders done, and None.
        layout: The contents of ``floor.layout``, if that file has been read already.

    Returns:
        Every trip, pick and order's time. ``columns()`` has the measures.

    Raises:
        InputError: If an argument is out of range, or the policy gives a wrong answer or leaves
            work undone.

    Examples:
        >>> import rmfs
        >>> instance = rmfs.Instance.from_sets(["A", "AB", "B"], ["A", "B"])
        >>> times = rmfs.OrderTimes.of(release_s=[0, 10, 20], due_s=[60, 60, 60])
        >>> shift = rmfs.run_shift(instance, 1, 2, 2, "podmatch", times=times)
        >>> [round(order.done_s) for order in shift.order_times]
        [20, 45, 55]
        >>> shift.columns()["rack_moves"], shift.columns()["on_time_pct"]
        (2, 100.0)
    """
    from rmfs.simulation.engine import Engine  # SimPy loads only for runs with robots

    floor, replenish = floor or FloorSettings(), replenish or ReplenishSettings()
    shift, settings = shift or ShiftSettings(), settings or Settings()
    station_capacity(instance.num_orders, stations, slots, None)
    require_robots(robots)
    if time_limit is not None:
        require_between("time_limit", time_limit, 0)
    _check_orders(instance, times, floor)
    _check_stock(instance, stock, replenish)

    run = RunSettings(shift, settings, time_limit, seed, rep, times.backlog)
    layout, layout_notes = layout_of(floor, layout, instance.rack_ids, replenish.stations)
    layout_rng = stream(Stream.LAYOUT, seed, rep)
    sites = Sites.of(instance.rack_ids, stations, replenish.stations, floor, layout, layout_rng)
    warehouse = Warehouse(instance, int(slots), int(robots), floor, sites, stock=stock)
    picking = OpenPicking(warehouse, stream(Stream.SERVICE_TIMES, seed, rep))
    policy = policy_of(strategy)
    counts = Stock(warehouse, replenish) if stock else None
    engine = Engine(
        instance, times, warehouse, policy, picking, run=run, stock=counts, progress=progress
    )
    simulation = measures.summarise(instance, warehouse, engine.run())
    replenished = replenish.stations > 0
    rules = Rules(instance, stock, stations, slots, robots, times, floor, replenished, replenish)
    check_log(rules, simulation)
    simulation = _with_shift_measures(simulation, warehouse, shift, times)
    notes = [*simulation.notes, *layout_notes, *getattr(policy, "notes", ())]
    notes += filter(None, (wrapper_note(strategy), _idle_replenishment_note(replenish)))
    metrics = dict(getattr(policy, "metrics", {}))
    return replace(simulation, metrics=metrics, notes=tuple(notes))


def _idle_replenishment_note(replenish: ReplenishSettings) -> str | None:
    if replenish.stations or replenish == ReplenishSettings():
        return None
    return "With replenish.stations=0 nothing is refilled, whatever replenish.below and lead_s say."


def _check_orders(instance: Instance, times: OrderTimes, floor: FloorSettings) -> None:
    if not isinstance(times, OrderTimes):
        raise InputError(
            f"times must be an rmfs.OrderTimes, such as OrderTimes.of([0, 60]), not {times!r:.60}."
        )
    if len(times) != instance.num_orders or not instance.num_orders:
        raise InputError(
            f"There are {counted(instance.num_orders, 'order')}, and times for {len(times):,}. "
            "Give one release time per order."
        )
    require_known_units(instance, floor)


def _check_stock(instance: Instance, stock: bool, replenish: ReplenishSettings) -> None:
    require_flag("stock", stock)
    if not stock:
        if replenish.stations:
            raise InputError("replenish.stations refills the racks' stock. Set stock=true too.")
        instance.require_stocked()
        return
    wanted = Units.of(instance).wanted
    if not wanted.all():
        orders = zip(instance.order_ids, instance.order_units, strict=True)
        if empty := [repr(name) for name, lines in orders if not any(lines.values())]:
            raise InputError(f"Orders that want no unit: {listing(empty)}. Fill or remove them.")


def _with_shift_measures(
    simulation: Simulation, warehouse: Warehouse, shift: ShiftSettings, times: OrderTimes
) -> Simulation:
    orders, replenished = simulation.order_times, bool(warehouse.refill_stations)
    columns = measures.work_measures(simulation, warehouse.floor) | dict(simulation.measures)
    if isinstance(shift.warmup_s, str):
        warmup_s = columns["warmup_s"] = measures.mser_warmup_s(orders)
    else:
        warmup_s = shift.warmup_s
    end_s = simulation.makespan_s
    columns |= measures.order_measures(orders, warmup_s, end_s, replenished=replenished)
    if warehouse.counts_stock:
        columns["unfilled"] = sum(order.done_s is None for order in orders)
    if replenished:
        columns["replenishment_moves"] = len(simulation.refill_trips)

    overload = None
    if times.backlog is None:
        overload = measures.overload_note(orders, len(warehouse.stations) * warehouse.slots)
    return replace(simulation, measures=columns, notes=(overload,) if overload else ())
