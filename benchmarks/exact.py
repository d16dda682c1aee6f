"""The integer program against brute force, and on the instances of Table 4."""

import numpy as np

import rmfs
from benchmarks.measuring import table
from benchmarks.tiny import brute_force, tiny_problem
from rmfs.solvers.exact import exact

TINY = 240


def measure() -> str:
    tiny = [(problem, brute_force(problem)) for problem in map(tiny_problem, range(TINY))]
    instances = (rmfs.generate(10, 5, 4, 3, rep=rep) for rep in range(10))
    small = [
        (problem, brute_force(problem)) for problem in (rmfs.Problem.of(i, 1, 2) for i in instances)
    ]
    rows = [
        ["Tiny, as shipped", *_check(tiny, alone=False)],
        ["Tiny, the program alone", *_check(tiny, alone=True)],
        ["Table 4, as shipped", *_check(small, alone=False)],
        ["Table 4, the program alone", *_check(small, alone=True)],
        ["Table 4, `exact.time_axis=rounds`", *_check(small, alone=False, axis="rounds")],
    ]
    return table(["Instances", "Proved, and equal to brute force", "Mean", "Slowest"], rows)


def _check(
    cases: list[tuple[rmfs.Problem, int]], *, alone: bool, axis: str = "visits"
) -> list[str]:
    """``alone`` withholds the start by ``joint`` and the lower bounds."""
    settings = rmfs.Settings(exact=rmfs.ExactSettings(axis, warm_start=not alone))
    rmfs.solve(cases[0][0].instance, 1, 1, "exact")
    right, seconds = 0, []
    for problem, optimum in cases:
        context = rmfs.Context(settings, lower_bound=0 if alone else rmfs.lower_bound(problem))
        outcome = exact(problem, np.random.default_rng(0), context)
        seconds.append(context.clock.elapsed())
        right += rmfs.replay(problem, outcome.plan) == outcome.lower_bound == optimum
    return [f"{right} of {len(cases)}", f"{np.mean(seconds):.3f} s", f"{max(seconds):.2f} s"]
