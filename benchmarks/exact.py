"""``exact`` against brute force, on the instances of Table 4, and at one station."""

import time
from collections.abc import Sequence
from itertools import product

import numpy as np

import rmfs
from benchmarks.measuring import table
from rmfs.model.streams import Stream, stream
from rmfs.solvers.context import Clock
from rmfs.solvers.exact import exact
from tests.oracles.optimum import brute_force, tiny_problem

TINY, TIME_LIMIT = 240, 30.0

CATALOGUES = {"paper": (50, 10, 3), "sparse": (50, 10, 3), "zipf": (30, 40, 8)}
"""R, M and K for each demand."""

ORDERS, SLOTS, SEEDS, PROOF_SECONDS = (25, 50, 100), (1, 2, 3, 6), (11, 12), 5.0


class _CpuClock(Clock):
    """Counts this process's CPU time, so that other work on the machine changes no result."""

    def __init__(self, limit: float) -> None:
        super().__init__(limit)
        self._start = time.process_time()

    def elapsed(self) -> float:
        return time.process_time() - self._start


def measure() -> str:
    tiny = [tiny_problem(seed) for seed in range(TINY)]
    optima = [brute_force(problem) for problem in tiny]
    small = [rmfs.Problem.of(rmfs.generate(10, 5, 4, 3, rep=rep), 1, 2) for rep in range(10)]
    rmfs.solve(tiny[0].instance, 1, 1, "exact")
    rows = [
        ["Tiny", *_check(tiny, optima)],
        ["Tiny, the program alone", *_check(tiny, optima, alone=True)],
        ["Table 4", *_check(small)],
        ["Table 4, the program alone", *_check(small, alone=True)],
        ["Table 4, `exact.time_axis=rounds`", *_check(small, axis="rounds")],
    ]
    return table(["Instances", "Proved optimal", "Equal to brute force", "Mean", "Slowest"], rows)


def measure_proofs() -> str:
    """How many single-station plans are proved optimal, and by how many moves the rest are open."""
    rmfs.solve(rmfs.generate(4), 1, 1, "exact")
    rows = []
    for (demand, sizes), orders in product(CATALOGUES.items(), ORDERS):
        instances = (rmfs.generate(orders, *sizes, demand=demand, seed=seed) for seed in SEEDS)
        gaps = [
            _gaps(rmfs.Problem.of(instance, 1, slots)) for instance in instances for slots in SLOTS
        ]
        cells = (f"{(gap == 0).sum()} of {len(gap)} ({gap.sum()})" for gap in np.transpose(gaps))
        rows.append([f"{demand}, {orders} orders", *cells])
    return table(["Instances", "`joint` and the bound", "`exact`"], rows)


def _gaps(problem: rmfs.Problem) -> tuple[int, int]:
    """Moves less bound, for ``joint`` and for ``exact``."""
    start = rmfs.solve(problem.instance, 1, problem.slots, "joint")
    context = rmfs.Context(clock=_CpuClock(PROOF_SECONDS), lower_bound=start.lower_bound)
    outcome = exact(problem, stream(Stream.SOLVER, 0, 0), context)
    moves = rmfs.replay(problem, outcome.plan)
    return start.rack_moves - start.lower_bound, moves - outcome.lower_bound


def _check(
    problems: Sequence[rmfs.Problem],
    optima: Sequence[int] = (),
    *,
    alone: bool = False,
    axis: str = "visits",
) -> list[object]:
    """``alone`` leaves the integer program without the start by ``joint`` and the lower bounds."""
    dynamic = axis == "visits" and not alone
    chosen = rmfs.ExactSettings(axis, warm_start=not alone, dynamic_program=dynamic)
    settings = rmfs.Settings(exact=chosen)
    costs, proved, seconds = [], 0, []
    for problem in problems:
        bound = 0 if alone else rmfs.lower_bound(problem)
        context = rmfs.Context(settings, Clock(TIME_LIMIT), bound)
        outcome = exact(problem, np.random.default_rng(0), context)
        seconds.append(context.clock.elapsed())
        costs.append(rmfs.replay(problem, outcome.plan))
        proved += costs[-1] == outcome.lower_bound
    equal = np.equal(costs, optima).sum() if optima else "not run"
    return [
        f"{proved} of {len(problems)}",
        equal,
        f"{np.mean(seconds):.3f} s",
        f"{max(seconds):.2f} s",
    ]
