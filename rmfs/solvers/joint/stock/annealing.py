"""The cooling schedule, and the best valid plan that it passes."""

import numpy as np

from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.stock.units import Units
from rmfs.solvers.context import Context
from rmfs.solvers.joint.stock.conversion import Snapshot, state_of
from rmfs.solvers.joint.stock.moves import make_moves
from rmfs.solvers.joint.stock.parameters import COLD, HOT

_SLICE = 1_000_000
_FEWEST_SLICES = 50


def anneal(
    problem: Problem, start: Plan, work: float, rng: np.random.Generator, context: Context
) -> Plan | None:
    """Repair a plan whose picks may overdraw, and anneal it for so much work, or until time is up.

    Returns the best plan met, or None if each had a station above Q.
    """
    clock, units = context.clock, Units.of(problem.instance)
    began = clock.elapsed()
    state = state_of(problem, units, start)
    # To turn the state into a plan again takes about as long.
    margin = clock.elapsed() - began
    status = state.status[0]
    status["seed"] = rng.integers(2**63)
    if status["waiting"]:
        make_moves(state, int(status["work"]) + 1, 0)
    status["work"] = 0
    best = None if status["excess"] else Snapshot.of(state)
    began = clock.elapsed()
    seconds, size = clock.remaining() - margin, int(min(_SLICE, 1 + work / _FEWEST_SLICES))
    while seconds > 0 and work > 0 and (best is None or best.moves > context.lower_bound):
        done = max(status["work"] / work, (clock.elapsed() - began) / seconds)
        clock.report(done, best and best.moves)
        if done >= 1:
            break
        status["temperature"] = HOT * (COLD / HOT) ** done
        # A copy of a long plan is dear, so it is taken for more than one move saved.
        record = 2**62 if best is None else best.moves - best.moves // 1000
        make_moves(state, int(status["work"]) + size, record)
        if not status["excess"] and (best is None or status["moves"] < best.moves):
            best = Snapshot.of(state)
    return best and best.plan(units.denominator)
