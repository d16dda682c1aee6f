"""The cover bound with whole numbers of visits, which can be well above its linear program."""

import highspy

from rmfs.model.bounds.lower_bound import visits_per_sku
from rmfs.model.instance import Problem
from rmfs.solvers.context import Clock
from rmfs.solvers.exact.program import Program, proven_bound, run
from rmfs.solvers.presolve import presolve

MOST_ENTRIES = 5_000
"""Racks with more SKUs than this in all are not worth the time."""

NODES = 2_000
"""Of the branch and bound. A count and not a time, so that the bound repeats."""


def whole_cover_bound(problem: Problem, least: int, moves: int, clock: Clock) -> int:
    """A lower bound from ``least``, which is known, up to the ``moves`` of a plan."""
    instance = problem.instance
    if clock.expired():
        return least
    presolved = presolve(instance.orders, instance.racks_by_sku, merge_twins=False, clock=clock)
    if len(presolved.racks.items) > MOST_ENTRIES or clock.expired():
        return least
    program, needs = Program(), visits_per_sku(problem)
    visits = program.variables("visits", (presolved.racks.size,), upper=needs.max(), cost=1)
    for sku, need in enumerate(needs[needs > 0].tolist()):
        program.require((), (1, visits[presolved.racks_by_sku.row(sku)]), at_least=need)
    program.require((), (1, visits), at_most=moves - 1)
    solver = program.solver()
    solver.setOptionValue("mip_max_nodes", NODES)
    # A cover that is no larger than the known bound ends the search.
    solver.setOptionValue("objective_target", least + 0.5)
    run(solver, clock, moves)
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return moves
    return min(moves, max(least, proven_bound(solver)))
