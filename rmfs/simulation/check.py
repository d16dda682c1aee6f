"""The check of a shift's log. It is plain Python, and shares no code with the engine or a policy.

It reads the rows of ``trips.csv``, ``order_times.csv`` and ``picks.csv``, in the user's ids, so a
log from any source can be checked. Each rule is a method, and the first fault ends the check.
"""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter, itemgetter
from typing import TypeVar

from rmfs.model.errors import InvalidPlanError, counted, listing
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance
from rmfs.model.order_times import OrderTimes
from rmfs.model.quantities import Quantity, spelt
from rmfs.model.shift import ReplenishSettings
from rmfs.simulation.log import LogTables, OrderTime, PickTime, Refill, Simulation, Trip

Row = TypeVar("Row")

_END = attrgetter("trip.end_s")


@dataclass(frozen=True)
class Rules:
    """What a log is held to. What is None is not known, and is not checked.

    Attributes:
        instance: All orders, unfilled ones included, and the racks as they start.
        stock: Whether a rack gives only the units that it holds.
        stations: S.
        slots: C.
        robots: The size of the fleet.
        times: The orders' release and due times.
        floor: How long changes, picks and closings take, and how long a queue may be.
        replenished: Whether stock is refilled, so that an order may wait for it.
        replenish: The rule by which it is ordered.
        tolerance_s: Times that differ by less are equal but for rounding.
    """

    instance: Instance
    stock: bool = False
    stations: int | None = None
    slots: int | None = None
    robots: int | None = None
    times: OrderTimes | None = None
    floor: FloorSettings | None = None
    replenished: bool = False
    replenish: ReplenishSettings | None = None
    tolerance_s: float = 1e-5


@dataclass
class _Visit:
    trip: Trip
    picks: list[PickTime] = field(default_factory=list)

    def __str__(self) -> str:
        orders = listing(dict.fromkeys(repr(pick.order) for pick in self.picks), limit=4)
        trip = self.trip
        served = f", for order {orders}" if orders else ""
        return f"rack {trip.rack!r} (to station {trip.station} at {_s(trip.start_s)}{served})"


def check_log(rules: Rules, records: Simulation | LogTables) -> None:
    """Check that a shift can have happened as its log says.

    Args:
        rules: The orders, the racks and the floor.
        records: The log. An unfilled order has no station in ``order_times``, or no row.

    Raises:
        InvalidPlanError: At the first broken rule. The message names the order.
    """
    log = _Log(rules, records)
    log.check_orders()
    log.check_lines()
    log.check_visits()
    log.check_trips()
    log.check_slots()
    if rules.stock:
        log.check_admission()
        log.check_refills()
        log.check_stock()
        if rules.replenished and rules.replenish is not None:
            log.check_deliveries(rules.replenish)


