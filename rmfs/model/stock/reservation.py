"""Reserve stock, so that a strategy that knows only sets of SKUs cannot overdraw a rack.

Each order line gets a home, a rack that keeps its units; a line that no rack can serve whole is
cut into parts. Spare units then let a part use further racks. Every rack holds enough for all the
parts that may use it. Parts of one SKU that may use the same racks share an alias of that SKU.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from rmfs.kernels.sets import Sets
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Pick, Plan
from rmfs.model.quantities import ratio
from rmfs.model.replay import play
from rmfs.model.stock.units import Units, totals


class Part(NamedTuple):
    """Units of one order line that are kept on one rack."""

    order: int
    sku: int
    units: int
    home: int


@dataclass(frozen=True)
class Reservation:
    """``problem`` has aliases for SKUs and no stock. Each of its plans can really be picked.

    ``units`` has the units behind each (order, alias), and ``real_sku`` the SKU behind each alias.
    """

    problem: Problem
    real_sku: list[int]
    units: dict[tuple[int, int], int]
    denominator: int

    def with_picks(self, plan: Plan) -> Plan:
        """The real plan for one of ``problem``. Raises ``InvalidPlanError`` if that is invalid."""
        picks: list[list[Pick]] = [[] for _ in plan.stations]
        for station, service in play(self.problem, plan):
            taken: dict[int, int] = defaultdict(int)
            for alias in service.skus:
                taken[self.real_sku[alias]] += self.units[service.order, alias]
            picks[station] += (
                Pick(service.visit, service.order, sku, ratio(taken[sku], self.denominator))
                for sku in sorted(taken)
            )
        return Plan(plan.stations, tuple(map(tuple, picks)))


def reserve(
    problem: Problem, parts: list[Part] | None = None, expired: Callable[[], bool] = lambda: False
) -> Reservation:
    """Reserve for a problem whose orders are all admitted. ``parts`` fixes the homes.

    Raises:
        TimeoutError: If ``expired``, which is asked now and then, says that the time is up.
    """
    instance, units = problem.instance, Units.of(problem.instance)
    homes: list[dict[int, list[Part]]] = [defaultdict(list) for _ in instance.sku_ids]
    for part in _homes(instance, units, expired) if parts is None else parts:
        homes[part.sku][part.home].append(part)

    real_sku, names = list(range(instance.num_skus)), list(instance.sku_ids)
    holders, behind = instance.racks_by_sku.to_lists(), defaultdict[tuple[int, int], int](int)
    taken = set(names)
    for sku, held in enumerate(_stock_by_sku(instance, units)):
        if expired():
            raise TimeoutError
        for number, (racks, group) in enumerate(_groups(homes[sku], held).items()):
            alias = sku if number == 0 else len(names)
            if number > 0:
                names.append(_new_name(f"{instance.sku_ids[sku]}#{number + 1}", taken))
                real_sku.append(sku)
                holders.append([])
            holders[alias] = list(racks)
            for part in group:
                behind[part.order, alias] += part.units

    owners, aliases = zip(*behind, strict=True)
    orders = Sets.from_pairs(owners, aliases, instance.num_orders)
    contents = Sets.of(holders).transpose(instance.num_racks)
    ids = instance.order_ids, instance.rack_ids, tuple(names)
    reserved = Instance(orders, contents, *ids, reserved_from=instance)
    posed = replace(problem, instance=reserved, stock=False)
    return Reservation(posed, real_sku, dict(behind), units.denominator)


def without_reserving(problem: Problem) -> Reservation:
    """What ``reserve`` comes to if the stock ``is_ample``: each line may use all of its racks."""
    instance, units = problem.instance, Units.of(problem.instance)
    lines = zip(instance.orders.owners().tolist(), instance.orders.items.tolist(), strict=True)
    wanted = dict(zip(lines, units.wanted.tolist(), strict=True))
    real_sku = list(range(instance.num_skus))
    return Reservation(replace(problem, stock=False), real_sku, wanted, units.denominator)


def _new_name(name: str, taken: set[str]) -> str:
    """The name, made longer while a real SKU or another alias has it. It is then taken."""
    while name in taken:
        name += "#"
    taken.add(name)
    return name


def is_ample(instance: Instance) -> bool:
    """Whether each rack could meet the whole demand for its SKUs, so that stock never binds."""
    wanted, held, _ = Units.of(instance)
    demand = totals(instance.orders, wanted, instance.num_skus)
    return bool((held >= demand[instance.racks.items]).all())


def _stock_by_sku(instance: Instance, units: Units) -> list[dict[int, int]]:
    """For each SKU, the units on each of its racks."""
    stock: list[dict[int, int]] = [{} for _ in instance.sku_ids]
    bins = instance.racks.items.tolist(), instance.racks.owners().tolist(), units.held.tolist()
    for sku, rack, held in zip(*bins, strict=True):
        stock[sku][rack] = held
    return stock


def _homes(instance: Instance, units: Units, expired: Callable[[], bool]) -> list[Part]:
    """Order by order, the rack that can serve most of the lines left, and of those the busiest."""
    left, wanted = _stock_by_sku(instance, units), iter(units.wanted.tolist())
    parts, uses = [], [0] * instance.num_racks
    for order, skus in enumerate(instance.orders.to_lists()):
        if expired():
            raise TimeoutError
        needs = {sku: next(wanted) for sku in skus}
        offers: dict[int, list[int]] = defaultdict(list)
        for sku in skus:
            parts += _split_off(order, sku, needs, left[sku])
            for rack, held in left[sku].items():
                if held >= needs[sku]:
                    offers[rack].append(sku)
        while needs:
            rack = max(offers, key=lambda rack: (len(offers[rack]), uses[rack]))
            uses[rack] += 1
            for sku in offers.pop(rack):
                for other in left[sku].keys() & offers.keys():
                    if left[sku][other] >= needs[sku]:
                        offers[other].remove(sku)
                left[sku][rack] -= needs[sku]
                parts.append(Part(order, sku, needs.pop(sku), rack))
    return parts


def _split_off(order: int, sku: int, needs: dict[int, int], left: dict[int, int]) -> list[Part]:
    """While no rack can serve the line whole, the fullest rack gives all that it has ``left``."""
    parts = []
    while max(left.values()) < needs[sku]:
        fullest = max(left, key=left.__getitem__)
        parts.append(Part(order, sku, left[fullest], fullest))
        needs[sku] -= left.pop(fullest)
    return parts


def _groups(
    homes: dict[int, list[Part]], held: dict[int, int]
) -> dict[tuple[int, ...], list[Part]]:
    """The parts of one SKU by the racks that they may use.

    Those of one home stay together, so a SKU has no more aliases than racks. A rack's spare units
    go to the smallest of the other homes first.
    """
    load = {home: sum(part.units for part in parts) for home, parts in homes.items()}
    smallest_first = sorted(load, key=load.__getitem__)
    allowed: dict[int, list[int]] = {home: [] for home in homes}
    for rack, units in held.items():
        spare = units - load.get(rack, 0)
        for home in smallest_first:
            if home == rack:
                allowed[home].append(rack)
            elif load[home] <= spare:
                allowed[home].append(rack)
                spare -= load[home]
    groups: dict[tuple[int, ...], list[Part]] = defaultdict(list)
    for home, racks in allowed.items():
        groups[tuple(racks)] += homes[home]
    return groups
