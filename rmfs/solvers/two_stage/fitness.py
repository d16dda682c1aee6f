"""The cost of an order sequence: what the beam search that suits the station finds for it."""

import numpy as np

from rmfs.kernels.sets import Ints
from rmfs.model.instance import Problem
from rmfs.model.plan import StationPlan
from rmfs.solvers.two_stage.beam.packed_beam import PackedSearch
from rmfs.solvers.two_stage.beam.packed_tables import fits
from rmfs.solvers.two_stage.beam.sparse_beam import SparseSearch
from rmfs.solvers.two_stage.beam.station import Station
from rmfs.solvers.two_stage.budget import Budget

MEMORY_BYTES = 2**24
"""When the remembered sequences of a station outgrow this, they are forgotten."""


class Fitness:
    """Costs one station's sequences, each distinct one once, and keeps the first best plan.

    A sequence is a permutation of the positions in ``orders``. Orders with the same SKUs are of
    one kind, and sequences of the same kinds cost the same.
    """

    def __init__(self, problem: Problem, orders: Ints, width: int) -> None:
        station = Station.of(problem.instance, orders, problem.slots)
        search_class = PackedSearch if fits(station, width) else SparseSearch
        self.orders = orders
        self.best: StationPlan | None = None
        self._rack_numbers = station.rack_numbers
        self._search = search_class(station, width)
        kinds: dict[tuple[int, ...], int] = {}
        self._kind = np.array(
            [kinds.setdefault(tuple(skus), len(kinds)) for skus in station.orders.to_lists()],
            dtype=np.min_scalar_type(len(orders)),
        )
        self._known: dict[bytes, int] = {}

    def costs(self, population: Ints, budget: Budget) -> Ints | None:
        """The rack moves of each sequence, or None if the time ends first."""
        if len(self._known) * self._kind.nbytes > MEMORY_BYTES:
            self._known.clear()
        keys = self._kind[population].view(f"V{self._kind.nbytes}").ravel().tolist()
        new: dict[bytes, int] = {}
        for row, key in enumerate(keys):
            if key not in self._known:
                new.setdefault(key, row)
        sequences = population[list(new.values())]
        found: list[int] = []
        for costs, racks in self._search(sequences, budget):
            if self.best is None or len(racks) < len(self.best.racks):
                orders = self.orders[sequences[len(found) + costs.argmin()]]
                self.best = StationPlan(
                    tuple(orders.tolist()), tuple(self._rack_numbers[racks].tolist())
                )
            found += costs.tolist()
        if len(found) < len(new):
            return None
        self._known.update(zip(new, found, strict=True))
        return np.array([self._known[key] for key in keys])