class _Log:
    def __init__(self, rules: Rules, records: Simulation | LogTables) -> None:
        self.rules, self.tolerance_s = rules, rules.tolerance_s
        instance = rules.instance
        self.wanted = _by_id(instance, instance.order_ids, instance.order_units)
        self.held = _contents(instance, rules.stock)
        self.orders = self._known_orders(records.order_times)
        self.filled = {name: row for name, row in self.orders.items() if row.station is not None}
        self.picks = sorted(records.picks, key=lambda pick: (pick.start_s, pick.end_s))
        self.picks_of = _grouped(self.picks, lambda pick: pick.order)
        in_sequence = sorted(records.trips, key=lambda trip: (trip.begin_s, trip.end_s))
        self.visits = [_Visit(trip) for trip in in_sequence]
        self.refills = records.refills
        in_sequence = sorted(records.refill_trips, key=lambda trip: (trip.begin_s, trip.end_s))
        self.refill_visits = [_Visit(trip) for trip in in_sequence]

    def check_orders(self) -> None:
        """Each order has its own release and due time, and gets a slot only after its release."""
        rules = self.rules
        for name in self.wanted:
            if name not in self.filled and not rules.stock:
                raise InvalidPlanError(f"Order {name!r} is never given a slot.")
        if rules.times is not None and rules.times.backlog is None:
            promised = zip(rules.times.release_s.tolist(), rules.times.due_s.tolist(), strict=True)
            for name, (release_s, due_s) in zip(self.wanted, promised, strict=True):
                if row := self.orders.get(name):
                    self._require_equal(row.release_s, release_s, f"Order {name!r} is released")
                    self._require_equal(row.due_s, due_s, f"Order {name!r} is due")
        for name, row in self.filled.items():
            if not _is_among(row.station, rules.stations):
                raise InvalidPlanError(f"Order {name!r} is at an unknown station, {row.station}.")
            if self._before(row.start_s, row.release_s):
                raise InvalidPlanError(
                    f"Order {name!r} takes a slot at {_s(row.start_s)}, before its release at "
                    f"{_s(row.release_s)}."
                )

    def check_lines(self) -> None:
        """An order gets exactly its lines, at its station, from racks that hold them."""
        for name, picks in self.picks_of.items():
            if name not in self.filled:
                raise InvalidPlanError(f"There are picks for order {name!r}, which has no slot.")
            for pick in picks:
                self._check_pick(pick, self.filled[name])
        for name in self.filled:
            got: dict[str, Quantity] = defaultdict(int)
            for pick in self.picks_of.get(name, ()):
                got[pick.sku] += pick.quantity
            for sku in (*self.wanted[name], *got):
                if got[sku] != self.wanted[name].get(sku, 0):
                    raise InvalidPlanError(
                        f"Order {name!r} gets {spelt(got[sku])} of {sku!r}, and wants "
                        f"{spelt(self.wanted[name].get(sku, 0))}."
                    )

    def _check_pick(self, pick: PickTime, order: OrderTime) -> None:
        if pick.station != order.station:
            fault = f"is at station {pick.station}, and the order at station {order.station}"
        elif pick.sku not in self.held.get(pick.rack, ()):
            fault = "names a rack that does not hold this SKU"
        elif pick.quantity < 0 or (pick.quantity == 0 and self.wanted[order.order].get(pick.sku)):
            fault = "takes nothing"
        elif self._before(pick.end_s, pick.start_s):
            fault = f"ends before it starts, at {_s(pick.end_s)}"
        elif self._before(pick.start_s, order.start_s):
            fault = f"comes before the order takes its slot, at {_s(order.start_s)}"
        elif self._before(order.done_s, pick.end_s):
            fault = f"ends after the order is done, at {_s(order.done_s)}"
        else:
            return
        raise InvalidPlanError(f"{_told(pick)} {fault}.")

    def check_visits(self) -> None:
        """Each pick lies in a visit of its rack, and a visit is one pick after another."""
        at_place = _grouped(self.visits, lambda visit: (visit.trip.station, visit.trip.rack))
        for pick in self.picks:
            # A pick that takes no time may touch two visits. Its closing tells which it is of.
            closes = pick is self.picks_of[pick.order][-1]
            done_s = self.filled[pick.order].done_s if closes else None
            visits = at_place.get((pick.station, pick.rack), [])
            visit = self._visit_during(visits, pick.start_s, done_s) if done_s else None
            visit = visit or self._visit_during(visits, pick.start_s, pick.end_s)
            if visit is None:
                raise InvalidPlanError(f"{_told(pick)} is made while that rack is not there.")
            visit.picks.append(pick)
        for visit in self.visits:
            self._check_sequence(visit)

    def _visit_during(self, visits: list[_Visit], from_s: float, until_s: float) -> _Visit | None:
        """The first of these visits, which are in sequence, that lasts for all of that time."""
        first = bisect_left(visits, until_s - self.tolerance_s, key=_END)
        if first == len(visits) or self._before(from_s, visits[first].trip.begin_s):
            return None
        return visits[first]

    def _check_sequence(self, visit: _Visit) -> None:
        floor = self.rules.floor
        constant = floor if floor is not None and floor.variation == 0 else None
        # When the picker is free for the next pick. A change of unknown length leaves that open.
        free_s = None if constant is None else visit.trip.begin_s + constant.change_s
        before = "the change of racks"
        for pick in visit.picks:
            if free_s is not None and self._differ(pick.start_s, free_s):
                raise InvalidPlanError(
                    f"{_told(pick)} does not start as {before} ends, at {_s(free_s)}."
                )
            before = f"the work on order {pick.order!r}"
            closes = pick is self.picks_of[pick.order][-1]
            free_s = self.filled[pick.order].done_s if closes else pick.end_s
            if constant is not None:
                self._check_duration(pick, free_s if closes else None, constant)
        if free_s is not None and self._differ(visit.trip.end_s, free_s):
            raise InvalidPlanError(
                f"The visit of {visit} ends at {_s(visit.trip.end_s)}, but {before} ends at "
                f"{_s(free_s)}."
            )

    def _check_duration(self, pick: PickTime, done_s: float | None, floor: FloorSettings) -> None:
        takes_s = floor.pick_s + floor.unit_s * max(0.0, float(pick.quantity) - 1)
        if self._differ(pick.end_s, pick.start_s + takes_s):
            raise InvalidPlanError(f"{_told(pick)} does not take the floor's {_s(takes_s)}.")
        if done_s is not None and self._differ(done_s, pick.end_s + floor.order_s):
            raise InvalidPlanError(
                f"Order {pick.order!r} is done at {_s(done_s)}, but its last pick and its closing "
                f"end at {_s(pick.end_s + floor.order_s)}."
            )

    def check_trips(self) -> None:
        """No robot or rack is on two trips at once, and a station serves its calls in sequence."""
        for visit in self.visits:
            self._check_trip(visit, self.rules.stations)
        for visit in self.refill_visits:
            self._check_trip(visit, None)
        by_start = [*self.visits, *self.refill_visits]
        by_start.sort(key=attrgetter("trip.start_s", "trip.free_s"))
        for noun in ("robot", "rack"):
            for visits in _grouped(by_start, attrgetter(f"trip.{noun}")).values():
                for first, second in pairwise(visits):
                    if self._before(second.trip.start_s, first.trip.free_s):
                        raise InvalidPlanError(
                            f"The trip of {second} starts while its {noun} is still on the trip "
                            f"of {first}, until {_s(first.trip.free_s)}."
                        )
        for of_one_kind in (self.visits, self.refill_visits):
            for visits in _grouped(of_one_kind, attrgetter("trip.station")).values():
                self._check_station(visits)

    def _check_trip(self, visit: _Visit, stations: int | None) -> None:
        trip = visit.trip
        moments = trip.start_s, trip.arrive_s, trip.begin_s, trip.end_s, trip.free_s
        if trip.rack not in self.held:
            fault = "names an unknown rack"
        elif not _is_among(trip.station, stations):
            fault = "names an unknown station"
        elif not _is_among(trip.robot, self.rules.robots):
            fault = f"names an unknown robot, {trip.robot}"
        elif any(self._before(later, earlier) for earlier, later in pairwise((0.0, *moments))):
            fault = f"has its times out of sequence: {', '.join(map(_s, moments))}"
        else:
            return
        raise InvalidPlanError(f"The trip of {visit} {fault}.")

    def _check_station(self, visits: list[_Visit]) -> None:
        for first, second in pairwise(visits):
            if self._before(second.trip.begin_s, first.trip.end_s):
                raise InvalidPlanError(f"The visit of {second} begins during that of {first}.")
            if self._before(second.trip.start_s, first.trip.start_s):
                raise InvalidPlanError(f"The visit of {first} overtakes that of {second}.")
        queue = None if self.rules.floor is None else self.rules.floor.queue
        if isinstance(queue, int):
            for oldest, newest in zip(visits, visits[queue:], strict=False):
                if self._before(newest.trip.start_s, oldest.trip.end_s):
                    raise InvalidPlanError(
                        f"The call of {newest} makes the queue longer than floor.queue={queue}."
                    )

    def check_slots(self) -> None:
        """No station has more open orders than slots."""
        slots = self.rules.slots
        if slots is None:
            return
        by_start = sorted(self.filled.values(), key=lambda row: (row.start_s, row.done_s))
        for station, rows in _grouped(by_start, lambda row: row.station).items():
            in_slots: list[OrderTime] = []
            for row in rows:
                in_slots = [other for other in in_slots if self._before(row.start_s, other.done_s)]
                if len(in_slots) >= slots:
                    raise InvalidPlanError(
                        f"Order {row.order!r} takes a slot of station {station} at "
                        f"{_s(row.start_s)}, when its {counted(slots, 'slot')} hold "
                        f"{listing(repr(other.order) for other in in_slots)}."
                    )
                in_slots.append(row)

    def check_admission(self) -> None:
        """An order goes unfilled only if the orders released before it have left too little.

        With replenishment, it does so only if the racks can never hold what it wants.
        """
        free = self._starting_units()
        for name in sorted(self.wanted, key=self._release_times().__getitem__):
            fits = all(units <= free[sku] for sku, units in self.wanted[name].items())
            if fits and name not in self.filled:
                raise InvalidPlanError(f"Order {name!r} is unfilled, though the stock can fill it.")
            if name in self.filled and not self.rules.replenished:
                for sku, units in self.wanted[name].items():
                    free[sku] -= units

    def _starting_units(self) -> dict[str, Quantity]:
        totals: dict[str, Quantity] = defaultdict(int)
        for contents in self.held.values():
            for sku, units in contents.items():
                totals[sku] += units
        return totals

    def _release_times(self) -> dict[str, float]:
        """An order that neither the rules nor the log give a release counts as the last."""
        times = self.rules.times
        if times is not None:
            return dict(zip(self.wanted, times.release_s.tolist(), strict=True))
        stated = {name: row.release_s for name, row in self.orders.items()}
        return dict.fromkeys(self.wanted, float("inf")) | stated

    def check_refills(self) -> None:
        """A rack is refilled at a replenishment station, with SKUs that belong on it."""
        visits_of = _grouped(self.refill_visits, attrgetter("trip.rack"))
        for refill in self.refills:
            if not self._visit_during(visits_of.get(refill.rack, []), refill.end_s, refill.end_s):
                raise InvalidPlanError(f"{_told_refill(refill)} is made while it is not there.")
            if refill.sku not in self.held[refill.rack] or not refill.quantity > 0:
                raise InvalidPlanError(f"{_told_refill(refill)} brings nothing that it holds.")
            floor = self.rules.floor
            if floor is not None and self._differ(refill.end_s, refill.start_s + floor.stow_s):
                raise InvalidPlanError(
                    f"{_told_refill(refill)} does not take the floor's {_s(floor.stow_s)}."
                )

    def check_stock(self) -> None:
        """No rack ever holds less than nothing, or more than at the start.

        Of a pick and a refill at one instant, either may have come first.
        """
        for change, units in self._stock_levels(refill_shift_s=self.tolerance_s):
            if isinstance(change, Refill) and units > self.held[change.rack][change.sku]:
                raise InvalidPlanError(f"{_told_refill(change)} overfills the rack.")
        for change, units in self._stock_levels(refill_shift_s=-self.tolerance_s):
            if isinstance(change, PickTime) and units < 0:
                raise InvalidPlanError(
                    f"{_told(change)} takes {spelt(change.quantity)}, and the rack has "
                    f"{spelt(units + change.quantity)} left."
                )

    def _stock_levels(self, refill_shift_s: float) -> Iterator[tuple[PickTime | Refill, Quantity]]:
        """Each pick and refill in sequence, with the units of its SKU that its rack has then."""
        left = {rack: dict(contents) for rack, contents in self.held.items()}
        changes: list[tuple[float, Quantity, PickTime | Refill]] = []
        changes += ((pick.end_s, -pick.quantity, pick) for pick in self.picks)
        changes += ((row.end_s + refill_shift_s, row.quantity, row) for row in self.refills)
        for _, units, change in sorted(changes, key=itemgetter(0)):
            left[change.rack][change.sku] += units
            yield change, left[change.rack][change.sku]

    def check_deliveries(self, replenish: ReplenishSettings) -> None:
        """No refill brings units that the reorder rule has not ordered, or that have not come."""
        full = self._starting_units()
        position, share = dict(full), Fraction(str(replenish.below))
        deliveries: dict[str, deque[tuple[float, Quantity]]] = defaultdict(deque)
        filled = (self.filled[name] for name in self.wanted if name in self.filled)
        for order in sorted(filled, key=attrgetter("release_s")):
            for sku, units in self.wanted[order.order].items():
                position[sku] = position.get(sku, 0) - units
                if position[sku] < share * full[sku]:
                    comes_s = order.release_s + replenish.lead_s
                    deliveries[sku].append((comes_s, full[sku] - position[sku]))
                    position[sku] = full[sku]
        at_hand: dict[str, Quantity] = defaultdict(int)
        for refill in sorted(self.refills, key=attrgetter("start_s")):
            coming = deliveries[refill.sku]
            while coming and not self._before(refill.start_s, coming[0][0]):
                at_hand[refill.sku] += coming.popleft()[1]
            at_hand[refill.sku] -= refill.quantity
            if at_hand[refill.sku] < 0:
                raise InvalidPlanError(f"{_told_refill(refill)} has more than has been delivered.")

    def _known_orders(self, rows: Iterable[OrderTime]) -> dict[str, OrderTime]:
        known = {}
        for row in rows:
            if row.order not in self.wanted:
                raise InvalidPlanError(f"The log has order {row.order!r}, which was not ordered.")
            if row.order in known:
                raise InvalidPlanError(f"The log has order {row.order!r} twice.")
            if row.station is not None and None in (row.start_s, row.done_s):
                raise InvalidPlanError(f"Order {row.order!r} has a station, and lacks its times.")
            known[row.order] = row
        return known

    def _before(self, first_s: float | None, second_s: float | None) -> bool:
        assert first_s is not None
        assert second_s is not None
        return first_s < second_s - self.tolerance_s

    def _differ(self, first_s: float, second_s: float) -> bool:
        return self._before(first_s, second_s) or self._before(second_s, first_s)

    def _require_equal(self, logged_s: float, true_s: float, subject: str) -> None:
        if self._differ(logged_s, true_s):
            raise InvalidPlanError(f"{subject} at {_s(true_s)}, and the log says {_s(logged_s)}.")


