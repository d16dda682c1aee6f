"""The integer program against brute force, and on the instances of Table 4."""

from collections.abc import Sequence

import numpy as np

import rmfs
from benchmarks.measuring import table
from rmfs.solvers.context import Clock
from rmfs.solvers.exact import exact
from tests.oracles.optimum import brute_force, tiny_problem

TINY, TIME_LIMIT = 240, 30.0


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


def _check(
    problems: Sequence[rmfs.Problem],
    optima: Sequence[int] = (),
    *,
    alone: bool = False,
    axis: str = "visits",
) -> list[object]:
    """``alone`` withholds the start by ``joint`` and the lower bounds."""
    settings = rmfs.Settings(exact=rmfs.ExactSettings(axis, warm_start=not alone))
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
