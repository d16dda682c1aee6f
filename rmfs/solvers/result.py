"""What ``solve`` returns: a checked plan, and what can be said of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from rmfs.model.errors import counted
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Problem, Shortage
from rmfs.model.picklist import PickLine, pick_list
from rmfs.model.plan import Plan
from rmfs.model.stock.overdraft import Overdraft, overdraft
from rmfs.model.timetable import last_round, timetable, visit_lengths
from rmfs.model.work import station_work


@dataclass(frozen=True)
class Result:
    """A plan that has been replayed.

    Attributes:
        problem: What was solved. Under stock it has the admitted orders only.
        plan: The plan, in positions of ``problem.instance``.
        rack_moves: The plan's cost, by the replay.
        lower_bound: A cost that no plan undercuts.
        seconds: The strategy's time, without compilation.
        metrics: The strategy's own numbers.
        convergence: The (seconds, rack moves) of each improvement, ending with this plan.
        floor: The times that ``work_max_s`` and ``imbalance_pct`` rest on.
        notes: What the strategy has to tell the user.

    Examples:
        >>> import rmfs
        >>> instance = rmfs.Instance.from_sets(["AB", "B"], ["A", "B"])
        >>> result = rmfs.solve(instance, 1, 1, "podmatch")
        >>> result.rack_moves, result.optimal, result.picks[0].rack
        (2, True, 'r1')
    """

    problem: Problem
    plan: Plan
    rack_moves: int
    lower_bound: int
    seconds: float
    metrics: Mapping[str, float]
    convergence: tuple[tuple[float, int], ...] = ()
    floor: FloorSettings = field(default_factory=FloorSettings)
    notes: tuple[str, ...] = ()
    _visit_lengths: list[list[int]] | None = field(default=None, compare=False)

    @property
    def optimal(self) -> bool:
        """Whether the bound proves that no plan is better."""
        return self.rack_moves == self.lower_bound

    @property
    def gap_pct(self) -> float:
        """How far the plan lies above the bound, in percent of the bound."""
        return 100 * (self.rack_moves - self.lower_bound) / max(1, self.lower_bound)

    @property
    def lines_per_visit(self) -> float:
        """The order lines that a rack move serves on average."""
        return self.problem.instance.num_lines / max(1, self.rack_moves)

    @cached_property
    def rounds(self) -> int:
        """The length of the timetable, which is what more stations shorten."""
        return last_round(self.plan, self._visit_lengths or visit_lengths(self.problem, self.plan))

    @property
    def work_max_s(self) -> float:
        """The seconds of rack changes and picks at the busiest station."""
        return station_work(self.problem, self.plan, self.floor).work_max_s

    @property
    def imbalance_pct(self) -> float:
        """By how much the busiest station's work exceeds the mean, in percent."""
        return station_work(self.problem, self.plan, self.floor).imbalance_pct

    @cached_property
    def picks(self) -> tuple[PickLine, ...]:
        """The pick list: ``station, round, rack, order, slot, sku, quantity``, with real ids."""
        return tuple(pick_list(self.problem.instance, timetable(self.problem, self.plan)))

    @property
    def unfilled(self) -> tuple[str, ...]:
        """Under stock, the ids of the orders that were not admitted."""
        return self.problem.instance.unfilled

    @property
    def shortages(self) -> tuple[Shortage, ...]:
        """The short lines of the unfilled orders: ``order, sku, wanted, available``."""
        return self.problem.instance.shortages

    @cached_property
    def overdraft(self) -> Overdraft:
        """The ``lines`` and ``orders`` that a plan made without stock cannot really pick."""
        return overdraft(self.problem, self.plan)

    def __repr__(self) -> str:
        facts = [f"{self.rack_moves} rack moves", f"lower bound {self.lower_bound}"]
        if self.unfilled:
            facts.append(f"{counted(len(self.unfilled), 'order')} unfilled")
        if self.overdraft.lines:
            facts.append(f"{counted(self.overdraft.lines, 'line')} overdrawn without stock=True")
        return f"<Result of {', '.join(facts)}>"
