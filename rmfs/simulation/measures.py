"""The measures of a run: those of the floor, and in a shift those of its orders."""

import math
from collections.abc import Sequence

import numpy as np

from rmfs.model.errors import InputError, counted
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance
from rmfs.model.layout import Floats, Positions
from rmfs.model.work import Work, work_s
from rmfs.simulation.fleet import TIE
from rmfs.simulation.log import Log, OrderTime, Simulation, Trip, order_column
from rmfs.simulation.warehouse import Order, Visit, Warehouse

_MSER_BATCH = 5
_PERIODS = 4


def summarise(instance: Instance, warehouse: Warehouse, log: Log) -> Simulation:
    """The records in the user's ids, and the measures of the floor."""
    stations, robots, sites = len(warehouse.stations), warehouse.fleet_size, warehouse.sites
    picking = [visit for visit in log.visits if visit.station < stations]
    refilling = [visit for visit in log.visits if visit.station >= stations]
    makespan = max((float(visit.end_s) for visit in picking), default=0.0)
    orders = [warehouse.orders[number] for number in range(instance.num_orders)]
    filled = sum(order.done_s is not None for order in orders)

    def share(visits: list[Visit], since: str, until: str, workers: int) -> float:
        starts, ends = (
            np.minimum([getattr(visit, time) for visit in visits], makespan)
            for time in (since, until)
        )
        return _percent((ends - starts).sum(), workers * makespan)

    def trips(visits: list[Visit], first_station: int) -> tuple[Trip, ...]:
        return tuple(_trip(instance, visit, first_station) for visit in visits)

    fetching = share(log.visits, "start_s", "arrive_s", robots)
    returning = share(log.visits, "leave_s", "free_s", robots)
    measures = {
        "robot_driving_pct": min(100.0, fetching + returning),
        "robot_queueing_pct": share(log.visits, "arrive_s", "begin_s", robots),
    }
    if warehouse.refill_stations:
        measures["robot_replenishing_pct"] = share(refilling, "start_s", "free_s", robots)
    return Simulation(
        makespan_s=makespan,
        orders_per_hour=_per_hour(filled, makespan),
        picker_busy_pct=share(picking, "begin_s", "end_s", stations),
        robot_busy_pct=share(log.visits, "start_s", "free_s", robots),
        distance_m=log.distance_m,
        robots=int(robots),
        trips=trips(picking, 0),
        rack_ids=instance.rack_ids,
        positions=Positions(sites.racks, sites.stations),
        order_times=tuple(_order_time(instance, order) for order in orders),
        picks=tuple(sorted(log.picks, key=lambda pick: pick.start_s)),
        refills=tuple(log.refills),
        refill_trips=trips(refilling, stations),
        measures=measures,
        sites=sites,
        homes=np.array(warehouse.storage.homes),
    )


def _trip(instance: Instance, visit: Visit, first_station: int) -> Trip:
    times = visit.start_s, visit.arrive_s, visit.begin_s, visit.end_s, visit.free_s
    station = visit.station - first_station + 1
    return Trip(visit.robot + 1, station, instance.rack_ids[visit.rack], *times)


def _order_time(instance: Instance, order: Order) -> OrderTime:
    return OrderTime(
        order=instance.order_ids[order.number],
        station=None if order.station is None else order.station + 1,
        release_s=order.release_s,
        due_s=order.due_s,
        start_s=order.start_s,
        done_s=order.done_s,
        express=order.express,
        stocked_s=order.stocked_s,
    )


def _per_hour(count: int, seconds: float) -> float:
    if seconds:
        return 3600 * count / seconds
    return math.inf if count else 0.0


def _percent(part: float, whole: float) -> float:
    """Sums that were rounded differently must not come to more than 100."""
    return min(100.0, float(100 * part / whole)) if whole else 0.0


def work_measures(simulation: Simulation, floor: FloorSettings) -> dict[str, float]:
    """The columns that a plan has too: a shift's moves, and its stations' work at mean times."""
    stations = len(simulation.positions.stations)
    visits, closed = [0] * stations, [0] * stations
    quantities: list[list] = [[] for _ in range(stations)]
    for trip in simulation.trips:
        visits[trip.station - 1] += 1
    for pick in simulation.picks:
        quantities[pick.station - 1].append(pick.quantity)
    for order in simulation.order_times:
        if order.station is not None:
            closed[order.station - 1] += 1
    work = Work(
        tuple(work_s(floor, *done) for done in zip(visits, quantities, closed, strict=True))
    )
    lines = len({(pick.order, pick.sku) for pick in simulation.picks})
    moves = len(simulation.trips)
    return {"rack_moves": moves, "lines_per_visit": lines / max(1, moves), **work.columns()}


