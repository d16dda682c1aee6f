"""The discrete-event model, on SimPy: a process for each trip, and a dispatcher that starts them.

The dispatcher wakes whenever something has changed, and asks the policy. A station is served in
the order of its calls, and a called visit already has its robot and its rack. So no trip waits
for anything but an earlier trip, and trips cannot deadlock.
"""

import heapq
from collections import deque
from collections.abc import Callable
from functools import partial
from numbers import Integral
from typing import Any, cast

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from rmfs.model.errors import InputError, counted, listing
from rmfs.model.instance import Instance
from rmfs.model.order_times import OrderTimes
from rmfs.simulation.fleet import TIE, leg_s, way
from rmfs.simulation.log import Log, PickTime, Refill
from rmfs.simulation.picking import Picking, Task
from rmfs.simulation.state import Policy, RunSettings, State
from rmfs.simulation.stock import Stock
from rmfs.simulation.warehouse import Order, Station, Units, Visit, Warehouse, without_zeros

_MOST_EMPTY_VISITS = 10_000
_MOST_IDLE_TIMERS = 200_000
"""A policy that goes past either in a row, while no order is released or picked, will never end."""

_REPORTS = 200


class Engine:
    """One run: it releases the orders, asks the policy, and moves robots and pickers."""

    def __init__(
        self,
        instance: Instance,
        times: OrderTimes,
        warehouse: Warehouse,
        policy: Policy,
        picking: Picking,
        *,
        run: RunSettings | None = None,
        stock: Stock | None = None,
        progress: Callable[[float, None], None] | None = None,
    ) -> None:
        self._env = simpy.Environment()
        self._instance = instance
        self._warehouse = warehouse
        self._floor = warehouse.floor
        self._policy = policy
        self._picking = picking
        self._stock = stock
        self._progress = progress
        self._state = State(warehouse, instance, run or RunSettings(), self._set_timer)
        self._log = Log()

        self._backlog = times.backlog
        self._release_s: list[float] = times.release_s.tolist()
        self._due_s: list[float] = times.due_s.tolist()
        self._express: list[bool] = times.express.tolist()
        self._unreleased = deque(np.argsort(times.release_s, kind="stable").tolist())
        self._done = 0

        self._changed = self._env.event()
        self._timers: set[float] = set()
        self._empty_visits = 0
        self._idle_timers = 0
        self._stations = [*warehouse.stations, *warehouse.refill_stations]
        self._last_served = [self._env.event().succeed()] * len(self._stations)

    def run(self) -> Log:
        """Play until nothing more happens. Raises ``InputError`` if the policy fails."""
        self._start(self._arrivals())
        self._start(self._dispatch())
        self._env.run()
        if self._orders_left():
            raise self._undone("left work undone, with nothing more to happen")
        return self._log

    def _start(self, process: ProcessGenerator) -> None:
        self._env.process(process).callbacks.append(_raise_failure)

    # Orders

    def _arrivals(self) -> ProcessGenerator:
        self._release_due()
        while self._unreleased and self._backlog is None:
            yield from self._until(self._release_s[self._unreleased[0]])
            self._release_due()

    def _release_due(self) -> None:
        """It also precedes each question, so that an order is seen from its very instant on."""
        self._warehouse.time = self._env.now
        while self._unreleased and self._is_due(self._unreleased[0]):
            self._release(self._unreleased.popleft())

    def _is_due(self, order: int) -> bool:
        if self._backlog is None:
            return self._release_s[order] <= self._env.now
        short = self._stock.short if self._stock else 0
        return len(self._warehouse.waiting) + short < self._backlog

    def _release(self, number: int) -> None:
        warehouse = self._warehouse
        release_s, due_s = self._release_s[number], self._due_s[number]
        if self._backlog is not None:
            release_s, due_s = float(warehouse.time), warehouse.time + due_s
        wanted = self._instance.order_units[number]
        lines = without_zeros(wanted) if self._stock else dict(wanted)
        rank = len(warehouse.orders)
        order = Order(number, rank, lines, release_s, due_s, self._express[number])
        warehouse.orders[number] = order
        self._picking.released(order)
        if self._stock is None:
            warehouse.add_to_backlog(order)
        elif ordered := self._stock.release(order):
            self._start(self._delivery(self._stock, ordered))
        self._empty_visits = self._idle_timers = 0
        self._wake()

    def _orders_left(self) -> int:
        unfilled = self._stock.unfilled if self._stock else 0
        return self._instance.num_orders - self._done - unfilled

    # Decisions

    def _dispatch(self) -> ProcessGenerator:
        env = self._env
        while True:
            # All that happens at this instant comes first, or ties would go to whichever event
            # SimPy happens to handle first.
            while (delay := env.peek() - env.now) < TIE:
                yield env.timeout(delay)
            self._release_due()
            self._fill_slots()
            while self._call_racks():  # a call may change what the policy wants elsewhere
                self._fill_slots()
            self._changed = env.event()
            yield self._changed

    def _wake(self) -> None:
        if not self._changed.triggered:
            self._changed.succeed()

    def _fill_slots(self) -> None:
        """Offer each free slot, at the emptiest station first."""
        warehouse, slots = self._warehouse, self._warehouse.slots
        if not warehouse.waiting:
            return
        turns = [(len(s.open), s.number) for s in warehouse.stations if len(s.open) < slots]
        heapq.heapify(turns)
        while turns:
            station = warehouse.stations[heapq.heappop(turns)[1]]
            if self._can_take(station) and self._assign(station, warehouse.time):
                heapq.heappush(turns, (len(station.open), station.number))

    def _fill(self, station: Station, time_s: float) -> bool:
        """Offer the free slots of one station. Tell whether any was taken."""
        taken = False
        while self._can_take(station) and self._assign(station, time_s):
            taken = True
        return taken

    def _can_take(self, station: Station) -> bool:
        return len(station.open) < self._warehouse.slots and bool(self._warehouse.waiting)

    def _assign(self, station: Station, time_s: float) -> bool:
        answer = self._policy.assign(self._state, station.number)
        if answer is None:
            return False
        if not _is_number(answer) or answer not in self._warehouse.waiting:
            raise self._wrong_order(station, answer)
        self._warehouse.give_slot(self._warehouse.orders[answer], station, time_s)
        self._release_due()
        return True

    def _call_racks(self) -> bool:
        """Offer each free robot to the stations in turn. Tell whether any was sent."""
        warehouse, sent = self._warehouse, False
        if not warehouse.robots.free:
            return False
        stations = self._stations
        if not self._orders_left() and not self._picking.is_planned:
            stations = warehouse.refill_stations
        turns = [station.turn for station in stations]
        heapq.heapify(turns)
        while turns and warehouse.robots.free:
            station = self._stations[heapq.heappop(turns)[-1]]
            is_full = len(station.called) == self._floor.queue
            if not is_full and self._call(station):
                sent = True
                heapq.heappush(turns, station.turn)
        return sent

    def _call(self, station: Station) -> bool:
        if self._stock and station.number >= len(self._warehouse.stations):
            return self._call_for_refill(self._stock, station)
        rack = self._policy.call(self._state, station.number)
        if rack is None:
            return False
        exists = _is_number(rack) and 0 <= rack < self._instance.num_racks
        if not exists or rack in self._warehouse.away:
            raise self._wrong_rack(station, rack, exists=exists)
        task = self._picking.task(station, int(rack))
        self._send(station, int(rack), task.work_s, partial(self._pick, station, task))
        self._fill(station, self._warehouse.time)
        return True

    def _set_timer(self, time_s: float) -> None:
        if time_s not in self._timers:
            self._timers.add(time_s)
            self._start(self._timer(time_s))

    def _timer(self, time_s: float) -> ProcessGenerator:
        yield from self._until(time_s)
        self._timers.remove(time_s)
        stands_still = time_s == self._warehouse.time
        if stands_still or not (self._unreleased and self._backlog is None):
            self._idle_timers += 1
        if self._idle_timers > _MOST_IDLE_TIMERS:
            raise self._undone(f"has waited {_MOST_IDLE_TIMERS:,} times in a row without a pick")
        self._wake()

    # Robots and pickers

    def _send(
        self, station: Station, rack: int, work_s: float, serve: Callable[[Visit], ProcessGenerator]
    ) -> None:
        """Start the nearest free robot on a trip. ``serve`` is what happens at the station."""
        warehouse, floor, now = self._warehouse, self._floor, float(self._env.now)
        home = warehouse.storage.homes[rack]
        robot, start = warehouse.robots.take_nearest(home)
        approach = way(floor, start, home, loaded=False)
        carry = warehouse.loaded_way(home, station.point)
        metres = approach.metres + carry.metres
        fetch_s = metres / floor.speed + approach.lost_s + carry.lost_s + floor.lift_s
        visit = Visit(robot, station.number, rack, work_s, now, now + fetch_s)
        warehouse.begin_trip(station, visit, take_turns=not self._picking.is_planned)
        warehouse.storage.lift(rack, now + min(fetch_s, leg_s(floor, approach)))
        self._log.visits.append(visit)
        self._log.distance_m += metres
        turn, served = self._last_served[station.number], self._env.event()
        self._last_served[station.number] = served
        self._start(self._trip(visit, serve(visit), turn, served))

    def _trip(
        self, visit: Visit, service: ProcessGenerator, turn: simpy.Event, served: simpy.Event
    ) -> ProcessGenerator:
        env, warehouse, station = self._env, self._warehouse, self._stations[visit.station]
        yield env.timeout(visit.arrive_s - env.now)
        visit.arrive_s = env.now
        yield turn
        visit.begin_s = env.now
        head_start_s = yield from service
        visit.end_s = env.now
        served.succeed()
        warehouse.end_visit(station)
        self._wake()

        home = warehouse.storage.put_away(visit.rack, station.point, env.now)
        back = warehouse.loaded_way(home, station.point)
        return_s = leg_s(self._floor, back)
        head_start_s = min(head_start_s, return_s)
        visit.leave_s = env.now - head_start_s
        yield env.timeout(return_s - head_start_s)
        visit.free_s = env.now
        self._log.distance_m += back.metres
        warehouse.end_trip(visit)
        self._wake()

    def _pick(self, station: Station, task: Task, visit: Visit) -> ProcessGenerator:
        """The change and the picks. It returns how long before their end the rack may leave.

        Nothing can change a planned visit, so its time passes in one step at its end.
        """
        env, floor, warehouse = self._env, self._floor, self._warehouse
        is_live = not self._picking.is_planned
        change_s = floor.change_s * task.change_factor
        picks = further_s = put_s = 0.0

        def clock() -> float:
            return visit.begin_s + (change_s + floor.pick_s * picks + further_s)

        self._count_visit()
        if is_live:
            yield env.timeout(change_s)
        self._after_work(station, None, clock())
        for number, lines in task.orders:
            order = warehouse.orders[number]
            for sku, units, factor in lines:
                start_s = clock()
                picks += factor
                if floor.unit_s and units > 1:
                    further_s += floor.unit_s * float(units - 1) * factor
                end_s = clock()
                put_s = min(floor.put_s, end_s - start_s)
                self._take(visit, order, sku, units, start_s, end_s)
            if not order.lines and floor.order_s:
                further_s += floor.order_s
                put_s = 0.0
            until_s = clock()
            if is_live:
                yield env.timeout(max(0.0, until_s - env.now))
            self._after_work(station, order, until_s)
        if not is_live:
            yield env.timeout(clock() - env.now)
        return put_s

    def _after_work(self, station: Station, order: Order | None, time_s: float) -> None:
        """Close the order if it is complete, and offer the station's free slots."""
        is_live = not self._picking.is_planned
        if is_live:
            self._release_due()
            time_s = self._warehouse.time
        changed = False
        if order is not None and not order.lines:
            self._close(order, station, time_s)
            changed = True
        changed |= self._fill(station, time_s)
        if changed and is_live:
            self._wake()

    def _take(
        self, visit: Visit, order: Order, sku: int, units: Any, start_s: float, end_s: float
    ) -> None:
        self._warehouse.take(order, visit.rack, sku, units)
        if self._stock and self._stock.replenish.stations:
            self._stock.picked(sku, units)
        ids = self._instance
        names = ids.rack_ids[visit.rack], ids.order_ids[order.number], ids.sku_ids[sku]
        self._log.picks.append(PickTime(visit.station + 1, *names, units, start_s, end_s))
        self._empty_visits = self._idle_timers = 0

    def _close(self, order: Order, station: Station, time_s: float) -> None:
        self._warehouse.close(order, station, time_s)
        self._done += 1
        total = self._instance.num_orders
        if self._progress and self._done % (1 + total // _REPORTS) == 0:
            self._progress(1 - self._orders_left() / total, None)

    def _count_visit(self) -> None:
        self._empty_visits += 1
        if self._empty_visits > _MOST_EMPTY_VISITS and not self._picking.is_planned:
            raise self._undone(f"has called {_MOST_EMPTY_VISITS:,} racks in a row without a pick")

    def _until(self, time_s: float) -> ProcessGenerator:
        """SimPy adds a delay to the time, and the sum may fall short by a rounding."""
        while self._env.now < time_s:
            yield self._env.timeout(time_s - self._env.now)

    # Replenishment

    def _delivery(self, stock: Stock, units: Units) -> ProcessGenerator:
        yield self._env.timeout(stock.replenish.lead_s)
        stock.deliver(units)
        self._wake()

    def _call_for_refill(self, stock: Stock, station: Station) -> bool:
        rack = stock.rack_to_refill()
        if rack is None:
            return False
        load = stock.load(rack)
        self._send(station, rack, self._floor.stow_s * len(load), partial(self._stow, stock, load))
        return True

    def _stow(self, stock: Stock, load: Units, visit: Visit) -> ProcessGenerator:
        env, ids = self._env, self._instance
        station = visit.station - len(self._warehouse.stations) + 1
        for sku, units in load.items():
            start_s = env.now
            yield env.timeout(self._floor.stow_s)
            self._warehouse.time = env.now
            stock.stow(visit.rack, sku, units)
            names = ids.rack_ids[visit.rack], ids.sku_ids[sku]
            self._log.refills.append(Refill(*names, units, env.now, station, start_s))
            self._wake()
        return 0.0

    # A policy's faults

    def _wrong_order(self, station: Station, answer: Any) -> InputError:
        order = self._warehouse.orders.get(answer) if _is_number(answer) else None
        if order is None:
            what, why = repr(answer), "It is not the number of a released order"
        else:
            what = f"order {order.number} ({self._instance.order_ids[order.number]!r})"
            if order.station is None:
                why = "The stock cannot fill it"
            else:
                why = f"It took a slot at {order.start_s:,.1f} s"
        return InputError(
            f"At {self._env.now:,.1f} s the policy's assign gave station {station.number} {what}, "
            f"which is not waiting. {why}. Answer with an order of state.waiting, or with None."
        )

    def _wrong_rack(self, station: Station, rack: Any, *, exists: bool) -> InputError:
        if exists:
            called_s = self._warehouse.away[rack].start_s
            name = self._instance.rack_ids[rack]
            fault = f"rack {rack} ({name!r}), which is away since {called_s:,.1f} s"
        else:
            fault = f"{rack!r}, which is no rack from 0 to {self._instance.num_racks - 1}"
        return InputError(
            f"At {self._env.now:,.1f} s the policy's call gave station {station.number} {fault}. "
            "Answer with a rack that is at home, as from state.racks_with, or with None."
        )

    def _undone(self, fault: str) -> InputError:
        orders = self._warehouse.orders.values()
        stuck = [o.number for o in orders if o.stocked_s is not None and o.done_s is None]
        names = listing(repr(self._instance.order_ids[number]) for number in stuck)
        return InputError(
            f"At {self._env.now:,.1f} s the policy {fault}: "
            f"{counted(self._orders_left(), 'order')} left, such as {names}. "
            f"{len(self._warehouse.waiting):,} of them have no slot. A policy must assign every "
            "order and call its racks; one that waits says until when with state.ask_again."
        )


def _raise_failure(process: simpy.Event) -> None:
    """SimPy would raise a copy of the error, and cannot copy every error that a policy raises."""
    if not process.ok:
        raise cast(BaseException, process.value)


def _is_number(answer: object) -> bool:
    return type(answer) is int or (isinstance(answer, Integral) and not isinstance(answer, bool))
