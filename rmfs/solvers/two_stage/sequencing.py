"""Stage two: a genetic algorithm over each station's order sequences, costed by beam search."""

from collections.abc import Iterator

import numpy as np

from rmfs.kernels.sets import Ints, Sets
from rmfs.model.bounds.order_covers import fewest_racks
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan, StationPlan
from rmfs.solvers.context import Clock, Context
from rmfs.solvers.greedy import greedy_plan
from rmfs.solvers.settings import GeneticSettings
from rmfs.solvers.two_stage.beam.packed_beam import PackedSearch
from rmfs.solvers.two_stage.beam.packed_tables import fits
from rmfs.solvers.two_stage.beam.sparse_beam import SparseSearch
from rmfs.solvers.two_stage.beam.station import Station
from rmfs.solvers.two_stage.genetic import next_generation, random_population


class Fitness:
    """Costs one station's order sequences by beam search, and keeps the first best plan.

    A sequence is a permutation of the positions in ``orders``. Orders with the same SKUs are of
    one kind, and a sequence of kinds is searched only once. When the remembered sequences outgrow
    ``memory_bytes``, they are forgotten.
    """

    def __init__(
        self, problem: Problem, orders: Ints, beam_width: int, memory_bytes: int = 2**24
    ) -> None:
        station = Station.of(problem.instance, orders, problem.slots)
        search_class = PackedSearch if fits(station, beam_width) else SparseSearch
        self.orders = orders
        self.best: StationPlan | None = None
        self._rack_numbers = station.rack_numbers
        self._search = search_class(station, beam_width)
        self._kind_of = _order_kinds(station.orders)
        self._known: dict[bytes, int] = {}
        self._most_known = memory_bytes // self._kind_of.nbytes

    def costs(self, population: Ints, clock: Clock) -> Ints | None:
        """The rack moves of each sequence, or None if the time ends first."""
        if len(self._known) > self._most_known:
            self._known.clear()
        keys = _row_bytes(self._kind_of[population])
        new_rows: dict[bytes, int] = {}
        for row, key in enumerate(keys):
            if key not in self._known:
                new_rows.setdefault(key, row)
        new_costs = self._search_each(population[list(new_rows.values())], clock)
        if len(new_costs) < len(new_rows):
            return None
        self._known.update(zip(new_rows, new_costs, strict=True))
        return np.array([self._known[key] for key in keys])

    def _search_each(self, sequences: Ints, clock: Clock) -> list[int]:
        """The costs of as many sequences as there is time for."""
        found: list[int] = []
        for costs, cheapest_racks in self._search(sequences, clock):
            if self.best is None or len(cheapest_racks) < len(self.best.racks):
                orders = self.orders[sequences[len(found) + costs.argmin()]]
                racks = self._rack_numbers[cheapest_racks]
                self.best = StationPlan(tuple(orders.tolist()), tuple(racks.tolist()))
            found += costs.tolist()
        return found


def sequence_stations(
    problem: Problem, allocation: Sets, rng: np.random.Generator, context: Context
) -> Plan:
    """The plan for these orders per station. Each station gets an equal share of the time left.

    Under a time limit each station starts with its greedy plan, and keeps that unless the search
    does as well.
    """
    clock, settings, stations = context.clock, context.settings, allocation.size
    limited = clock.limit is not None
    if limited:
        plans = list(greedy_plan(problem, allocation).stations)
        clock.report(0.0, sum(len(plan.racks) for plan in plans))
        # The bounds take time that a short limit may not have, and change no result.
        bounds = [1] * stations
    else:
        plans = [StationPlan((), ())] * stations
        bounds = station_bounds(problem, allocation)
    moves = sum(len(plan.racks) for plan in plans)

    for number, bound in enumerate(bounds):
        if clock.expired():
            break
        is_last = number == stations - 1
        moves_elsewhere = moves - len(plans[number].racks)
        if is_last:
            bound = max(bound, context.lower_bound - moves_elsewhere)
        begin, end = number / stations, (number + 1) / stations
        # Without a limit, the whole plan has no cost until the last station has a plan too.
        own_clock = clock.share(1 / (stations - number), bar=(begin, end), costs=limited or is_last)
        # One finished search is worth more than several broken off, so the first may overdraw.
        first_clock = clock.share(1.0, bar=(begin, begin))
        fitness = Fitness(problem, allocation.row(number), int(settings.beam_width))
        generations = evolve(fitness, settings.ga, rng.spawn(1)[0], own_clock, first_clock)
        for done, best in generations:
            if not limited or len(best.racks) <= len(plans[number].racks):
                plans[number] = best
                moves = moves_elsewhere + len(best.racks)
            own_clock.report(done, moves)
            if len(best.racks) <= bound:
                break
    return Plan(tuple(plans))


def evolve(
    fitness: Fitness,
    settings: GeneticSettings,
    rng: np.random.Generator,
    clock: Clock,
    first_clock: Clock,
) -> Iterator[tuple[float, StationPlan]]:
    """After each generation, the share of the generations that is done and the best plan so far.

    The very first sequence is searched under ``first_clock``, and all others under ``clock``.
    """
    population = random_population(settings.population, len(fitness.orders), rng)
    fitness.costs(population[:1], first_clock)
    if fitness.best is None:
        return
    done = 0.0
    for generation in range(settings.generations + 1):
        costs = fitness.costs(population, clock.share(1.0, bar=(done, done)))
        done = (generation + 1) / (settings.generations + 1)
        yield done, fitness.best
        if costs is None or clock.expired():
            return
        population = next_generation(population, costs, settings, rng)


def station_bounds(problem: Problem, allocation: Sets) -> list[int]:
    """For each station, a number of rack moves that no sequence undercuts.

    An order that needs c racks holds its slot through c − 1 changes of rack, and a change is
    shared by at most C orders. So the bound is 1 + max(max(c − 1), ceil(Σ(c − 1) / C)).
    """
    changes = fewest_racks(problem.instance)[allocation.items] - 1
    firsts = allocation.start[:-1]
    longest_order = np.maximum.reduceat(changes, firsts)
    all_slots_full = -(-np.add.reduceat(changes, firsts) // problem.slots)
    return (1 + np.maximum(longest_order, all_slots_full)).tolist()


def _order_kinds(orders: Sets) -> Ints:
    """A small number for each order, which is equal for orders of the same SKUs."""
    numbers: dict[tuple[int, ...], int] = {}
    kinds = [numbers.setdefault(tuple(skus), len(numbers)) for skus in orders.to_lists()]
    return np.array(kinds, dtype=np.min_scalar_type(orders.size))


def _row_bytes(matrix: Ints) -> list[bytes]:
    """``[row.tobytes() for row in matrix]``, in one step."""
    return matrix.view(f"V{matrix[0].nbytes}").ravel().tolist()