def order_measures(
    orders: Sequence[OrderTime], warmup_s: float, end_s: float, *, replenished: bool
) -> dict[str, float]:
    """The measures of the orders released from ``warmup_s`` on. One without any order is NaN."""
    kept = [order for order in orders if order.release_s >= warmup_s]
    if not kept:
        last_s = max(order.release_s for order in orders)
        raise InputError(
            f"shift.warmup_s is {warmup_s:,g}, but the last order is released at {last_s:,.0f} s, "
            "so none is left to measure. Lower it, or set it to auto."
        )
    release, done = order_column(kept, "release_s"), order_column(kept, "done_s")
    due, express = order_column(kept, "due_s"), order_column(kept, "express") > 0
    filled = ~np.isnan(done)
    on_time = done <= due + TIE
    cycle = (done - release)[filled]
    tardiness = np.where(on_time, 0.0, done - due)[filled]
    measures = {
        "on_time_pct": 100 * _mean(on_time),
        "express_on_time_pct": 100 * _mean(on_time[express]),
        "cycle_time_s": _mean(cycle),
        "cycle_time_p95_s": float(np.percentile(cycle, 95)) if len(cycle) else math.nan,
        "tardiness_s": _mean(tardiness),
        "tardiness_max_s": float(tardiness.max()) if len(cycle) else math.nan,
        "backlog_mean": float(cycle.sum() / (end_s - warmup_s)) if end_s > warmup_s else 0.0,
        "backlog_max": _most_at_once(release[filled], done[filled]),
    }
    if replenished:
        measures["stockout_pct"] = 100 * _mean(order_column(kept, "stocked_s") > release + TIE)
    return measures


def mser_warmup_s(orders: Sequence[OrderTime]) -> float:
    """The end of the warm-up by MSER-5 (White, 1997; Spratt, 1998).

    The cycle times, in order of release, are averaged in batches of five. Up to half of the
    batches are dropped from the start, so that the rest has the least standard error.
    """
    filled = sorted((o for o in orders if o.done_s is not None), key=lambda o: o.release_s)
    count = len(filled) // _MSER_BATCH
    if count < 2:
        return 0.0
    cycle = order_column(filled, "done_s") - order_column(filled, "release_s")
    batches = cycle[: count * _MSER_BATCH].reshape(count, _MSER_BATCH).mean(axis=1)
    backwards = (batches - batches[-1])[::-1]
    kept = np.arange(1, count + 1)
    squares = np.cumsum(backwards**2) - np.cumsum(backwards) ** 2 / kept
    dropped = int((squares / kept**2)[::-1][: (count + 1) // 2].argmin())
    if not dropped:
        return 0.0
    # Orders of one instant stay together. They all go if a later one is there to be measured.
    last_dropped_s = filled[dropped * _MSER_BATCH - 1].release_s
    later = (order.release_s for order in filled if order.release_s > last_dropped_s)
    return next(later, last_dropped_s)


def overload_note(orders: Sequence[OrderTime], slots: int) -> str | None:
    """A warning if the backlog grows throughout the releases, while the ``slots`` are in use.

    The mean backlog must rise from each quarter of that time to the next, and in all by more than
    chance would give: 2 √n for n orders.
    """
    filled = [order for order in orders if order.done_s is not None]
    release, done = order_column(filled, "release_s"), order_column(filled, "done_s")
    start = order_column(filled, "start_s")
    if not filled or np.ptp(release) < TIE:
        return None
    edges = np.linspace(release.min(), release.max(), _PERIODS + 1)
    period_s = edges[1] - edges[0]
    backlog = time_in_periods(release, done, edges) / period_s
    steps = np.diff(backlog)
    steady = steps.min() > steps.mean() / 4
    beyond_chance = steps.sum() > 2 * math.sqrt(len(filled))
    in_use = time_in_periods(start, done, edges)[-1] / period_s >= slots / 2
    if not (steady and beyond_chance and in_use):
        return None
    left = counted(int((done > edges[-1]).sum()), "order")
    return (
        f"The floor is overloaded: the backlog grows by {3600 * steps.mean() / period_s:,.0f} "
        f"orders an hour, to {left} at the last release. Cycle times then depend on the length "
        "of the shift. Add robots or stations, or measure the capacity with arrivals.backlog."
    )


def time_in_periods(starts: Floats, ends: Floats, edges: Floats) -> Floats:
    """How much of these intervals, which may overlap, lies between each edge and the next."""
    return np.diff([(np.minimum(ends, t) - np.minimum(starts, t)).sum() for t in edges])


def _most_at_once(starts: Floats, ends: Floats) -> int:
    """An interval that ends as another starts does not overlap it."""
    starts = np.sort(starts)
    ended = np.searchsorted(np.sort(ends), starts, side="right")
    return int((np.arange(1, len(starts) + 1) - ended).max(initial=0))


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else math.nan