def _contents(instance: Instance, stock: bool) -> dict[str, dict[str, Quantity]]:
    """The units on each rack. Without stock they are never looked at."""
    if stock:
        return _by_id(instance, instance.rack_ids, instance.rack_units)
    return _by_id(
        instance, instance.rack_ids, [dict.fromkeys(row, 0) for row in instance.rack_skus]
    )


def _by_id(
    instance: Instance, ids: Sequence[str], rows: Sequence[dict[int, Quantity]]
) -> dict[str, dict[str, Quantity]]:
    return {
        name: {instance.sku_ids[sku]: units for sku, units in row.items()}
        for name, row in zip(ids, rows, strict=True)
    }


def _grouped(rows: Iterable[Row], key: Callable[[Row], Hashable]) -> dict[Hashable, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _is_among(number: int | None, count: int | None) -> bool:
    return number is not None and number >= 1 and (count is None or number <= count)


def _told(pick: PickTime) -> str:
    return (
        f"The pick of {pick.sku!r} for order {pick.order!r}, from rack {pick.rack!r} at "
        f"{_s(pick.start_s)},"
    )


def _told_refill(refill: Refill) -> str:
    return f"The refill of rack {refill.rack!r} with {refill.sku!r}, at {_s(refill.end_s)},"


def _s(seconds: float | None) -> str:
    return f"{seconds:,.3f}".rstrip("0").rstrip(".") + " s"
