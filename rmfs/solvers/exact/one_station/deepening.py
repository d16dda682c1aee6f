"""Raise the bound one visit at a time, until a plan meets it.

Two complete searches take turns, and the first to answer decides. ``slot_states`` suits few slots
and long plans. ``racks_first`` suits plans that are not much longer than a cover of the SKUs.

The plans of several stations, laid end to end, are a plan for one. So its optimum bounds theirs.
"""

from rmfs.model.bounds.lower_bound import fewest_stations
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.solvers.exact.one_station.order_kinds import MOST_LINES, Kinds, Sequences, kinds_of
from rmfs.solvers.exact.one_station.racks_first import RacksFirst
from rmfs.solvers.exact.one_station.slot_states import SlotStates, failure_table
from rmfs.solvers.exact.one_station.visit_sets import MOST_VISITS
from rmfs.solvers.presolve import presolve

MOST_ORDERS, MOST_RACKS, MOST_MOVES = 300, 500, 400
"""Beyond these a proof is out of reach, and the tables would take over 100 MB."""

FAILURES = 2**22
"""How many states without a plan are remembered."""

_TURN = 2**21
"""A search's turn, in looks at a kind of order. That takes a few hundredths of a second."""


def applies(problem: Problem, moves: int) -> bool:
    """Whether the problem is small enough. A plan of ``moves`` is known."""
    instance = problem.instance
    most_moves = MOST_MOVES if fewest_stations(problem) == 1 else MOST_VISITS
    if instance.num_orders > MOST_ORDERS or moves > most_moves:
        return False
    presolved = presolve(instance.orders, instance.racks_by_sku)
    return bool(presolved.racks.size <= MOST_RACKS and presolved.orders.sizes().max() <= MOST_LINES)


class Deepening:
    """A proof in progress, for a problem to which it ``applies``.

    Attributes:
        bound: No plan has fewer moves.
        plan: A plan of ``bound`` moves at one station, once one is found. Q may forbid it.
    """

    def __init__(self, problem: Problem, bound: int) -> None:
        presolved = presolve(problem.instance.orders, problem.instance.racks_by_sku)
        self.bound = bound
        self.plan: Plan | None = None
        self._kinds, self._orders = kinds_of(presolved, problem.slots, fewest_stations(problem) - 1)
        self._rack_numbers = presolved.rack_numbers
        self._failures = failure_table(FAILURES)
        self._searches = self._new_searches()

    def take_turns(self) -> None:
        """Give each search one turn. Its length is counted and not timed, so results repeat."""
        ended = next((search for search in self._searches if search.advance(_TURN)), None)
        if ended is None:
            return
        sequences = ended.result()
        if sequences is not None:
            self.plan = self._plan_of(sequences)
        else:
            self.bound += 1
            self._searches = self._new_searches()

    def _new_searches(self) -> list[RacksFirst | SlotStates]:
        if self._kinds.breaks:
            return [RacksFirst(self._kinds, self.bound)]
        by_states = SlotStates(self._kinds, self.bound, self._failures)
        if self.bound > MOST_VISITS:
            return [by_states]
        return [RacksFirst(self._kinds, self.bound), by_states]

    def _plan_of(self, sequences: Sequences) -> Plan:
        kinds, racks = sequences
        orders = [iter(orders) for orders in self._orders]
        return Plan.of([([next(orders[kind]) for kind in kinds], self._rack_numbers[racks])])


def warm_up_racks_first() -> None:
    RacksFirst(_one_order(), 1).advance(1)


def warm_up_slot_states() -> None:
    SlotStates(_one_order(), 1, failure_table(1)).advance(1)


def _one_order() -> Kinds:
    instance = Instance.from_sets(["A"], ["A"])
    return kinds_of(presolve(instance.orders, instance.racks_by_sku), 1)[0]
